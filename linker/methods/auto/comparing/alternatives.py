"""The best pair among the several values of two instances."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl
from scipy import sparse

from linker.matching.vectors import first_maxima, places_in_runs
from linker.methods.auto import constants
from linker.methods.auto.representation.space import Space
from linker.methods.auto.representation.tokens import TokenType, incidence

# A signature is this many 64-bit words: room for the trigrams of a name with few collisions.
_SIGNATURE_WORDS = 4


class Alternatives:
    """The values that instances have on some paths, each of which may stand for the instance alone."""

    def __init__(self, space: Space, facts: list[pl.DataFrame]) -> None:
        """`facts` (instance, term) of the source and of the target."""
        self.terms, self.values = value_rows(facts, [side.size for side in space.sides])
        self._signatures = _signatures(
            space.tokens_of([TokenType.WORD_TRIGRAM, TokenType.CODE_TRIGRAM])[self.terms]
        )
        self._bits = np.bitwise_count(self._signatures).sum(axis=0, dtype=np.float32)

    def best(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The most alike values of each pair, as positions in `terms`. Both ends must have a value."""
        chosen = np.empty((2, len(sources)), dtype=np.int64)
        for rows, one, other, starts in value_pairs(self.values, sources, targets):
            # The Dice coefficient of two Bloom filters, which is much faster than that of the trigram sets.
            shared = sum(
                np.bitwise_count(word[one] & word[other]).astype(np.float32) for word in self._signatures
            )
            dice = shared / (self._bits[one] + self._bits[other] + 1) + (one == other)
            first = first_maxima(dice, starts)
            chosen[:, rows] = one[first], other[first]
        return chosen[0], chosen[1]


def value_rows(
    facts: Sequence[pl.DataFrame], sizes: Sequence[int]
) -> tuple[np.ndarray, list[sparse.csr_matrix]]:
    """The terms of both sides' `facts`; and for each side, a row an instance and a column a term."""
    terms = np.unique(np.concatenate([own["term"].to_numpy() for own in facts]))
    return terms, [
        incidence(
            own["instance"].to_numpy(), np.searchsorted(terms, own["term"].to_numpy()), (size, len(terms))
        )
        for own, size in zip(facts, sizes, strict=True)
    ]


def value_pairs(
    values: Sequence[sparse.csr_matrix], sources: np.ndarray, targets: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]]:
    """Each value of a source with each of its target, in batches of bounded size. Both must have a value.

    A batch is the positions of its pairs, the two columns of values, and where each pair starts in these.
    """
    left, right = values
    widths = np.diff(right.indptr)[targets]
    sizes = np.diff(left.indptr)[sources].astype(np.int64) * widths
    batches = np.cumsum(sizes) // (constants.SHARD * constants.NEAREST)
    for rows in np.split(np.arange(len(sizes)), np.flatnonzero(np.diff(batches)) + 1):
        if len(rows):
            own = sizes[rows]
            down, across = np.divmod(places_in_runs(own), np.repeat(widths[rows], own))
            one = left.indices[np.repeat(left.indptr[sources[rows]], own) + down]
            other = right.indices[np.repeat(right.indptr[targets[rows]], own) + across]
            yield rows, one, other, np.cumsum(own) - own


def _signatures(trigrams: sparse.csr_matrix) -> np.ndarray:
    """A Bloom filter for each row, with one bit a trigram: a column of 64-bit words."""
    cells = trigrams.tocoo()
    # The modulus is the largest prime that fits, so that neighbouring trigrams spread out.
    word, bit = np.divmod(cells.col.astype(np.uint64) % 251, 64)
    signatures = np.zeros((_SIGNATURE_WORDS, trigrams.shape[0]), dtype=np.uint64)
    np.bitwise_or.at(signatures, (word, cells.row), np.uint64(1) << bit)
    return signatures

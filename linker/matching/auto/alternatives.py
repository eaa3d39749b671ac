"""The best pair among the several values of two instances."""

import numpy as np
import polars as pl
from scipy import sparse

from linker.matching.auto import constants
from linker.matching.auto.space import Space
from linker.matching.auto.tokens import Kind, incidence
from linker.matching.vectors import places_in_runs
from linker.workers import spans

# A signature is this many 64-bit words: room for the trigrams of a name with few collisions.
_SIGNATURE_WORDS = 4


class Alternatives:
    """The values that instances have on some paths, each of which may stand for the instance alone."""

    def __init__(self, space: Space, facts: list[pl.DataFrame]) -> None:
        """`facts` (instance, term) of the source and of the target."""
        self.terms = np.unique(np.concatenate([side["term"].to_numpy() for side in facts]))
        # For each side, a row an instance and a column for each of `terms`.
        self.values = [
            incidence(
                own["instance"].to_numpy(),
                np.searchsorted(self.terms, own["term"].to_numpy()),
                (side.size, len(self.terms)),
            )
            for own, side in zip(facts, space.sides, strict=True)
        ]
        self._signatures = _signatures(space.tokens_of([Kind.WORD_TRIGRAM, Kind.CODE_TRIGRAM])[self.terms])
        self._bits = np.bitwise_count(self._signatures).sum(axis=0, dtype=np.float32)

    def best(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The most alike values of each pair, as positions in `terms`. Both ends must have a value."""
        left, right = self.values
        sizes = np.diff(left.indptr)[sources].astype(np.int64) * np.diff(right.indptr)[targets]
        chosen = np.empty((2, len(sources)), dtype=np.int64)
        for span in spans(len(sources), max(1, constants.SHARD**2 // 100 // max(1, sizes.max(initial=1)))):
            if len(sizes[span]):
                chosen[:, span] = self._best(sources[span], targets[span], sizes[span])
        return chosen[0], chosen[1]

    def _best(self, sources: np.ndarray, targets: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        left, right = self.values
        down, across = np.divmod(places_in_runs(sizes), np.repeat(np.diff(right.indptr)[targets], sizes))
        one = left.indices[np.repeat(left.indptr[sources], sizes) + down]
        other = right.indices[np.repeat(right.indptr[targets], sizes) + across]
        # The Dice coefficient of two Bloom filters, which is much faster than that of the trigram sets.
        shared = sum(
            np.bitwise_count(word[one] & word[other]).astype(np.float32) for word in self._signatures
        )
        dice = shared / (self._bits[one] + self._bits[other] + 1) + (one == other)
        starts = np.cumsum(sizes) - sizes
        best = np.flatnonzero(dice == np.repeat(np.maximum.reduceat(dice, starts), sizes))
        first = best[np.searchsorted(best, starts)]
        return np.array([one[first], other[first]])


def _signatures(trigrams: sparse.csr_matrix) -> np.ndarray:
    """A Bloom filter for each row, with one bit a trigram: a column of 64-bit words."""
    cells = trigrams.tocoo()
    # The modulus is the largest prime that fits, so that neighbouring trigrams spread out.
    word, bit = np.divmod(cells.col.astype(np.uint64) % 251, 64)
    signatures = np.zeros((_SIGNATURE_WORDS, trigrams.shape[0]), dtype=np.uint64)
    np.bitwise_or.at(signatures, (word, cells.row), np.uint64(1) << bit)
    return signatures

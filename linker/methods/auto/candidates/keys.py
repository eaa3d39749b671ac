"""Candidates by keys: two instances that share a rare word, or two words that are rare together.

Among a million people no name is rare, but a name with a birth date is.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse

from linker.matching.contract import PAIR
from linker.matching.vectors import places_in_runs
from linker.methods.auto import constants
from linker.methods.auto.representation.space import Side, Space
from linker.methods.auto.representation.tokens import incidence
from linker.parallel.workers import Workers, side_by_side

_NO_WORD = np.iinfo(np.uint32).max


@dataclass(frozen=True)
class _Words:
    # For each side, a row of words an instance, rarest first and filled up with `_NO_WORD`.
    chosen: list[np.ndarray]
    # For each word, in whole hundredths of a nat, whose sum does not depend on their order.
    information: np.ndarray
    shards: int


def keyed_pairs(space: Space, most: int, workers: Workers) -> pl.DataFrame:
    """At most `most` pairs: those whose shared keys carry most information. Ties at the cut are dropped."""
    words = space.words()
    counts = [
        np.bincount(side.facts["term"].to_numpy(), minlength=words.shape[0]) @ words for side in space.sides
    ]
    shared = np.flatnonzero(counts[0] * counts[1])
    frequency = np.sqrt(counts[0] * counts[1])[shared]
    order = np.argsort(frequency, kind="stable")
    words = words[:, shared[order]]
    words.sort_indices()
    size = max(side.size for side in space.sides)
    shared_words = _Words(
        chosen=side_by_side(lambda side: _chosen(side, words), space.sides),
        information=(100 * np.log1p(size / frequency[order])).astype(np.int32),
        shards=1 + size // constants.SHARD,
    )
    found = pl.concat(workers.map(_pairs, shared_words, range(shared_words.shards)))
    pairs = found.group_by(PAIR).agg(pl.col("information").sum())
    if len(pairs) > most:
        pairs = pairs.filter(pl.col("information") > pl.col("information").top_k(most + 1).min())
    return pairs.select(PAIR)


def _chosen(side: Side, words: sparse.csr_matrix) -> np.ndarray:
    """`words` has a row a term, and its columns go from rare to common."""
    terms = incidence(
        side.facts["instance"].to_numpy(), side.facts["term"].to_numpy(), (side.size, words.shape[0])
    )
    cells = words[terms.indices]
    lengths = np.diff(cells.indptr)
    turn = places_in_runs(lengths) // 2
    instance = np.repeat(np.repeat(np.arange(side.size), np.diff(terms.indptr)), lengths)
    # One number a cell, to sort them by instance, turn and word at once.
    packed = np.sort((instance << 34 | turn << 31 | cells.indices)[turn < constants.KEY_WORDS // 2])
    instance, word = packed >> 34, packed & (2**31 - 1)
    place = places_in_runs(np.bincount(instance, minlength=side.size))
    chosen = np.full((side.size, constants.KEY_WORDS), _NO_WORD, dtype=np.uint32)
    chosen[instance[place < constants.KEY_WORDS], place[place < constants.KEY_WORDS]] = word[
        place < constants.KEY_WORDS
    ]
    chosen.sort(axis=1)
    chosen[:, 1:][chosen[:, 1:] == chosen[:, :-1]] = _NO_WORD
    return chosen


def _pairs(words: _Words, shard: int) -> pl.DataFrame:
    """source, target, information: the pairs from the keys whose rarer word falls to this shard."""
    source, target = (_Keys(chosen, shard, words) for chosen in words.chosen)
    partner = np.searchsorted(target.hashes, source.hashes)
    left = np.flatnonzero(partner < len(target.hashes))
    left = left[target.hashes[partner[left]] == source.hashes[left]]
    left = left[source.counts[left] * target.counts[partner[left]] <= constants.PAIRS_A_KEY]
    right = partner[left]
    sizes = source.counts[left] * target.counts[right]
    down, across = np.divmod(places_in_runs(sizes), np.repeat(target.counts[right], sizes))
    sources, first, second = source.unpack(np.repeat(source.starts[left], sizes) + down)
    targets, _, _ = target.unpack(np.repeat(target.starts[right], sizes) + across)
    information = words.information[words.chosen[0][sources, first]]
    information += words.information[words.chosen[0][sources, second]] * (first != second)
    pairs = pl.DataFrame({"source": sources, "target": targets, "information": information})
    return pairs.group_by(PAIR).agg(pl.col("information").sum())


class _Keys:
    """One side's keys in one shard. Each is a number, for speed in sorting: its hash, then its place."""

    def __init__(self, chosen: np.ndarray, shard: int, words: _Words) -> None:
        self._place_bits = (max(map(len, words.chosen)) * constants.KEY_WORDS**2).bit_length()
        cells = np.flatnonzero(chosen % words.shards == shard).astype(np.uint64)
        rows = chosen[cells // constants.KEY_WORDS]
        keys = chosen.ravel()[cells, None].astype(np.uint64) << 32 | rows
        seconds = np.arange(constants.KEY_WORDS, dtype=np.uint64)
        valid = (
            (seconds >= cells[:, None] % constants.KEY_WORDS) & (rows != _NO_WORD) & (keys >> 32 != _NO_WORD)
        )
        places = cells[:, None] * constants.KEY_WORDS + seconds
        self._sorted = np.sort(_hash(keys[valid]) << self._place_bits | places[valid])
        hashes = self._sorted >> self._place_bits
        self.starts = np.flatnonzero(np.diff(hashes, prepend=~hashes[:1]))
        self.hashes = hashes[self.starts]
        self.counts = np.diff(self.starts, append=len(hashes))

    def unpack(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The instance of each of these keys, and the columns of its two words."""
        places = self._sorted[positions] & (2**self._place_bits - 1)
        return (
            (places // constants.KEY_WORDS**2).astype(np.uint32),
            places // constants.KEY_WORDS % constants.KEY_WORDS,
            places % constants.KEY_WORDS,
        )


def _hash(keys: np.ndarray) -> np.ndarray:
    """Fibonacci hashing, folded into the low bits. A rare collision only adds a poor candidate."""
    mixed = (keys ^ keys >> 29) * np.uint64(0x9E3779B97F4A7C15)
    return np.asarray(mixed ^ mixed >> 32)

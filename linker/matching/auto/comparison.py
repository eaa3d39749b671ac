"""All the channels on which pairs are compared, and the weights they have before anything is learned."""

import numpy as np
import polars as pl

from linker.descriptions.paths import HOPS
from linker.matching.auto.agreement import Agreement
from linker.matching.auto.alignment import AlignedPaths
from linker.matching.auto.channels import MEASURES, PRESENT, SIMILARITY, TRIGRAMS, WORDS, Channel
from linker.matching.auto.space import Space
from linker.matching.contract import ends
from linker.matching.vectors import Rows, Vectors, blend
from linker.workers import spans

# The log-odds that total disagreement costs. Channels share it, because they repeat each other.
_PRIOR_WEIGHT = 12.0
# With less than this much expected agreement in all, there is nothing to share.
_FEW_CHANNELS = 3
_POOL_AGREEMENT = 0.5
# The aligned channels that candidates are searched by.
_SEARCHED = 4
_PAIRS_A_SHARD = 10_000


class Comparison:
    """Two pools, of all values and of an instance's own, then a channel for each pair of aligned paths."""

    def __init__(self, space: Space) -> None:
        self.space = space
        source, target = space.sides
        self.whole = Channel(space, (source.paths_within(HOPS + 1), target.paths_within(HOPS + 1)), WORDS)
        self.own = Channel(space, (source.paths_within(1), target.paths_within(1)))
        self.pools = [self.whole, self.own]
        self.alignment: list[AlignedPaths] = []
        self.aligned: list[Channel] = []

    def add(self, alignment: list[AlignedPaths]) -> None:
        self.alignment += alignment
        self.aligned += [Channel(self.space, ([paths.source], [paths.target])) for paths in alignment]

    def measure(self, pairs: pl.DataFrame, channels: list[Channel] | None = None) -> np.ndarray:
        """A row for each pair: the `MEASURES` of one channel after another; by default, of all."""
        shards = [ends(pairs[span]) for span in spans(len(pairs), _PAIRS_A_SHARD)]
        channels = self.pools + self.aligned if channels is None else channels
        return np.vstack(self.space.workers.map(_measure, channels, shards))

    def similarity(self, measures: np.ndarray) -> np.ndarray:
        """How alike pairs are as a whole, from 0 to 1."""
        return np.asarray(
            measures[:, SIMILARITY :: len(MEASURES)][:, : len(self.pools)].mean(axis=1, dtype=float)
        )

    def agreement(self, pairs: pl.DataFrame) -> Agreement:
        return Agreement.of(np.hsplit(self.measure(pairs, self.aligned), len(self.aligned)))

    def agreement_in(self, measures: np.ndarray) -> Agreement:
        return Agreement.of(np.hsplit(measures, len(self.pools + self.aligned))[len(self.pools) :])

    def prior(self) -> np.ndarray:
        expected = [_POOL_AGREEMENT] * len(self.pools) + [paths.agreement for paths in self.alignment]
        weights = (
            np.outer(expected, list(MEASURES.values())) * _PRIOR_WEIGHT / max(sum(expected), _FEW_CHANNELS)
        )
        # Everything has some value, so a pool's disagreement is only the lack of agreement.
        weights[: len(self.pools), PRESENT] = 0
        return np.asarray(weights.ravel())

    def general_vectors(self, rows: Rows) -> Vectors:
        """For finding look-alikes without knowing which paths correspond."""
        parts = [(self.whole, WORDS), (self.own, WORDS), (self.own, TRIGRAMS)]
        return blend([(channel.vectors(kinds, rows), 1) for channel, kinds in parts])

    def aligned_vectors(self, rows: Rows) -> Vectors:
        best = zip(self.aligned[:_SEARCHED], self.alignment, strict=False)
        return blend(
            [
                (channel.vectors(kinds, rows), paths.merit)
                for channel, paths in best
                for kinds in (WORDS, TRIGRAMS)
            ]
        )


def _measure(channels: list[Channel], pairs: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    nothing = np.empty((len(pairs[0]), 0), dtype=np.float32)
    return np.hstack([nothing, *(channel.measure(*pairs) for channel in channels)])

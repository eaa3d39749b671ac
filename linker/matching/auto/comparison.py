"""All the channels on which pairs are compared, and the weights they have before anything is learned."""

import numpy as np
import polars as pl

from linker.descriptions.paths import HOPS
from linker.matching.auto.agreement import Agreement
from linker.matching.auto.alignment import AlignedPaths
from linker.matching.auto.channels import MEASURES, PRESENT, TRIGRAMS, WORDS, Channel
from linker.matching.auto.space import Space
from linker.matching.contract import ends
from linker.matching.vectors import Vectors, blend

# The log-odds that total disagreement costs. Channels share it, because they repeat each other.
_PRIOR_WEIGHT = 12.0
# With less than this much expected agreement in all, there is nothing to share.
_FEW_CHANNELS = 3
_POOL_AGREEMENT = 0.5
# The aligned channels that candidates are searched by.
_SEARCHED = 4


class Comparison:
    """Two pools, of all values and of an instance's own, then a channel for each pair of aligned paths."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.whole = Channel(space, *(side.paths_within(HOPS + 1) for side in space.sides))
        self.own = Channel(space, *(side.paths_within(1) for side in space.sides))
        self.pools = [self.whole, self.own]
        self.alignment: list[AlignedPaths] = []
        self.aligned: list[Channel] = []

    def add(self, alignment: list[AlignedPaths]) -> None:
        self.alignment += alignment
        self.aligned += [Channel(self.space, [paths.source], [paths.target]) for paths in alignment]

    def measure(self, pairs: pl.DataFrame) -> np.ndarray:
        """A row for each pair: the `MEASURES` of one channel after another."""
        return np.hstack([channel.measure(*ends(pairs)) for channel in self.pools + self.aligned])

    def agreement(self, pairs: pl.DataFrame) -> Agreement:
        return Agreement.of([channel.measure(*ends(pairs)) for channel in self.aligned])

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

    def general_vectors(self) -> Vectors:
        """For finding look-alikes without knowing which paths correspond."""
        parts = [self.whole.vectors(WORDS), self.own.vectors(WORDS), self.own.vectors(TRIGRAMS)]
        return blend([(vectors, 1) for vectors in parts])

    def aligned_vectors(self) -> Vectors:
        best = zip(self.aligned[:_SEARCHED], self.alignment, strict=False)
        return blend(
            [(channel.vectors(kinds), paths.merit) for channel, paths in best for kinds in (WORDS, TRIGRAMS)]
        )

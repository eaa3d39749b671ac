"""The candidate pairs, with their measures. They only ever grow in number."""

from collections.abc import Callable

import numpy as np
import polars as pl

from linker.cardinality import Cardinality
from linker.matching.auto.channels import MEASURES
from linker.matching.auto.comparison import Comparison
from linker.matching.auto.keys import keyed_pairs
from linker.matching.blocking import nearest_pairs
from linker.matching.contract import PAIR, PAIRS, Task
from linker.matching.vectors import Rows, Vectors

# Each search keeps this many neighbours of each instance, on both sides.
_NEAREST = 5
_LEFTOVER_NEAREST = 25
# A search for nearest neighbours costs much more than one by keys. It may give this many pairs.
_NEAREST_PAIRS = 250_000
_LEFTOVER_PAIRS = 100_000
# Keys may give this many pairs for each instance of the larger side.
_KEYED_PAIRS = 2

VectorsOf = Callable[[Rows], Vectors]


class Search:
    def __init__(self, task: Task, comparison: Comparison) -> None:
        self._task = task
        self._comparison = comparison
        self._sizes = [side.size for side in comparison.space.sides]
        self.pairs = PAIRS.to_frame().with_columns(fair=True).clear()
        self.measures = comparison.measure(self.pairs)

    def add(self, pairs: pl.DataFrame, fair: bool = True) -> None:
        new = pairs.select(PAIR).unique().join(self.pairs, on=PAIR, how="anti").sort(PAIR)
        new = self._task.allowed(new)
        if len(new):
            self.pairs = pl.concat([self.pairs, new.with_columns(fair=pl.lit(fair))], rechunk=True)
            self.measures = np.vstack([self.measures, self._comparison.measure(new)])

    def measure_aligned(self) -> None:
        """Catch up with a new alignment."""
        aligned = self._comparison.measure(self.pairs, self._comparison.aligned)
        self.measures = np.hstack([self.measures[:, : len(MEASURES) * len(self._comparison.pools)], aligned])

    def add_keyed(self) -> None:
        self.add(keyed_pairs(self._comparison.space, _KEYED_PAIRS * max(self._sizes), self._task.workers))

    def add_nearest(self, vectors: VectorsOf, or_else: VectorsOf | None = None) -> None:
        """By `vectors` if the datasets are small enough for that, `or_else` by sparser ones."""
        affordable = vectors if _NEAREST * sum(self._sizes) <= _NEAREST_PAIRS else or_else
        if affordable:
            self.add(self._nearest(affordable, [np.arange(size) for size in self._sizes], _NEAREST))

    def add_leftovers(self, vectors: VectorsOf, taken: pl.DataFrame, cardinality: Cardinality) -> None:
        """With the clear cases out of the way, a partner that looked like many others may stand out."""
        free = [
            np.flatnonzero(np.bincount(taken[end], minlength=size) * (end in cardinality.exclusive_ends) == 0)
            for size, end in zip(self._sizes, PAIR, strict=True)
        ]
        nearest = min(_LEFTOVER_NEAREST, _LEFTOVER_PAIRS // max(1, sum(map(len, free))))
        if nearest > _NEAREST and all(map(len, free)):
            self.add(self._nearest(vectors, free, nearest), fair=False)

    def _nearest(self, vectors: VectorsOf, rows: Rows, nearest: int) -> pl.DataFrame:
        found = nearest_pairs(*vectors(rows), nearest)
        return pl.DataFrame(
            {end: some[found[end].to_numpy()] for end, some in zip(PAIR, rows, strict=True)}, PAIRS
        )

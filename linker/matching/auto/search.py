"""The candidate pairs, with their measures. They only ever grow in number."""

import numpy as np
import polars as pl

from linker.cardinality import Cardinality
from linker.matching.auto.comparison import Comparison
from linker.matching.blocking import nearest_pairs
from linker.matching.contract import PAIR, PAIRS, Task
from linker.matching.vectors import Vectors

# Each search keeps this many neighbours of each instance, on both sides.
NEAREST = 5
# The instances left over get a wider search, as far as this many pairs go.
_LEFTOVER_PAIRS = 100_000
_LEFTOVER_NEAREST = 25


class Search:
    def __init__(self, task: Task, comparison: Comparison) -> None:
        self._task = task
        self._comparison = comparison
        self.pairs = PAIRS.to_frame().with_columns(fair=True).clear()
        self.measures = comparison.measure(self.pairs)

    def add(self, pairs: pl.DataFrame, fair: bool = True) -> None:
        new = pairs.select(PAIR).unique().join(self.pairs, on=PAIR, how="anti").sort(PAIR)
        new = self._task.allowed(new)
        self.pairs = pl.concat([self.pairs, new.with_columns(fair=pl.lit(fair))], rechunk=True)
        self.measures = np.vstack([self.measures, self._comparison.measure(new)])

    def add_nearest(self, vectors: Vectors) -> None:
        self.add(nearest_pairs(*vectors, NEAREST))

    def add_leftovers(self, vectors: Vectors, taken: pl.DataFrame, cardinality: Cardinality) -> None:
        """With the clear cases out of the way, a partner that looked like many others may stand out."""
        free = [
            np.setdiff1d(np.arange(side.shape[0]), taken[end] if end in cardinality.exclusive_ends else [])
            for side, end in zip(vectors, PAIR, strict=True)
        ]
        nearest = min(_LEFTOVER_NEAREST, _LEFTOVER_PAIRS // max(1, sum(map(len, free))))
        if nearest > NEAREST and all(map(len, free)):
            found = nearest_pairs(vectors[0][free[0]], vectors[1][free[1]], nearest)
            numbers = {end: rows[found[end].to_numpy()] for end, rows in zip(PAIR, free, strict=True)}
            self.add(pl.DataFrame(numbers, PAIRS), fair=False)

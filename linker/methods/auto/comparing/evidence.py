"""All that is measured of a pair: its channels, what its names mean, and its linked neighbours."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from linker.matching.contract import ends
from linker.matching.vectors import Rows, Vectors, blend
from linker.methods.auto.comparing.comparison import Comparison
from linker.methods.auto.comparing.meaning import MEANING_MEASURES, Meaning
from linker.methods.auto.comparing.neighbours import NEIGHBOUR_MEASURES, Neighbours


@dataclass(frozen=True)
class Evidence:
    comparison: Comparison
    meaning: Meaning | None = None
    neighbours: Neighbours | None = None

    def prior(self) -> np.ndarray:
        """The weight of each column of `rows` before anything is learned."""
        more = [MEANING_MEASURES if self.meaning else {}, NEIGHBOUR_MEASURES if self.neighbours else {}]
        return np.append(
            self.comparison.prior(), [weight for measures in more for weight in measures.values()]
        )

    def rows(self, pairs: pl.DataFrame, measures: np.ndarray | None = None) -> np.ndarray:
        """A row for each pair. `measures` are those of the channels, if they are at hand."""
        measures = self.comparison.measure(pairs) if measures is None else measures
        rows = (measures * self.comparison.weighed).reshape(len(pairs), self.comparison.weighed.size)
        more = [part.measure(*ends(pairs)) for part in (self.meaning, self.neighbours) if part]
        return np.hstack([rows, *more]) if more else rows

    def vectors(self, rows: Rows) -> Vectors:
        """For searching by the aligned paths, all values and the linked neighbours."""
        parts = [self.comparison.aligned_vectors(rows)] if self.comparison.aligned else []
        parts += [self.comparison.general_vectors(rows)]
        parts += [self.neighbours.vectors(rows)] if self.neighbours else []
        return blend([(vectors, 1) for vectors in parts])

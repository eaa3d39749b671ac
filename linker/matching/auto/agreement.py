"""On which aligned paths pairs agree, and where they clash although true pairs hardly ever do."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from linker.matching.auto.channels import AGREEMENT, PRESENT, UNRELATED

# A path is reliable if true pairs agree this well on it.
_RELIABLE = 0.75


@dataclass(frozen=True)
class Agreement:
    """A row for each pair and a column for each aligned channel."""

    present: np.ndarray
    degree: np.ndarray

    @classmethod
    def of(cls, measures: Sequence[np.ndarray]) -> "Agreement":
        return cls(
            np.column_stack([channel[:, PRESENT] != 0 for channel in measures]),
            np.column_stack([channel[:, AGREEMENT] for channel in measures]),
        )

    def mean(self, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        """For each channel, over the pairs that have values on it."""
        return np.asarray(self.degree[rows].sum(axis=0) / np.maximum(self.present[rows].sum(axis=0), 1))

    def reliable(self) -> np.ndarray:
        """The channels on which the pairs that agree best, a tenth of all, nearly always agree."""
        overall = self.degree.sum(axis=1) / (self.present.sum(axis=1) + 0.5)
        least = np.sort(overall)[::-1][: max(5, len(overall) // 10)].min()
        return self.mean(overall >= least) > _RELIABLE

    def clash(self, reliable: np.ndarray) -> np.ndarray:
        """For each pair, the share of the `reliable` channels on which its values are plainly different."""
        present = self.present[:, reliable]
        clashes = present & (self.degree[:, reliable] < UNRELATED)
        return np.asarray(clashes.sum(axis=1) / np.maximum(present.sum(axis=1), 1))

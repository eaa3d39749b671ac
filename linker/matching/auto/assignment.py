"""From each pair's odds to its probability, given that rivals want the same partners.

The marginals of the matching come from belief propagation.
"""

import numpy as np
from scipy.special import expit

from linker.cardinality import Cardinality
from linker.matching.contract import PAIR

# Odds whose products stay within floating point.
CERTAIN = 200.0
# A pair with odds under e to this changes nothing for its rivals.
_NEGLIGIBLE = -10.0
_PASSES = 3

Ends = tuple[np.ndarray, np.ndarray]


class Assignment:
    """Also estimates how many instances have a partner: the fewer are left over, the likelier each is to."""

    def __init__(self, sizes: tuple[int, int], cardinality: Cardinality, linked: float) -> None:
        self._sizes = sizes
        self._exclusive = [end in cardinality.exclusive_ends for end in PAIR]
        self.linked = linked
        # For each instance, the odds that one of the solved pairs takes it.
        self._taken: list[np.ndarray] = [np.zeros(size) for size in sizes]

    def solve(self, ends: Ends, logits: np.ndarray, rounds: int) -> np.ndarray:
        """The probability of each pair, from its log-odds among all pairs of the two datasets."""
        live = logits + self._scarcity() > _NEGLIGIBLE
        sources, targets = ends[0][live], ends[1][live]
        from_source = from_target = np.ones(len(sources))
        for _ in range(rounds):
            odds = np.exp(np.minimum(logits[live] + self._scarcity(), CERTAIN))
            for _ in range(_PASSES):
                from_source = self._unclaimed(0, sources, odds * from_target)
                from_target = self._unclaimed(1, targets, odds * from_source)
            odds *= from_source * from_target
            probabilities = odds / (1 + odds)
            self.linked = float(probabilities.sum())
        result = self.outsiders(ends, logits)
        result[live] = probabilities
        return result

    def outsiders(self, ends: Ends, logits: np.ndarray) -> np.ndarray:
        """The probability of pairs that took no part in the last `solve`."""
        rivalry = np.log1p(self._taken[0][ends[0]]) + np.log1p(self._taken[1][ends[1]])
        return np.asarray(expit(logits + self._scarcity() - rivalry))

    def _scarcity(self) -> float:
        """How much likelier a pair is among the instances still free than among all, in log-odds."""
        sizes = np.array(self._sizes)[self._exclusive] + 1
        return float(np.log(sizes / np.maximum(sizes - self.linked, 1)).sum())

    def _unclaimed(self, side: int, instances: np.ndarray, offers: np.ndarray) -> np.ndarray:
        """For each pair, the chance that no other pair takes its instance."""
        if not self._exclusive[side]:
            return np.ones(len(offers))
        self._taken[side] = np.bincount(instances, offers, self._sizes[side])
        total = self._taken[side][instances]
        # Subtracting a huge offer from its total would lose the others in rounding.
        dominates = offers > 0.9 * total
        rest = np.bincount(instances, np.where(dominates, 0, offers))[instances]
        return np.asarray(1 / (1 + np.where(dominates, rest, total - offers)))

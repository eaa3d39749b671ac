"""Candidates compete for instances that can have only one partner."""

from dataclasses import dataclass

import numpy as np

from linker.methods.auto import constants

# Log-odds whose exponentials can be multiplied within floating point.
CERTAIN = 200.0

Ends = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Contest:
    """The candidate pairs as a bipartite graph. A side is 0 for the source and 1 for the target."""

    ends: Ends
    sizes: tuple[int, int]
    # The sides whose instances stand in one link at most.
    exclusive: tuple[int, ...]
    # Whether each instance had a search of its own. If not, having no candidate says little of it.
    is_thorough: bool = True

    def greedy(self, ranking: np.ndarray) -> np.ndarray:
        """Whether each pair wins, when pairs take their ends in the order of `ranking`."""
        won = np.zeros(len(ranking), dtype=bool)
        live = ranking
        while len(live):
            is_first = np.ones(len(live), dtype=bool)
            for side in self.exclusive:
                is_first &= self.first(side, live)[self.ends[side][live]] == live
            won[live[is_first]] = True
            is_open = ~is_first
            for side in self.exclusive:
                is_open &= self.first(side, live[is_first])[self.ends[side][live]] < 0
            live = live[is_open]
        return won

    def first(self, side: int, pairs: np.ndarray) -> np.ndarray:
        """For each instance of `side`, the first of `pairs` that it is in, or -1."""
        first = np.full(self.sizes[side], -1)
        first[self.ends[side][pairs[::-1]]] = pairs[::-1]
        return first

    def leading(self, side: int, ranking: np.ndarray, depth: int) -> np.ndarray:
        """For each instance of `side`, a row of its first `depth` pairs in `ranking`, filled up with -1."""
        columns = []
        for _ in range(depth):
            columns.append(self.first(side, ranking))
            ranking = ranking[columns[-1][self.ends[side][ranking]] != ranking]
        return np.column_stack(columns)

    def marginals(self, log_odds: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
        """Each pair's log-odds over all matchings, by belief propagation.

        Also, for each side and instance, the log-odds that it costs another pair to take that instance.
        """
        # A pair that is all but impossible changes nothing for its rivals.
        live = np.flatnonzero(log_odds > 2 * np.log(constants.SIGNIFICANCE))
        odds, ends = np.exp(np.minimum(log_odds[live], CERTAIN)), [own[live] for own in self.ends]
        unclaimed = [np.ones(len(odds)), np.ones(len(odds))]
        claims: list[np.ndarray] = [np.zeros(size) for size in self.sizes]
        for _ in range(2 * constants.MOST_ROUNDS):
            for side in self.exclusive:
                offers = odds * unclaimed[1 - side]
                claims[side] = np.bincount(ends[side], offers, self.sizes[side])
                unclaimed[side] = 1 / (1 + _others(ends[side], offers, claims[side]))
        costs = [np.log1p(claim) for claim in claims]
        marginals = log_odds - costs[0][self.ends[0]] - costs[1][self.ends[1]]
        marginals[live] = np.log(odds) + np.log(unclaimed[0]) + np.log(unclaimed[1])
        return marginals, costs


def _others(instances: np.ndarray, offers: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """For each offer, the sum of the other offers for its instance."""
    total = totals[instances]
    # Subtracting a huge offer from its total would lose the others in rounding.
    dominates = 3 * offers > 2 * total
    rest = np.bincount(instances, np.where(dominates, 0, offers))[instances]
    return np.asarray(np.where(dominates, rest, total - offers))

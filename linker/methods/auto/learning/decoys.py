"""How likely each best pair is a link, from how it compares with decoys.

This is target-decoy search, as in proteomics. Take a likely link away, and the pair that its instance would
win next shows what a best pair looks like when there is no partner. The best pairs are a mixture of such
pairs and of links.
"""

import numpy as np

from linker.methods.auto import constants
from linker.methods.auto.learning.assignment import Contest
from linker.methods.auto.learning.mixture import Sample, fit_mixture


class Standings:
    """The candidates ranked by their scores: which win their ends, by how much, and their decoys."""

    def __init__(
        self, contest: Contest, scores: np.ndarray, keyed: np.ndarray, no_decoys: np.ndarray, blank: float
    ) -> None:
        """`keyed` pairs agree beyond chance on one path. `blank` is the score of no evidence."""
        self._contest, self._keyed = contest, keyed
        self._ranking = np.argsort(-scores, kind="stable")
        won = contest.greedy(self._ranking)
        self.winners = np.flatnonzero(won)
        # Position -1 stands for a rival that the search did not find: as poor as the poorest tenth.
        self._scores = np.append(scores, np.quantile(scores, 0.1))
        # A pair, the link that it replaces, and a rival.
        self._leading = [contest.leading(side, self._ranking, 3) for side in (0, 1)]
        self._sides = []
        for side in contest.exclusive:
            decoys = self._decoys(side, ~won & ~no_decoys)
            found = decoys >= 0
            best = self._features(side, self.winners, self.winners)
            # A pair with no evidence is no link. That is the only decoy that tiny datasets have.
            alike = np.vstack([self._features(side, decoys[found], self.winners[found]), [blank, 0, 0]])
            self._sides.append((contest.sizes[side], *_standardized(best, alike), found))

    def calibrate(self, weights: np.ndarray) -> tuple[np.ndarray, float]:
        """The log-odds of each winner, and how far they rest on the decoys, from 0 to 1.

        A winner's decoy counts by its weight: the probability that it is a link.
        """
        estimates, gains = [], []
        # If a doubtful winner is no link, its decoy is second best among chance pairs, and too poor.
        counts = np.square(weights)
        for size, best, decoys, found in self._sides:
            mixture = fit_mixture(
                Sample.of(best, np.ones(len(best)), empty=size - len(best)),
                Sample.of(decoys, np.append(counts[found], 1), empty=counts[~found].sum()),
                self._contest.is_thorough,
            )
            estimates.append(mixture.log_odds(best))
            gains.append(mixture.gain)
        # A few decoys cannot show where chance ends. Shrink towards the ranker's own, more cautious, odds.
        trust = np.mean(gains) ** 2 / (np.mean(gains) ** 2 + constants.DECOY_EVIDENCE**2)
        # A shared key has been tested against all pairs already.
        cautious = self._scores[self.winners] + self._prior_shift(weights.sum()) * ~self._keyed[self.winners]
        # On a side where few have a partner, one duplicate among the decoys passes for many chance pairs.
        estimate = np.average(estimates, axis=0, weights=np.add(gains, 1))
        return np.asarray(trust * estimate + (1 - trust) * cautious), float(trust)

    def _prior_shift(self, links: float) -> float:
        """Case-control correction: the ranker saw links against their rivals, not all unlinked pairs."""
        sizes, exclusive = self._contest.sizes, self._contest.exclusive
        rivals = (links + 0.5) * sum(sizes[1 - side] for side in exclusive)
        unlinked = np.prod([max(sizes[side] - links * (side in exclusive), 1.0) for side in (0, 1)])
        # Never upwards: leftovers are not linked for being left over.
        return float(constants.PRIOR_CORRECTION * min(np.log(rivals / unlinked), 0))

    def _decoys(self, side: int, eligible: np.ndarray) -> np.ndarray:
        """For each winner, the pair that its end on `side` would win if the other end were gone, or -1."""
        contest, other = self._contest, 1 - side
        if other in contest.exclusive:
            holder = contest.first(other, self.winners)[contest.ends[other]]
            eligible = eligible & ((holder < 0) | (self._scores[:-1] >= self._scores[holder]))
        return contest.first(side, self._ranking[eligible[self._ranking]])[contest.ends[side][self.winners]]

    def _features(self, side: int, pairs: np.ndarray, gone: np.ndarray) -> np.ndarray:
        """The score of each pair, and its lead at either end over the best pair that is not `gone`."""
        columns = [self._scores[pairs]]
        for end in (side, 1 - side):
            rivals = self._leading[end][self._contest.ends[end][pairs]]
            rivals = np.where((rivals == pairs[:, None]) | (rivals == gone[:, None]), -1, rivals)
            columns.append((columns[0] - self._scores[rivals].max(axis=1)) * (end in self._contest.exclusive))
        return np.column_stack(columns)


def _standardized(best: np.ndarray, decoys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As z-scores. Leads go through the inverse hyperbolic sine, since a huge one says little more.

    The score is added to each lead, so that no lead can outweigh it. Leads alone would confirm themselves,
    since a pair with a large lead always has a poor decoy.
    """
    both = np.vstack([best, decoys])
    spread = max(both[:, 0].std(), 1)
    scores = (both[:, :1] - both[:, 0].mean()) / spread
    leads = constants.LEAD_WEIGHT * np.arcsinh(both[:, 1:] / spread)
    features = np.hstack([scores, scores + leads])
    return features[: len(best)], features[len(best) :]

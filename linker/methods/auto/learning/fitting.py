"""Learn with no labels but the seeds: rank the candidates, calibrate the best against decoys, and repeat.

Both fits use samples of bounded size, and what they give applies to any pair.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from linker.matching.vectors import thinned
from linker.methods.auto import constants
from linker.methods.auto.learning.assignment import CERTAIN, Contest, Ends
from linker.methods.auto.learning.decoys import Standings
from linker.methods.auto.learning.model import Examples, Model


@dataclass(frozen=True)
class Candidates:
    contest: Contest
    measures: np.ndarray
    # Whether each is proved, or accepted by a person.
    known: np.ndarray
    # Whether each shares the value of a key.
    keyed: np.ndarray
    # Whether that value is one of several names. A rival that shares a synonym may be a second partner.
    synonymous: np.ndarray
    # The measures of the pairs that people have rejected, which are no candidates.
    rejected: np.ndarray
    # The side whose instances were found, and not said, to have several partners.
    shared_side: int | None = None


@dataclass(frozen=True)
class Calibration:
    """What is added to the ranker's score of any pair, to give its log-odds before rivals compete."""

    # That of a best pair at even odds.
    typical: float
    # For each side and instance, the score of the pair that it won, or minus infinity, and its offset.
    best_scores: list[np.ndarray]
    offsets: list[np.ndarray]

    def offset(self, ends: Ends) -> np.ndarray:
        """A pair has the offset of the better winner at its ends, so that the two compete on their scores."""
        source, target = (scores[end] for scores, end in zip(self.best_scores, ends, strict=True))
        own = np.where(source >= target, self.offsets[0][ends[0]], self.offsets[1][ends[1]])
        return np.where(np.isinf(np.maximum(source, target)), self.typical, own)

    @classmethod
    def of(
        cls,
        contest: Contest,
        winners: np.ndarray,
        scores: np.ndarray,
        log_odds: np.ndarray,
        offsets: np.ndarray,
    ) -> "Calibration":
        doubt = expit(log_odds) * expit(-log_odds) + np.finfo(float).tiny
        calibration = cls.flat(contest.sizes, typical=float(np.average(offsets, weights=doubt)))
        for side in contest.exclusive:
            calibration.best_scores[side][contest.ends[side][winners]] = scores
            calibration.offsets[side][contest.ends[side][winners]] = offsets
        return calibration

    @classmethod
    def flat(cls, sizes: tuple[int, int], typical: float = 0) -> "Calibration":
        return cls(typical, [np.full(size, -np.inf) for size in sizes], [np.zeros(size) for size in sizes])


def learn(model: Model, candidates: Candidates, beliefs: np.ndarray, iterations: int) -> Calibration:
    """Refit `model` by expectation maximization, from `beliefs`: the probability of each candidate."""
    # Where nothing is exclusive, best pairs and their rivals still teach best.
    contest = replace(candidates.contest, exclusive=candidates.contest.exclusive or (0, 1))
    for iteration in range(iterations):
        scores = _fit_ranker(model, candidates, contest, beliefs)
        # A known pair takes its ends as a typical link would, however little its values say.
        scores[candidates.known] = scores[candidates.known].clip(min=np.median(scores[beliefs > 0.5]))
        standings = Standings(contest, scores, candidates.keyed, candidates.synonymous, blank=model.bias)
        winners = standings.winners
        partnered = _linked_ends(contest, beliefs)[:, winners].min(axis=0)
        for _ in range(constants.MOST_ROUNDS):
            log_odds, trust = standings.calibrate(partnered)
            before, partnered = partnered, np.maximum(expit(log_odds), candidates.known[winners])
            if is_stable(before, partnered):
                break
        ranked = model.logits(candidates.measures)
        calibration = Calibration.of(contest, winners, scores[winners], log_odds, log_odds - ranked[winners])
        alone = np.where(candidates.known, CERTAIN, ranked + calibration.offset(contest.ends))
        start, beliefs = beliefs, expit(contest.marginals(alone)[0])
        # Without decoys to check it, self-training only wears the weaker links away.
        if is_stable(start, beliefs) or (iteration and trust < 0.5) or not (beliefs > 0.5).any():
            break
    return calibration


def _linked_ends(contest: Contest, beliefs: np.ndarray) -> np.ndarray:
    """For each exclusive side and each pair, the probability that its end there is in some link."""
    totals = [np.bincount(ends, beliefs)[ends] for ends in (contest.ends[side] for side in contest.exclusive)]
    return np.asarray(np.clip(totals, None, 1))


def is_stable(before: np.ndarray, after: np.ndarray) -> bool:
    return bool(np.abs(after - before).sum() <= constants.STABLE * after.sum())


def _fit_ranker(model: Model, candidates: Candidates, contest: Contest, beliefs: np.ndarray) -> np.ndarray:
    """Fit likely links against their rivals. A best pair that is undecided is no example of either.

    Returns each candidate's score as if it had not been an example, so that none vouches for itself.
    """
    is_likely = beliefs > 0.5
    taken = _linked_ends(contest, beliefs * is_likely).max(axis=0)
    counts = np.where(is_likely, beliefs, taken * (1 - beliefs))
    scores = model.logits(candidates.measures)
    is_rival = (counts > 0) & ~is_likely
    # Stratified sampling: the rivals that score highest teach most, so they are all kept.
    is_hard = scores >= np.sort(scores[is_rival])[-constants.SAMPLE // 2 :].min(initial=np.inf)
    strata = [np.flatnonzero(rows) for rows in (is_likely, is_rival & is_hard, is_rival & ~is_hard)]
    samples = [thinned(rows, constants.SAMPLE) for rows in strata]
    weights = [
        counts[some] * len(rows) / max(len(some), 1) for rows, some in zip(strata, samples, strict=True)
    ]
    chosen, rejections = np.concatenate(samples), len(candidates.rejected)
    examples = Examples(
        np.vstack([candidates.measures[chosen], candidates.rejected], dtype=np.float64),
        np.append(is_likely[chosen], np.zeros(rejections)),
        np.concatenate([*weights, np.ones(rejections)]),
    )
    model.fit(examples)
    scores = model.logits(candidates.measures)
    scores[chosen] -= model.self_influence(examples, np.append(counts[chosen], np.ones(rejections)))[
        : len(chosen)
    ]
    return scores

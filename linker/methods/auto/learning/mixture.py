"""Best pairs as a mixture of links and of pairs like the decoys: positive-unlabelled learning."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from linker.matching.vectors import thinned
from linker.methods.auto import constants


@dataclass(frozen=True)
class Sample:
    """The best pairs, or the decoys, of one side's instances."""

    features: np.ndarray
    # How many instances each row stands for.
    counts: np.ndarray
    # How many instances have no such pair at all.
    empty: float

    @classmethod
    def of(cls, features: np.ndarray, counts: np.ndarray, empty: float) -> "Sample":
        """A systematic sample by the first feature. The highest rows are all kept: they decide the cut."""
        top, rest = np.split(np.argsort(-features[:, 0], kind="stable"), [constants.SAMPLE // 4])
        some = thinned(rest, constants.SAMPLE // 4)
        scale = counts[rest].sum() / max(counts[some].sum(), np.finfo(float).tiny)
        return cls(features[np.append(top, some)], np.append(counts[top], counts[some] * scale), empty)

    @property
    def size(self) -> float:
        return float(self.counts.sum() + self.empty)


@dataclass(frozen=True)
class Mixture:
    slopes: np.ndarray
    intercept: float
    # The share of the side's instances that have no partner.
    unpartnered: float
    # The log-likelihood ratio against no instance having one.
    gain: float

    def log_odds(self, features: np.ndarray) -> np.ndarray:
        return np.asarray((features * self.slopes).sum(axis=1) + self.intercept - np.log(self.unpartnered))


def fit_mixture(best: Sample, decoys: Sample, is_thorough: bool = True) -> Mixture:
    """Tell best pairs from decoys, by maximum likelihood.

    The density of best pairs over that of decoys is the share without a partner, plus an exponential tilt.
    """
    likelihood = _Likelihood(best, decoys)
    flat = np.ones(best.features.shape[1])
    point, loss = likelihood.minimum(np.append(flat, [0, -1]))
    gain = max(likelihood.loss(np.append(flat, [-np.inf, 0]))[0] - loss, 0)
    # Things with a partner often have more look-alikes than things without, and a search that is not
    # thorough finds fewer. Where the best quarter of the decoys shows either, their share takes over.
    tilts = decoys.features @ point[:-2]
    order = np.argsort(-tilts, kind="stable")
    place = min(int(np.searchsorted(np.cumsum(decoys.counts[order]), decoys.size / 4)), len(order) - 1)
    likelihood.keep_from(tilts[order[place]], point[:-2])
    local, local_loss = likelihood.minimum(point, most_log_share=point[-1] * is_thorough)
    # A likelihood-ratio test.
    if local_loss - likelihood.loss(point)[0] < np.log(constants.SIGNIFICANCE) / 2:
        point = local
    return Mixture(point[:-2], point[-2], float(np.exp(point[-1])), gain)


class _Likelihood:
    """Of a point: the slopes, the intercept, and the logarithm of the share without a partner."""

    def __init__(self, best: Sample, decoys: Sample) -> None:
        self._balance = np.log(decoys.size / best.size)
        # Half an instance without a partner is the least that the data can show.
        self._least_log_share = np.log(0.5 / best.size)
        self._features = np.vstack([best.features, decoys.features])
        # The last two rows are the instances without a pair, which have no features.
        self._counts = np.concatenate([best.counts, decoys.counts, [best.empty, decoys.empty]])
        self._is_best = np.concatenate([np.ones(len(best.counts)), np.zeros(len(decoys.counts)), [1, 0]])

    def keep_from(self, least_tilt: float, slopes: np.ndarray) -> None:
        self._counts = self._counts * np.append(self._features @ slopes >= least_tilt, [0, 0])

    def minimum(self, start: np.ndarray, most_log_share: float = 0) -> tuple[np.ndarray, float]:
        slopes = [(0, None)] * self._features.shape[1]
        bounds = [*slopes, (None, None), (self._least_log_share, most_log_share)]
        found = minimize(self.loss, start, jac=True, method="L-BFGS-B", bounds=bounds)
        return found.x, float(found.fun)

    def loss(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        """The negative log-likelihood, with a Gaussian prior around slopes of 1, and its gradient."""
        slopes, intercept, log_share = point[:-2], point[-2], point[-1]
        tilt = np.append(self._features @ slopes + intercept, [-np.inf, -np.inf])
        log_odds = np.logaddexp(log_share, tilt) - self._balance
        errors, linked = self._counts * (expit(log_odds) - self._is_best), expit(tilt - log_share)
        drift = slopes - 1
        value = self._counts @ (np.logaddexp(0, log_odds) - self._is_best * log_odds)
        # The tilt could mimic a constant. This beta prior gives what it can to the share without a partner.
        value -= constants.PRIOR_UNPARTNERED * log_share
        by_slopes = (errors * linked)[:-2] @ self._features + constants.SCALE_PRECISION * drift
        gradient = np.append(
            by_slopes, [errors @ linked, errors @ (1 - linked) - constants.PRIOR_UNPARTNERED]
        )
        return value + constants.SCALE_PRECISION * drift @ drift / 2, gradient

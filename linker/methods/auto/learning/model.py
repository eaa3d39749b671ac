"""Logistic regression whose weights cannot be negative, and are drawn towards a prior."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls
from scipy.special import expit

from linker.methods.auto import constants

# Numerical limits, on which no result depends: Newton's method ends long before them.
_STEPS = 30
_TINY = 1e-9
# Rounded to this, weights do not depend on the order of the examples.
_DECIMALS = 6


@dataclass(frozen=True)
class Examples:
    measures: np.ndarray
    # The probability that each is a link, and how many pairs it stands for.
    labels: np.ndarray
    counts: np.ndarray


class Model:
    def __init__(self, prior: np.ndarray, bias: float) -> None:
        self.weights = prior
        self.bias = bias
        self._prior = prior
        # A Gaussian prior that holds the weights' proportions firmly and their common scale loosely.
        along_prior = np.outer(prior, prior) / (prior @ prior)
        self._penalty = constants.WEIGHT_PRECISION * (
            np.eye(len(prior)) - (1 - constants.SCALE_PRECISION) * along_prior
        )

    def logits(self, measures: np.ndarray) -> np.ndarray:
        # Not BLAS, which may give two equal rows different sums.
        return np.asarray(np.einsum("ij,j->i", measures, self.weights) + self.bias)

    def fit(self, examples: Examples) -> None:
        """Projected Newton steps, each halved until it lowers the loss."""
        # A pair with no evidence is no link. That is the only negative that tiny datasets have.
        measures = np.vstack([examples.measures, np.zeros(len(self.weights))])
        labels, counts = np.append(examples.labels, 0), np.append(examples.counts, 1)

        def loss(weights: np.ndarray, bias: float) -> float:
            logits, drift = measures @ weights + bias, weights - self._prior
            return float(
                counts @ (np.logaddexp(0, logits) - labels * logits) + drift @ self._penalty @ drift / 2
            )

        current = loss(self.weights, self.bias)
        for _ in range(_STEPS):
            weight_step, bias_step = self._newton_step(Examples(measures, labels, counts))
            for length in 0.5 ** np.arange(_STEPS):
                weights = (self.weights + length * weight_step).round(_DECIMALS)
                bias = round(self.bias + length * bias_step, _DECIMALS)
                if (gain := current - loss(weights, bias)) >= 0:
                    self.weights, self.bias, current = weights, bias, current - gain
                    break
            if gain < constants.STABLE:
                return

    def self_influence(self, examples: Examples, own_counts: np.ndarray) -> np.ndarray:
        """How much of each example's logit is owed to its own label: approximate leave-one-out."""
        predicted, _, centre, root = self._curvature(examples)
        leverage = own_counts * np.square(
            solve_triangular(root, (examples.measures - centre).T, trans="T")
        ).sum(axis=0)
        # The approximation fails as an example's share of the curvature nears the whole.
        rest = np.maximum(1 - leverage * predicted * (1 - predicted), constants.FALSE_DISCOVERY_RATE)
        return np.asarray(leverage * (examples.labels - predicted) / rest)

    def _curvature(self, examples: Examples) -> tuple[np.ndarray, float, np.ndarray, np.ndarray]:
        """The predictions, the bias's curvature, the weighted centre, and the Hessian's Cholesky factor."""
        predicted = expit(examples.measures @ self.weights + self.bias)
        curvature = examples.counts * np.maximum(predicted * (1 - predicted), _TINY)
        centre = curvature @ examples.measures / curvature.sum()
        curved = curvature > np.sqrt(_TINY)
        spread = (examples.measures[curved] - centre) * np.sqrt(curvature[curved])[:, None]
        return predicted, curvature.sum(), centre, cholesky(spread.T @ spread + self._penalty)

    def _newton_step(self, examples: Examples) -> tuple[np.ndarray, float]:
        """With the bias solved for, what is left is a least-squares problem with bounds."""
        predicted, curvature, centre, root = self._curvature(examples)
        errors = examples.counts * (predicted - examples.labels)
        gradient = (
            errors @ examples.measures - errors.sum() * centre + self._penalty @ (self.weights - self._prior)
        )
        goal = root @ self.weights - solve_triangular(root, gradient, trans="T")
        step = nnls(root, goal, maxiter=_STEPS * len(goal))[0] - self.weights
        return step, float(-errors.sum() / curvature - centre @ step)

"""Logistic regression whose weights cannot be negative, and are drawn towards a prior."""

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls
from scipy.special import expit

# The precision of the prior on each weight, and the part of it that also holds their common scale.
_PRECISION = 0.5
_SCALE_PRECISION = 0.1
_CONVERGED = 0.01
_HALVINGS = 30
# Rounded to this, results do not depend on how a matrix product was split among threads.
_DECIMALS = 6


class Model:
    def __init__(self, prior: np.ndarray, bias: float) -> None:
        self.weights = prior
        self.bias = bias
        self._prior = prior
        along_prior = np.outer(prior, prior) / (prior @ prior)
        self._penalty = _PRECISION * (np.eye(len(prior)) - (1 - _SCALE_PRECISION) * along_prior)

    def logits(self, measures: np.ndarray) -> np.ndarray:
        # Not BLAS, which may give two equal rows different sums.
        return np.asarray(np.einsum("ij,j->i", measures, self.weights) + self.bias)

    def fit(self, measures: np.ndarray, labels: np.ndarray, counts: np.ndarray, steps: int) -> None:
        """Take Newton steps. A label is a probability, and a row stands for `counts` pairs."""
        # A pair with no evidence is no link. That is the only negative that tiny datasets have.
        measures = np.vstack([measures, np.zeros(len(self.weights))], dtype=np.float64)
        labels, counts = np.append(labels, 0), np.append(counts, 1)

        def loss(weights: np.ndarray, bias: float) -> float:
            logits, drift = measures @ weights + bias, weights - self._prior
            return float(
                counts @ (np.logaddexp(0, logits) - labels * logits) + drift @ self._penalty @ drift / 2
            )

        current = loss(self.weights, self.bias)
        for _ in range(steps):
            weight_step, bias_step = self._newton_step(measures, labels, counts)
            for length in 0.5 ** np.arange(_HALVINGS):
                weights = (self.weights + length * weight_step).round(_DECIMALS)
                bias = round(self.bias + length * bias_step, _DECIMALS)
                if (gain := current - loss(weights, bias)) >= 0:
                    self.weights, self.bias, current = weights, bias, current - gain
                    break
            if gain < _CONVERGED:
                return

    def _newton_step(
        self, measures: np.ndarray, labels: np.ndarray, counts: np.ndarray
    ) -> tuple[np.ndarray, float]:
        """With the bias solved for, what is left is a least-squares problem with bounds."""
        predicted = expit(measures @ self.weights + self.bias)
        errors = counts * (predicted - labels)
        curvature = counts * np.maximum(predicted * (1 - predicted), 1e-9)
        centre = curvature @ measures / curvature.sum()
        curved = curvature > 1e-5
        spread = (measures[curved] - centre) * np.sqrt(curvature[curved])[:, None]
        root = cholesky(spread.T @ spread + self._penalty)
        gradient = errors @ measures - errors.sum() * centre + self._penalty @ (self.weights - self._prior)
        goal = root @ self.weights - solve_triangular(root, gradient, trans="T")
        step = nnls(root, goal, maxiter=50 * len(goal))[0] - self.weights
        return step, float(-errors.sum() / curvature.sum() - centre @ step)

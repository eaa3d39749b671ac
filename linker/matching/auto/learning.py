"""Learn the weights with no labels but the seeds, by expectation maximization.

Where an instance has one partner, all its other candidates are known to be wrong. They show how alike
different things can be, and so where a best candidate stops being a partner.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from linker.cardinality import Cardinality
from linker.matching.auto.assignment import CERTAIN, Assignment
from linker.matching.auto.model import Model
from linker.matching.contract import PAIR, among, ends
from linker.matching.vectors import thinned

_ITERATIONS = 4
# Likely and unlikely pairs to fit on; more only take longer.
_SAMPLE = 5_000
# A pair this far below even odds teaches nothing.
_OBVIOUS = -12.0


@dataclass(frozen=True)
class Candidates:
    # source, target, and `fair`: whether it was found without knowing which instances are linked.
    # Only fair pairs show how common a resemblance is.
    pairs: pl.DataFrame
    measures: np.ndarray
    # The share of the reliable paths on which each pair clashes.
    clash: np.ndarray
    # The measures of the pairs that people have rejected, which are no candidates.
    rejected: np.ndarray


class Learner:
    def __init__(
        self,
        prior: np.ndarray,
        seeds: pl.DataFrame,
        known: pl.DataFrame,
        sizes: tuple[int, int],
        cardinality: Cardinality,
    ) -> None:
        self.model = Model(prior, bias=0)
        self.assignment = Assignment(sizes, cardinality, linked=len(seeds))
        self._seeds = seeds
        self._known = known
        self._exclusive_ends = cardinality.exclusive_ends

    def start(self, candidates: Candidates) -> None:
        """Fit the seeds against their rivals."""
        pairs = candidates.pairs
        is_seed = among(pairs, self._seeds)
        touching = [pl.col(end).is_in(self._seeds[end].implode()) for end in self._exclusive_ends or PAIR]
        rows = pairs.select(pl.any_horizontal(touching)).to_series().to_numpy()
        self.model.bias = -float(np.quantile(self.model.logits(candidates.measures[is_seed]), 0.05))
        self._fit(candidates, is_seed.astype(float), rows, steps=20)

    def improve(self, candidates: Candidates) -> np.ndarray:
        """The probability of each candidate, after refitting the model to its own conclusions."""
        pairs = candidates.pairs
        is_seed, is_known = among(pairs, self._seeds), among(pairs, self._known)

        def logits() -> np.ndarray:
            return np.where(is_known, CERTAIN, self.model.logits(candidates.measures))

        for _ in range(_ITERATIONS):
            current = logits()
            probabilities = self.assignment.solve(ends(pairs), current, rounds=4)
            # Left to itself, a model confirms whatever it believes. Seeds hold it up, and clashes down.
            labels = np.where(is_seed, (1 + probabilities) / 2, probabilities * (1 - candidates.clash**2))
            rows = pairs["fair"].to_numpy() & ((current > _OBVIOUS) | (labels > 1e-3))
            self._fit(candidates, labels, rows, steps=2)
        return self.assignment.solve(ends(pairs), logits(), rounds=8)

    def _fit(self, candidates: Candidates, labels: np.ndarray, rows: np.ndarray, steps: int) -> None:
        strata = [np.flatnonzero(rows & is_in) for is_in in (labels >= 0.05, labels < 0.05)]
        samples = [thinned(stratum, _SAMPLE) for stratum in strata]
        counts = [
            np.full(len(sample), len(stratum) / max(len(sample), 1))
            for stratum, sample in zip(strata, samples, strict=True)
        ]
        chosen = np.concatenate(samples)
        rejections = len(candidates.rejected)
        self.model.fit(
            np.vstack([candidates.measures[chosen], candidates.rejected]),
            np.append(labels[chosen], np.zeros(rejections)),
            np.concatenate([*counts, np.ones(rejections)]),
            steps,
        )

"""The method's options, its four steps, and its implementation of `Method`."""

import numpy as np
import polars as pl
from pydantic import Field

from linker.descriptions.dataset import Dataset
from linker.matching.blocking import affordable_features
from linker.matching.contract import ALIGNMENT, PAIR, PAIRS, REASONS, Method, Options, Task
from linker.matching.selection import SCORE, SCORE_DECIMALS
from linker.methods.slint.alignment import Alignment, raw_alignments
from linker.methods.slint.candidates import adaptive_candidates, inverted_index
from linker.methods.slint.predicates import important_predicates, objects_of
from linker.methods.slint.representatives import Predicate, typed_predicates
from linker.methods.slint.scoring import similarities, written_values
from linker.methods.slint.vectors import Vectors, key_vectors

_OUTSCORED = "(outscored by a rival pair)"


class SlintOptions(Options):
    """The defaults are those of section 4.1."""

    alpha: float = Field(0.25, ge=0, le=1, description="The least coverage of a predicate.")
    beta: float = Field(0.25, ge=0, le=1, description="The least discriminability of a predicate.")
    gamma: float = Field(0.5, ge=0, le=1, description="The least harmonic mean of the two.")
    delta: float = Field(0.25, ge=0, lt=1, description="The confidence that a key alignment must exceed.")
    zeta: float = Field(0.1, ge=0, description="The least weighted co-occurrence of a candidate.")
    epsilon: float = Field(0.5, ge=0, le=1, description="The same, as a share of its instances' highest.")
    eta: float = Field(
        0.25, ge=0, le=1, description="The least score of a link, unless --threshold is given."
    )
    theta: float = Field(0.95, ge=0, le=1, description="The same, as a share of its best rival's.")


class Slint(Method[SlintOptions]):
    """Aligns discriminative predicates by their values, and compares instances on those."""

    options_type = SlintOptions

    def __init__(self, task: Task, options: SlintOptions) -> None:
        super().__init__(task, options)
        self.threshold = options.eta
        self._keys: list[Alignment] = []
        self._vectors: Vectors = {}
        # Each instance's highest score among the candidates.
        self._best = {
            "source": np.zeros(task.source.instance_count),
            "target": np.zeros(task.target.instance_count),
        }

    def match(self) -> pl.DataFrame:
        raw = self._align()
        candidates = self._block(raw) if self._keys else PAIRS.to_frame()
        self.task.progress.start("Scoring pairs")
        scored = self._weighted_average(candidates)
        possible = self.task.allowed(scored)
        for end, best in self._best.items():
            np.maximum.at(best, possible[end].to_numpy(), possible["score"].to_numpy())
        return self._without_outscored(scored)

    def score(self, pairs: pl.DataFrame) -> pl.DataFrame:
        return self._without_outscored(self._weighted_average(pairs))

    def reasons(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """One row per key alignment, plus a negative row that cancels the score of a pair failing theta."""
        pairs = pairs.select(PAIR)
        outscored = self._weighted_average(pairs).with_columns(rival=self._best_rival(pairs))
        penalties = outscored.filter(self._is_outscored(pl.col("rival")), SCORE > 0).select(
            *PAIR,
            source_path=pl.lit(_OUTSCORED),
            target_path=pl.lit(_OUTSCORED),
            source_value=pl.format("this pair scores {}", SCORE.round(3)),
            target_value=pl.format("the rival scores {}", pl.col("rival").round(3)),
            contribution=-SCORE,
        )
        pieces = (self._pieces(key, pairs) for key in self._keys)
        return pl.concat([REASONS.to_frame(), *pieces, penalties], how="diagonal")

    def contradicted(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """The pairs whose values, where both have some, are on average less alike than eta."""
        alike = self.reasons(pairs).group_by(PAIR).agg(pl.mean("similarity"))
        return pairs.join(alike.filter(pl.col("similarity") < self.options.eta), on=PAIR, how="semi")

    def _select(self, dataset: Dataset) -> list[Predicate]:
        options = self.options
        important = important_predicates(dataset, options.alpha, options.beta, options.gamma)
        predicates = typed_predicates(objects_of(dataset, important))
        if not predicates:
            self.notes.append(
                f"No predicate of {dataset.name} has values that are both widespread and varied enough. "
                "Choose one class, lower alpha, beta and gamma with --set, or use another method."
            )
        return predicates

    def _align(self) -> list[Alignment]:
        """Keep the key alignments, and return the raw ones."""
        self.task.progress.start("Aligning predicates")
        sources, targets = self._select(self.task.source), self._select(self.task.target)
        raw = raw_alignments(sources, targets)
        self._keys = [alignment for alignment in raw if alignment.confidence > self.options.delta]
        rows = [(key.source.iri, key.target.iri, key.confidence) for key in self._keys]
        self.alignment = pl.DataFrame(rows, ALIGNMENT, orient="row")
        if sources and targets and not self._keys:
            highest = max((alignment.confidence for alignment in raw), default=0)
            self.notes.append(
                f"No two predicates of one type share enough values: the best confidence is {highest:.2f}. "
                f"{'Lower delta with --set, or use' if raw else 'Use'} another method."
            )
        return raw

    def _block(self, raw: list[Alignment]) -> pl.DataFrame:
        self.task.progress.start("Finding candidates")
        shape = self.task.source.instance_count, self.task.target.instance_count
        sources, targets = key_vectors(self._keys, shape)
        self._vectors = sources | targets
        # Line 7 sums over all predicates of the other side's key alignments, key partners or not.
        raw = [alignment for alignment in raw if alignment.source in sources and alignment.target in targets]
        source, target = inverted_index(sources, raw), inverted_index(targets, raw)
        labels = affordable_features(source, target)
        found = adaptive_candidates(
            source[:, labels], target[:, labels], self.options.zeta, self.options.epsilon
        )
        remedy = "" if len(found) else " The values in common are too few or too frequent; try a lower zeta."
        self.notes.append(f"Blocking kept {len(found):,} of {shape[0] * shape[1]:,} possible pairs.{remedy}")
        return found

    def _share(self, key: Alignment) -> float:
        return key.confidence / sum(other.confidence for other in self._keys)

    def _weighted_average(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """Equation 5."""
        pairs, scores = pairs.select(PAIR), np.zeros(len(pairs))
        for key in self._keys:
            scores += self._share(key) * np.nan_to_num(similarities(key, self._vectors, pairs))
        return pairs.with_columns(score=scores.round(SCORE_DECIMALS))

    def _best_rival(self, pairs: pl.DataFrame) -> np.ndarray:
        """The denominator of equation 7. Only the ends that are limited to one link count."""
        ends = self.task.cardinality.exclusive_ends or PAIR
        return np.asarray(np.max([self._best[end][pairs[end].to_numpy()] for end in ends], axis=0))

    def _is_outscored(self, rival: pl.Expr) -> pl.Expr:
        return self.options.theta * rival > SCORE

    def _without_outscored(self, scored: pl.DataFrame) -> pl.DataFrame:
        """Equation 7: a pair that fails theta scores 0. Selection applies eta."""
        outscored = self._is_outscored(pl.lit(pl.Series(self._best_rival(scored))))
        return scored.with_columns(score=pl.when(outscored).then(0.0).otherwise(SCORE))

    def _pieces(self, key: Alignment, pairs: pl.DataFrame) -> pl.DataFrame:
        similarity = pl.Series(similarities(key, self._vectors, pairs), nan_to_null=True)
        pieces = pairs.with_columns(
            source_path=pl.lit(key.source.iri),
            target_path=pl.lit(key.target.iri),
            source_value=written_values(key.source, pairs["source"]),
            target_value=written_values(key.target, pairs["target"]),
            similarity=similarity,
            contribution=self._share(key) * similarity,
        )
        return pieces.drop_nulls("similarity")

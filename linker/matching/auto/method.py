"""The steps of the default method: describe, find seeds, align, learn, and spread evidence."""

from functools import partial

import numpy as np
import polars as pl

from linker.cardinality import Cardinality
from linker.descriptions.paths import path_text
from linker.matching.auto import explaining
from linker.matching.auto.alignment import align
from linker.matching.auto.comparison import Comparison
from linker.matching.auto.declared import declared_alignment
from linker.matching.auto.duplicates import find_cardinality
from linker.matching.auto.learning import Candidates, Learner
from linker.matching.auto.neighbours import NEIGHBOUR_MEASURES, Neighbours
from linker.matching.auto.search import Search
from linker.matching.auto.seeds import clear_pairs, with_margins
from linker.matching.auto.space import Space
from linker.matching.contract import PAIR, Method, Options, among, ends
from linker.matching.selection import free
from linker.matching.vectors import Rows, Vectors, blend

# A seed that clashes on this share of the reliable paths, one of three, is a look-alike.
_LOOK_ALIKE = 0.3
# Evidence spreads one neighbour a round, until fewer than this share of the links change.
_STABLE = 0.002
_MOST_ROUNDS = 6
# A pair this likely leaves its ends out of the search among leftovers.
_SETTLED = 0.9
# Alignment looks for paths that agree on one seed in a hundred.
_ENOUGH_SEEDS = 100
# So few instances cannot teach what a clash should cost, so it costs its share of the score.
_HANDFUL = 10


class Auto(Method[Options]):
    options_type = Options
    # A link is more likely right than wrong.
    threshold = 0.5
    review_threshold = 0.1
    gives_probabilities = True
    contribution_unit = "log-odds; the score also reflects rivals, and how many instances have a partner"

    def match(self) -> pl.DataFrame:
        task = self.task
        task.progress.start("Normalizing values")
        self._comparison = comparison = Comparison(Space(task))
        self._neighbours: Neighbours | None = None
        task.progress.start("Finding look-alikes")
        search = Search(task, comparison)
        search.add_keyed()
        search.add_nearest(comparison.general_vectors)
        ranked = with_margins(
            search.pairs.select(PAIR).with_columns(similarity=comparison.similarity(search.measures))
        )
        clear = clear_pairs(ranked, comparison, task.cardinality is Cardinality.MANY_TO_MANY)
        task.progress.start("Aligning properties")
        unrivalled = free(clear.select(PAIR), task.accepted, Cardinality.ONE_TO_ONE)
        seeds = self._align(pl.concat([unrivalled, task.seeds]).unique().sort(PAIR))
        self._choose_cardinality(ranked, clear if len(seeds) else clear.clear())

        task.progress.start("Comparing candidates")
        search.measure_aligned()
        search.add(pl.concat([seeds, task.identical()]))
        scores = self._learn(search, seeds) if len(seeds) else self._refuse(search)
        settled = search.pairs.filter(scores > _SETTLED).select(PAIR)
        if len(seeds) < _ENOUGH_SEEDS and len(settled) >= 2 * len(seeds) > 0:
            # A few seeds show only a few of the paths that correspond.
            seeds = self._align(pl.concat([settled, seeds]).unique().sort(PAIR))
            search.measure_aligned()
            scores = self._learn(search, seeds) if len(seeds) else self._refuse(search)
        self.alignment = explaining.alignment_table(comparison, self._learner.model.weights)
        self._scored = search.pairs.select(PAIR).with_columns(score=scores)
        return self._scored

    def score(self, pairs: pl.DataFrame) -> pl.DataFrame:
        logits = self._learner.model.logits(self._measure(pairs))
        scored = pairs.select(PAIR).with_columns(
            score=self._learner.assignment.outsiders(ends(pairs), logits)
        )
        return scored.update(self._scored, on=PAIR)

    def reasons(self, pairs: pl.DataFrame) -> pl.DataFrame:
        weights = self._learner.model.weights
        return explaining.reasons(pairs, self._measure(pairs), weights, self._comparison, self._neighbours)

    def contradicted(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """The pairs whose aligned values, taken together, speak against them."""
        on_paths = self.reasons(pairs).join(self.alignment, on=["source_path", "target_path"], how="semi")
        on_values = on_paths.filter(pl.col("source_path") != path_text(()))
        balance = on_values.group_by(PAIR).agg(pl.col("contribution").sum())
        return balance.filter(pl.col("contribution") < 0).select(PAIR)

    def _align(self, seeds: pl.DataFrame) -> pl.DataFrame:
        """Align the paths, and return the seeds that the aligned paths bear out."""
        task, comparison = self.task, self._comparison
        comparison.alignment, comparison.aligned = [], []
        if len(seeds):
            comparison.add(align(comparison.space, seeds, comparison.whole.weights))
        if not comparison.alignment:
            return seeds.clear()
        comparison.add(declared_alignment(comparison.space, task.schema, seeds, comparison.alignment))
        agreement = comparison.agreement(seeds)
        self._reliable = agreement.reliable() | [paths.declared for paths in comparison.alignment]
        return seeds.filter((agreement.clash(self._reliable) < _LOOK_ALIKE) | among(seeds, task.seeds))

    def _choose_cardinality(self, ranked: pl.DataFrame, clear: pl.DataFrame) -> None:
        self.cardinality = self.task.cardinality
        if self.cardinality is not Cardinality.AUTO:
            return
        self.cardinality = find_cardinality(ranked, clear, self._comparison)
        if self.cardinality is not Cardinality.ONE_TO_ONE:
            side = self.task.target if self.cardinality is Cardinality.ONE_TO_MANY else self.task.source
            self.notes.append(
                f"Found cardinality {self.cardinality}: {side.name} describes some things several times."
            )
        elif len(clear):
            self.notes.append("Found cardinality 1:1: neither side shows many duplicates.")

    def _learn(self, search: Search, seeds: pl.DataFrame) -> np.ndarray:
        related = all(len(side.neighbours) for side in self._comparison.space.sides)
        self._learner = self._new_learner(seeds, list(NEIGHBOUR_MEASURES.values()) if related else [])
        links = settled = seeds
        for round_number in range(_MOST_ROUNDS if related else 2):
            self.task.progress.start(f"Learning, round {round_number + 1}")
            if related:
                self._neighbours = Neighbours(self._comparison.space, links)
                if round_number < 2:
                    search.add_nearest(self._vectors, or_else=self._neighbours.vectors)
            if round_number:
                search.add_leftovers(partial(self._vectors, general=True), settled, self.cardinality)
            clash = self._comparison.agreement_in(search.measures).clash(self._reliable)
            measures = self._with_neighbours(search.pairs, search.measures)
            rejected = self._measure(self.task.rejected) if len(self.task.rejected) else measures[:0]
            candidates = Candidates(search.pairs, measures, clash, rejected)
            if not round_number:
                self._learner.start(candidates)
            scores = self._learner.improve(candidates)
            earlier, links = links, search.pairs.filter(scores > self.threshold)
            settled = search.pairs.filter(scores > _SETTLED)
            if round_number and _changed(earlier, links) <= _STABLE * len(links):
                break
        # The last two left over may be namesakes.
        is_tiny = min(side.size for side in self._comparison.space.sides) <= _HANDFUL
        return scores * (1 - clash) if is_tiny else scores

    def _vectors(self, rows: Rows, general: bool = False) -> Vectors:
        """For searching by the aligned paths and the linked neighbours, and if `general` by all values."""
        parts = [self._comparison.aligned_vectors(rows)]
        parts += [self._neighbours.vectors(rows)] if self._neighbours else []
        parts += [self._comparison.general_vectors(rows)] if general else []
        return blend([(vectors, 1) for vectors in parts])

    def _refuse(self, search: Search) -> np.ndarray:
        """With nothing to learn from, rank the candidates by the prior, and keep all under the threshold."""
        self.notes.append(
            "No pair of instances agrees clearly enough, and better than its rivals, to learn from. "
            "The datasets seem to describe different things."
        )
        self._neighbours = None
        self._learner = self._new_learner(search.pairs.clear(), [])
        model = self._learner.model
        model.bias = -float(model.weights.sum())
        return self._learner.assignment.outsiders(ends(search.pairs), model.logits(search.measures))

    def _new_learner(self, seeds: pl.DataFrame, more_prior: list[float]) -> Learner:
        sizes = self.task.source.instance_count, self.task.target.instance_count
        prior = np.append(self._comparison.prior(), more_prior)
        return Learner(prior, seeds, self.task.seeds, sizes, self.cardinality)

    def _measure(self, pairs: pl.DataFrame) -> np.ndarray:
        return self._with_neighbours(pairs, self._comparison.measure(pairs))

    def _with_neighbours(self, pairs: pl.DataFrame, measures: np.ndarray) -> np.ndarray:
        return np.hstack([measures, self._neighbours.measure(*ends(pairs))]) if self._neighbours else measures


def _changed(earlier: pl.DataFrame, later: pl.DataFrame) -> int:
    return len(earlier) + len(later) - 2 * int(among(later, earlier).sum())

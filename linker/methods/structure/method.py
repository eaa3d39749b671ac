"""The method's options, and its implementation of `Method`."""

from functools import cached_property

import polars as pl
from pydantic import Field

from linker.matching.contract import PAIR, REASONS, SCORED_PAIRS, BlockingOptions, Method
from linker.methods.structure.candidates import all_pairs, compatible_blocks, near_pairs
from linker.methods.structure.scoring import ALIKE, PAIRS_AT_ONCE, SIMILARITY, Scorer


class StructureOptions(BlockingOptions):
    evidence_weight: float = Field(
        0.1, ge=0, le=1, description="The share of the score that goes to having the same roles."
    )


class Structure(Method[StructureOptions]):
    """Compares the roles that two instances share, and counts rare roles and rare objects for more."""

    options_type = StructureOptions
    # Equal, rare objects of a role that all instances have score 2/3; unlike ones 1/3. This is halfway.
    threshold = 0.5
    review_threshold = 0.45

    def match(self) -> pl.DataFrame:
        self.alignment = self._common_roles()
        if self.alignment.is_empty():
            self.notes.append(
                "The instances of the two datasets have no role in common, and the structure method needs "
                "one vocabulary. Give owl:equivalentProperty axioms with --ontology, or use another method."
            )
            return SCORED_PAIRS.to_frame()
        batches = list(self._candidates().sort(PAIR).iter_slices(PAIRS_AT_ONCE))
        scored = map(self.score, self.task.progress.track("Scoring pairs", batches))
        return pl.concat([SCORED_PAIRS.to_frame(), *scored]).filter(pl.col("score") > 0)

    def score(self, pairs: pl.DataFrame) -> pl.DataFrame:
        scored = (self._score_batch(batch) for batch in pairs.select(PAIR).iter_slices(PAIRS_AT_ONCE))
        return pl.concat([SCORED_PAIRS.to_frame(), *scored])

    def reasons(self, pairs: pl.DataFrame) -> pl.DataFrame:
        explained = (self._explain_batch(batch) for batch in pairs.select(PAIR).iter_slices(PAIRS_AT_ONCE))
        return pl.concat([REASONS.to_frame(), *explained], how="diagonal")

    def contradicted(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """The pairs whose common roles are, on average, more unlike than alike."""
        roles = self._scorer.compare_roles(pairs)
        unlike = roles.group_by("pair").agg(SIMILARITY.mean().round(9)).filter(SIMILARITY < ALIKE)
        return pairs[unlike["pair"].sort()]

    @cached_property
    def _scorer(self) -> Scorer:
        return Scorer(self.task, self.options.evidence_weight)

    def _common_roles(self) -> pl.DataFrame:
        source = self._scorer.source.table.select("key", source_path="role").unique()
        target = self._scorer.target.table.select("key", target_path="role").unique()
        common = source.join(target, on="key").select("source_path", "target_path", weight=pl.lit(1.0))
        return common.sort("source_path", "target_path")

    def _candidates(self) -> pl.DataFrame:
        self.task.progress.start("Finding candidates")
        blocks = compatible_blocks(self.task)
        count = sum(len(sources) * len(targets) for sources, targets in blocks)
        if not count:
            self.notes.append("Every source is in a class that is disjoint with every target's.")
        if count <= self.options.max_pairs:
            return all_pairs(blocks)
        neighbours = self.options.neighbours
        self.notes.append(f"Of {count:,} possible pairs, each instance's {neighbours} nearest were compared.")
        return near_pairs(blocks, self._scorer.source, self._scorer.target, neighbours)

    def _score_batch(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """A proof settles the score: 0 for different, else 1 for equal."""
        named = self.task.named(pairs)
        equal = self._identity(named["source"]) == self._identity(named["target"])
        different = self.task.proofs.differences(named).is_not_null()
        score = pl.when(different).then(0.0).when(equal & (named["source"] != named["target"])).then(1.0)
        return pairs.with_columns(score=score.otherwise(pl.Series(self._scorer.scores(pairs))))

    def _identity(self, iris: pl.Series) -> pl.Series:
        representatives = self.task.proofs.representatives
        return iris.replace(representatives["node"], representatives["representative"])

    def _explain_batch(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """A row a common role and one for the weight of evidence; their contributions add up to the score."""
        roles = self._scorer.compare_roles(pairs)
        source = self._scorer.source.table[roles["fact"]]
        target = self._scorer.target.table[roles["target_fact"]]
        by_role = pairs[roles["pair"]].with_columns(
            source_path=source["role"],
            target_path=target["role"],
            source_value=source["value"],
            target_value=target["value"],
            similarity=roles["similarity"],
            contribution=roles["contribution"],
        )
        evidence = self._scorer.evidence(pairs, roles)
        by_evidence = pairs.with_columns(
            source_path=pl.lit("roles in common"),
            target_path=pl.lit("roles in common"),
            source_value=pl.format("{} roles", pl.Series(self._scorer.source.role_counts[pairs["source"]])),
            target_value=pl.format("{} roles", pl.Series(self._scorer.target.role_counts[pairs["target"]])),
            similarity=evidence,
            contribution=self.options.evidence_weight * evidence,
        )
        return pl.concat([by_role.drop_nulls("similarity"), by_evidence])

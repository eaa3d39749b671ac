"""The score of a pair, role by role (Algorithm 1)."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from linker.descriptions.statistics import VALUE
from linker.matching.contract import PAIR, Task
from linker.methods.structure.facts import Facts, role_keys
from linker.reasoning.schema.hierarchy import Hierarchy, deepest_common_classes

# Batches that keep the tables in between to some tens of megabytes.
PAIRS_AT_ONCE = 25_000
VALUE_PAIRS_AT_ONCE = 500_000
# Objects above this similarity are more alike than not.
ALIKE = 0.5

SIMILARITY = pl.col("similarity")


class Scorer:
    def __init__(self, task: Task, evidence_weight: float) -> None:
        keys = role_keys(task)
        self.source, self.target = Facts(task.source, task, keys), Facts(task.target, task, keys)
        self._statistics = task.source.statistics
        self._evidence_weight = evidence_weight
        hierarchy = Hierarchy(task.schema)
        self._memberships = hierarchy.memberships(task.source.types), hierarchy.memberships(task.target.types)
        # The facts are sorted, so those of one subject and role are a run of rows.
        self._target_runs = self.target.table.group_by(target="subject", key="key").agg(
            first=pl.col("fact").min(), count=pl.len()
        )

    def scores(self, pairs: pl.DataFrame) -> np.ndarray:
        """For each of `pairs`; 0 where the two have no role in common."""
        roles = self.compare_roles(pairs)
        rows = roles["pair"].to_numpy()
        from_roles = np.bincount(rows, roles["contribution"].to_numpy(), minlength=len(pairs))
        return np.asarray(from_roles + self._evidence_weight * self.evidence(pairs, roles))

    def evidence(self, pairs: pl.DataFrame, roles: pl.DataFrame) -> np.ndarray:
        """The weight of evidence of each pair: the Jaccard index of the two instances' sets of roles."""
        common = np.bincount(roles["pair"].to_numpy(), minlength=len(pairs))
        either = self.source.role_counts[pairs["source"]] + self.target.role_counts[pairs["target"]] - common
        return np.asarray(common / np.maximum(either, 1))

    def compare_roles(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """For each pair and common role, its most similar objects.

        The columns include pair (a row of `pairs`), fact, target_fact, similarity and contribution.
        """
        classed = deepest_common_classes(pairs.select(PAIR), *self._memberships).with_row_index("pair")
        facts = classed.join(self._weighed(classed), on=["source", "class"]).drop("source", "class")
        matched = facts.join(self._target_runs, on=["target", "key"]).drop("target")
        best = _best(pl.concat(_best(self._compared(batch)) for batch in _batches(matched)))
        subscore = (SIMILARITY + (1 - pl.col("weight")) + (1 - pl.col("power"))) / 3
        share = (1 - self._evidence_weight) * subscore / SIMILARITY.count().over("pair")
        # Rarity alone gives a subscore of up to 2/3, which must not link things that agree on nothing.
        contribution = pl.when(SIMILARITY.max().over("pair") > ALIKE).then(share).fill_null(0.0)
        return best.with_columns(contribution=contribution).sort("pair", "key")

    def _weighed(self, classed: pl.DataFrame) -> pl.DataFrame:
        """The source's facts, with their weight and power in each class that they are compared under."""
        facts = classed.select("source", "class").unique()
        facts = facts.join(self.source.table, left_on="source", right_on="subject")
        weighed = self._statistics.weigh(facts.select("source", "class", "fact", "key", "role", *VALUE))
        return weighed.select("source", "class", "fact", "key", "weight", "power")

    def _compared(self, matched: pl.DataFrame) -> pl.DataFrame:
        run = pl.int_ranges("first", pl.col("first") + pl.col("count"), dtype=pl.UInt32)
        objects = matched.with_columns(target_fact=run).drop("first", "count").explode("target_fact")
        similarity = self.source.similarity(objects["fact"], self.target, objects["target_fact"])
        return objects.with_columns(similarity=similarity)


def _batches(matched: pl.DataFrame) -> Iterator[pl.DataFrame]:
    batch = matched["count"].cast(pl.Int64).cum_sum() // VALUE_PAIRS_AT_ONCE
    for part in matched.with_columns(batch=batch).partition_by("batch") or [matched]:
        yield part.drop("batch", strict=False)


def _best(objects: pl.DataFrame) -> pl.DataFrame:
    """The most similar objects of each pair and role; of several, the most discriminating."""
    top = objects.filter(SIMILARITY.eq_missing(SIMILARITY.max().over("pair", "key")))
    return top.sort("power", "fact", "target_fact").unique(["pair", "key"], keep="first")

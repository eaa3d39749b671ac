"""The axioms that prove things different: disjoint classes, owl:differentFrom and owl:AllDifferent."""

from dataclasses import dataclass
from typing import Self

import polars as pl

from linker.core.vocabulary import OWL, local_name
from linker.reasoning.proofs.facts import ENDS, TWIN, Facts
from linker.reasoning.proofs.placeholders import examples
from linker.reasoning.schema.axioms import term
from linker.reasoning.schema.ontology import Schema

DIFFERENT_FROM = "stated owl:differentFrom"
ALL_DIFFERENT = "listed in one owl:AllDifferent"


@dataclass(frozen=True)
class Distinctions:
    # class, opposite, reason: the disjoint classes, both ways round.
    opposites: pl.DataFrame
    # node, class: for the classes in `opposites`.
    types: pl.DataFrame
    # node, other: owl:differentFrom, both ways round.
    different: pl.DataFrame
    # node, list: the members of each owl:AllDifferent.
    listed: pl.DataFrame

    @classmethod
    def read(cls, facts: Facts, warnings: list[str]) -> Self:
        opposites = _opposites(facts.schema)
        types = facts.memberships(opposites["class"].unique()).select("node", "class").unique()
        clashing = _clashing(types, opposites)
        if not clashing.is_empty():
            warnings.append(
                "Disjoint classes that are stated of one and the same thing prove nothing about it: "
                f"{examples(clashing['node'].str.strip_suffix(TWIN))}."
            )
        stated = facts.between_nodes(OWL + "differentFrom")
        different = pl.concat(
            [stated.select(node="subject", other="object"), stated.select(node="object", other="subject")]
        )
        types = types.join(clashing, on=["node", "class"], how="anti")
        return cls(opposites, types, different.unique(), _listed(facts))

    def contradictions(self, groups: pl.DataFrame) -> pl.DataFrame:
        """group, difference: those of `groups` (node, group) that hold two different things."""
        types = self.types.join(groups, on="node").select("class", node="group").unique()
        disjoint = _clashing(types, self.opposites).select(group="node", difference="reason")
        different = self.different.join(groups, on="node").join(
            groups, left_on=["other", "group"], right_on=["node", "group"]
        )
        listed = self.listed.join(groups, on="node").filter(pl.len().over("list", "group") > 1)
        found = [
            disjoint,
            different.select("group").with_columns(difference=pl.lit(DIFFERENT_FROM)),
            listed.select("group").with_columns(difference=pl.lit(ALL_DIFFERENT)),
        ]
        return pl.concat(found).group_by("group").agg(pl.col("difference").min())


def find_homonyms(facts: Facts) -> list[str]:
    """The terms of the IRIs that the source and the target put in disjoint classes."""
    opposites = _opposites(facts.schema)
    types = facts.memberships(opposites["class"].unique())
    source, target = (types.filter(side=side).select("node", "class").unique() for side in ENDS)
    source, target = (
        side.join(_clashing(side, opposites), on=["node", "class"], how="anti")
        for side in (source.join(target, on="node", how="semi"), target.join(source, on="node", how="semi"))
    )
    return sorted(_opposed(source, target, opposites)["node"].unique())


def _opposites(schema: Schema) -> pl.DataFrame:
    rows = [
        (*pair, f"disjoint classes {local_name(first)} and {local_name(second)}")
        for first, second in schema.disjoint_pairs
        for pair in ((first, second), (second, first))
    ]
    return pl.DataFrame(rows, schema=dict.fromkeys(["class", "opposite", "reason"], pl.String), orient="row")


def _opposed(types: pl.DataFrame, others: pl.DataFrame, opposites: pl.DataFrame) -> pl.DataFrame:
    """node, class, reason: the `types` that are disjoint with one that `others` gives the same node."""
    both = types.join(others.rename({"class": "opposite"}), on="node")
    return both.join(opposites, on=["class", "opposite"]).drop("opposite")


def _clashing(types: pl.DataFrame, opposites: pl.DataFrame) -> pl.DataFrame:
    return _opposed(types, types, opposites)


def _listed(facts: Facts) -> pl.DataFrame:
    heads = facts.everything.select("all-different")["list"]
    rows = [(term(member), head) for head in heads for member in facts.schema.axioms.members(head)]
    return pl.DataFrame(rows, schema=dict.fromkeys(["node", "list"], pl.String), orient="row").unique()

"""How a dataset uses its roles, counted by SPARQL (Paris, Hamdi and Si-said Cherfi 2019; SLINT).

A class counts the members of its subclasses, each once. owl:Thing counts every subject, typed or not.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import polars as pl
from pyoxigraph import NamedNode

from linker.core.vocabulary import OWL_THING, UNIVERSAL_CLASSES
from linker.reasoning.schema.ontology import Schema
from linker.store import terms
from linker.store.queries import Queryable

# What identifies an object. An IRI has no datatype.
VALUE = ["value", "datatype", "language"]


def _role_and_value() -> list[pl.Expr]:
    term = pl.col("object")
    return [
        terms.node_name(pl.col("role")),
        terms.plain(term).alias("value"),
        pl.when(terms.is_literal(term)).then(terms.datatype(term)).alias("datatype"),
        pl.when(terms.is_literal(term)).then(terms.language(term)).alias("language"),
    ]


class RoleStatistics:
    """Runs no query until asked, and none twice. Where `classes` is None, all classes are meant."""

    def __init__(self, graphs: Queryable, schema: Schema) -> None:
        self._graphs = graphs
        self._schema = schema
        self._answers: dict[str, list[pl.DataFrame]] = defaultdict(list)
        self._asked: dict[str, set[str]] = defaultdict(set)

    def classes(self) -> pl.DataFrame:
        """class, subjects: NS(C), for the classes that have members."""
        return self._count("count-subjects", None, ["subjects"]).filter(pl.col("subjects") > 0).sort("class")

    def roles(self, classes: Iterable[str] | None = None) -> pl.DataFrame:
        """class, role, subjects, objects, triples, weight, discriminability.

        `subjects` is NS(C, R). `weight` is NS(C, R) / NS(C), which SLINT calls coverage.
        `discriminability` is SLINT's distinct objects a triple.
        """
        return (
            self._count("count-roles", classes, ["subjects", "objects", "triples"])
            .with_columns(role=terms.node_name(pl.col("role")))
            .join(self.classes().rename({"subjects": "members"}), on="class")
            .with_columns(
                weight=pl.col("subjects") / pl.col("members"),
                discriminability=pl.col("objects") / pl.col("triples"),
            )
            .drop("members")
            .sort("class", "role")
        )

    def shared_values(self, classes: Iterable[str] | None = None) -> pl.DataFrame:
        """class, role, value, datatype, language, subjects: NS(C, R, o), where it is more than 1."""
        counts = self._count("count-values", classes, ["subjects"])
        return counts.select("class", *_role_and_value(), "subjects").sort("class", "role", *VALUE)

    def values(self, classes: Iterable[str] | None = None) -> pl.DataFrame:
        """class, role, value, datatype, language: every distinct object but blank nodes, in no order."""
        return self._count("role-values", classes, []).select("class", *_role_and_value())

    def weigh(self, facts: pl.DataFrame) -> pl.DataFrame:
        """`facts` (class, role, value, datatype, language) of this dataset, with two more columns.

        `weight` is W(R, C), and `power` is the discriminating power NS(C, R, o) / NS(C, R).
        """
        classes = facts["class"].unique().to_list()
        roles = self.roles(classes).select("class", "role", "weight", with_role="subjects")
        values = self.shared_values(classes).rename({"subjects": "with_value"})
        return (
            facts.join(roles, on=["class", "role"], how="left", maintain_order="left")
            .join(values, on=["class", "role", *VALUE], how="left", nulls_equal=True, maintain_order="left")
            .with_columns(power=pl.col("with_value").fill_null(1) / pl.col("with_role"))
            .drop("with_role", "with_value")
        )

    @cached_property
    def _memberships(self) -> list[tuple[str, str]]:
        """Each asserted class, with each class that its members belong to."""
        return sorted(
            (asserted, inherited)
            for asserted in self._graphs.select("asserted-classes")["class"]
            for inherited in self._schema.superclasses(asserted)
            if inherited not in UNIVERSAL_CLASSES
        )

    def _count(self, query: str, classes: Iterable[str] | None, counts: list[str]) -> pl.DataFrame:
        if classes is None:
            classes = [OWL_THING, *(inherited for _, inherited in self._memberships)]
        wanted = set(classes)
        if (missing := wanted - self._asked[query]) or not self._answers[query]:
            numbers = (terms.plain(pl.col(count)).cast(pl.Int64).alias(count) for count in counts)
            self._answers[query].append(self._ask(query, missing).with_columns(numbers))
            self._asked[query] |= missing
        return pl.concat(self._answers[query]).filter(pl.col("class").is_in(wanted))

    def _ask(self, query: str, classes: set[str]) -> pl.DataFrame:
        """One grouped query for the named classes, and one that needs no types for owl:Thing."""
        memberships = [
            (NamedNode(asserted), NamedNode(inherited))
            for asserted, inherited in self._memberships
            if inherited in classes
        ]
        tables = []
        if memberships:
            table = self._graphs.select_terms(f"{query}-by-class", memberships=memberships)
            tables.append(table.with_columns(terms.node_name(pl.col("class"))))
        if OWL_THING in classes or not memberships:
            table = self._graphs.select_terms(query)
            tables.append(table.insert_column(0, pl.repeat(OWL_THING, len(table), eager=True).alias("class")))
        return pl.concat(tables).filter(pl.col("class").is_in(classes))

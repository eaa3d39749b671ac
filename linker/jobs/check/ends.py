"""Where the ends of links are described, and as what."""

from dataclasses import dataclass

import polars as pl

from linker.core.vocabulary import UNIVERSAL_CLASSES
from linker.matching.contract import PAIR
from linker.reasoning.schema.ontology import Schema
from linker.store.queries import Queryable


@dataclass(frozen=True)
class Side:
    name: str
    # subject, class: each described IRI; the class is null if it has none.
    subjects: pl.DataFrame

    def describes(self, end: str) -> pl.Expr:
        return pl.col(end).is_in(self.subjects["subject"].implode())

    def class_of(self, ends: pl.Series, schema: Schema, share: float) -> str | None:
        """The narrowest of the classes that hold the most of `ends`, if they hold that `share` of them."""
        stated = self.subjects["class"].drop_nulls().unique()
        above = pl.DataFrame(
            [(name, upper) for name in stated for upper in schema.superclasses(name)],
            schema={"class": pl.String, "upper": pl.String},
            orient="row",
        ).remove(pl.col("upper").is_in(UNIVERSAL_CLASSES))
        members = self.subjects.join(above, on="class").unique(["subject", "upper"])
        classes = members.group_by("upper").agg(
            held=pl.col("subject").is_in(ends.implode()).sum(), size=pl.len()
        )
        enough = classes.filter(pl.col("held") >= max(share * ends.n_unique(), 1))
        return next(
            iter(enough.sort("held", "size", "upper", descending=[True, False, False])["upper"]), None
        )


def read_side(name: str, graphs: Queryable) -> Side:
    return Side(name, graphs.select("described-subjects"))


def placed(links: pl.DataFrame, source: Side, target: Side) -> pl.DataFrame:
    """The distinct links, source first, with `source_side` and `target_side`: where each end is described.

    A side is `source`, `target`, or null for neither.
    """
    forwards = source.describes("source").cast(int) + target.describes("target").cast(int)
    backwards = source.describes("target").cast(int) + target.describes("source").cast(int)
    one, other = pl.col("source"), pl.col("target")
    is_turned = backwards > forwards
    links = links.select(
        source=pl.when(is_turned).then(other).otherwise(one),
        target=pl.when(is_turned).then(one).otherwise(other),
    )
    # A link that is stated both ways is one link.
    links = links.sort(PAIR).filter(
        pl.struct(low=pl.min_horizontal(PAIR), high=pl.max_horizontal(PAIR)).is_first_distinct()
    )
    sides = {"source": source, "target": target}
    return links.with_columns(
        pl.coalesce(pl.when(sides[side].describes(end)).then(pl.lit(side)) for side in order).alias(
            f"{end}_side"
        )
        for end, order in (("source", PAIR), ("target", PAIR[::-1]))
    )


def misplacement(source: Side, target: Side) -> pl.Expr:
    """Why a link of `placed` does not lead from the source to the target, or null."""
    one, other = pl.col("source_side"), pl.col("target_side")
    name = one.replace({"source": source.name, "target": target.name})
    return (
        pl.when(one.is_null() & other.is_null())
        .then(pl.lit("both ends are in neither dataset"))
        .when(one.is_null() | other.is_null())
        .then(
            pl.format("<{}> is in neither dataset", pl.when(one.is_null()).then("source").otherwise("target"))
        )
        .when(one == other)
        .then(pl.format("both ends are in {}", name))
    )

"""How deep classes lie, and the most specific class that two instances share."""

import polars as pl

from linker.core.vocabulary import OWL_THING, UNIVERSAL_CLASSES
from linker.reasoning.schema.ontology import Schema


class Hierarchy:
    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._depths = dict.fromkeys(UNIVERSAL_CLASSES, 0)

    def depth(self, name: str) -> int:
        """The steps on the longest way up to owl:Thing, so that a class is deeper than all its parents.

        Classes in a cycle are equivalent and have one depth.
        """
        if name not in self._depths:
            superclasses = self._schema.superclasses
            # A class has more ancestors than any class above it, so this is a topological order.
            for ancestor in sorted(
                superclasses(name) - self._depths.keys(), key=lambda c: len(superclasses(c))
            ):
                self._depths[ancestor] = self._depth_below_ancestors(ancestor)
        return self._depths[name]

    def memberships(self, types: pl.DataFrame) -> pl.DataFrame:
        """subject, class, depth: asserted `types` (subject, type) with all that they inherit."""
        inherited = pl.DataFrame(
            [
                (asserted, name, self.depth(name))
                for asserted in types["type"].unique()
                for name in self._schema.superclasses(asserted)
            ],
            schema={"type": pl.String, "class": pl.String, "depth": pl.Int64},
            orient="row",
        )
        return types.join(inherited.filter(pl.col("depth") > 0), on="type").drop("type").unique()

    def _depth_below_ancestors(self, name: str) -> int:
        if name in self._schema.superclasses(OWL_THING):
            return 0
        above = self._schema.superclasses(name) - self._schema.subclasses(name)
        return 1 + max((self._depths[ancestor] for ancestor in above), default=0)


def deepest_common_classes(pairs: pl.DataFrame, source: pl.DataFrame, target: pl.DataFrame) -> pl.DataFrame:
    """`pairs` (source, target) with a column `class`, from each side's `Hierarchy.memberships`.

    At worst it is owl:Thing. Of classes that are equally deep, the first IRI is taken.
    """
    deepest = (
        pairs.lazy()
        .join(source.lazy(), left_on="source", right_on="subject")
        .join(target.lazy(), left_on=["target", "class"], right_on=["subject", "class"], how="semi")
        .filter(pl.col("depth") == pl.col("depth").max().over("source", "target"))
        .group_by("source", "target")
        .agg(pl.col("class").min())
        .collect()
    )
    classed = pairs.join(deepest, on=["source", "target"], how="left", maintain_order="left")
    return classed.with_columns(pl.col("class").fill_null(OWL_THING))

"""A dataset's statistics, gathered for people to read."""

from dataclasses import dataclass

import polars as pl

from linker.descriptions.statistics import VALUE, RoleStatistics
from linker.reasoning.clusters import Cluster, Clusters
from linker.reasoning.hierarchy import Hierarchy
from linker.reasoning.schema import Schema
from linker.vocabulary import OWL_THING


@dataclass(frozen=True)
class Profile:
    # class, subjects, depth, cluster (null for a class that is disjoint with nothing).
    classes: pl.DataFrame
    # role, subjects, objects, triples, weight, discriminability, commonest_object, power (of that object).
    roles: pl.DataFrame
    # cluster, under (the classes that define it), classes (how many), disjoint_with (other clusters).
    clusters: pl.DataFrame


def profile_dataset(
    statistics: RoleStatistics, schema: Schema, chosen_class: str = OWL_THING, empty_classes: bool = False
) -> Profile:
    """The roles of `chosen_class` and the classes below it; those without members if `empty_classes`."""
    sizes: dict[str, int] = dict.fromkeys(schema.classes, 0) if empty_classes else {}
    sizes.update(statistics.classes().iter_rows())
    if chosen_class != OWL_THING:
        sizes = {name: size for name, size in sizes.items() if name in schema.subclasses(chosen_class)}
    clusters = Clusters(schema)
    members = {cluster: names for cluster, names in clusters.of_classes(sizes).items() if cluster}
    numbers = {cluster: number for number, cluster in enumerate(members, start=1)}
    hierarchy = Hierarchy(schema)
    classes = pl.DataFrame(
        [
            (name, size, hierarchy.depth(name), numbers.get(clusters.of_class(name)))
            for name, size in sizes.items()
        ],
        schema={"class": pl.String, "subjects": pl.Int64, "depth": pl.Int64, "cluster": pl.Int64},
        orient="row",
    )
    return Profile(
        classes.sort(-pl.col("subjects"), "depth", "class"),
        _roles(statistics, chosen_class),
        _clusters(clusters, members, numbers),
    )


def _roles(statistics: RoleStatistics, name: str) -> pl.DataFrame:
    commonest = (
        statistics.shared_values([name])
        .sort(-pl.col("subjects"), *VALUE)
        .unique("role", keep="first")
        .select("role", commonest_object="value", with_object="subjects")
    )
    return (
        statistics.roles([name])
        .join(commonest, on="role", how="left")
        .with_columns(power=pl.col("with_object").fill_null(1) / pl.col("subjects"))
        .drop("class", "with_object")
        .sort(-pl.col("subjects"), "role")
    )


def _clusters(
    clusters: Clusters, members: dict[Cluster, list[str]], numbers: dict[Cluster, int]
) -> pl.DataFrame:
    rows = [
        (
            number,
            list(cluster),
            len(members[cluster]),
            [numbers[other] for other in numbers if not clusters.compatible(cluster, other)],
        )
        for cluster, number in numbers.items()
    ]
    columns = pl.Schema(
        {
            "cluster": pl.Int64(),
            "under": pl.List(pl.String),
            "classes": pl.Int64(),
            "disjoint_with": pl.List(pl.Int64),
        }
    )
    return pl.DataFrame(rows, schema=columns, orient="row")

"""A dataset's statistics, gathered for people to read."""

from dataclasses import dataclass

import polars as pl

from linker.core.vocabulary import OWL_THING
from linker.descriptions.agreement import coordinate_reading
from linker.descriptions.statistics import VALUE, RoleStatistics
from linker.reasoning.schema.disjointness import Cluster, Clusters
from linker.reasoning.schema.hierarchy import Hierarchy
from linker.reasoning.schema.ontology import Schema
from linker.values.kind import Column
from linker.values.recognition import recognize


@dataclass(frozen=True)
class Profile:
    # class, subjects, depth, cluster (null for a class that is disjoint with nothing).
    classes: pl.DataFrame
    # role, subjects, objects, triples, weight, discriminability, commonest_object, power (of that object),
    # kind (null for a role with no value at hand).
    roles: pl.DataFrame
    # cluster, under (the classes that define it), classes (how many), disjoint_with (other clusters).
    clusters: pl.DataFrame


def profile_dataset(
    statistics: RoleStatistics,
    schema: Schema,
    chosen_class: str = OWL_THING,
    empty_classes: bool = False,
    all_values: bool = True,
) -> Profile:
    """The roles of `chosen_class` and the classes below it; those without members if `empty_classes`.

    Without `all_values`, kinds are told from the values that subjects share, which are counted anyway.
    """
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
    values = (statistics.values if all_values else statistics.shared_values)([chosen_class])
    return Profile(
        classes.sort(-pl.col("subjects"), "depth", "class"),
        _roles(statistics, chosen_class).join(_kinds(values), on="role", how="left", maintain_order="left"),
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


def _kinds(values: pl.DataFrame) -> pl.DataFrame:
    """role, kind. A role with both literals and IRIs goes by those of which it has more."""
    rows = []
    for (role,), own in values.partition_by("role", as_dict=True).items():
        is_iri = 2 * own["datatype"].null_count() > len(own)
        chosen = own.filter(pl.col("datatype").is_null() == is_iri)
        datatype = None if is_iri else chosen["datatype"].mode().sort()[0]
        column = Column(chosen["value"].unique().sort(), role, datatype, is_iri)
        reading = coordinate_reading(column) or recognize(column)
        rows.append((role, reading.kind.name if reading else "text"))
    return pl.DataFrame(rows, schema={"role": pl.String, "kind": pl.String}, orient="row")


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

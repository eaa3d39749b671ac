"""Which instances are compared: those of corresponding clusters and of one category (section 2.2)."""

from collections import defaultdict
from functools import cache

import polars as pl

from linker.descriptions.paths import TYPE
from linker.matching.blocking import nearest_pairs
from linker.matching.contract import PAIR, PAIRS
from linker.matching.tfidf import tfidf_matrices
from linker.methods.skeim.affinity import Cloud
from linker.methods.skeim.clouds import PROPERTY
from linker.methods.skeim.flooding import Terms
from linker.reasoning.schema.disjointness import Cluster, Clusters
from linker.reasoning.schema.ontology import Schema

CONCEPT_PAIR = ["concept", "concept_right"]


def concept_pairs(schema: Schema, aligned: Terms, source: Cloud, target: Cloud) -> pl.DataFrame:
    """Lines 1, 2 and 5 of figure 2: the concepts of corresponding clusters that have a common property."""
    clusters = Clusters(schema)
    counterparts = defaultdict(list)
    for other, concept in aligned.items():
        counterparts[other].append(concept)
        counterparts[concept].append(other)

    @cache
    def aligned_cluster(concept: str) -> Cluster:
        """The cluster that the alignment puts a concept in, in the other ontology."""
        others = [other for above in schema.superclasses(concept) for other in counterparts[above]]
        return tuple(sorted({name for other in others for name in clusters.of_class(other)}))

    own_cluster, compatible = cache(clusters.of_class), cache(clusters.compatible)
    used = [
        cloud.elements.filter(pl.col("path") != TYPE).select(PROPERTY).unique() for cloud in (source, target)
    ]
    pairs = used[0].join(used[1], on="property").select(CONCEPT_PAIR).unique()
    corresponding = [
        compatible(own_cluster(left), own_cluster(right))
        and compatible(aligned_cluster(left), own_cluster(right))
        and compatible(own_cluster(left), aligned_cluster(right))
        for left, right in pairs.rows()
    ]
    return pairs.filter(pl.Series(corresponding, dtype=pl.Boolean))


def category_properties(
    source: Cloud, target: Cloud, concepts: pl.DataFrame, threshold: float
) -> pl.DataFrame:
    """concept, concept_right, property: the categoryPropertySet of each pair of `concepts`.

    Both sides must use the same values, or "Male" and "M" would keep all true pairs apart.
    """
    left, right = (_candidate_properties(cloud, threshold) for cloud in (source, target))
    common = concepts.join(left, on="concept").join(
        right, left_on=["concept_right", "property"], right_on=PROPERTY
    )
    return common.filter(pl.col("text") == pl.col("text_right")).select(*CONCEPT_PAIR, "property")


def _candidate_properties(cloud: Cloud, threshold: float) -> pl.DataFrame:
    """Each concept's candidatePropertySet, with the values. A partition needs one value an instance."""
    low = cloud.elements.filter("own", pl.col("category_factor") < threshold)
    single = low.filter(pl.col("instance").is_unique().all().over(PROPERTY))
    return single.group_by(PROPERTY).agg(pl.col("text").unique().sort())


def same_category(
    pairs: pl.DataFrame, source: Cloud, target: Cloud, categories: pl.DataFrame
) -> pl.DataFrame:
    """Lines 7 to 10: `pairs`, which have their concepts, less those that a category property divides."""
    left, right = (cloud.elements.select("instance", "property", "text") for cloud in (source, target))
    divided = (
        pairs.join(categories, on=CONCEPT_PAIR)
        .join(left, left_on=["source", "property"], right_on=["instance", "property"])
        .join(right, left_on=["target", "property"], right_on=["instance", "property"])
        .filter(pl.col("text") != pl.col("text_right"))
    )
    return pairs.join(divided, on=PAIR, how="anti").select(PAIR)


def near_pairs(source: Cloud, target: Cloud, concepts: pl.DataFrame, neighbours: int) -> pl.DataFrame:
    """Each instance's nearest, by the words of its cloud, among the concepts that it is compared with."""
    left, right = tfidf_matrices(_features(source), _features(target), (source.count, target.count))
    partners = concepts.group_by("concept").agg(pl.col("concept_right").sort())
    found = [PAIRS.to_frame()]
    for others, names in partners.group_by("concept_right").agg("concept").rows():
        sources, targets = _members(source, names), _members(target, others)
        near = nearest_pairs(left[sources.to_numpy()], right[targets.to_numpy()], neighbours)
        found.append(pl.DataFrame([sources.gather(near["source"]), targets.gather(near["target"])], PAIR))
    return pl.concat(found)


def _members(cloud: Cloud, concepts: list[str]) -> pl.Series:
    return cloud.elements.filter(pl.col("concept").is_in(concepts))["instance"].unique().sort()


def _features(cloud: Cloud) -> pl.DataFrame:
    found = cloud.keys.join(cloud.words, left_on="text", right_on="row")
    return found.select(
        row="instance", feature=pl.format("{} {}", pl.col("property").to_physical(), "feature")
    )

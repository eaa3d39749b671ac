"""Section 3.1: the important predicates of one dataset, and their objects."""

import polars as pl

from linker.core.vocabulary import OWL_SAME_AS, OWL_THING, RDF_TYPE, RDFS, UNIVERSAL_CLASSES
from linker.descriptions.dataset import Dataset

# Section 4.2 removes these.
_LINKING_ROLES = [OWL_SAME_AS, RDFS + "seeAlso"]


def important_predicates(dataset: Dataset, alpha: float, beta: float, gamma: float) -> pl.Series:
    """Equation 3, from the SPARQL statistics."""
    chosen = dataset.chosen_class
    roles = dataset.statistics.roles([chosen if chosen and chosen not in UNIVERSAL_CLASSES else OWL_THING])
    # Equation 1 divides by the instances, where the statistics' own share also counts blank nodes and
    # schema terms. Equation 2 is theirs.
    coverage = (pl.col("subjects") / dataset.instance_count).clip(upper_bound=1)
    discriminability = pl.col("discriminability")
    harmonic_mean = 2 * coverage * discriminability / (coverage + discriminability)
    important = roles.filter(coverage >= alpha, discriminability >= beta, harmonic_mean >= gamma)
    return important.filter(~pl.col("role").is_in(_LINKING_ROLES))["role"]


def objects_of(dataset: Dataset, predicates: pl.Series) -> pl.DataFrame:
    """subject, role, value, datatype: what `predicates` say of the instances. An IRI has no datatype."""
    wanted = (pl.col("subject") < dataset.instance_count) & pl.col("role").is_in(predicates.implode())
    edges = dataset.edges.filter(wanted)
    edges = edges.select("subject", "role", value=dataset.nodes.gather(edges["object"]))
    types = dataset.types.select("subject", role=pl.lit(RDF_TYPE), value="type").filter(wanted)
    iris = pl.concat([edges, types]).filter(~pl.col("value").str.starts_with("_:"))
    return pl.concat([dataset.literals.filter(wanted).drop("language"), iris], how="diagonal")

"""What to expect of roles when there are too few seeds to learn it: ask the ontology and the statistics."""

import polars as pl

from linker.matching.auto.alignment import AlignedPaths
from linker.matching.auto.space import Side, Space
from linker.matching.contract import PAIR
from linker.reasoning.schema import Schema
from linker.vocabulary import OWL_THING, local_name

# The vocabulary's word counts as this many seeds that agree.
PRIOR_SEEDS = 3
# A role with at most this many values a subject is single-valued in practice.
_VALUES_A_SUBJECT = 1.1


def declared_alignment(
    space: Space, schema: Schema, seeds: pl.DataFrame, seen: list[AlignedPaths]
) -> list[AlignedPaths]:
    """Single-valued roles that the vocabularies call the same, and that no seed has shown to agree.

    Without them, two namesakes with different birth dates would only show that names agree.
    """
    if len(seeds) > PRIOR_SEEDS:
        return []
    source_roles, target_roles = (
        _single_valued(side, schema, seeds[end]) for side, end in zip(space.sides, PAIR, strict=True)
    )
    agreement = PRIOR_SEEDS / (PRIOR_SEEDS + len(seeds) + 1)
    return [
        AlignedPaths(source, target, agreement, merit=0, declared=True)
        for source, source_role in source_roles.items()
        for target, target_role in target_roles.items()
        if _mean_the_same(source_role, target_role, schema)
        and not any(source == paths.source or target == paths.target for paths in seen)
    ]


def _single_valued(side: Side, schema: Schema, instances: pl.Series) -> dict[int, str]:
    """The roles of `instances` that are functional by axiom or by use, by path."""
    counts = side.dataset.statistics.roles([side.dataset.chosen_class or OWL_THING])
    by_use = counts.filter(pl.col("triples") <= _VALUES_A_SUBJECT * pl.col("subjects"))["role"]
    roles = schema.functional_roles | set(by_use)
    used = side.facts.filter(pl.col("instance").is_in(instances.implode()))["path"].unique().sort()
    return {number: path[0] for number in used if len(path := side.paths[number]) == 1 and path[0] in roles}


def _mean_the_same(source: str, target: str, schema: Schema) -> bool:
    return (
        source in schema.superroles(target)
        or target in schema.superroles(source)
        or local_name(source).casefold() == local_name(target).casefold()
    )

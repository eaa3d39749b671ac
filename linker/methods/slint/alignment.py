"""Section 3.2: which predicates of the two datasets say the same thing."""

from dataclasses import dataclass

import polars as pl

from linker.methods.slint.representatives import Predicate


@dataclass(frozen=True)
class Alignment:
    source: Predicate
    target: Predicate
    confidence: float


def raw_alignments(sources: list[Predicate], targets: list[Predicate]) -> list[Alignment]:
    """Equation 4, the Dice coefficient, for the predicates of one type that share a representative."""
    if not sources or not targets:
        return []
    shared = (
        _distinct_labels(sources)
        .join(_distinct_labels(targets), on=["kind", "label"], suffix="_target")
        .group_by("predicate", "predicate_target")
        .agg(confidence=2 * pl.len() / (pl.col("size") + pl.col("size_target")).first())
        .sort("predicate", "predicate_target")
    )
    return [Alignment(sources[one], targets[other], dice) for one, other, dice in shared.iter_rows()]


def _distinct_labels(predicates: list[Predicate]) -> pl.DataFrame:
    return pl.concat(
        predicate.representatives.select("label")
        .unique()
        .with_columns(predicate=position, kind=pl.lit(predicate.kind.value), size=pl.len())
        for position, predicate in enumerate(predicates)
    )

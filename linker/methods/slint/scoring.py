"""Section 3.4: how alike two instances are under one key alignment."""

import numpy as np
import polars as pl

from linker.matching.contract import ends
from linker.matching.vectors import row_products
from linker.methods.slint.alignment import Alignment
from linker.methods.slint.representatives import Kind, Predicate
from linker.methods.slint.vectors import Vectors

_PAIRS_AT_ONCE = 100_000


def similarities(key: Alignment, vectors: Vectors, pairs: pl.DataFrame) -> np.ndarray:
    """The function sim of equation 5, or NaN where either instance has no value."""
    source, target = vectors[key.source], vectors[key.target]
    found = [np.empty(0)]
    for batch in pairs.iter_slices(_PAIRS_AT_ONCE):
        sources, targets = ends(batch)
        left, right = source[sources], target[targets]
        if key.source.kind in (Kind.DECIMAL, Kind.INTEGER):
            similarity = _closeness(key, batch)
        else:
            # Equation 6: the cosine, as token rows have unit length. For dates, 1 if any are equal.
            similarity = row_products(left, right).clip(max=1)
        both_have_values = (left.getnnz(axis=1) > 0) & (right.getnnz(axis=1) > 0)
        found.append(np.where(both_have_values, similarity, np.nan))
    return np.concatenate(found)


def _closeness(key: Alignment, pairs: pl.DataFrame) -> np.ndarray:
    """1 / (1 + variance) of the nearest two numbers."""
    numbers = pairs.with_row_index("pair").join(_numbers(key.source, "source"), on="source")
    nearest = numbers.sort("source_number").join_asof(
        _numbers(key.target, "target").sort("target_number"),
        left_on="source_number",
        right_on="target_number",
        by="target",
        strategy="nearest",
        check_sortedness=False,
    )
    variance = ((pl.col("source_number") - pl.col("target_number")) / 2) ** 2
    best = nearest.group_by("pair").agg(similarity=1 / (1 + variance.min()))
    similarity = np.zeros(len(pairs))
    similarity[best["pair"].to_numpy()] = best["similarity"].to_numpy()
    return similarity


def _numbers(predicate: Predicate, end: str) -> pl.DataFrame:
    return predicate.representatives.select(
        pl.col("subject").alias(end), pl.col("label").cast(pl.Float64).alias(f"{end}_number")
    )


def written_values(predicate: Predicate, instances: pl.Series) -> pl.Series:
    """For people: the objects of each of `instances`, or null."""
    objects = predicate.objects.filter(pl.col("subject").is_in(instances.implode()))
    texts = objects.group_by("subject").agg(pl.col("value").unique().sort().str.join(" | "))
    return instances.to_frame("subject").join(texts, on="subject", how="left", maintain_order="left")["value"]

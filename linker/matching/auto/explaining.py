"""The values behind each channel's contribution to a pair's log-odds."""

from collections.abc import Sequence
from itertools import pairwise, starmap

import numpy as np
import polars as pl

from linker.descriptions.paths import path_text
from linker.matching.auto.channels import MEASURES, PRESENT, SIMILARITY
from linker.matching.auto.comparison import Comparison
from linker.matching.auto.neighbours import NEIGHBOUR_MEASURES, Neighbours
from linker.matching.auto.space import Side
from linker.matching.contract import ALIGNMENT, PAIR, REASONS

_POOLS_NAME = "(all values)"
_NEIGHBOURS_NAME = "(linked neighbours)"
_VALUES_SHOWN = 6


def alignment_table(comparison: Comparison, weights: np.ndarray) -> pl.DataFrame:
    """Each pair of aligned paths, with the log-odds between full agreement on it and none."""
    first = len(comparison.pools)
    by_channel = weights[: len(MEASURES) * (first + len(comparison.aligned))].reshape(-1, len(MEASURES))
    swings = by_channel.sum(axis=1) - by_channel[:, PRESENT]
    rows = [
        (*names, round(swing, 2)) for names, swing in zip(_names(comparison), swings[first:], strict=True)
    ]
    return pl.DataFrame(rows, ALIGNMENT, orient="row").sort("weight", descending=True, maintain_order=True)


def reasons(
    pairs: pl.DataFrame,
    measures: np.ndarray,
    weights: np.ndarray,
    comparison: Comparison,
    neighbours: Neighbours | None,
) -> pl.DataFrame:
    pieces = []
    # The pools are one piece.
    stops = len(MEASURES) * (len(comparison.pools) + np.arange(len(comparison.aligned) + 1))
    channels = [comparison.whole, *comparison.aligned]
    all_names = [(_POOLS_NAME, _POOLS_NAME), *_names(comparison)]
    for channel, names, columns in zip(
        channels, all_names, starmap(slice, pairwise([0, *stops])), strict=True
    ):
        values = [
            _values(side, paths, pairs[end])
            for side, paths, end in zip(comparison.space.sides, channel.paths, PAIR, strict=True)
        ]
        own = measures[:, columns]
        pieces.append(_pieces(pairs, names, values, own[:, SIMILARITY], own @ weights[columns]))
    if neighbours:
        columns = slice(-len(NEIGHBOUR_MEASURES), None)
        values = [
            _neighbour_names(side, edges, neighbours.links[end], pairs[end])
            for side, edges, end in zip(comparison.space.sides, neighbours.edges, PAIR, strict=True)
        ]
        own = measures[:, columns]
        cosine = own[:, list(NEIGHBOUR_MEASURES).index("cosine")]
        pieces.append(_pieces(pairs, (_NEIGHBOURS_NAME,) * 2, values, cosine, own @ weights[columns]))
    return pl.concat(pieces)


def _names(comparison: Comparison) -> list[tuple[str, str]]:
    source, target = comparison.space.sides
    return [
        (path_text(source.paths[p.source]), path_text(target.paths[p.target])) for p in comparison.alignment
    ]


def _pieces(
    pairs: pl.DataFrame,
    names: tuple[str, str],
    values: list[pl.DataFrame],
    similarity: np.ndarray,
    contribution: np.ndarray,
) -> pl.DataFrame:
    pieces = pairs.select(PAIR).with_columns(
        source_path=pl.lit(names[0]),
        target_path=pl.lit(names[1]),
        similarity=similarity.astype(float),
        contribution=contribution,
    )
    pieces = pieces.filter((pl.col("contribution") != 0) | (pl.col("similarity") > 0))
    for end, shown in zip(PAIR, values, strict=True):
        pieces = pieces.join(shown.rename({"instance": end, "value": f"{end}_value"}), on=end, how="left")
    return pieces.select(REASONS.names())


def _values(side: Side, paths: Sequence[int], instances: pl.Series) -> pl.DataFrame:
    facts = side.facts.filter(pl.col("path").is_in(paths), pl.col("instance").is_in(instances.implode()))
    # An IRI says less to a reader than a text does.
    return _listed(facts.sort(pl.col("value").str.contains("://"), "path", "value"))


def _neighbour_names(
    side: Side, edges: pl.DataFrame, linked: pl.Series, instances: pl.Series
) -> pl.DataFrame:
    edges = edges.filter(pl.col("instance").is_in(instances.implode())).sort(-pl.col("weight"), "link")
    return _listed(edges.with_columns(value=side.dataset.nodes.gather(linked.gather(edges["link"]))))


def _listed(facts: pl.DataFrame) -> pl.DataFrame:
    listed = facts.group_by("instance").agg(pl.col("value").head(_VALUES_SHOWN))
    return listed.with_columns(pl.col("value").list.join(" | "))

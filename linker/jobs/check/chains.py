"""Links that, with other links, make one thing of two things of a dataset.

Links are taken best first, and the one that would close such a chain is blamed, so that a wrong link does
not bring a right one into doubt.
"""

from itertools import product

import polars as pl

from linker.core.cardinality import Cardinality
from linker.matching.contract import PAIR
from linker.reasoning.proofs.groups import Groups
from linker.reasoning.proofs.proving import Proofs

_MERGES = pl.Schema({"row": pl.UInt32(), "side": pl.String(), "source": pl.String(), "target": pl.String()})
# Of a larger group, only so many members are tried for a proved difference.
_MOST_COMPARED = 20


def merges(links: pl.DataFrame, proofs: Proofs, cardinality: Cardinality) -> pl.DataFrame:
    """For `links` (see `placed`) in their order, best first: `merge`, and whether it is `impossible`."""
    chained = _chained(links.with_row_index("row"), proofs)
    # Where a target has one partner at most, the sources are all different things.
    distinct = {PAIR[1 - PAIR.index(end)] for end in cardinality.exclusive_ends}
    found = pl.DataFrame(_merged_things(chained, distinct), _MERGES, orient="row")
    difference = pl.col("difference")
    found = found.with_columns(proofs.differences(found))
    found = found.filter(pl.col("side").is_in(distinct) | difference.is_not_null())
    sentence = pl.format("with other links it merges <{}> and <{}> of the {}", "source", "target", "side")
    found = found.sort(difference.is_null(), "side", *PAIR).unique("row", keep="first")
    found = found.select(
        "row",
        merge=sentence + pl.format(" ({})", difference).fill_null(""),
        impossible=difference.is_not_null(),
    )
    return links.with_row_index("row").join(found, on="row", how="left", maintain_order="left").drop("row")


def _chained(links: pl.DataFrame, proofs: Proofs) -> pl.DataFrame:
    """row, source, target: the links that share an end with another. An end is `SIDE IRI`."""
    equal = proofs.representatives
    ends = links.select(
        "row",
        *(pl.format("{} {}", pl.col(f"{end}_side").fill_null(""), end).alias(end) for end in PAIR),
    )
    # Things of one dataset that are proved equal are one thing already.
    nodes = pl.concat(ends.select(end=end) for end in PAIR).with_columns(
        pl.col("end").str.splitn(" ", 2).struct.rename_fields(["side", "node"]).struct.unnest()
    )
    equals = nodes.unique().join(equal, on="node")
    first = equals.select(pl.col("end").min().over("side", "representative")).to_series()
    ends = ends.with_columns(pl.col(PAIR).replace(equals["end"], first))
    every = pl.concat([ends["source"], ends["target"]])
    return ends.filter(pl.any_horizontal(pl.col(PAIR).is_in(every.filter(every.is_duplicated()).implode())))


def _merged_things(chained: pl.DataFrame, distinct: set[str]) -> list[tuple[int, str, str, str]]:
    groups, found = Groups(), []
    for row, *ends in chained.iter_rows():
        if groups.root(ends[0]) == groups.root(ends[1]):
            continue
        members = ([node.split(" ", 1) for node in groups.members(end)[:_MOST_COMPARED]] for end in ends)
        merged = [
            (row, side, one, other)
            for (side, one), (other_side, other) in product(*members)
            if side and side == other_side
        ]
        found += merged
        if not any(side in distinct for _, side, _, _ in merged):
            groups.merge(*ends)
    return found

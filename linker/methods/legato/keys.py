"""Section 4, "Instance Disambiguation Module": the best key of each pair of clusters gives its sure links.

Values are tables of `block`, `end`, `instance`, `key` (one or more paths) and `text` (their values).
"""

from collections.abc import Callable, Sequence

import polars as pl

from linker.descriptions.paths import FEW
from linker.matching.contract import PAIR
from linker.matching.selection import SCORE, SCORE_DECIMALS

# Joins the paths of a key, and their values. Neither an IRI nor a normal form has a line break.
SEPARATOR = "\n"
_KEY = ["block", "key"]


def sure_links(
    members: Sequence[pl.DataFrame],
    facts: Sequence[pl.DataFrame],
    plausible: Callable[[pl.DataFrame], pl.DataFrame],
    largest_key: int,
) -> pl.DataFrame:
    """source, target, key, text. `plausible` scores pairs, and drops those that cannot be links."""
    singles = _comparable(
        pl.concat(
            instances.join(stated, on="instance").select(
                "block", "instance", "text", end=pl.lit(end), key="path"
            )
            for end, instances, stated in zip(PAIR, members, facts, strict=True)
        ).unique()
    )
    keys, others = _split(singles)
    parts, found = others, [_links(keys, plausible)]
    for _ in range(1, largest_key):
        # Only sets that are not keys grow, and only where some instance is still to be told apart.
        others = others.join(_unsettled(members, _best(pl.concat(found))), on="block", how="semi")
        keys, others = _split(_comparable(_extended(others, parts)))
        found.append(_links(keys, plausible))
    return _best(pl.concat(found)).select(*PAIR, "key", "text")


def _comparable(values: pl.DataFrame) -> pl.DataFrame:
    """Only a set of paths on which the two clusters share a value can link them."""
    values = values.filter(pl.len().over("end", "instance", "key") <= FEW)
    shared = values.group_by(*_KEY, "text").agg(pl.col("end").n_unique()).filter(pl.col("end") == 2)
    return values.join(shared, on=_KEY, how="semi")


def _split(values: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Definition 4.1: the values of the keys that are valid in both clusters, and the rest."""
    repeated = values.filter(pl.len().over(*_KEY, "end", "text") > 1)
    return values.join(repeated, on=_KEY, how="anti"), values.join(repeated, on=_KEY, how="semi")


def _extended(values: pl.DataFrame, parts: pl.DataFrame) -> pl.DataFrame:
    """Level-wise key search: extend each set of paths by one that sorts later, so each set arises once."""
    last = pl.col("key").str.split(SEPARATOR).list.last()
    return (
        values.with_columns(last=last)
        .join(parts, on=["block", "end", "instance"])
        .filter(pl.col("last") < pl.col("key_right"))
        .with_columns(pl.concat_str(name, f"{name}_right", separator=SEPARATOR) for name in ("key", "text"))
        .select(values.columns)
    )


def _links(keys: pl.DataFrame, plausible: Callable[[pl.DataFrame], pl.DataFrame]) -> pl.DataFrame:
    """The pairs that agree on a key, except where a multi-valued key gives an instance two partners."""
    source, target = (keys.filter(end=end).drop("end").rename({"instance": end}) for end in PAIR)
    links = source.join(target, on=[*_KEY, "text"]).group_by(*_KEY, *PAIR).agg(pl.col("text").min())
    links = links.filter(pl.len().over("key", end) == 1 for end in PAIR)
    return links.join(plausible(links.select(PAIR).unique()), on=PAIR)


def _best(links: pl.DataFrame) -> pl.DataFrame:
    """The links of each block's best key: ranked by the total cosine of its links, then by fewest paths."""
    ranked = links.group_by(_KEY).agg(SCORE.sum().round(SCORE_DECIMALS))
    ranked = ranked.sort(-SCORE, pl.col("key").str.count_matches(SEPARATOR), "key")
    return links.join(ranked.unique("block", keep="first"), on=_KEY, how="semi")


def _unsettled(members: Sequence[pl.DataFrame], links: pl.DataFrame) -> pl.DataFrame:
    """The blocks with an unlinked instance on each side."""
    source, target = (
        instances.join(links, left_on="instance", right_on=end, how="anti")
        for end, instances in zip(PAIR, members, strict=True)
    )
    return source.join(target, on="block", how="semi")

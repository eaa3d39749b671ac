"""Notice that the names of two datasets are in different languages or scripts."""

from collections.abc import Sequence

import polars as pl

from linker.methods.auto.representation.names import NamePaths
from linker.methods.auto.representation.space import Side
from linker.values.scripts import script_shares

# A language or script is a dataset's when this share of its named instances have a name in it.
_USUAL = 0.5


def meaning_advice(sides: Sequence[Side], names: Sequence[NamePaths]) -> list[str]:
    """A sentence for the summary, if the sides have no usual language, or no usual script, in common."""
    facts = [
        side.facts.select("instance", "path", "value", "language").filter(pl.col("path").is_in(own.all))
        for side, own in zip(sides, names, strict=True)
    ]
    if any(own.is_empty() for own in facts):
        return []
    for what, usual in (("languages", _languages), ("scripts", _scripts)):
        one, other = map(usual, facts)
        if one and other and one.isdisjoint(other):
            both = " against ".join(", ".join(sorted(own)) for own in (one, other))
            return [f"The names are in different {what} ({both}). Add --meaning to find translations."]
    return []


def _languages(names: pl.DataFrame) -> set[str]:
    tagged = names.filter(pl.col("language") != "")
    language = pl.col("language").str.to_lowercase().str.replace("-.*", "")
    counts = tagged.group_by(language).agg(pl.col("instance").n_unique())
    usual = counts.filter(pl.col("instance") >= _USUAL * names["instance"].n_unique())
    # These tags name no language.
    return set(usual["language"]) - {"und", "mul", "zxx"}


def _scripts(names: pl.DataFrame) -> set[str]:
    count = names["instance"].n_unique()
    latin = names["instance"].filter(names["value"].str.contains(r"\p{Latin}{2}")).n_unique()
    shares = script_shares(names, count) | {"Latin": latin / count}
    return {script for script, share in shares.items() if share >= _USUAL}

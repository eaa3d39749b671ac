"""Which scripts are compared as they are written, and which through their transliteration."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

_UNICODE_SCRIPTS = (
    "Arabic Armenian Bengali Cyrillic Devanagari Ethiopic Georgian Greek Gujarati Gurmukhi Hangul Hebrew "
    "Kannada Khmer Lao Malayalam Myanmar Sinhala Tamil Telugu Thai Tibetan"
)
_HAN = r"[\p{Han}\p{Hiragana}\p{Katakana}]"
# Two letters in a row, because a lone one is a symbol, as in α-tocopherol. One Han character is a word.
SCRIPTS = {"Han": _HAN} | {name: rf"\p{{{name}}}\p{{M}}*\p{{{name}}}" for name in _UNICODE_SCRIPTS.split()}
NOT_LATIN = r"[\p{L}--\p{Latin}]"
# A script is one of a dataset's when this share of its instances use it.
_NOTABLE = 0.1


@dataclass(frozen=True)
class ScriptPlan:
    """Patterns of a dataset's texts that stay as written, and of those that are transliterated too."""

    kept: tuple[str, ...] = ()
    doubled: tuple[str, ...] = ()


def script_shares(texts: pl.DataFrame, instances: int) -> dict[str, float]:
    """From `texts` (instance, value), the share of the instances with a text in each script but Latin."""
    foreign = texts.filter(pl.col("value").str.contains(NOT_LATIN))
    counts = foreign.select(
        pl.col("instance").filter(pl.col("value").str.contains(pattern)).n_unique().alias(name)
        for name, pattern in SCRIPTS.items()
    )
    return {name: count / instances for name, count in counts.row(0, named=True).items() if count}


def plan_scripts(shares: Sequence[dict[str, float]]) -> list[ScriptPlan]:
    """A script that both datasets use stays. It is transliterated too if the other often lacks it."""
    one, other = shares
    kept = [
        name
        for name in SCRIPTS
        if name in one
        and name in other
        and min(one[name], other[name]) >= _NOTABLE * max(one[name], other[name])
    ]
    doubled = [[name for name in kept if theirs[name] < 1 - _NOTABLE] for theirs in (other, one)]
    # Many Han names sound alike, so two transliterations of them must never meet.
    if all("Han" in names for names in doubled):
        doubled[one["Han"] >= other["Han"]].remove("Han")
    return [
        ScriptPlan(tuple(map(SCRIPTS.__getitem__, kept)), tuple(map(SCRIPTS.__getitem__, names)))
        for names in doubled
    ]


def as_written(texts: pl.Series) -> pl.Series:
    """In lower case, without Latin and Greek accents, and with each Han character as a word."""
    bare = texts.str.normalize("NFKD").str.replace_all(r"([\p{Latin}\p{Greek}])\p{M}+", "$1")
    lower = bare.str.normalize("NFC").str.to_lowercase().str.replace_many({"ς": "σ", "ё": "е"})
    return lower.str.replace_all(r"\p{Han}", " $0 ").str.replace_all(r"\s+", " ").str.strip_chars()

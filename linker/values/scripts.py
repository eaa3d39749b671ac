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
# These leave most vowels unwritten.
_ABJADS = ("Arabic", "Hebrew")
ABJAD = "|".join(SCRIPTS[name] for name in _ABJADS)
# Arabic and Hebrew vowel signs, the stretching stroke, and Cyrillic stress marks: most writers omit them.
_OPTIONAL = "[\u064b-\u065f\u0670\u0640\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7]"
_STRESS = "(\\p{Cyrillic})[\u0300\u0301]"
# Letters that writers exchange freely, with Persian's for Arabic's, and katakana for hiragana.
_VARIANTS = dict(zip("ςёةىیکٱ", "σеهييكا", strict=True)) | {
    chr(code): chr(code + 0x60) for code in range(ord("ぁ"), ord("ゖ") + 1)
}


@dataclass(frozen=True)
class ScriptPlan:
    """Patterns of a dataset's texts that stay as written, and of those that are transliterated too."""

    kept: tuple[str, ...] = ()
    doubled: tuple[str, ...] = ()
    # Whether texts are also compared by their consonants, since only one dataset writes vowels.
    by_consonants: bool = False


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
    by_consonants = any(2 * own.get(name, 0) > 1 for own in shares for name in _ABJADS if name not in kept)
    return [
        ScriptPlan(
            tuple(map(SCRIPTS.__getitem__, kept)), tuple(map(SCRIPTS.__getitem__, names)), by_consonants
        )
        for names in doubled
    ]


def consonants(latin: pl.Series) -> pl.Series:
    """What the romanizations of an Arabic or Hebrew name share: Muhammad and Mohamed are both `mhmd`."""
    # The article is joined to its word in Arabic, and a final h is mostly the feminine ending.
    bare = latin.str.replace_all(r"\b([ae]l)[- ]", "$1").str.replace_all(r"h\b|[aeiouyw'`]", "")
    bare = bare.str.replace_many({"q": "k", "ph": "f", "p": "f", "v": "b"})
    single = bare.str.replace_many({2 * letter: letter for letter in "bcdfghjklmnrstz"})
    return single.str.replace_all(" +", " ").str.strip_chars()


def as_written(texts: pl.Series) -> pl.Series:
    """In lower case, without optional marks, and with each Han character as a word."""
    bare = texts.str.normalize("NFKD").str.replace_all(r"([\p{Latin}\p{Greek}])\p{M}+", "$1")
    bare = bare.str.replace_all(_OPTIONAL, "").str.normalize("NFC").str.replace_all(_STRESS, "$1")
    lower = bare.str.to_lowercase().str.replace_many(_VARIANTS)
    return lower.str.replace_all(r"\p{Han}", " $0 ").str.replace_all(r"\s+", " ").str.strip_chars()

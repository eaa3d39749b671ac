"""Latitudes and longitudes, each on its own: which columns hold them, and how they are spelled."""

import re
from typing import Literal

import polars as pl

from linker.values.glance import name_words

Axis = Literal["latitude", "longitude"]

# The terms of WGS84, schema.org, GeoNames, Darwin Core, vCard and Wikibase are all named by these words.
_AXIS_WORDS: dict[Axis, re.Pattern[str]] = {
    "latitude": re.compile(
        r"(.*)(?:latitud[eo]?|latitudine|breitengrad|breedtegraad|широта|緯度|纬度|위도)|(geo|gps|)(?:lat|latd)|(geo)breite"
    ),
    "longitude": re.compile(
        r"(.*)(?:longitud[eo]?|longitudine|l(?:ä|ae?)ngengrad|lengtegraad|долгота|経度|经度|經度|경도)"
        r"|(geo|gps|)(?:lon|lng|long|longd)|(geo)l(?:ä|ae)nge"
    ),
}
# Beside these, `long` is a length and `lat` is Latin.
_TEXT_WORDS = frozenset(("name", "title", "label", "description", "desc", "text", "abstract", "summary"))
# What may follow `long` where it is no adjective.
_AFTER_LONG = re.compile(
    r"\d+|deg|degrees?|dd|dms|dec|decimal|wgs|coord|coordinate|val|value|[ewx]|start|end|from|to"
)

NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_ANGLE = (
    rf"^(?P<before>[nsew])?\s*(?P<sign>[-+−])?\s*(?P<degrees>{NUMBER})"
    rf"(?:(?:\s*(?:[°º˚:d]|deg)\s*|[-\s]+)(?:(?P<minutes>{NUMBER})"
    rf"(?:(?:\s*['′’:m]\s*|[-\s]+)(?:(?P<seconds>{NUMBER})\s*(?:[\"″”]|''|′′|’’)?)?)?)?)?\s*(?P<after>[nsew])?$"
)


def axis(role: str) -> Axis | None:
    """Which coordinate the role's name says that it holds."""
    return _split(role)[0]


def stem(role: str) -> str:
    """The role's name without the axis word, so that `birth_lat` pairs with `birth_lon`."""
    return " ".join(_split(role)[1])


def _split(role: str) -> tuple[Axis | None, list[str]]:
    words = name_words(role)
    found = [
        (own, at, match)
        for at, word in enumerate(words)
        for own, pattern in _AXIS_WORDS.items()
        if (match := pattern.fullmatch(word))
    ]
    # `lat_long` holds both.
    if len(found) != 1 or _TEXT_WORDS.intersection(words):
        return None, words
    own, at, match = found[0]
    if words[at] == "long" and words[at + 1 :] and not _AFTER_LONG.fullmatch(words[at + 1]):
        return None, words
    return own, [*words[:at], *filter(None, match.groups()), *words[at + 1 :]]


def degrees(text: pl.Series, own: Axis) -> pl.Series:
    """Decimal degrees, or null. The other axis's compass points do not parse."""
    text = text.cast(pl.String).str.strip_chars()
    plain = text.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    rows = (plain.is_null() & text.is_not_null()).arg_true()
    if rows.is_empty():
        return plain
    parts = text.gather(rows).str.to_lowercase().str.extract_groups(_ANGLE).struct.unnest()
    whole, minutes, seconds = (
        pl.col(name).str.replace(",", ".", literal=True).cast(pl.Float64)
        for name in ("degrees", "minutes", "seconds")
    )
    minutes, seconds = minutes.fill_null(0), seconds.fill_null(0)
    positive, negative = "ns" if own == "latitude" else "ew"
    compass = pl.coalesce("before", "after", pl.lit(positive))
    is_negative = (compass == negative) | (pl.col("sign").fill_null("+") != "+")
    angle = (whole + minutes / 60 + seconds / 3600) * pl.when(is_negative).then(-1).otherwise(1)
    # Rounding makes 60 seconds of 59.6.
    is_valid = compass.is_in([positive, negative]) & (minutes < 60) & (seconds <= 60)
    return plain.scatter(rows, parts.select(pl.when(is_valid).then(angle)).to_series())

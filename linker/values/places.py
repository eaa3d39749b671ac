"""Places on the Earth, compared by distance."""

import re

import numpy as np
import polars as pl

from linker.values import geometries
from linker.values.axes import NUMBER, axis, degrees, stem
from linker.values.glance import name_words, sample
from linker.values.kind import Column, Kind, Reading

__all__ = ["PLACE", "Place", "axis", "points", "stem"]

# The mean radius of the IUGG, in metres. A sphere is within 0.6 % of the ellipsoid.
_RADIUS = 6_371_008.8
# Six decimals of a degree are 11 cm.
_DECIMALS = 6

_SIGNED = r"[-+−]?[0-9]{1,3}"
_DMS = r"[0-9](?:[-0-9.,\s°º˚:dm'′’\"″”]|deg)*?"
_GAP = r"[\s,;/|]"
# Each has two groups: latitude and longitude, unless compass points say otherwise.
_PAIRS = (
    rf"geo:({_SIGNED}(?:\.[0-9]+)?),({_SIGNED}(?:\.[0-9]+)?)(?:,[-0-9.]+)?(?:;crs=wgs84)?(?:;u=.*|\?.*)?",
    rf"[(\[]?\s*({_SIGNED}\.[0-9]+){_GAP}+({_SIGNED}(?:\.[0-9]+)?)\s*[)\]]?",
    rf"\(?({_SIGNED},[0-9]+),?[\s;/|]+({_SIGNED},[0-9]+)\)?",
    rf"({_DMS}[nsew]){_GAP}*({_DMS}[nsew])",
    rf"([nsew]\s*{_DMS}){_GAP}*([nsew]\s*{_DMS})",
    rf"([-+−]?{NUMBER}[°º˚][^°º˚a-z]*?){_GAP}+([-+−]?{NUMBER}[°º˚][^°º˚a-z]*)",
    rf"\{{?\W?lat(?:itude)?[\"':= ]+({_SIGNED}\.[0-9]+)"
    rf"[\s,;\"']+(?:lon|lng|long|longitude)[\"':= ]+({_SIGNED}\.[0-9]+)\W*",
)
_GEOMETRY = re.compile(f"{geometries.WKT}|{geometries.GEOJSON}", re.DOTALL)
_PAIR = re.compile("|".join(_PAIRS))
# Two numbers may be anything, such as 1,5 or 3/4. Coordinates have decimals, or signs that say what they are.
_TELLING = re.compile(r"^geo:|lat|[°º˚].*[°º˚]|[ns].*[ew]|[ew].*[ns]|[.,]\d{2,}\D+\d+[.,]\d{2,}")
_TWO_DECIMALS = re.compile(r"[.,]\d+\D+\d+[.,]\d")
_NAMED = re.compile(r"coord|koord|geo|gps|point|position|location|lat ?(?:lon|lng)")


class Place(Kind):
    name = "place"
    has_distance = True
    has_spelling = False

    def readings(self, column: Column) -> list[Reading]:
        values = [value.lower() for value in sample(column.values)]
        is_named = _NAMED.search(" ".join(name_words(column.role)))
        found = sum(
            bool(
                _GEOMETRY.match(value)
                or (
                    _PAIR.fullmatch(value)
                    and (_TELLING.search(value) or (is_named and _TWO_DECIMALS.search(value)))
                )
            )
            for value in values
        )
        if 2 * found <= len(values):
            return []
        latitudes, longitudes = _parse(column.values.str.strip_chars().str.to_lowercase())
        # Data often has its axes the wrong way round. That is sure only where a latitude cannot be one.
        straight, swapped = _forms(latitudes, longitudes), _forms(longitudes, latitudes)
        ways = [forms for forms in (straight, swapped) if 2 * forms.count() > len(forms)]
        return [Reading(self, forms, tentative=at > 0) for at, forms in enumerate(ways)]

    def coordinates(self, forms: pl.Series) -> np.ndarray:
        """Cartesian metres from the Earth's centre, so that near places are near across the date line."""
        pairs = forms.cast(pl.String).str.extract_groups(r"^(-?[0-9.]+) (-?[0-9.]+)$").struct.unnest()
        latitude, longitude = np.radians(pairs.cast(pl.Float64, strict=False).to_numpy()).T
        ring = np.cos(latitude)
        unit = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
        return np.asarray(_RADIUS * unit)

    def distance(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Metres along the surface."""
        chord = np.linalg.norm(one - other, axis=1)
        return np.asarray(2 * _RADIUS * np.arcsin(np.minimum(chord / (2 * _RADIUS), 1)))

    def describe(self, distance: float) -> str:
        if np.isnan(distance):
            return ""
        # Two digits are all that most coordinates can vouch for.
        metres = float(f"{distance:.2g}")
        return f"{metres:.0f} m apart" if metres < 1000 else f"{metres / 1000:,g} km apart"


def points(latitudes: pl.Series, longitudes: pl.Series) -> pl.Series:
    """The forms of two equally long columns."""
    return _forms(degrees(latitudes, "latitude"), degrees(longitudes, "longitude"))


def _parse(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Each spelling gets only its own rows, so a column may mix them, and pays for those that it has."""
    latitudes, longitudes = (pl.repeat(None, len(text), dtype=pl.Float64, eager=True) for _ in range(2))
    for pattern in (geometries.WKT, geometries.GEOJSON, *(f"{pair}$" for pair in _PAIRS)):
        rows = (latitudes.is_null() & text.str.contains(f"(?s)^{pattern}")).arg_true()
        if rows.is_empty():
            continue
        own = text.gather(rows)
        if pattern == geometries.WKT:
            north, east = geometries.from_wkt(own)
        elif pattern == geometries.GEOJSON:
            north, east = geometries.from_geojson(own)
        else:
            first, second = own.str.extract_groups(f"^{pattern}").struct.unnest()
            is_swapped = first.str.contains("^[ew]|[ew]$")
            north = degrees(second.zip_with(is_swapped, first), "latitude")
            east = degrees(first.zip_with(is_swapped, second), "longitude")
        latitudes, longitudes = latitudes.scatter(rows, north), longitudes.scatter(rows, east)
    return latitudes, longitudes


def _forms(latitudes: pl.Series, longitudes: pl.Series) -> pl.Series:
    north, east = pl.col("north"), pl.col("east")
    # 0 0 is what a failed geocoder writes.
    is_place = (north.abs() <= 90) & (east.abs() <= 180) & ((north != 0) | (east != 0))
    form = pl.when(is_place).then(pl.concat_str(_spelled(north), _spelled(east), separator=" "))
    return pl.LazyFrame({"north": latitudes, "east": longitudes}).select(form).collect().to_series()


def _spelled(angle: pl.Expr) -> pl.Expr:
    """Through a decimal, because a float would be spelled 1e-6 or -0.0."""
    fixed = angle.round(_DECIMALS).cast(pl.Decimal(9, _DECIMALS), strict=False).cast(pl.String)
    return fixed.str.strip_chars_end("0").str.strip_chars_end(".")


PLACE = Place()

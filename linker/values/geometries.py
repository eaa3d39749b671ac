"""The point that stands for a geometry in WKT or GeoJSON. Text is in lower case."""

import json
import re

import numpy as np
import polars as pl

_CRS = r"(?:<[^>]*>|srid=\d+;)"
_SHAPES = r"(?:multi)?(?:point|linestring|polygon)|geometrycollection"
WKT = rf"{_CRS}?\s*(?:{_SHAPES})\s*(?:zm|z|m)?\s*\("
GEOJSON = rf"\{{.*?[\"']type[\"']\s*:\s*[\"'](?:{_SHAPES})[\"']"

# Geographic systems within metres of WGS 84: itself in 2-D and 3-D, ETRS89, NAD83, GDA94, JGD2011, SIRGAS.
_GEOGRAPHIC = "4326|4979|4258|4269|4283|6668|4674"
# GeoSPARQL follows EPSG, which has latitude first. PostGIS's `SRID=` and the default, CRS84, do not.
_LATITUDE_FIRST = rf"^<[^>]*epsg[^>]*[/:](?:{_GEOGRAPHIC})>"
# Wikidata names the globe in place of a CRS. Q2 is the Earth.
_ON_EARTH = rf"{_LATITUDE_FIRST}|^(?:<[^>]*(?:crs:?8[34]h?|/entity/q2)>|srid=(?:{_GEOGRAPHIC});|[^<s])"
_FLOAT = r"[-+]?[0-9.]+(?:e[-+]?[0-9]+)?"
_WKT_POINT = rf"^point\s*(?:zm|z|m)?\s*\(\s*(?P<x>{_FLOAT})[\s,]+(?P<y>{_FLOAT})(?:\s+{_FLOAT}){{0,2}}\s*\)$"
_JSON_POINT = rf"[\"']coordinates[\"']\s*:\s*\[\s*(?P<x>{_FLOAT})\s*,\s*(?P<y>{_FLOAT})"
# GeoJSON's reader minds the case of these.
_JSON_TYPES = {
    name.lower(): name
    for name in (
        "Point",
        "LineString",
        "Polygon",
        "MultiPoint",
        "MultiLineString",
        "MultiPolygon",
        "GeometryCollection",
        "Feature",
        "FeatureCollection",
    )
}


def from_wkt(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Latitudes and longitudes."""
    body = text.str.replace(rf"^{_CRS}\s*", "").set(~text.str.contains(_ON_EARTH), None)
    x, y = _points(body, _WKT_POINT, is_json=False)
    is_swapped = text.str.contains(_LATITUDE_FIRST)
    return x.zip_with(is_swapped, y), y.zip_with(is_swapped, x)


def from_geojson(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Latitudes and longitudes."""
    x, y = _points(text, _JSON_POINT, is_json=True)
    return y, x


def _points(text: pl.Series, point: str, is_json: bool) -> tuple[pl.Series, pl.Series]:
    # A collection may begin with a point, but is not one.
    simple = text.set(text.str.contains("collection", literal=True).fill_null(False), None)
    x, y = simple.str.extract_groups(point).struct.unnest().cast(pl.Float64, strict=False)
    rows = (x.is_null() & text.is_not_null()).arg_true()
    if rows.is_empty():
        return x, y
    import shapely

    others = text.gather(rows).to_list()
    with np.errstate(all="ignore"):
        if is_json:
            shapes = shapely.from_geojson([_as_json(value) for value in others], on_invalid="ignore")
        else:
            # Shapely raises on curves, whatever `on_invalid` says.
            straight = [None if re.search("curve|circular|surface", value) else value for value in others]
            shapes = shapely.from_wkt(straight, on_invalid="ignore")
        # A coordinate that is no number would make GEOS raise.
        numbers, owners = shapely.get_coordinates(shapes, return_index=True)
        shapes[owners[~(np.abs(numbers) <= 180).all(axis=1)]] = None
        # The centroid, because it is what a dataset of points most likely gives for the same shape.
        centres = shapely.centroid(shapes)
        centres[shapely.is_empty(centres)] = None
    return x.scatter(rows, shapely.get_x(centres)), y.scatter(rows, shapely.get_y(centres))


def _as_json(text: str) -> str:
    """Also of a printed Python dictionary."""
    text = text if '"' in text else text.replace("'", '"')
    return re.sub(r'"(\w+)"', lambda word: json.dumps(_JSON_TYPES.get(word[1], word[1])), text)

import numpy as np
import polars as pl
import pytest

from linker.values.kind import Column
from linker.values.places import PLACE, axis, points, stem


def read(*values):
    readings = PLACE.readings(Column(pl.Series(values, dtype=pl.String)))
    return readings[0].forms.to_list() if readings else None


@pytest.mark.parametrize(
    "value",
    [
        "Point(-0.125 51.5)", "POINT Z (-0.125 51.5 30)", "SRID=4326;POINT(-0.125 51.5)",
        "<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(51.5 -0.125)",
        "<http://www.opengis.net/def/crs/OGC/1.3/CRS84> POINT(-1.25e-1 51.5)",
        "LINESTRING(-0.25 51, 0 52)", "POLYGON((-0.25 51, 0 51, 0 52, -0.25 52, -0.25 51))",
        '{"type": "Point", "coordinates": [-0.125, 51.5]}',
        "{'coordinates': [[-0.25, 51], [0, 52]], 'type': 'LineString'}",
        "geo:51.5,-0.125;u=30", "51.50, -0.125", "(51.500 -0.125)", "51,50; -0,125", "lat: 51.5, lng: -0.125",
        "51°30′N 0°7′30″W", "51° 30' 0\" N, 0° 7' 30\" W", "N 51° 30.0' W 0° 7.5'", "0.125W 51.5N",
        "51.5°, -0.125°", "51 30 00 N 0 07 30 W",
    ],
)  # fmt: skip
def test_spellings_meet(value):
    assert read(value) == ["51.5 -0.125"]


@pytest.mark.parametrize(
    "value",
    [
        "<http://www.wikidata.org/entity/Q405> Point(10 20)", "SRID=27700;POINT(10 20)",
        "POINT(530000 180000)",
        "POINT EMPTY", "POLYGON((1 2, 3", "POINT(0 0)", "LINESTRING(nan 1, 2 inf)", "Point Break", "1,5",
        "12.50", "1,234.56", "1.234,56", "3/4", "1.234.567", "13.01.1942", "12 34", "",
        "GEOMETRYCOLLECTION(CIRCULARSTRING(0 0, 1 1, 2 0))", '{"type": "Polygon"',
    ],
)  # fmt: skip
def test_other_values_are_not_places(value):
    assert read(value) is None
    if value != "1.234,56":
        assert read("POINT(1 2)", "geo:3,4", value) == ["2 1", "3 4", None]


def test_points():
    latitudes = pl.Series(["53,8715", "33°52'S", "91", "0", "x", None, "-0.0000001", "10 E", "NaN"])
    longitudes = pl.Series(["-0.8300", "151.2 E", "0", "0.0", "1", "1", "0.000001", "1", "1"])
    expected = ["53.8715 -0.83", "-33.866667 151.2", None, None, None, None, "0 0.000001", None, None]
    assert points(latitudes, longitudes).to_list() == expected


def test_distance():
    one = PLACE.coordinates(pl.Series(["0 179.9995", "90 0", "text"]))
    other = PLACE.coordinates(pl.Series(["0 -179.9995", "-90 0", "1 1"]))
    np.testing.assert_allclose(PLACE.distance(one, other), [111.2, 20_015_114, np.nan], rtol=1e-3)
    assert [PLACE.describe(each) for each in (171, 3210, 999)] == [
        "170 m apart",
        "3.2 km apart",
        "1 km apart",
    ]


def test_axes():
    for name in ("http://www.w3.org/2003/01/geo/wgs84_pos#lat", "geo_lat", "decimalLatitude", "Breitengrad"):
        assert axis(name) == "latitude"
    for name in ("long", "LNG", "birth_long", "Längengrad", "lon2"):
        assert axis(name) == "longitude"
    for name in ("plate", "long%20description", "long_jump", "name_lat", "lat_long", "salon", ""):
        assert axis(name) is None
    assert stem("birth_lat") == stem("birthLongitude") != stem("death_lon")

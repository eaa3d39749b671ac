import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linker.values import units
from linker.values.differences import Difference
from linker.values.kind import Column
from linker.values.quantities import NUMBER


def forms(*values: str, name: str = "x", tentative: bool = False) -> list[list[str | None]]:
    readings = NUMBER.readings(Column(pl.Series(values, dtype=pl.String), f"urn:x:{name}"))
    return [reading.forms.to_list() for reading in readings if reading.tentative == tentative]


@pytest.mark.parametrize(
    ("form", "spellings"),
    [
        ("1234.5", "1234.50|1,234.5|1.234,5|1\u202f234,5|1'234.5|1.2345E3|$1,234.50|1.234,50 €|SEK 1234,5"),
        ("1234567", "12,34,567|1.234.567|1 234 567|US$ 1,234,567|1234567 USD|1.234.567,- €"),
        ("-0.5", "-0.5|−0,5|-.5|-$0.50|$-0.50|-50 %"),
        ("1200000", "1.2 million|$1.2m|1.2M|1,2 Mio. €|1200k|120万円"),
        ("0.00033", "0,33 l|330 ml|330ML|33cl|0.33 Litres|330 cm³"),
        ("2", "2kg|2 KG|2000 g|2 kilograms|2 m²|2 m2|7.2 km/h|+2|2.0"),
        ("1.8034", "5 ft 11 in|5'11\"|71 inches|180.34 cm"),
        ("5400", "1h 30min|1h30m|90 min|1.5 hours|1 hr 29 min 60 s"),
        ("293.15", "20 °C|68°F|20℃"),
        ("128000000000", "16 GB|16gb|16000 MB"),
        ("123456789012345", "123456789012345|$123,456,789,012,345"),
    ],
)
def test_spellings(form: str, spellings: str) -> None:
    for text in spellings.split("|"):
        assert forms(text)[:1] == [[form]], text


@pytest.mark.parametrize(
    "text",
    [
        *("", "007", "1234567890123456", "1968-07-16", "10.0.0.1", "Q42", "12a", "12b", "3rd", "1st", "5 pm"),
        *("1990s", "37 Chapel Lane", "2 kg 3 m", "TOP 10", "NaN", "inf", "1,2,3", "53.87, -0.83", "12-"),
    ],
)
def test_no_numbers(text: str) -> None:
    assert forms(text) == forms(text, tentative=True) == []


def test_the_column_decides_the_decimal_mark() -> None:
    assert forms("1,500") == [["1500"], ["1.5"]]
    assert forms("1.500") == [["1.5"], ["1500"]]
    assert forms("1,500", "0,33") == [["1.5", "0.33"]]
    assert forms("1,500", "2.25", "-3") == [["1500", "2.25", "-3"]]


def test_the_column_decides_what_m_is() -> None:
    assert forms("5m", "12k") == [["5000000", "12000"]]
    assert forms("5m", "1h") == [["300", "3600"]]
    assert forms("5M", "1KM") == [["5", "1000"]]
    assert forms("5m", tentative=True) == [["5000000"]]


def test_guesses() -> None:
    assert forms("500 ml", "1,5 l", tentative=True) == [["500", "1.5"]]
    assert forms("12%", tentative=True) == [["12"]]
    for name in ("volume%20(ml)", "volume_ml", "volumeMl"):
        assert forms("330", name=name) == [["330"]]
        assert forms("330", name=name, tentative=True) == [["0.00033"]]
    assert forms("330", name="html", tentative=True) == []


def test_bad_values_are_null() -> None:
    assert forms("1", "2 kg", "n/a", "4") == [["1", "2", None, "4"]]
    assert forms() == []


def test_pint_knows_every_unit() -> None:
    for spelling in [*units._UNITS, "sq ft", "fl. oz.", "mg/dl", "kilometres", "tonnes", "mW"]:
        assert units.in_base_units(units.unit_name(spelling)).scale > 0, spelling


@settings(deadline=None, max_examples=100)
@given(st.lists(st.text("0123.,-' e$%mkh/°c", max_size=8), max_size=2))
def test_nothing_raises(values: list[str]) -> None:
    assert forms(*values, *["1"] * 5, name="size_cm")


@pytest.mark.parametrize(
    ("one", "other", "words", "expected"),
    [
        ("0", "0", "", Difference.NONE),
        ("3.14", "3.14159", "", Difference.NONE),
        ("1.23e-7", "1.234e-7", "", Difference.NONE),
        ("3.1", "3.14159", "1 % apart", Difference.SLIGHT),
        ("100", "100.4", "0.4 % apart", Difference.SLIGHT),
        ("100", "101", "1 % apart", Difference.PLAIN),
        ("123456", "124356", "0.7 % apart", Difference.SLIGHT),
        ("0.00033", "0.00073", "55 % apart", Difference.PLAIN),
        ("-5", "5", "200 % apart", Difference.PLAIN),
    ],
)
def test_comparing(one: str, other: str, words: str, expected: Difference) -> None:
    points = NUMBER.coordinates(pl.Series([one, other]))
    assert [NUMBER.describe(apart) for apart in NUMBER.distance(points, points[::-1])] == [words] * 2
    assert NUMBER.difference(one, other) == expected


def test_other_forms_have_no_distance() -> None:
    points = NUMBER.coordinates(pl.Series(["many", None, "007", "1"]))
    assert np.isnan(NUMBER.distance(points, points[::-1])).all()

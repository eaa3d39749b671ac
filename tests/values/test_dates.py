import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linker.core.vocabulary import XSD
from linker.values.dates import DATE
from linker.values.differences import Difference
from linker.values.kind import Column, Reading


def readings(*values: str, name: str = "x", datatype: str | None = None) -> list[Reading]:
    return DATE.readings(Column(pl.Series(values, dtype=pl.String), f"urn:x:{name}", datatype))


def forms(*values: str, name: str = "x", datatype: str | None = None) -> list[list[str | None]]:
    return [reading.forms.to_list() for reading in readings(*values, name=name, datatype=datatype)]


@pytest.mark.parametrize(
    "text",
    (  # noqa: SIM905
        "1968-07-16|1968-7-16|+1968-07-16T00:00:00Z|1968-07-16+02:00|1968/07/16|1968. 7. 16.|19680716|"
        "16.07.1968|16. 7. 1968|7/16/1968 12:00:00 AM|16-07-68|16-Jul-68|16JUL1968|July 16th, 1968|"
        "Tuesday, the 16th of July 1968|Tue, 16 Jul 1968 00:00:00 GMT|Tue Jul 16 00:00:00 CEST 1968|"
        "Dienstag, 16. Juli 1968|mardi 16 juillet 1968|16 juil. 1968|terça-feira, 16 de julho de 1968|"
        "16 июля 1968 г.|16 lipca 1968|1968. július 16.|16 Temmuz 1968|16.VII.1968|1968年7月16日|"
        "１９６８年７月１６日|1968년 7월 16일|昭和43年7月16日| 16\u00a0July  1968 |16 जुलाई 1968"
    ).split("|"),
)
def test_spellings_of_one_day(text: str) -> None:
    assert forms(text)[0] == ["1968-07-16"]


@pytest.mark.parametrize(
    ("text", "form"),
    [
        ("7/16/1968 1:05 PM", "1968-07-16 13:05:00"),
        ("1968-07-16T13:05:00.25+01:00", "1968-07-16 13:05:00"),
        ("19680716T130500Z", "1968-07-16 13:05:00"),
        ("1968-07-00", "1968-07"),
        ("07/1968", "1968-07"),
        ("März 1968", "1968-03"),
        ("1er fevrier 1968", "1968-02-01"),
        ("1968年", "1968"),
        ("-0044-03-15", "-0044-03-15"),
    ],
)
def test_precision(text: str, form: str) -> None:
    assert forms(text) == [[form]]


@pytest.mark.parametrize(
    "text",
    [
        *("", "Marathon 1921", "Room 5 May 2020", "1968", "0330-9246", "12-34-56", "1968-02-30", "1.5"),
        *("10.0.0.1", "12345678", "00-00-00", "0000-00-00", "12 High 1234", "555-12-1234"),
    ],
)
def test_no_dates(text: str) -> None:
    assert forms(text) == []


def test_the_column_decides_the_order() -> None:
    assert forms("03/04/1968", "03/25/1968") == [["1968-03-04", "1968-03-25"]]
    assert forms("03/04/1968") == [["1968-04-03"], ["1968-03-04"]]
    assert forms("68-07-16", "01-02-03")[0] == ["1968-07-16", "2001-02-03"]
    assert forms("25/03/1968", "03/25/1968")[0] == ["1968-03-25"] * 2


def test_centuries() -> None:
    found = forms("22-Nov-58", "01-Mar-25")
    assert found[0] == ["1958-11-22", "2025-03-01"]
    assert ["1958-11-22", "1925-03-01"] in found


def test_the_column_decides_the_language() -> None:
    assert forms("1 listopada 1968", "1 stycznia 1968")[0][0] == "1968-11-01"
    assert forms("1 listopada 1968", "1 siječnja 1968")[0][0] == "1968-10-01"


def test_numbers_need_a_hint() -> None:
    assert forms("1968", name="birthYear") == [["1968"]]
    assert forms("1968", "-44", datatype=XSD + "gYear") == [["1968", "-0044"]]
    assert forms("1968", name="candidate") == []
    assert forms("1968", "1970-01-02") == [["1968", "1970-01-02"]]
    assert forms("16071968", name="dob") == [["1968-07-16"]]
    assert forms("25035", "25035.5", "9000") == [["1968-07-16", "1968-07-16 12:00:00", "1924-08-21"]]
    assert forms("25035", "3 May 1890", name="dob") == [["1968-07-16", "1890-05-03"]]
    assert [readings("25035", name=name)[0].tentative for name in ("zip", "DOB")] == [True, False]
    assert readings("1.2.10")[0].tentative


def test_bad_values_are_null() -> None:
    assert forms("1968-07-16", "n/a", "3 May 1970", "1971-01-01") == [
        ["1968-07-16", None, "1970-05-03", "1971-01-01"]
    ]
    assert forms() == []


@settings(deadline=None, max_examples=50)
@given(st.lists(st.text("0123456789-/.: tzmay年", max_size=12), max_size=2))
def test_nothing_raises(values: list[str]) -> None:
    for reading in readings(*values, *["1/2/03"] * 5, name="date"):
        assert np.isfinite(DATE.coordinates(reading.forms.drop_nulls())).all()


@pytest.mark.parametrize(
    ("one", "other", "words", "expected"),
    [
        ("1968", "1968-12-31 23:59:59", "", Difference.NONE),
        ("-0044-03", "-0044-03-15", "", Difference.NONE),
        ("1968-07-31", "1968-08-02", "2 days apart", Difference.SLIGHT),
        ("1968-07-19", "1968-07-22", "3 days apart", Difference.PLAIN),
        ("1968-03-04", "1968-04-03", "1 month apart", Difference.SLIGHT),
        ("1968-07-16", "1978-07-16", "10 years apart", Difference.SLIGHT),
        ("1968-07-16", "1998-07-16", "30 years apart", Difference.PLAIN),
        ("1968", "1969", "1 year apart", Difference.PLAIN),
        ("1968-07-16 10:00:00", "1968-07-16 13:00:00", "3 hours apart", Difference.SLIGHT),
    ],
)
def test_comparing(one: str, other: str, words: str, expected: Difference) -> None:
    points = DATE.coordinates(pl.Series([one, other]))
    assert [DATE.describe(days) for days in DATE.distance(points, points[::-1])] == [words] * 2
    assert DATE.difference(one, other) == DATE.difference(other, one) == expected


def test_other_forms_have_no_distance() -> None:
    points = DATE.coordinates(pl.Series(["soon", None, "1968"]))
    assert np.isnan(DATE.distance(points, points[::-1])).all()

import polars as pl
import pytest

from linker.descriptions.local_names import wordy_local_names
from linker.values.date_spellings import read_dates
from linker.values.text import normalize, words


def dates(*texts):
    return dict(read_dates(pl.Series(texts)).iter_rows())


@pytest.mark.parametrize(
    ("date", "spellings"),
    [
        ("1921-03-23", ["1921-3-23", "1921/03/23", "1921.3.23", "19210323", "23.3.1921", "3/23/1921"]),
        ("1921-03-23", ["23 march 1921", "23rd mar. 1921", "march 23, 1921", "23-mar-1921"]),
        ("1921-03-23", ["+1921-03-23t00:00:00z", "1921-03-23+01:00"]),
        ("1921-03-23 10:30:00", ["1921-03-23t10:30:00.5z", "23/03/1921 10:30:00"]),
        ("1921-03", ["1921-03", "march 1921", "1921-03-00"]),
        ("1921", ["1921-00-00"]),
        (
            None,
            [
                "1921-13-01",
                "1921-01-32",
                "13/13/1921",
                "1921.5",
                "1914-1918",
                "",
                "marathon 1921",
                "mayor 2020",
            ],
        ),
    ],
)
def test_dates(date, spellings):
    assert {text: dates(text).get(text) for text in spellings} == dict.fromkeys(spellings, date)


def test_the_other_dates_say_whether_the_day_comes_first():
    assert dates("2/3/1921")["2/3/1921"] == "1921-03-02"
    assert dates("2/3/1921", "12/25/1930")["2/3/1921"] == "1921-02-03"


@pytest.mark.parametrize(
    ("value", "normal"),
    [
        ("  Antonín\tDVOŘÁK ", "antonin dvorak"),
        ("Чехов", "chekhov"),
        ("<b>Tom</b> &amp; Jerry", "tom & jerry"),
        ("$1,200.50", "1200.5"),
        ("+007", "7"),
        ("1.2E3", "1200"),
        ("٤٢", "42"),
        ("12345678901234567891", "12345678901234567891"),
        ("12,345,678,901,234,567,891", "12,345,678,901,234,567,891"),
        ("23 March 1921", "1921-03-23"),
    ],
)
def test_normal_forms(value, normal):
    assert normalize(pl.Series([value])).item() == normal


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("king, ada", {"king", "ada"}),
        ("kx-ts208 well-made", {"kx", "ts208", "kxts208", "well", "made"}),
        ("1921-03-23", {"1921", "192103", "19210323"}),
        ("?!", set()),
    ],
)
def test_words(text, expected):
    assert set(pl.DataFrame({"text": [text]}).select(words(pl.col("text"))).item()) == expected


@pytest.mark.parametrize(
    ("iris", "names"),
    [
        (
            ["http://x.example/Ada_King", "http://x.example/a#adaKing", "urn:x:Ada"],
            ["Ada King", "ada King", "Ada"],
        ),
        (["http://x.example/Dvo%C5%99%C3%A1k/", "http://x.example/Apollo_11"], ["Dvořák", "Apollo 11"]),
        (["http://x.example/item1", "http://x.example/item2"], []),
        (["http://x.example/Q42", "http://x.example/3fa85f64-5717-4562-b3fc", "_:blank"], []),
    ],
)
def test_local_names(iris, names):
    assert wordy_local_names(pl.Series(iris))["value"].to_list() == names

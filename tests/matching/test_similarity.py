import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linker.core.vocabulary import XSD
from linker.matching.similarity import TypedValues


def similarity(left, left_type, right, right_type):
    values = TypedValues(pl.Series([left, right]), pl.Series([XSD + left_type, XSD + right_type]))
    return values.similarity(np.array([0]), values, np.array([1]))[0]


@pytest.mark.parametrize(
    ("left", "left_type", "right", "right_type", "expected"),
    [
        ("Émile  Zola", "string", "emile zola", "string", 1),
        ("kitten", "string", "sitting", "string", 4 / 7),
        ("100", "integer", "1.0E2", "double", 1),
        ("100", "integer", "99", "int", 0.99),
        ("0", "integer", "-0.0", "double", 1),
        ("-5", "integer", "5", "integer", 0),
        ("100", "integer", "99", "string", 0),
        ("INF", "double", "INF", "double", 1),
        ("many", "integer", "man", "integer", 3 / 4),
        ("1921-3-23", "date", "1921-03-23", "date", 1),
        ("1921-03-23", "date", "1922-03-23", "date", 2 / 3),
        ("1921", "gYear", "1921-03-23", "date", 2 / 3),
        ("1921-00-00", "date", "1921", "gYear", 1),
        ("-0044-03-15", "date", "0044-03-15", "date", 2 / 3),
        ("1921-03-23T00:00:00Z", "dateTime", "1921-03-23", "date", 1),
        ("2020-01-01T00:30:00+01:00", "dateTime", "2019-12-31T23:30:00Z", "dateTime", 1),
        ("2020-01-01T10:00:00", "dateTime", "2020-01-01T11:00:00", "dateTime", 3 / 4),
        ("spring", "date", "spring", "date", 1),
    ],
)
def test_values_are_compared_as_their_type(left, left_type, right, right_type, expected):
    assert similarity(left, left_type, right, right_type) == pytest.approx(expected)


TYPES = st.sampled_from(["string", "double", "dateTime"])
TEXTS = (
    st.text(max_size=8) | st.floats().map(str) | st.datetimes().map(lambda moment: f"{moment.isoformat()}Z")
)


@given(TEXTS, TYPES, TEXTS, TYPES)
def test_similarity_is_symmetric_bounded_and_one_for_equals(left, left_type, right, right_type):
    assert (
        0
        <= similarity(left, left_type, right, right_type)
        == similarity(right, right_type, left, left_type)
        <= 1
    )
    assert similarity(left, left_type, left, left_type) == 1

"""Choosing a column's reading, alone and with the other dataset as judge."""

import polars as pl
import pytest

from linker.values import number_columns
from linker.values.kind import Column
from linker.values.recognition import recognize, recognize_together


def column(values, role="value", is_iri=False):
    return Column(pl.Series(sorted(values)), f"http://example.org/{role}", is_iri=is_iri)


def together(one, other):
    return [side.get(0) for side in recognize_together([{0: one}, {0: other}])]


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("place", ["48.137, 11.575", "52.520, 13.405"]),
        ("date", ["16 juillet 1968", "2 mars 1971"]),
        ("identifier", ["doi:10.1000/1", "10.1000/2"]),
        ("number", ["0,5 l", "330 ml"]),
        (None, ["Apollo 11", "Main Street"]),
    ],
)
def test_a_column_alone(kind, values):
    reading = recognize(column(values))
    assert (reading and reading.kind.name) == kind


def test_the_other_dataset_settles_the_order_of_day_and_month():
    days = ["1990-01-02", "1990-03-04", "1990-05-06"]
    reading, _ = together(column(["01/02/1990", "03/04/1990", "05/06/1990"]), column(days))
    assert reading.forms.to_list() == days


def test_a_guess_needs_the_other_datasets_support():
    serials = column(["25569", "25570", "25571"])
    assert together(serials, column(["1970-01-01", "1970-01-02"]))[0].kind.name == "date"
    assert together(serials, column(["1999-01-01", "1999-01-02"]))[0].kind.name == "number"


def test_the_ends_of_two_iris_are_no_evidence():
    sides = [column([f"http://{host}.example/item{n}" for n in range(9)], is_iri=True) for host in "ab"]
    one, other = together(*sides)
    assert not set(one.forms) & set(other.forms)


@pytest.mark.parametrize(
    ("role", "has_unit"), [("P100i_died_in", False), ("price_min", False), ("height_in", True)]
)
def test_only_real_units_are_converted(role, has_unit, monkeypatch):
    asked, convert = [], number_columns.in_base_units
    monkeypatch.setattr(number_columns, "in_base_units", lambda name: asked.append(name) or convert(name))
    recognize(column(["1643", "1661"], role))
    assert any(asked) == has_unit

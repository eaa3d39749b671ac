import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linker.values.differences import Difference
from linker.values.identifiers import IDENTIFIER
from linker.values.kind import Column


def read(*values, name="x", is_iri=False, tentative=False):
    column = Column(pl.Series(values, dtype=pl.String), f"http://a.example/{name}", is_iri=is_iri)
    return [each.forms.to_list() for each in IDENTIFIER.readings(column) if each.tentative == tentative]


SPELLINGS = {
    "10.1000/a.b(1)": ["10.1000/A.B(1)", "doi: 10.1000/a.b(1)", "http://dx.doi.org/10.1000%2Fa.b%281%29"],
    "21825009x": [
        "0000-0002-1825-009X",
        "https://orcid.org/0000-0002-1825-009X",
        "ORCID: 0000-0002-1825-009x",
    ],
    "q42": ["Q42", "wd:Q42", "<http://www.wikidata.org/entity/Q42>", "https://www.wikidata.org/wiki/Q42"],
    "113230702": ["viaf:113230702", "http://viaf.org/viaf/113230702/", "(VIAF)113230702"],
    "40743354": ["4074335-4", "(DE-588)4074335-4", "https://d-nb.info/gnd/4074335-4"],
    "3440962": ["0344-0962", "0344–0962", "ISSN 0344-0962", "urn:issn:0344-0962", "03440962"],
    "9780804429573": ["ISBN 0-8044-2957-X", "urn:isbn:9780804429573", "ISBN-13: 978-0-8044-2957-3"],
    "7700900226": [
        "07700 900226",
        "+447700900226",
        "0044 7700 900226",
        "+44 (0)7700 900226",
        "tel:+44-7700-900226",
    ],
    "5551234567": ["(555) 123-4567", "+1 555 123 4567", "1-555-123-4567", "555.123.4567 ext. 2"],
    "4951234567": ["8 (495) 123-45-67", "+7 495 123-45-67"],
    "123456789": ["01.23.45.67.89", "+33 1 23 45 67 89"],
    "ann@b.example": ["Ann@B.example", "mailto:ann@b.example?subject=x", "Ann Lee <ann@b.example>"],
    "b.example/café": ["http://b.example/café", "https://www.B.example:443/caf%C3%A9/", "www.b.example/café"],
    "cust123": ["CUST-00123", "cust_123", "CUST00123"],
    "gen1234": ["GEN-001234"],
    "ex78fs": ["EX7 8FS", "ex7 8fs"],
}


@pytest.mark.parametrize(("form", "value"), [(form, each) for form, own in SPELLINGS.items() for each in own])
def test_spellings_meet(form, value):
    assert read(value)[0] == [form]


@pytest.mark.parametrize(
    "value",
    [
        "2024-05-13", "13-01-42", "22-Nov-58", "7/16/1968", "1968年7月16日", "2024-05-13T10:00:00Z",
        "01021990", "12:30", "1990-1995", "2024-05", "05.13.2024", "3.14", "0.5", "0,5",
        "1.234.567", "+51.1234567",
        "-12", "1e5", "3440962", "500 ml", "500ml", "1.5 L",
        "EUR 500", "10x20cm", "PT1H30M", "37 Chapel Lane",
        "50 QUEEN STREET", "12 OAK RD", "Rocky 2", "the-matrix-1999", "C++", "john.smith", "Point(1 2)",
        "53.87 1.83", "01.02.1990", "", " ",
    ],
)  # fmt: skip
def test_other_values_are_not_claimed(value):
    assert read(value) == []


def test_isbns_are_known_by_check_digits_or_name():
    short = ["0306406152", "080442957X", "1987490606", "66384702"]
    assert read(*short, name="isbn")[0][:2] == ["9780306406157", "9780804429573"]
    assert read(*short[:3], "0066384702")[0] == read(*short, name="isbn")[0]
    assert read("1700000001", "1700000002", "1700000003", "1700000004") == []
    assert read("036000291452", "0036000291452", "0306406152", name="upc")[0] == [
        "36000291452", "36000291452", "9780306406157",
    ]  # fmt: skip


def test_names_claim_plain_integers():
    assert read("7700900226.0", name="homePhone")[0] == ["7700900226"]
    assert ["7700900226"] in read("447700900226", name="mobile", tentative=True)
    assert read("1405922", name="customer_no") == [["1405922"]]
    assert read("1405922", name="no_of_visits") == []


def test_countries_keep_numbers_apart():
    numbers = ["+44 2025550123", "+1 202 555 0123", "+44 7700 900226", "+33 1 23 45 67 89"]
    assert read(*numbers)[0] == ["2025550123", "+12025550123", "7700900226", "+33123456789"]
    assert all(len(set(forms)) == 4 for forms in read(*numbers) + read(*numbers, tentative=True))


def test_mixed_and_bad_values():
    assert read("http://viaf.org/viaf/1", "http://viaf.org/viaf/2", "3")[0] == ["1", "2", "3"]
    assert read("AB-101", "AB-102", "n/a")[0] == ["ab101", "ab102", None]
    iris = ["http://www.wikidata.org/entity/Q1", "http://b.example/x"]
    assert read(*iris, is_iri=True) == [["q1", "b.example/x"]]


def test_parts_are_tentative():
    assert read("CUST-00123", "CUST-00456", tentative=True) == [["123", "456"]]
    assert ["1", "2"] in read("INV-2024-001", "INV-2024-002", tentative=True)
    assert read("dbr:New_York", tentative=True) == [["new york"]]
    iris = ["http://b.example/p/c007", "http://b.example/show?id=c8"]
    assert read(*iris, is_iri=True, tentative=True) == [["c7", "c8"], ["7", "8"]]


def test_difference():
    assert IDENTIFIER.difference("q42", "q42") == Difference.NONE
    assert IDENTIFIER.difference("q42", "q43") == Difference.PLAIN
    assert IDENTIFIER.difference("3440962", "3440926") == Difference.NUMBER
    assert IDENTIFIER.difference("10.1000/1.23", "10.1000/99.9") == Difference.PLAIN


@settings(deadline=None, max_examples=60)
@given(st.sampled_from(list(SPELLINGS.values())), st.text(), st.sampled_from(["x", "isbn", "phone"]))
def test_nothing_raises(good, bad, name):
    assert all(len(forms) == len(good) + 2 for forms in read(*good, bad, good[0] + bad, name=name))

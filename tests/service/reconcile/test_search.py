import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linker.core.errors import LinkerError
from linker.service.reconcile.search import best_first
from linker.service.reconcile.spelling import TrigramIndex, trigrams
from linker.service.reconcile.suggest import suggest_entities
from tests.service.reconcile.indexing import ask, index_of
from tests.support import EX, S

PEOPLE = """
:Writer rdfs:subClassOf :Person . :bornIn rdfs:subPropertyOf :place .
s:1 a :Writer ; :name "Anna Lindqvist" ; :born "1871-03-02" ; :bornIn s:10 .
s:2 a :Writer ; :name "Anna Lindqvist" ; :born "1934-11-19" ; :bornIn s:11 .
s:3 a :Writer ; :name "Tomás Brandão" ; skos:altLabel "Corvus Grey" ; :born "1888-01-27" ; :id 40917 .
s:4 a :Person, :Painter ; :givenName "Marguerite" ; :familyName "Delorme" ; :bornIn s:12 .
s:5 a :Ship ; rdfs:label "Marguerite Delorme" .
s:6 a :Ship ; rdfs:label "Northern Light Expedition 11" ; :id 7 .
s:7 a :Person ; :name "张伟" .
s:10 rdfs:label "Uppsala" . s:11 rdfs:label "Malmö" . s:12 rdfs:label "Uppsala" .
"""


@pytest.fixture(scope="module")
def people():
    return index_of(PEOPLE)


@pytest.mark.parametrize(
    ("name", "properties", "fields", "first", "is_match"),
    [
        ("BRANDAO, Tomas", {}, {}, 3, True),
        ("Corvus Grey", {}, {}, 3, True),
        (S + "2", {}, {}, 2, True),
        ("张伟", {}, {}, 7, True),
        ("章伟", {}, {}, 7, False),
        ("Brandao", {}, {}, 3, False),
        ("Tomas Brandau", {}, {}, 3, False),
        ("Tomas Brandau", {"born": "27 January 1888"}, {}, 3, True),
        ("Tomas Brandao", {"born": "1888-01-28"}, {}, 3, False),
        ("Tomas Brandao", {"born": " ", "id": []}, {}, 3, True),
        ("Northern Light Expedition 12", {"id": 7}, {}, 6, False),
        (None, {"ex:id": 40917.0}, {}, 3, True),
        ("Anna Lindqvist", {}, {}, 1, False),
        ("Anna Lindqvist", {EX + "born": 1934}, {}, 2, True),
        ("Anna Lindqvist", {"place": ["Lund", "Malmo"]}, {}, 2, True),
        ("Anna Lindqvist", {"bornIn": {"id": S + "11"}}, {}, 2, True),
        ("Anna Lindqvist", {"bornIn": {"id": "Q1", "name": "Malmö"}}, {}, 2, True),
        ("Anna Lindqvist", {"bornIn": {"id": S + "12", "name": "Uppsala"}}, {}, 1, False),
        ("Marguerite Delorme", {}, {}, 4, False),
        ("Marguerite Delorme", {}, {"limit": 1}, 4, False),
        ("Marguerite Delorme", {}, {"type": "ship"}, 5, True),
        ("Marguerite Delorme", {}, {"type": ["Ship", "Person"]}, 4, False),
        ("Marguerite Delorme", {}, {"type": ["Painter", "Person"], "type_strict": "all"}, 4, True),
        ("Tomas Brandao", {}, {"type": EX + "Person"}, 3, True),
    ],
)
def test_the_first_candidate_and_whether_it_is_a_match(people, name, properties, fields, first, is_match):
    best, *others = ask(people, name, properties, **fields)
    assert (best["id"], best["match"]) == (f"{S}{first}", is_match)
    assert not any(other["match"] for other in others)


@pytest.mark.parametrize("name", ["", "  ", "?!", "Xyzzy", "x" * 5000])
def test_nothing_alike_gives_no_candidates(people, name):
    assert ask(people, name) == []


def test_an_unknown_type_or_property_names_the_known_ones(people):
    with pytest.raises(LinkerError, match=f"no type 'Writter'.*{EX}Writer"):
        ask(people, "Anna", type="Writter")
    with pytest.raises(LinkerError, match=f"no property 'borne'.*{EX}born"):
        ask(people, "Anna", {"borne": 1})


def test_more_namesakes_than_the_shortlist_holds():
    years = [1900, *range(1000, 1200), 1900]
    index = index_of(
        "".join(f's:{100 + n} :name "Jo Smith" ; :born "{year}-01-02" .' for n, year in enumerate(years))
    )
    best = ask(index, "Jo Smith", {"born": "1199-01-02"})[0]
    assert (best["id"], best["match"]) == (S + "300", True)
    assert not ask(index, "Jo Smith", {"born": 1900})[0]["match"]


@pytest.mark.parametrize(
    "turtle",
    [
        's:1 :prefLabel [ :literalForm "Ada Lovelace" ] .',
        ':called rdfs:subPropertyOf rdfs:label . s:1 :called "Ada Lovelace" ; :a "Other" .',
        's:1 rdfs:label "Ada"@de, "Ada Lovelace"@en .',
        's:1 :author_name "Ada Lovelace" ; :a "Other" .',
        's:1 :nom "Ada Lovelace" ; :genre "femme" . s:2 :nom "Mary Shelley" ; :genre "femme" .',
        "s:Ada_Lovelace a :Person .",
    ],
)
def test_names_in_any_vocabulary(turtle):
    best = ask(index_of(turtle), "lovelace ada")[0]
    assert (best["name"], best["match"]) == ("Ada Lovelace", True)


@pytest.mark.parametrize("turtle", ["", ":Writer rdfs:subClassOf :Person .", "s:1 :size 5 ."])
def test_a_dataset_without_names(turtle):
    index = index_of(turtle)
    assert ask(index, "Ada") == suggest_entities(index, "Ada", 0) == []


@given(st.lists(st.integers(0, 4)), st.integers(1, 6))
def test_best_first_is_a_stable_sort(scores, count):
    places = sorted((place for place, score in enumerate(scores) if score), key=lambda place: -scores[place])
    assert best_first(np.array(scores), count) == places[:count]


def test_a_text_has_a_cosine_of_one_with_itself_alone():
    texts = pl.Series(["ada lovelace", "ada byron", "kx 208"])
    index = TrigramIndex(texts)
    cosines = np.array([index.cosines(row.indices) for row in trigrams(texts)])
    assert np.array_equal(np.isclose(cosines, 1), np.eye(3, dtype=bool))

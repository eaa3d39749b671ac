import pytest

from linker.service.reconcile.suggest import suggest_entities
from tests.service.reconcile.indexing import ask, index_of
from tests.support import S
from tests.value_pairs import AGREEING, DIFFERING


@pytest.mark.parametrize(("role", "one", "other"), AGREEING + DIFFERING)
def test_a_cell_is_compared_as_the_kind_of_its_property(role, one, other):
    for stated, cell in ((one, other), (other, one)):
        best = ask(index_of(f's:1 :name "Thing" ; :{role} "{stated}" .'), "Thing", {role: cell})[0]
        assert best["match"] == ((role, one, other) in AGREEING)


def test_the_dataset_settles_the_century_of_a_cell():
    index = index_of('s:1 :name "Gunther Schuller" ; :born "1925-11-22" .')
    assert ask(index, "Gunther Schuller", {"born": "22-Nov-25"})[0]["match"]


def test_a_bare_doi_finds_its_iri():
    index = index_of('s:1 :name "DNA" ; :doi <https://doi.org/10.1038/171737a0> .')
    assert ask(index, None, {"doi": "10.1038/171737A0"})[0]["match"]


@pytest.mark.parametrize(("name", "number"), [("Rocky II", 1), ("Rocky 3", 2), ("c#", 4), ("章伟", 6)])
def test_names(name, number):
    names = ["Rocky 2", "Rocky III", "C++", "C#", "张伟", "章伟"]
    index = index_of("".join(f's:{n} :name "{text}" .' for n, text in enumerate(names, 1)))
    best = ask(index, name)[0]
    assert (best["id"], best["match"]) == (f"{S}{number}", True)


def test_a_begun_word_is_no_numeral():
    index = index_of('s:1 :name "Henry Ford" . s:2 :name "Henry Vaughan" .')
    assert suggest_entities(index, "Henry V", 0)[0]["name"] == "Henry Vaughan"

import pytest

from linker import LinkerError
from linker.descriptions.classes import resolve_class
from linker.descriptions.reading import read_dataset
from linker.reasoning.schema.ontology import Schema
from tests.support import EX, S, view

PEOPLE = """
    :Writer rdfs:subClassOf :Person . :Person a owl:Class ; rdfs:label "person" . :name rdfs:label "name" .
    s:b a :Writer ; :name "B" ; :height s:h ; :knows s:mentioned, [ a :Person ; :name "Anon" ] .
    s:a a :Person ; :name "A", "" {| :by s:b |} .
    s:h :value 180 .
    s:town :name "Town" .
"""


def read(turtle, chosen_class=None):
    graphs = view(turtle)
    return read_dataset("data", graphs, Schema.read(graphs), chosen_class)


def resolve(text, turtle=PEOPLE):
    graphs = view(turtle)
    return resolve_class(text, graphs, Schema.read(graphs), {"ex": EX}, "data")


def test_a_class_includes_its_subclasses_but_no_blank_nodes():
    assert read(PEOPLE, EX + "Person").instances.to_list() == [S + "a", S + "b"]


def test_with_no_class_schema_terms_and_holders_are_left_out():
    assert read(PEOPLE).instances.to_list() == [S + "a", S + "b", S + "town"]


def test_empty_values_annotations_and_the_schema_are_not_facts():
    dataset = read(PEOPLE)
    assert set(dataset.literals["value"]) == {"A", "B", "Anon", "180", "Town"}
    assert set(dataset.edges["role"]) == {EX + "height", EX + "knows"}


@pytest.mark.parametrize("text", [EX + "Person", f"<{EX}Person>", "ex:Person", "Person", "person"])
def test_a_class_has_several_spellings(text):
    assert resolve(text) == EX + "Person"


def test_an_unknown_class_lists_the_nearest_with_counts():
    with pytest.raises(LinkerError, match=rf"nearest are:\n +2  {EX}Person\n +1  {EX}Writer"):
        resolve("Persons")


def test_an_ambiguous_local_name_is_refused():
    with pytest.raises(LinkerError, match="several classes"):
        resolve("Person", "s:a a :Person . s:b a t:Person .")

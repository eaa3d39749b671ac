import pytest

from linker.core.vocabulary import SKOS_XL, local_name
from linker.descriptions.paths import LOCAL_NAME, describe
from linker.descriptions.reading import read_dataset
from linker.reasoning.schema.ontology import Schema
from tests.support import EX, view


def read(turtle, chosen_class=None):
    graphs = view(f"@prefix xl: <{SKOS_XL}> . {turtle}")
    return read_dataset("data", graphs, Schema.read(graphs), chosen_class)


def instances(dataset):
    return set(map(local_name, dataset.instances))


def values(dataset, instance=0):
    description = describe(dataset)
    rows = description.values.filter(instance=instance).select("path", "value").iter_rows()
    found = {(" ".join(map(local_name, description.paths[path])), value) for path, value in rows}
    return {(path, value) for path, value in found if not path.endswith(LOCAL_NAME)}


HOUSEKEEPING = 'dcterms:created "2020-01-02T03:04:05Z" ; :status "approved" ; dcterms:creator :editor'
PARTS = {("name", "Ada King"), ("givenName", "Ada"), ("familyName", "King")}
NAMES = {
    "xl": ('xl:prefLabel s:n . s:n a xl:Label ; xl:literalForm "Ada"@en', {("prefLabel", "Ada")}),
    "xl with housekeeping": (
        f'xl:prefLabel s:n . s:n a xl:Label ; xl:literalForm "Ada" ; {HOUSEKEEPING}',
        {("prefLabel", "Ada")},
    ),
    "related xl labels": (
        'xl:prefLabel s:n ; xl:altLabel s:m . s:n xl:literalForm "Ada" ; xl:labelRelation s:m .'
        's:m xl:literalForm "1815" . s:orphan a xl:Label ; xl:literalForm "Lost"',
        {("prefLabel", "Ada"), ("altLabel", "1815")},
    ),
    "blank": ('xl:altLabel [ a xl:Label ; xl:literalForm "Ada" ]', {("altLabel", "Ada")}),
    "typed value": (':called s:n . s:n a :Entry ; rdf:value "Ada"', {("called", "Ada")}),
    "appellation": (
        ':P1_is_identified_by s:n . s:n a :E41_Appellation ; rdfs:label "Ada" ; :P2_has_type :birth',
        {("P1_is_identified_by", "Ada")},
    ),
    "term": (':term s:n . s:n a :Term ; :text "Ada" ; :language "en"', {("term", "Ada")}),
    "parts": (f':name s:n . s:n a :Name ; :familyName "King" ; :givenName "Ada" ; {HOUSEKEEPING}', PARTS),
    "untyped parts": (':name s:n . s:n :familyName "King" ; :givenName "Ada"', PARTS),
    "whole and parts": (
        ':name s:n . s:n a :Name ; :fullName "Ada King" ; :familyName "King" ; :givenName "Ada"',
        PARTS,
    ),
    "parts as nodes": (
        ":name s:n . s:n a :Name ; :givenName s:g ; :familyName s:f ."
        's:g a :Part ; :value "Ada" . s:f a :Part ; :value "King"',
        PARTS,
    ),
    "pointing to its owner": ('. s:n a :Name ; :nameOf s:a ; :text "Ada"', {("nameOf", "Ada")}),
    "pointing back": (':name s:n . s:n a :Name ; :nameOf s:a ; :text "Ada"', {("name", "Ada")}),
}


@pytest.mark.parametrize("chosen_class", [None, EX + "Person"])
@pytest.mark.parametrize("form", NAMES)
def test_a_name_node_gives_its_text_to_its_owner(form, chosen_class):
    turtle, expected = NAMES[form]
    dataset = read(f"s:a a :Person ; {turtle} .", chosen_class)
    assert instances(dataset) == {"a"}
    assert values(dataset) == expected


def test_a_shared_label_names_all_its_owners():
    dataset = read('s:a xl:altLabel s:n . s:b xl:altLabel s:n . s:n xl:literalForm "Bank" .')
    assert values(dataset, 0) == values(dataset, 1) == {("altLabel", "Bank")}


def test_labels_are_linked_if_their_class_is_chosen():
    dataset = read(f"s:a {NAMES['xl'][0]} .", SKOS_XL + "Label")
    assert instances(dataset) == {"n"}
    assert ("literalForm", "Ada") in values(dataset)


@pytest.mark.parametrize(
    "turtle",
    [
        ':title "Emma" ; :author s:b . s:b a :Person ; :name "Austen"',
        ':author s:b . s:b a :Person ; :givenName "Jane" ; :familyName "Austen"',
        ':name "Peru" ; :capital s:b . s:b a :City ; rdfs:label "Lima"',
        ':address s:b . s:b a :Address ; :street "High Street" ; :postcode "AB1"',
        ':title "Blue" ; :label s:b . s:b a :RecordLabel ; :name "Reprise"',
        ':authorName s:b . s:b a :Person ; :name "Austen"',
        ':subdivisionName s:b . s:b :name "Kent" ; :motto "Invicta"',
        ':name "Emma" ; :review s:b . s:b a :Review ; :text "A delight"',
    ],
)
def test_a_thing_with_one_owner_is_still_a_thing(turtle):
    assert instances(read(f"s:a {turtle} .")) == {"a", "b"}


@pytest.mark.parametrize(
    "turtle",
    [
        ":Sub rdfs:subClassOf :term",
        ":p rdfs:range :term",
        ":Either owl:unionOf (:One :term)",
        "[] owl:onProperty :term",
        's:a :weight "3"^^:term',
        "s:a skos:inScheme :term",
        ":term skos:hasTopConcept s:a",
        ":term a skos:ConceptScheme",
        ":term a void:Dataset",
        ":term a owl:Ontology",
        's:a :term 1 . skos:note rdfs:label "note"',
    ],
)
def test_schema_terms_with_labels_are_not_instances(turtle):
    assert instances(read(f's:a rdfs:label "A" . :term rdfs:label "term" . {turtle} .')) == {"a"}

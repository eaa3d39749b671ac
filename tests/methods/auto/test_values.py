"""What counts as the same value, seen through the links that come out."""

import pytest

from tests.methods.auto.graphs import SOURCE, TARGET, link, people, short, true_links


def test_different_vocabularies_are_aligned():
    result = link(people(SOURCE), people(TARGET))
    assert short(result.links) == true_links()
    aligned = {(one.split("/")[-1], other.split("/")[-1]) for one, other, _ in result.summary.alignment}
    assert aligned == {("name", "label"), ("born", "date"), ("town", "place")}


@pytest.mark.parametrize(
    ("source", "target"),
    [
        pytest.param('s:v "{name}"', 't:v [ t:parts [ t:a "{given}" ; t:b "{family}" ] ]', id="blank nodes"),
        pytest.param('s:v "{name}"', 't:v t:h{n} . t:h{n} t:value "{name}"', id="holder nodes"),
        pytest.param('s:v "{name}"', 't:w "{family}, {given}"', id="family name first"),
        pytest.param('s:v "{name}"', 't:w "{given:.1}. {family}"', id="initials"),
        pytest.param('s:v "KX-{code}"', 't:w "kx{code}"', id="codes"),
        pytest.param("s:v {code}", 't:w "{code:,}.0"', id="numbers"),
        pytest.param('s:v "{year}-{month:02}-{day:02}"^^xsd:date', 't:w "{day}.{month}.{year}"', id="dates"),
        pytest.param('s:v "{name}"@en', 't:w "{name}"@fr', id="language tags"),
        pytest.param("s:v :page{n}", "t:w :page{n}", id="IRIs"),
        pytest.param("s:v s:{given}_{family}", 't:w "{name}"', id="names in IRIs"),
    ],
)
def test_one_value_in_two_forms_is_enough(source, target):
    result = link(people("s:a{n} " + source), people("t:b{n} " + target))
    assert short(result.links) == true_links()


@pytest.mark.parametrize(
    "names",
    [
        [("Лев Толстой", "Lev Tolstoy"), ("Антон Чехов", "Anton Chekhov"), ("Иван Бунин", "Ivan Bunin")],
        [("ΣΩΚΡΆΤΗΣ", "Σωκράτης"), ("Dvořák", "DVORAK"), ("Straße", "strasse")],
        [(name, name) for name in ("夏目漱石", "村上春樹", "نجيب محفوظ", "प्रेमचंद", "한강")],
    ],
    ids=["transliterated", "case and accents", "not alphabetic"],
)
def test_any_script(names):
    source = "".join(f's:a{n} s:name "{name}" .' for n, (name, _) in enumerate(names))
    target = "".join(f't:b{n} t:label "{name}" .' for n, (_, name) in enumerate(names))
    assert short(link(source, target).links) == true_links(range(len(names)))


@pytest.mark.parametrize(
    ("value", "same", "other"),
    [
        ('"1921-03-23"', '"23 March 1921"', '"24 May 1931"'),
        ('"1921-03-23"', '"1921-3-23"', '"1921-3-24"'),
        ('"1921-03-23"', '"1921"^^xsd:gYear', '"1922"^^xsd:gYear'),
        ('"1921-03"', '"1921-03-23T00:00:00Z"^^xsd:dateTime', '"1921-08-23"'),
    ],
)
def test_a_date_tells_namesakes_apart(value, same, other):
    source = people(SOURCE) + f's:ada s:name "Ada King" ; s:born {value} .'
    target = people(TARGET) + f't:same t:label "Ada King" ; t:date {same} .'
    target += f't:other t:label "Ada King" ; t:date {other} .'
    assert short(link(source, target).links) == true_links() | {("ada", "same")}


@pytest.mark.parametrize("others", [0, 4, 20])
def test_labels_with_no_language_in_common_do_not_veto(others):
    source = people(SOURCE.replace('"{name}"', '"{name}"@en'), range(others))
    target = people(TARGET.replace('t:label "{name}"', 's:name "{name}"@en'), range(others))
    source += 's:x s:name "Germany"@en ; s:born "1949-05-23" ; s:town "Berlin" .'
    target += 't:x s:name "Allemagne"@fr ; t:date "1949-05-23" ; t:place "Berlin" .'
    assert short(link(source, target).links) == true_links(range(others)) | {("x", "x")}

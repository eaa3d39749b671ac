import pytest

from tests.methods.auto.graphs import SEEDLESS, SOURCE, TARGET, link, people, short, true_links, word
from tests.support import EX

COPY = TARGET.replace("t:b{n}", "t:c{n}")
COPIES = {(f"a{n}", f"c{n}") for n in range(8)}


def test_proofs_are_seeds():
    source, target = SEEDLESS
    assert not link(source, target).links
    proofs = people("s:a{n} owl:sameAs t:b{n}", range(8))
    assert short(link(source + proofs, target).links) == true_links()


@pytest.mark.parametrize(
    "difference", ["s:a0 owl:differentFrom t:b0 .", "s:a0 a :Cat . :Cat owl:disjointWith :Person ."]
)
def test_a_proved_difference_is_a_veto(difference):
    result = link(people(SOURCE) + difference, people(TARGET + " ; a :Person"))
    assert short(result.links) == true_links(range(1, 20))
    assert not result.review


def test_evidence_spreads_along_neighbours():
    # Twelve chains of five. From the third on, the members of half of them have only their place in it.
    def chains(start, name, role):
        names = {n: "Untitled" if n % 5 > 1 and n >= 30 else word(n) for n in range(60)}
        text = "".join(f'{start}{n} {name} "{names[n]}" .' for n in names)
        return text + "".join(f"{start}{n} {role} {start}{n - 1} ." for n in names if n % 5)

    result = link(chains("s:a", "s:name", "s:after"), chains("t:b", "t:label", "t:follows"))
    assert short(result.links) == true_links(range(60))


def test_with_no_class_every_individual_is_linked_but_no_schema_term():
    schema = ':Person a owl:Class ; rdfs:label "Person" . :knows a owl:ObjectProperty ; rdfs:label "knows" .'
    source, target = (
        schema + people(side + " ; a :Person", range(10)) + people(side + " ; a :Ship", range(10, 20))
        for side in (SOURCE, TARGET)
    )
    assert short(link(source, target).links) == true_links()
    ships = link(source, target, source_class=EX + "Ship", target_class=EX + "Ship")
    assert short(ships.links) == true_links(range(10, 20))


@pytest.mark.parametrize("size", [1, 5, 60])
def test_unrelated_datasets_give_no_links_and_say_why(size):
    result = link(people(SOURCE, range(size)), people(TARGET, range(100, 100 + size)))
    assert not result.links
    assert "different things" in " ".join(result.summary.notes)


def test_only_the_overlap_is_linked():
    result = link(people(SOURCE, range(60)), people(TARGET, range(50, 110)))
    assert short(result.links) == true_links(range(50, 60))


def test_duplicates_are_found_on_either_side():
    once, twice = people(SOURCE), people(TARGET) + people(COPY, range(8))
    forward, backward = link(once, twice), link(twice, once)
    assert (forward.summary.cardinality, backward.summary.cardinality) == ("1:n", "n:1")
    assert "Found cardinality 1:n" in forward.summary.notes[0]
    assert short(forward.links) == true_links() | COPIES
    assert {(pair.target, pair.source) for pair in backward.links} == {
        (pair.source, pair.target) for pair in forward.links
    }


@pytest.mark.parametrize(
    ("cardinality", "two_targets", "two_sources"),
    [
        ("auto", False, False),
        ("1:1", False, False),
        ("1:n", True, False),
        ("n:1", False, True),
        ("n:n", True, True),
    ],
)
def test_the_cardinality_is_obeyed_and_ties_go_to_review(cardinality, two_targets, two_sources):
    source = people(SOURCE) + people(SOURCE.replace("s:a{n}", "s:c{n}"), [1])
    result = link(source, people(TARGET) + people(COPY, [0]), cardinality=cardinality)
    rivals = [({("a0", "b0"), ("a0", "c0")}, two_targets), ({("a1", "b1"), ("c1", "b1")}, two_sources)]
    assert short(result.links) == true_links(range(2, 20)).union(*(pairs for pairs, may in rivals if may))
    assert short(result.review) == set().union(*(pairs for pairs, may in rivals if not may))


def test_a_tie_goes_to_review_when_it_is_all_there_is():
    result = link(people(SOURCE, [0]), people(TARGET, [0]) + people(COPY, [0]))
    assert not result.links
    assert short(result.review) == {("a0", "b0"), ("a0", "c0")}


@pytest.mark.parametrize("cardinality", ["1:n", "n:n"])
def test_every_instance_may_have_two_partners(cardinality):
    target = people(TARGET, range(8)) + people(COPY, range(8))
    result = link(people(SOURCE, range(8)), target, cardinality=cardinality)
    assert short(result.links) == true_links(range(8)) | COPIES


@pytest.mark.parametrize("size", [1, 2, 5])
@pytest.mark.parametrize(
    "sides",
    [
        (SOURCE, TARGET),
        ('s:a{n} s:name "{name}"', 't:b{n} t:label "{name}"'),
        ('s:a{n} s:isbn "978-{code}-1"', 't:b{n} t:number "978{code}1"'),
    ],
    ids=["records", "only a name", "only an ISBN"],
)
def test_tiny_datasets(sides, size):
    assert short(link(*(people(side, range(size)) for side in sides)).links) == true_links(range(size))


@pytest.mark.parametrize("size", [1, 5, 40])
def test_row_numbers_link_nothing(size):
    numbers = range(1, size + 1)
    assert not link(people("s:a{n} s:row {n}", numbers), people("t:b{n} t:line {n}", numbers)).links


@pytest.mark.parametrize("first", [100, 1_000])
def test_running_numbers_link_nothing_wherever_they_start(first):
    numbers = range(first, first + 20)
    assert not link(people("s:a{n} s:row {n}", numbers), people("t:b{n} t:line {n}", numbers)).links


@pytest.mark.parametrize("others", [0, 1, 4])
def test_namesakes_with_different_birth_dates_are_not_linked(others):
    record = ' :name "{name}" ; :born "{year}-{month:02}-{day:02}"'
    source = people("s:a{n}" + record, range(others)) + 's:x :name "John Smith" ; :born "1950-01-02" .'
    target = people("t:b{n}" + record, range(others)) + 't:x :name "John Smith" ; :born "1987-11-23" .'
    assert short(link(source, target).links) == true_links(range(others))


@pytest.mark.parametrize("others", [0, 4, 20])
def test_one_iri_is_linked_unless_its_values_contradict(others):
    source, target = (people(SOURCE.replace("s:a", start), range(others)) for start in ("s:a", "t:b"))
    source += people(SOURCE.replace("s:a{n}", ":x1"), [50]) + people(SOURCE.replace("s:a{n}", ":x2"), [51])
    target += people(SOURCE.replace("s:a{n}", ":x1"), [50]) + people(SOURCE.replace("s:a{n}", ":x2"), [52])
    result = link(source, target)
    assert short(result.links) == true_links(range(others)) | {(EX + "x1", EX + "x1")}
    assert result.summary.identical == 1

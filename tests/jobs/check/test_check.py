import random

import pytest

import linker
from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.jobs.check.run import check
from linker.jobs.explain import explain
from linker.store.database import Database
from linker.store.linksets.judging import record_verdict
from linker.store.linksets.records import read_links
from tests.support import EX, S, T, turtle_file
from tests.value_pairs import AGREEING, DIFFERING

NAMES = [
    "Ada Lovelace", "Grace Hopper", "Alan Turing", "Kurt Goedel", "Emmy Noether", "Niels Bohr",
    "Lise Meitner", "Marie Curie", "Paul Dirac", "Enrico Fermi", "Vera Rubin", "Edwin Hubble",
]  # fmt: skip
RIGHT = "".join(f"s:p{number} owl:sameAs t:p{number} ." for number in range(2, len(NAMES)))
CROSSED = "s:p0 owl:sameAs t:p1 . s:p1 owl:sameAs t:p0 ."


def people(side):
    return "".join(
        f'{side}:p{number} a :Person ; :name "{name}" ; :born {1800 + 7 * number} ; :home {side}:a{number} .'
        f'{side}:a{number} a :Address ; :street "{name[::-1]} road" .'
        for number, name in enumerate(NAMES)
    )


@pytest.fixture
def run(tmp_path):
    def checked(links, source="", target="", **options):
        sides = [
            turtle_file(tmp_path / f"{side}.ttl", people(side) + more)
            for side, more in (("s", source), ("t", target))
        ]
        place = str(turtle_file(tmp_path / "links.ttl", links)) if "owl:" in links else links
        return check(place, *sides, **options)

    return checked


def flagged(report):
    rows = report.links.filter(report.links["status"].is_in(["doubtful", "contradicted"])).iter_rows()
    return {
        (source.removeprefix(S), target.removeprefix(T)): (status, why)
        for status, _, source, target, why in rows
    }


def test_crossed_links_are_doubtful_and_come_first(run):
    report = run(RIGHT + CROSSED)
    assert report.links["status"].to_list() == ["doubtful"] * 2 + ["supported"] * 10
    reason = flagged(report)["p0", "p1"][1]
    assert "much better partner" in reason
    assert report.summary.notes[0] == f"Compared {EX}Person with {EX}Person."


@pytest.mark.parametrize(
    ("source", "target", "reason"),
    [
        ("s:p2 a :Cat . :Cat owl:disjointWith :Dog .", "t:p2 a :Dog .", "disjoint classes Cat and Dog"),
        ("s:p2 owl:differentFrom t:p2 .", "", "owl:differentFrom"),
        (
            ":age a owl:FunctionalProperty . s:p2 :age 3 . s:p3 :age 5 .",
            "t:p2 :age 4 . t:p3 :age 5.0 .",
            "functional age",
        ),
    ],
)
def test_logic_contradicts(run, source, target, reason):
    [(pair, (status, why))] = flagged(run(RIGHT, source, target)).items()
    assert (pair, status) == (("p2", "p2"), "contradicted")
    assert reason in why


@pytest.mark.parametrize(
    ("source", "expected"), [("", "doubtful"), ("s:p0 owl:differentFrom s:p2 .", "contradicted")]
)
def test_only_the_worst_link_of_a_chain_is_blamed(run, source, expected):
    [(pair, (status, why))] = flagged(
        run(RIGHT + "s:p0 owl:sameAs t:p2 .", source, cardinality="1:1")
    ).items()
    assert (pair, status) == (("p0", "p2"), expected)
    assert f"merges <{S}p0> and <{S}p2>" in why


def test_only_a_given_cardinality_forbids_a_second_partner(run):
    links, again = RIGHT + "s:p2 owl:sameAs t:again .", 't:again a :Person ; :name "A. Turing" ; :born 1814 .'
    assert flagged(run(links, target=again)) == {}
    assert "merges" in flagged(run(links, target=again, cardinality="1:1"))["p2", "again"][1]


def test_a_link_to_a_namesake_names_the_free_partner(run):
    namesake = 't:son a :Person ; :name "Ada Byron" ; :born 1950 .'
    [(pair, (_, why))] = flagged(run(RIGHT + "s:p0 owl:sameAs t:son .", target=namesake)).items()
    assert pair == ("p0", "son")
    assert f"much better partner, <{T}p0>" in why


def test_a_single_wrong_link_is_doubtful(run):
    assert "weak evidence" in flagged(run("s:p0 owl:sameAs t:p9 ."))["p0", "p9"][1]


def test_links_teach_where_values_say_little_but_never_vouch_for_themselves(tmp_path):
    size, chance, eyes = 120, random.Random(1), ["blue", "green", "hazel"]
    edges = [(one, other) for one in range(size) for other in chance.sample(range(size), 8)]
    sides = [
        turtle_file(
            tmp_path / f"{side}.ttl",
            "".join(f"{name(one)} :knows {name(other)} ." for one, other in edges)
            + "".join(f'{name(n)} a :Person ; :eyes "{eyes[n % 3]}" .' for n in range(size)),
        )
        for side, name in (("s", lambda n: f"s:p{n}"), ("t", lambda n: f"t:q{n + 5000}"))
    ]
    partner = {0: 1, 1: 2, 2: 3, 3: 0}
    links = "".join(f"s:p{n} owl:sameAs t:q{partner.get(n, n) + 5000} ." for n in range(size))
    found = flagged(check(str(turtle_file(tmp_path / "links.ttl", links)), *sides))
    assert {source for source, _ in found} >= {"p0", "p1", "p2", "p3"}
    assert len(found) <= 6


def test_ends_in_neither_dataset_and_chains_through_them(run):
    links = "s:p0 owl:sameAs :hub . :hub owl:sameAs s:p1 . s:p2 owl:sameAs s:p3 ."
    found = flagged(run(links, cardinality="1:1"))
    assert f"<{EX}hub> is in neither dataset" in found["p0", f"{EX}hub"][1]
    assert "merges" in found["p1", f"{EX}hub"][1]
    assert "both ends are in s" in found["p2", f"{S}p3"][1]


def test_links_may_be_written_target_first_or_both_ways(run):
    report = run("t:p0 owl:sameAs s:p0 . t:p1 owl:sameAs s:p1 . s:p1 owl:sameAs t:p1 .")
    assert sorted(report.links["source"]) == [S + "p0", S + "p1"]
    assert report.summary.supported == 2


def test_a_dataset_s_own_links_do_not_speak_for_themselves(run, tmp_path):
    apart = run(RIGHT + CROSSED).links
    inside = run(str(tmp_path / "s.ttl"), RIGHT + CROSSED, "t:p1 owl:sameAs s:p0 .").links
    assert inside.equals(apart)


@pytest.mark.parametrize(("role", "one", "other"), AGREEING + DIFFERING)
def test_functional_values_are_compared_as_their_kind(run, role, one, other):
    source = f':its_{role} a owl:FunctionalProperty . s:p2 :its_{role} "{one}" .'
    report = run(RIGHT, source, f't:p2 :its_{role} "{other}" .')
    clashes = [why for _, why in flagged(report).values() if "clashing" in why]
    assert len(clashes) == ((role, one, other) in DIFFERING)


def test_a_key_proves_a_link(run):
    report = run(RIGHT, ':id a owl:InverseFunctionalProperty . s:p2 :id "x-17" .', 't:p2 :id "x-17" .')
    assert report.links.row(-1)[:4] == ("proved", 1, S + "p2", T + "p2")


def test_links_of_a_second_class_are_weighed_too(run):
    report = run(RIGHT + "s:a0 owl:sameAs t:a0 .")
    assert report.summary.supported == 11
    assert (
        "not among the instances"
        in flagged(run("s:a0 owl:sameAs t:a0 .", source_class="Person"))["a0", "a0"][1]
    )


def test_a_report_is_stored_beside_the_linkset_under_check(run, tmp_path):
    store = tmp_path / "store"
    run(RIGHT)
    linker.link(tmp_path / "s.ttl", tmp_path / "t.ttl", store=store, linkset="mine")
    for links in ("mine", RIGHT):
        with pytest.raises(LinkerError, match="would replace"):
            run(links, store=store, linkset="mine")
    assert run("mine", store=store).name == "mine-check"
    with Database.open(store, write=True) as database:
        assert read_links(database, "mine-check").equals(read_links(database, "mine"))
        assert explain(database, "mine-check", S + "p0", T + "p0", Progress()).status == "supported"
        assert explain(database, "mine-check", S + "p0", T + "p1", Progress()).status == "not linked"
        record_verdict(database, "mine-check", S + "p2", T + "p2", "reject", "Ann")
    assert flagged(run(RIGHT, store=store)) == {("p2", "p2"): ("contradicted", "rejected by a verdict")}


def test_a_dataset_without_links_is_refused(run, tmp_path):
    run(RIGHT, store=tmp_path / "store")
    with pytest.raises(LinkerError, match="no links to check"):
        run("s", store=tmp_path / "store")

"""Kinds of value in profiles, summaries and reviews."""

import json

import pytest

import linker
from linker.jobs.review.pairs import marked_facts
from tests.cli.test_profile import run_profile
from tests.support import EX, turtle_file
from tests.value_pairs import AGREEING, DIFFERING


@pytest.mark.parametrize(("role", "one", "other"), AGREEING + DIFFERING)
def test_the_review_marks_values_as_their_kind(role, one, other):
    sides = marked_facts([((EX + role,), one, False)], [((EX + role,), other, False)], set())
    expected = "agree" if (role, one, other) in AGREEING else "conflict"
    assert [facts[0].mark for facts in sides] == [expected, expected]


def test_a_profile_shows_kinds(tmp_path):
    turtle = """:a a :Tower; :name "Eiffel Tower"; :opened "31 March 1889"; :height "330 m";
        :lat 48.8584; :wikidata "wd:Q243"; :top [] ."""
    path = turtle_file(tmp_path / "towers.ttl", turtle)
    expected = {
        "name": "text",
        "opened": "date",
        "height": "number",
        "lat": "place",
        "wikidata": "identifier",
        "top": None,
    }
    for options in ([], ["--class", "Tower"]):
        roles = json.loads(run_profile(path, "--format", "json", *options).stdout)["roles"]
        assert expected.items() <= {row["role"].removeprefix(EX): row["kind"] for row in roles}.items()


@pytest.mark.parametrize(
    ("names", "tag", "advice"),
    [
        (["Hund", "Katze", "Pferd"], "@de", "languages (en against de)"),
        (["собака", "кошка", "лошадь"], "", "scripts (Latin against Cyrillic)"),
        (["dog", "cat", "horse"], "@en-GB", None),
    ],
)
def test_meaning_is_suggested_across_languages_and_scripts(tmp_path, names, tag, advice):
    files = [
        turtle_file(
            tmp_path / f"{side}.ttl",
            "".join(f'{side}:{n} a :Animal; rdfs:label "{name}"{its} .' for n, name in enumerate(own)),
        )
        for side, own, its in (("s", ["dog", "cat", "horse"], "@en"), ("t", names, tag))
    ]
    notes = [note for note in linker.link(*files).summary.notes if note.startswith("The names are")]
    assert [advice in note for note in notes] == ([True] if advice else [])

import json

import pytest
import typer
from typer.testing import CliRunner

from linker.cli.profile import profile
from linker.core.errors import LinkerError
from tests.support import EX, turtle_file


def run_profile(*arguments):
    app = typer.Typer()
    app.command()(profile)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def pets(tmp_path):
    turtle = ':a a :Cat; :fur "[red]\\u001b[2J" . :b a :Cat; :fur "[red]\\u001b[2J" . :c a :Dog .'
    return turtle_file(tmp_path / "pets.ttl", turtle)


def test_tables_show_prefixed_names_and_keep_text_as_text(pets):
    shown = run_profile(pets).stdout
    assert [":fur", "2", "1", "2", "0.667", "0.500", "[red]\\x1b[2J", "1.000", "text"] in map(
        str.split, shown.splitlines()
    )
    assert "Disjointness clusters: none" in shown


def test_json_for_a_class_of_the_ontology(pets, tmp_path):
    turtle = ":Cat rdfs:subClassOf :Pet . :Dog rdfs:subClassOf :Pet; owl:disjointWith :Cat ."
    ontology = turtle_file(tmp_path / "ontology.ttl", turtle)
    found = json.loads(run_profile(pets, "--ontology", ontology, "--class", "Pet", "--format", "json").stdout)
    assert found["classes"][0] == {"class": EX + "Pet", "subjects": 3, "depth": 1, "cluster": None}
    assert [cluster["disjoint_with"] for cluster in found["clusters"]] == [[2], [1]]


def test_a_class_without_instances_is_an_error(pets):
    with pytest.raises(LinkerError, match=EX + "Cat"):
        run_profile(pets, "--class", "Cta")

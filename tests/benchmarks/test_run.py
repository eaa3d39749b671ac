import pytest

from benchmarks.run import main
from benchmarks.tasks import find_tasks, load_task
from linker.errors import LinkerError
from tests.support import EX, S, T, turtle_file

SETTINGS = f"""source = "source.ttl"
target = "target.ttl"
gold = "gold.tsv"
scope = "gold-sources"
source_class = "{EX}Person"
target_class = "{EX}Person"
"""


@pytest.fixture
def folder(tmp_path):
    for name in ("broken", "people"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "task.toml").write_text(SETTINGS)
        (tmp_path / name / "gold.tsv").write_text(f"{S}1\t{T}1\n{S}3\t{T}3\n")
    for side in ("source", "target"):
        people = "".join(f'{side[0]}:{number} a :Person ; :mail "{number}@e" .' for number in (1, 2))
        turtle_file(tmp_path / "people" / f"{side}.ttl", ":mail a owl:InverseFunctionalProperty ." + people)
    return tmp_path


def test_table_has_a_row_for_a_failure_and_goes_on(folder, capsys):
    assert main([str(folder), "--method", "proof"]) == 1
    _, _, broken, people = (line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines())
    assert broken[2].startswith("failed")
    assert "source.ttl" in broken[2]
    assert people[:5] == ["people", "proof", "1.000", "0.500", "0.667"]
    assert 10 < int(people[6]) < 10_000


def test_the_linker_sees_neither_gold_nor_scope(folder):
    arguments = load_task(folder / "people").link_arguments
    assert [argument.rpartition("/")[2] for argument in arguments] == [
        "source.ttl",
        "target.ttl",
        *["Person"] * 2,
    ]


def test_choosing_tasks(folder):
    assert find_tasks(folder, ["people"]) == find_tasks(folder / "people") == [folder / "people"]
    with pytest.raises(LinkerError, match="Choose from broken, people"):
        find_tasks(folder, ["peeple"])


def test_an_incomplete_task_file(folder):
    (folder / "broken" / "task.toml").write_text('source = "a"')
    with pytest.raises(LinkerError, match="lacks 'target'"):
        load_task(folder / "broken")

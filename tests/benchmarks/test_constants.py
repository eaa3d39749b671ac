import pytest

from benchmarks import constants as benchmark
from benchmarks.constants import current_values, halved_and_doubled, main, measure
from benchmarks.synthetic import generate
from benchmarks.tasks import evaluate_linkset, link_task
from linker.methods.auto import Auto, constants


def rows(output):
    return [line.strip("| ").split(" | ") for line in output.splitlines() if line.startswith("|")][2:]


def test_there_are_at_most_30_constants():
    assert 0 < len(current_values()) <= 30
    assert {type(value) for value in current_values().values()} <= {int, float}


@pytest.mark.parametrize(
    ("value", "expected"),
    [(1, (1, 2)), (5, (2, 10)), (0.2, (0.1, 0.4)), (0.7, (0.35, 0.99)), (12.0, (6.0, 24.0))],
)
def test_shares_stay_shares_and_integers_integers(value, expected):
    assert repr(halved_and_doubled(value)) == repr(expected)


def test_a_change_reaches_the_method_and_is_taken_back(tmp_path):
    task, before = generate(tmp_path / "task", 60), current_values()
    no_paths, harmless = ("MOST_ALIGNED", 0), ("SHARD", 10_000)
    unchanged, changed = measure(task, [no_paths, harmless])
    assert changed[no_paths] < unchanged == changed[harmless] == evaluate_linkset(link_task(task), task).f1
    assert current_values() == before


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_the_command_prints_a_row_a_constant(tmp_path, capsys, jobs):
    generate(tmp_path / "task", 60)
    assert main([str(tmp_path), "--constant", "SHARD", "--jobs", jobs]) == 0
    value = constants.SHARD
    assert rows(capsys.readouterr().out) == [
        ["SHARD", f"{value:,}", f"{value // 2:,}", "+0.0000", f"{2 * value:,}", "+0.0000"]
    ]


def test_large_changes_and_failures_are_marked(tmp_path, capsys, monkeypatch):
    usual = constants.SHARD

    class Fragile(Auto):
        def match(self):
            if usual < constants.SHARD:
                raise ValueError("too large")
            scored = super().match()
            return scored if usual == constants.SHARD else scored.clear()

    monkeypatch.setattr(benchmark, "Auto", Fragile)
    generate(tmp_path / "task", 60)
    assert main([str(tmp_path), "--constant", "SHARD"]) == 1
    output = capsys.readouterr()
    [(_, _, _, halved, _, doubled)] = rows(output.out)
    assert (halved[:3], doubled) == ("**-", "**failed**")
    assert "task failed with SHARD" in output.err


@pytest.mark.parametrize("arguments", [["--constant", "NONE"], ["--jobs", "0"], ["--task", "none"]])
def test_bad_arguments_are_refused(tmp_path, arguments):
    generate(tmp_path / "task", 60)
    with pytest.raises(SystemExit, match="2"):
        main([str(tmp_path), *arguments])

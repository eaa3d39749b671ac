from dataclasses import replace

import polars as pl
import pytest

from benchmarks.calibration import bands, calibration_error, estimates, judge, main
from benchmarks.synthetic import generate
from benchmarks.tasks import evaluate_linkset, link_task
from linker import Link
from linker.core.scope import Scope

GOLD = pl.DataFrame({"source": ["a", "b", "c", "d"], "target": ["A", "B", "C", "D"]})
PAIRS = [
    Link("a", "A", 0.9, "accepted"),
    Link("b", "X", 0.3, "review"),
    Link("c", "C", 1.0, "proved"),
    Link("d", "d", 1.0, "identical"),
    Link("x", "B", 0.2, "review"),
    Link("y", "Y", 0.8, "accepted"),
]


@pytest.mark.parametrize(
    ("scope", "wrong"),
    [(Scope.ALL, [0.2, 0.3, 0.8]), (Scope.GOLD_ENTITIES, [0.2, 0.3]), (Scope.GOLD_SOURCES, [0.3])],
)
def test_only_scored_pairs_in_scope_are_judged(scope, wrong):
    assert sorted(judge(PAIRS, GOLD, scope).rows()) == [*((score, False) for score in wrong), (0.9, True)]


def test_the_error_weighs_bands_by_their_pairs():
    judged = pl.DataFrame({"score": [0.1, 1.0, 1.0, 1.0], "right": [False, True, True, False]})
    assert bands(judged).select("band", "pairs").rows() == [(1, 1), (10, 3)]
    assert calibration_error(judged) == pytest.approx((0.1 + 3 * (1 / 3)) / 4)


def test_estimates_stand_beside_the_truth(tmp_path, capsys):
    task = generate(tmp_path / "one", 60)
    linkset = link_task(task)
    truth, summary = evaluate_linkset(linkset, task), linkset.summary
    main([str(tmp_path)])
    row = capsys.readouterr().out.splitlines()[-2].strip("| ").split(" | ")
    precisions = [round(share, 3) for share in (truth.precision, summary.estimated_precision)]
    assert list(map(float, row[-4:])) == [*precisions, truth.missed, round(summary.estimated_missed)]
    partial = estimates(linkset, replace(task, scope=Scope.GOLD_SOURCES))
    assert [cell.endswith("*") for cell in partial] == [True, False, True, False]


def test_the_command_pools_its_tasks(tmp_path, capsys):
    for seed, name in enumerate(["one", "two"]):
        generate(tmp_path / name, 60, seed=seed)
    assert main([str(tmp_path)]) == 0
    by_band, by_task = (
        [int(line.split("|")[2]) for line in table.splitlines()[2:]]
        for table in capsys.readouterr().out.split("\n\n")
    )
    one, two, pooled = by_task
    assert sum(by_band) == one + two == pooled > 60

import polars as pl
import pytest

from benchmarks.checking import measure, swapped
from benchmarks.tasks import load_task


def test_a_twentieth_of_the_links_swap_targets():
    gold = pl.DataFrame({end: [f"{end}{number}" for number in range(100)] for end in ("source", "target")})
    links = swapped(gold, seed=0)
    assert len(links.join(gold, on=gold.columns, how="anti")) == 5
    assert sorted(links["target"]) == sorted(gold["target"])


@pytest.mark.parametrize("name", ["iaml-rameau", "oeai-parthenos", "sabine-linking", "amazon-google"])
def test_swapped_links_are_found_with_few_false_flags(shared, name):
    found = measure(load_task(shared / "benchmarks" / name))
    assert found.wrong > 0
    assert found.precision >= 0.6
    assert found.recall >= 0.9


@pytest.mark.parametrize("name", ["person1", "spimbench-sandbox"])
def test_links_to_the_nearest_wrong_target_are_flagged_and_the_rest_are_not(shared, name):
    found = measure(load_task(shared / "benchmarks" / name), mode="nearest")
    assert found.wrong_flagged >= 0.95 * found.wrong > 0
    assert found.right_flagged <= 0.02 * found.right

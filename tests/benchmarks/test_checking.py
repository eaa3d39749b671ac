import pytest

from benchmarks.checking import measure
from benchmarks.tasks import load_task


@pytest.mark.parametrize("name", ["person1", "spimbench-sandbox"])
def test_rewired_links_are_flagged_and_the_rest_are_not(shared, name):
    found = measure(load_task(shared / "benchmarks" / name))
    assert found.wrong_flagged >= 0.95 * found.wrong > 0
    assert found.right_flagged <= 0.02 * found.right

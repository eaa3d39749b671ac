"""The kinds of fault in tests/cases, in other forms and sizes."""

import pytest

import linker
from tests.methods.auto.siblings import GENERATORS

SIZES = [20, 35, 60, 120, 300]
# Each generator meets every form and every size once, and not all of them in the same combination.
RUNS = [
    (name, seed, SIZES[(seed + shift) % len(SIZES)])
    for shift, name in enumerate(GENERATORS)
    for seed in range(len(SIZES))
]
RUNS += [(name, 5, 1000) for name in ("no-overlap-strangers", "twins", "sequels", "shared-key-only")]


@pytest.mark.parametrize(("name", "seed", "size"), RUNS)
def test_the_links_are_exactly_the_true_ones(name, seed, size, tmp_path):
    source, target, must, threshold = GENERATORS[name](tmp_path, seed, size)
    links = {(link.source, link.target) for link in linker.link(source, target, threshold=threshold).links}
    assert {"wrong": links - must, "missed": must - links} == {"wrong": set(), "missed": set()}


@pytest.mark.parametrize("name", GENERATORS)
def test_a_seed_gives_the_same_files_every_time(name, tmp_path):
    one, other = (GENERATORS[name](tmp_path / folder, 7, 30) for folder in "ab")
    assert [path.read_bytes() for path in one[:2]] == [path.read_bytes() for path in other[:2]]
    assert one.must == other.must

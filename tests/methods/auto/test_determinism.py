import os

import pytest

from benchmarks.tasks import load_task
from benchmarks.variants import shuffled
from tests.support import run_linker


@pytest.mark.parametrize("name", ["doremus-9ht", "tmdb-tvdb"])
def test_order_labels_hash_seed_and_threads_change_nothing(name, shared, tmp_path):
    task = load_task(shared / "benchmarks" / name)
    outputs = []
    for variant, seed, threads in ((task, "1", "1"), (shuffled(task, tmp_path), "2", "3")):
        environment = {
            **os.environ,
            "PYTHONHASHSEED": seed,
            "POLARS_MAX_THREADS": threads,
            "OPENBLAS_NUM_THREADS": threads,
        }
        done = run_linker("link", *variant.link_arguments, env=environment)
        assert done.returncode == 0, done.stderr
        outputs.append(done.stdout.splitlines())
    assert outputs[0]
    assert outputs[0] == outputs[1]

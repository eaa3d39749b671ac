"""Print the pair completeness and reduction ratio of a method's candidates."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from benchmarks.markdown import print_header, print_row
from benchmarks.tasks import Task, find_tasks, load_task
from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.formats.reading import read_links
from linker.jobs.evaluate import evaluate_links
from linker.jobs.preparation.preparing import prepare
from linker.jobs.preparation.settings import Settings
from linker.matching.contract import Method, Options
from linker.sources.opening import locate, obtain
from linker.sources.origins import Reading
from linker.store.database import Database


@dataclass(frozen=True)
class Blocking:
    candidates: int
    # Equations 8 and 9 of SLINT. Without true pairs there is no completeness.
    pair_completeness: float | None
    reduction_ratio: float


def measure_blocking(task: Task, name: str, options: dict[str, str]) -> Blocking:
    """The candidates are the pairs that the method's `match` returns. It never sees the gold standard."""
    gold = read_links(task.gold)
    settings = Settings(name, options, task.source_class, task.target_class)
    with Database.open(None, create=True) as database:
        method = _prepared(database, task, settings)
        candidates = method.task.named(method.match())
    all_pairs = method.task.source.instance_count * method.task.target.instance_count
    completeness = evaluate_links(candidates, gold).recall if len(gold) else None
    return Blocking(len(candidates), completeness, 1 - len(candidates) / all_pairs)


def _prepared(database: Database, task: Task, settings: Settings) -> Method[Options]:
    origins = [locate(path, Reading(), {}) for path in (task.source, task.target)]
    return prepare(database, obtain(database, origins, Progress()), settings, Progress())[0]


def main(command_line: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.blocking", description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of tasks, or one task's folder")
    for flag, metavar, purpose in [
        ("--method", "METHOD", "default: auto"),
        ("--task", "NAME", "default: all"),
        ("--set", "NAME=VALUE", "a method's own options"),
    ]:
        parser.add_argument(flag, action="extend", nargs="+", default=[], metavar=metavar, help=purpose)
    arguments = parser.parse_args(command_line)
    options = {name: value for name, _, value in (setting.partition("=") for setting in arguments.set)}
    try:
        tasks = [load_task(folder) for folder in find_tasks(arguments.folder, arguments.task)]
        print_header(["Task", "Method"], ["Candidates", "Pair completeness", "Reduction ratio"])
        for task, method in product(tasks, arguments.method or ["auto"]):
            print_row([task.name, method, *_figures(measure_blocking(task, method, options))])
    except LinkerError as error:
        parser.error(str(error))
    return 0


def _figures(blocking: Blocking) -> list[str]:
    completeness = "" if blocking.pair_completeness is None else f"{blocking.pair_completeness:.4f}"
    return [f"{blocking.candidates:,}", completeness, f"{blocking.reduction_ratio:.6f}"]


if __name__ == "__main__":
    sys.exit(main())

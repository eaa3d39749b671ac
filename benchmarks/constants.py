"""Halve and double each constant of the default method, and print how the mean F1 changes."""

import argparse
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from unittest.mock import patch

from benchmarks.markdown import print_header, print_row
from benchmarks.tasks import Task, find_tasks, load_task
from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.core.results import IS_LINK
from linker.formats.reading import read_links
from linker.jobs.evaluate import evaluate_links
from linker.jobs.preparation.preparing import prepare
from linker.jobs.preparation.settings import Settings
from linker.matching.deciding import decide
from linker.methods.auto import Auto, constants
from linker.sources.gathering import Copying, gather
from linker.sources.origins import Reading
from linker.store.database import Database

# A constant that moves the mean F1 by more than this should be measured from the data.
TOLERANCE = 0.01
_LARGEST_SHARE = 0.99

# A constant's name, and a value for it.
Change = tuple[str, float]


def current_values() -> dict[str, float]:
    return {name: value for name, value in vars(constants).items() if name.isupper()}


def halved_and_doubled(value: float) -> tuple[float, float]:
    """A whole number stays one, of 1 or more. A number under 1 is taken for a share, and stays under 1."""
    if isinstance(value, int):
        return max(1, value // 2), 2 * value
    return value / 2, min(2 * value, max(value, _LARGEST_SHARE)) if value < 1 else 2 * value


def measure(task: Task, changes: Sequence[Change]) -> tuple[float, dict[Change, float | None]]:
    """The task's F1 as it is, and after each change alone: None if the method fails with it."""
    changed: dict[Change, float | None] = {}
    with Database.open(None, create=True) as database:
        run = _prepared(task, database)
        unchanged = run()
        for name, value in changes:
            with patch.object(constants, name, value):
                try:
                    changed[name, value] = run()
                except (ArithmeticError, LookupError, RuntimeError, ValueError) as error:
                    print(f"{task.name} failed with {name} = {value}: {error!r}", file=sys.stderr)
                    changed[name, value] = None
    return unchanged, changed


def _prepared(task: Task, database: Database) -> Callable[[], float]:
    """Read, describe and prove once. The function runs the method anew, and gives its F1."""
    gold, classes, progress = read_links(task.gold), (task.source_class, task.target_class), Progress()
    if gold.is_empty():
        raise LinkerError(f"{task.name} has no true pairs, and so no F1. Leave it out with --task.")
    readings = [(task.source, Reading()), (task.target, Reading())]
    datasets = gather(database, readings, classes, Copying(), progress)
    method, proved = prepare(database, datasets, Settings("auto", {}, *classes), progress)

    def run() -> float:
        links = decide(Auto(method.task, method.options), proved, None).decisions.filter(IS_LINK)
        return evaluate_links(method.task.named(links), gold, task.scope).f1

    return run


def main(command_line: Sequence[str] | None = None) -> int:
    """The exit status is 1 if the method failed with some value."""
    parser, values = _parser(), current_values()
    arguments = parser.parse_args(command_line)
    if arguments.jobs < 1:
        parser.error("--jobs must be 1 or more.")
    tried = {name: halved_and_doubled(values[name]) for name in arguments.constant or values}
    work = partial(measure, changes=[(name, value) for name, both in tried.items() for value in both])
    try:
        tasks = [load_task(folder) for folder in find_tasks(arguments.folder, arguments.task)]
        if arguments.jobs == 1:
            results = list(map(work, tasks))
        else:
            # Not threads, which would share the constants.
            with ProcessPoolExecutor(arguments.jobs, get_context("spawn")) as processes:
                results = list(processes.map(work, tasks))
    except LinkerError as error:
        parser.error(str(error))
    print(f"Mean F1 with no change: {fmean(unchanged for unchanged, _ in results):.3f}\n")
    print_header(["Constant"], ["Value", "Halved", "Change in F1", "Doubled", "Change in F1"])
    for name, both in tried.items():
        cells = [cell for value in both for cell in (f"{value:,}", _shift(results, (name, value)))]
        print_row([name, f"{values[name]:,}", *cells])
    print(f"\nChanges of more than {TOLERANCE} are in bold.")
    return int(any(None in changed.values() for _, changed in results))


def _shift(results: Sequence[tuple[float, dict[Change, float | None]]], change: Change) -> str:
    shifts = [f1 - unchanged for unchanged, changed in results if (f1 := changed[change]) is not None]
    if len(shifts) < len(results):
        return "**failed**"
    mean = fmean(shifts)
    return f"**{mean:+.4f}**" if abs(mean) > TOLERANCE else f"{mean:+z.4f}"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.constants", description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of tasks, or one task's folder")
    for name, choices in (("--task", None), ("--constant", list(current_values()))):
        parser.add_argument(
            name, action="extend", nargs="+", default=[], choices=choices, metavar="NAME", help="default: all"
        )
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="tasks at a time")
    return parser


if __name__ == "__main__":
    sys.exit(main())

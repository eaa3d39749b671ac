"""Run a folder of linking tasks, and print a Markdown table of the results."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.tasks import find_tasks, load_task, run_task
from linker.cardinality import Cardinality
from linker.errors import LinkerError

_HEADER = ["Task", "Method", "Precision", "Recall", "F1", "Seconds", "Peak MB"]


def main(command_line: Sequence[str] | None = None) -> int:
    """The exit status is 1 if a task failed."""
    parser = _parser()
    arguments = parser.parse_args(command_line)
    try:
        folders = find_tasks(arguments.folder, arguments.task)
    except LinkerError as error:
        parser.error(str(error))
    options = [f"--set={setting}" for setting in arguments.set]
    if arguments.cardinality:
        options.append(f"--cardinality={arguments.cardinality}")
    _print_row(_HEADER)
    _print_row(["---", "---", *["---:"] * (len(_HEADER) - 2)])
    succeeded = [
        _report(folder, method, options) for folder in folders for method in arguments.method or [None]
    ]
    return 0 if all(succeeded) else 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.run", description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of tasks, or one task's folder")
    for name, metavar, purpose in [
        ("--method", "METHOD", "the methods to run; default: the linker's"),
        ("--task", "NAME", "the tasks to run; default: all"),
        ("--set", "NAME=VALUE", "a method's own options"),
    ]:
        parser.add_argument(name, action="extend", nargs="+", default=[], metavar=metavar, help=purpose)
    parser.add_argument("--cardinality", type=Cardinality, choices=list(Cardinality))
    return parser


def _report(folder: Path, method: str | None, options: list[str]) -> bool:
    names = [folder.resolve().name, method or "default"]
    try:
        result = run_task(load_task(folder), method, options)
    except LinkerError as error:
        _print_row([*names, f"failed: {error}", "", "", "", ""])
        return False
    evaluation = result.evaluation
    scores = [f"{score:.3f}" for score in (evaluation.precision, evaluation.recall, evaluation.f1)]
    _print_row([*names, *scores, f"{result.seconds:.1f}", f"{result.peak_bytes / 1e6:.0f}"])
    for warning in evaluation.warnings:
        print(f"{names[0]}: {warning}", file=sys.stderr)
    return True


def _print_row(cells: list[str]) -> None:
    print("|", " | ".join(cell.replace("|", r"\|") for cell in cells), "|", flush=True)


if __name__ == "__main__":
    sys.exit(main())

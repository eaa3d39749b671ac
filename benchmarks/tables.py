"""The results of runs, as a row for each run or as a matrix of F1."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from benchmarks.markdown import print_header, print_row
from benchmarks.references import HEADER, Reference
from benchmarks.tasks import Result
from benchmarks.variants import VARIANTS
from linker.core.errors import LinkerError

_FIGURES = ["Links", "Precision", "Recall", "F1", "Seconds", "Peak MB"]
_UNDEFINED = "–"
_ORIGINAL = "original"


@dataclass(frozen=True)
class Run:
    task: str
    method: str
    outcome: Result | LinkerError


def print_runs(runs: Iterable[Run], references: Mapping[str, Reference]) -> None:
    print_header(["Task", "Method"], _FIGURES + (HEADER if references else []))
    for run in runs:
        print_row([run.task, run.method, *_figures(run.outcome), *_beside(run.task, references)])


def print_matrix(runs: Iterable[Run], by: str, references: Mapping[str, Reference]) -> None:
    """A row for each task, and a column for each method or variant."""
    cells = {(run.task, run.method) if by == "method" else _split(run.task): _f1(run.outcome) for run in runs}
    columns = list(dict.fromkeys(column for _, column in cells))
    if by == "variant":
        columns.sort(key=[_ORIGINAL, *VARIANTS].index)
    print_header(["Task"], columns + (HEADER if references else []))
    for task in sorted({task for task, _ in cells}):
        print_row([task, *(cells.get((task, column), "") for column in columns), *_beside(task, references)])


def _split(name: str) -> tuple[str, str]:
    task, _, variant = name.rpartition(".")
    return (task, variant) if task and variant in VARIANTS else (name, _ORIGINAL)


def _beside(task: str, references: Mapping[str, Reference]) -> list[str]:
    return references.get(task, Reference()).cells if references else []


def _figures(outcome: Result | LinkerError) -> list[str]:
    if isinstance(outcome, LinkerError):
        return [f"failed: {outcome}", *[""] * (len(_FIGURES) - 1)]
    scores = [_UNDEFINED] * 3
    if outcome.has_gold:
        evaluation = outcome.evaluation
        scores = [f"{score:.3f}" for score in (evaluation.precision, evaluation.recall, evaluation.f1)]
    return [f"{outcome.links:,}", *scores, f"{outcome.seconds:.1f}", f"{outcome.peak_bytes / 1e6:.0f}"]


def _f1(outcome: Result | LinkerError) -> str:
    if isinstance(outcome, LinkerError):
        return "failed"
    return f"{outcome.evaluation.f1:.3f}" if outcome.has_gold else f"{outcome.links:,} wrong"

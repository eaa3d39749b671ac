"""Print how often the default method's pairs are right, by their score, and how good its estimates are."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl

from benchmarks.markdown import print_header, print_row
from benchmarks.tasks import Task, evaluate_linkset, find_tasks, link_task, load_task
from linker import Link, Linkset
from linker.core.errors import LinkerError
from linker.core.results import Status
from linker.core.scope import Scope
from linker.formats.reading import LINKS, read_links
from linker.jobs.evaluate import in_scope

# Tenths, with the last one split because most pairs fall in it.
_EDGES = pl.Series([*(tenth / 10 for tenth in range(10)), 0.99, 1.0])
_FIGURES = ["Pairs", "Mean score", "Share right"]
_ESTIMATES = ["Precision", "Estimated precision", "Missed", "Estimated missed"]


def judge(pairs: Sequence[Link], gold: pl.DataFrame, scope: Scope) -> pl.DataFrame:
    """score, right: the pairs that the method's score decided and the gold standard can judge."""
    rows = [
        (pair.source, pair.target, pair.score)
        for pair in pairs
        if pair.status in (Status.ACCEPTED, Status.REVIEW)
    ]
    scored = pl.DataFrame(rows, {**LINKS, "score": pl.Float64}, orient="row").filter(in_scope(gold, scope))
    marked = scored.join(gold.with_columns(right=True), on=LINKS.names(), how="left")
    return marked.select("score", pl.col("right").fill_null(False))


def bands(judged: pl.DataFrame) -> pl.DataFrame:
    """band, pairs, score, right: the count and the means of each band. A band includes its lower edge."""
    band = _EDGES[1:-1].search_sorted(judged["score"], side="right")
    grouped = judged.with_columns(band=band).group_by("band")
    return grouped.agg(pl.len().alias("pairs"), pl.mean("score", "right")).sort("band")


def calibration_error(judged: pl.DataFrame) -> float:
    """The gap between mean score and share right, averaged over the bands by their number of pairs."""
    gaps = (pl.col("score") - pl.col("right")).abs() * pl.col("pairs")
    return float(bands(judged).select(gaps.sum() / pl.sum("pairs")).item())


def estimates(linkset: Linkset, task: Task) -> list[str]:
    """The cells under `_ESTIMATES`. An estimate covers all pairs, and the truth only those in scope."""
    truth, summary = evaluate_linkset(linkset, task), linkset.summary
    mark = "" if task.scope is Scope.ALL else "*"
    return [
        f"{truth.precision:.3f}{mark}" if truth.correct + truth.wrong else "",
        "" if summary.estimated_precision is None else f"{summary.estimated_precision:.3f}",
        f"{truth.missed:,}{mark}",
        "" if summary.estimated_missed is None else f"{summary.estimated_missed:,.0f}",
    ]


def main(command_line: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.calibration", description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of tasks, or one task's folder")
    parser.add_argument("--task", action="extend", nargs="+", default=[], metavar="NAME", help="default: all")
    arguments = parser.parse_args(command_line)
    judged, estimated = {}, {}
    try:
        for task in [load_task(folder) for folder in find_tasks(arguments.folder, arguments.task)]:
            gold, linkset = read_links(task.gold), link_task(task)
            judged[task.name] = judge([*linkset.links, *linkset.review], gold, task.scope)
            estimated[task.name] = estimates(linkset, task)
    except LinkerError as error:
        parser.error(str(error))
    _print_tables(judged, estimated)
    if any(cell.endswith("*") for cells in estimated.values() for cell in cells):
        print("\n\\* By an incomplete gold standard, which judges fewer pairs than the estimate covers.")
    return 0


def _print_tables(judged: Mapping[str, pl.DataFrame], estimated: Mapping[str, list[str]]) -> None:
    pooled = pl.concat(judged.values())
    print_header(["Score"], _FIGURES)
    for band, pairs, score, right in bands(pooled).iter_rows():
        print_row([f"{_EDGES[band]:g} to {_EDGES[band + 1]:g}", f"{pairs:,}", f"{score:.3f}", f"{right:.3f}"])
    print()
    print_header(["Task"], [*_FIGURES, "Calibration error", *_ESTIMATES])
    for name, table in [*judged.items(), ("all", pooled)]:
        figures = [f"{x:.3f}" for x in (*table.mean().row(0), calibration_error(table))] if len(table) else []
        print_row(
            [name, f"{len(table):,}", *(figures or [""] * 3), *estimated.get(name, [""] * len(_ESTIMATES))]
        )


if __name__ == "__main__":
    sys.exit(main())

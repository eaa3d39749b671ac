"""Print how often the default method's pairs are right, by their score."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl

from benchmarks.markdown import print_header, print_row
from benchmarks.tasks import find_tasks, link_task, load_task
from linker import Link
from linker.errors import LinkerError
from linker.evaluation import in_scope
from linker.formats.reading import LINKS, read_links
from linker.results import Status
from linker.scope import Scope

# Tenths, with the last one split because most pairs fall in it.
_EDGES = pl.Series([*(tenth / 10 for tenth in range(10)), 0.99, 1.0])
_FIGURES = ["Pairs", "Mean score", "Share right"]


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


def main(command_line: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.calibration", description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of tasks, or one task's folder")
    parser.add_argument("--task", action="extend", nargs="+", default=[], metavar="NAME", help="default: all")
    arguments = parser.parse_args(command_line)
    judged = {}
    try:
        for task in [load_task(folder) for folder in find_tasks(arguments.folder, arguments.task)]:
            gold, linkset = read_links(task.gold), link_task(task)
            judged[task.name] = judge([*linkset.links, *linkset.review], gold, task.scope)
    except LinkerError as error:
        parser.error(str(error))
    _print_tables(judged)
    return 0


def _print_tables(judged: Mapping[str, pl.DataFrame]) -> None:
    pooled = pl.concat(judged.values())
    print_header(["Score"], _FIGURES)
    for band, pairs, score, right in bands(pooled).iter_rows():
        print_row([f"{_EDGES[band]:g} to {_EDGES[band + 1]:g}", f"{pairs:,}", f"{score:.3f}", f"{right:.3f}"])
    print()
    print_header(["Task"], [*_FIGURES, "Calibration error"])
    for name, table in [*judged.items(), ("all", pooled)]:
        figures = [f"{x:.3f}" for x in (*table.mean().row(0), calibration_error(table))] if len(table) else []
        print_row([name, f"{len(table):,}", *(figures or [""] * 3)])


if __name__ == "__main__":
    sys.exit(main())

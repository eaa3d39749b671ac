"""What verdicts, taken from the gold standard in the review page's order, do for the other pairs."""

import argparse
import tempfile
from pathlib import Path

import polars as pl

import linker
from benchmarks.markdown import print_header, print_row
from benchmarks.tasks import Task, find_tasks, load_task
from linker.core.errors import LinkerError
from linker.formats.reading import LINKS, read_links
from linker.jobs.evaluate import evaluate_links, in_scope
from linker.jobs.review.pairs import review_queue
from linker.store.database import Database
from linker.store.linksets.judging import record_verdict
from linker.store.linksets.records import read_links as read_stored_links
from linker.store.linksets.verdicts import ACCEPT, REJECT, Pair

_LINKSET = "reviewed"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.verdicts", description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of tasks, or one task's folder")
    parser.add_argument("--task", nargs="+", default=[], metavar="NAME", help="default: all")
    parser.add_argument("--verdicts", type=int, default=50, metavar="N", help="default: 50")
    arguments = parser.parse_args()
    try:
        tasks = [load_task(folder) for folder in find_tasks(arguments.folder, arguments.task)]
        stages = ["before", "at once", "after a rerun"]
        figures = [f"{pairs} F1 {stage}" for pairs in ("Unreviewed", "Whole") for stage in stages]
        print_header(["Task"], ["Accepted", "Rejected", *figures])
        for task in tasks:
            with tempfile.TemporaryDirectory() as store:
                print_row([task.name, *_measure(task, Path(store), arguments.verdicts)])
    except LinkerError as error:
        parser.error(str(error))


def _measure(task: Task, store: Path, count: int) -> list[str]:
    gold = read_links(task.gold)
    before = _link(task, store)
    with Database.open(store, write=True) as database:
        verdicts = _review(database, task, gold, count)
        at_once = read_stored_links(database, _LINKSET)
    stages = before, at_once, _link(task, store)
    reviewed = pl.DataFrame(list(verdicts), LINKS, orient="row")

    def f1(links: pl.DataFrame, left_out: pl.DataFrame) -> str:
        # The scope is that of the whole gold standard, whatever is left out.
        sides = links.filter(in_scope(gold, task.scope)), gold
        found, true = (pairs.join(left_out, on=LINKS.names(), how="anti") for pairs in sides)
        return f"{evaluate_links(found, true).f1:.3f}"

    counts = [str(list(verdicts.values()).count(word)) for word in (ACCEPT, REJECT)]
    return counts + [f1(links, left_out) for left_out in (reviewed, reviewed.clear()) for links in stages]


def _link(task: Task, store: Path) -> pl.DataFrame:
    classes = task.source_class, task.target_class
    result = linker.link(
        task.source,
        task.target,
        source_class=classes[0],
        target_class=classes[1],
        store=store,
        linkset=_LINKSET,
    )
    return pl.DataFrame([(link.source, link.target) for link in result.links], LINKS, orient="row")


def _review(database: Database, task: Task, gold: pl.DataFrame, count: int) -> dict[Pair, str]:
    """A pair that the gold standard does not cover is skipped."""
    true, verdicts, skipped = set(gold.iter_rows()), dict[Pair, str](), 0
    while len(verdicts) < count:
        queue = review_queue(database, _LINKSET, limit=count, offset=skipped)
        if not queue:
            break
        page = pl.DataFrame([(pair.source, pair.target) for pair in queue], LINKS, orient="row")
        covered = page.filter(in_scope(gold, task.scope))
        if covered.is_empty():
            skipped += len(page)
            continue
        pair = covered.row(0)
        verdicts[pair] = ACCEPT if pair in true else REJECT
        record_verdict(database, _LINKSET, pair[0], pair[1], verdicts[pair], "the gold standard")
    return verdicts


if __name__ == "__main__":
    main()

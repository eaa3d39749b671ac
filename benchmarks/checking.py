"""How many wrong links `linker check` flags, among gold links of which a few are rewired."""

import argparse
import random
import tempfile
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from benchmarks.markdown import print_header, print_row
from benchmarks.tasks import Task, find_tasks, load_task
from linker.checking.run import check
from linker.errors import LinkerError
from linker.formats.reading import LINKS, read_links
from linker.matching.contract import PAIR
from linker.preparing import prepare
from linker.progress import Progress
from linker.results import IS_LINK
from linker.settings import Settings
from linker.sources.gathering import Copying, gather
from linker.sources.origins import Reading
from linker.store.database import Database

_REWIRED_SHARE = 0.05


@dataclass(frozen=True)
class Flagged:
    wrong: int
    wrong_flagged: int
    right: int
    right_flagged: int


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.checking", description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of tasks, or one task's folder")
    parser.add_argument("--task", nargs="+", default=[], metavar="NAME", help="default: all")
    parser.add_argument("--seed", type=int, default=0, help="chooses the links to rewire; default: 0")
    arguments = parser.parse_args()
    try:
        tasks = [load_task(folder) for folder in find_tasks(arguments.folder, arguments.task)]
        print_header(["Task"], ["Rewired", "Flagged", "Share", "Other links", "Flagged", "Share"])
        for task in tasks:
            found = measure(task, arguments.seed)
            wrong, right = _cells(found.wrong, found.wrong_flagged), _cells(found.right, found.right_flagged)
            print_row([task.name, *wrong, *right])
    except LinkerError as error:
        parser.error(str(error))


def measure(task: Task, seed: int = 0) -> Flagged:
    """The check is told neither the classes nor the cardinality."""
    gold = read_links(task.gold)
    nearest = _nearest_wrong(task, gold)
    rewirable = gold.filter(pl.col("source").is_in(nearest["source"].implode()))
    chosen = rewirable[random.Random(seed).sample(range(len(rewirable)), round(_REWIRED_SHARE * len(gold)))]
    wrong = nearest.join(chosen, on="source", how="semi")
    right = gold.join(chosen, on=PAIR, how="anti")
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "links.tsv"
        pl.concat([wrong, right]).write_csv(file, separator="\t")
        flagged = check(str(file), task.source, task.target).links.remove(IS_LINK)
    caught, suspected = (len(links.join(flagged, on=PAIR, how="semi")) for links in (wrong, right))
    return Flagged(len(wrong), caught, len(right), suspected)


def _nearest_wrong(task: Task, gold: pl.DataFrame) -> pl.DataFrame:
    """For each source, the wrong candidate that the default method scores highest: the hardest to catch."""
    classes = task.source_class, task.target_class
    with Database.open(None) as database:
        readings = [(task.source, Reading()), (task.target, Reading())]
        datasets = gather(database, readings, classes, Copying(), Progress())
        method, _ = prepare(database, datasets, Settings("auto", {}, *classes), Progress())
        candidates = method.task.named(method.match()).join(gold, on=PAIR, how="anti")
    ranked = candidates.sort("score", "target", descending=[True, False])
    return ranked.unique("source", keep="first").select(LINKS.names())


def _cells(total: int, flagged: int) -> list[str]:
    return [f"{total:,}", f"{flagged:,}", f"{100 * flagged / max(total, 1):.1f} %"]


if __name__ == "__main__":
    main()

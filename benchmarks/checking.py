"""How many wrong links `linker check` flags, among gold links of which a few are rewired."""

import argparse
import random
import tempfile
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from benchmarks.markdown import print_header, print_row
from benchmarks.tasks import Task, find_tasks, load_task
from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.core.results import IS_LINK
from linker.formats.reading import LINKS, read_links
from linker.jobs.check.run import check
from linker.jobs.preparation.preparing import prepare
from linker.jobs.preparation.settings import Settings
from linker.matching.contract import PAIR
from linker.sources.gathering import Copying, gather
from linker.sources.origins import Reading
from linker.store.database import Database

_REWIRED_SHARE = 0.05
_MODES = ("swapped", "nearest")


@dataclass(frozen=True)
class Flagged:
    wrong: int
    wrong_flagged: int
    right: int
    right_flagged: int

    @property
    def precision(self) -> float:
        """Of no flags, none is false."""
        flags = self.wrong_flagged + self.right_flagged
        return self.wrong_flagged / flags if flags else 1.0

    @property
    def recall(self) -> float:
        return self.wrong_flagged / self.wrong if self.wrong else 1.0


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.checking", description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of tasks, or one task's folder")
    parser.add_argument("--task", nargs="+", default=[], metavar="NAME", help="default: all")
    parser.add_argument("--seed", type=int, default=0, help="chooses the links to rewire; default: 0")
    parser.add_argument(
        "--mode",
        choices=_MODES,
        default="swapped",
        help="links swap targets at random, or get the nearest wrong one; default: swapped",
    )
    arguments = parser.parse_args()
    try:
        tasks = [load_task(folder) for folder in find_tasks(arguments.folder, arguments.task)]
        print_header(["Task"], ["Links", "Wrong", "Found", "False flags", "Precision", "Recall"])
        for task in tasks:
            found = measure(task, arguments.seed, arguments.mode)
            counts = found.wrong + found.right, found.wrong, found.wrong_flagged, found.right_flagged
            shares = f"{found.precision:.2f}", f"{found.recall:.2f}"
            print_row([task.name, *(f"{count:,}" for count in counts), *shares])
    except LinkerError as error:
        parser.error(str(error))


def measure(task: Task, seed: int = 0, mode: str = "swapped") -> Flagged:
    """The check is told neither the classes nor the cardinality."""
    gold = read_links(task.gold).select(PAIR).unique().sort(PAIR)
    links = swapped(gold, seed) if mode == "swapped" else _rewired(task, gold, seed)
    wrong, right = links.join(gold, on=PAIR, how="anti"), links.join(gold, on=PAIR, how="semi")
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "links.tsv"
        links.write_csv(file, separator="\t")
        flagged = check(str(file), task.source, task.target).links.remove(IS_LINK)
    caught, suspected = (len(some.join(flagged, on=PAIR, how="semi")) for some in (wrong, right))
    return Flagged(len(wrong), caught, len(right), suspected)


def swapped(gold: pl.DataFrame, seed: int) -> pl.DataFrame:
    """`gold`, in which each of a few links has the target of the next of them."""
    count = min(max(round(_REWIRED_SHARE * len(gold)), 2), len(gold))
    rows = random.Random(seed).sample(range(len(gold)), count)
    targets = gold["target"].clone().scatter(rows, gold["target"].gather(rows[1:] + rows[:1]))
    return gold.with_columns(targets).unique(maintain_order=True)


def _rewired(task: Task, gold: pl.DataFrame, seed: int) -> pl.DataFrame:
    nearest = _nearest_wrong(task, gold)
    rewirable = gold.filter(pl.col("source").is_in(nearest["source"].implode()))
    count = min(round(_REWIRED_SHARE * len(gold)), len(rewirable))
    chosen = rewirable[random.Random(seed).sample(range(len(rewirable)), count)]
    return pl.concat([nearest.join(chosen, on="source", how="semi"), gold.join(chosen, on=PAIR, how="anti")])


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


if __name__ == "__main__":
    main()

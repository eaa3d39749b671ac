"""Write changed copies of linking tasks, on which a method that is not fitted to them does as well."""

import argparse
import hashlib
import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from random import Random

import polars as pl
from scipy.cluster.hierarchy import DisjointSet

from benchmarks.graphs import OBJECT, SUBJECT, Side, nodes_of, read_side, write_triples
from benchmarks.padding import with_housekeeping, with_own_columns, with_synonyms
from benchmarks.tasks import TASK_FILE, Task, find_tasks, load_task
from linker.core.errors import LinkerError
from linker.core.scope import Scope
from linker.core.vocabulary import OWL, RDF, RDFS, XSD
from linker.formats.reading import read_links

Pair = tuple[str, str]

_STANDARD_VOCABULARY = tuple(f"<{namespace}" for namespace in (RDF, RDFS, OWL, XSD))
_OPAQUE = "http://opaque.example/"
_FILES = {"source": "source.nt", "target": "target.nt", "gold": "gold.tsv"}


@dataclass(frozen=True)
class _Copy:
    source: Side
    target: Side
    gold: list[Pair]
    scope: Scope


def overlap(task: Task, folder: Path, share: float, seed: int = 0) -> Task:
    """Of each side's remaining instances from the gold standard, about `share` keep a partner."""
    if not 0 <= share <= 1:
        raise LinkerError(f"An overlap of {share} is impossible. Give a share from 0 to 1.")
    copy = _fully_judged(_read(task))
    groups = _groups(copy.gold, seed)
    # Each side has the whole groups and half of the others: share = whole / (whole + others / 2).
    whole = round(len(groups) * share / (2 - share))
    source = copy.source.without({end for group in groups[whole::2] for end, _ in group})
    target = copy.target.without({end for group in groups[whole + 1 :: 2] for _, end in group})
    # An instance that was known only by its neighbours goes with them.
    sources, targets = nodes_of(source.triples), nodes_of(target.triples)
    gold = [pair for pair in copy.gold if pair[0] in sources and pair[1] in targets]
    return _write(_Copy(source, target, gold, Scope.ALL), folder)


def swapped(task: Task, folder: Path) -> Task:
    copy = _read(task)
    if copy.scope is Scope.GOLD_SOURCES:  # No scope says "gold targets".
        copy = _fully_judged(copy)
    gold = [(target, source) for source, target in copy.gold]
    return _write(_Copy(copy.target, copy.source, gold, copy.scope), folder)


def opaque(task: Task, folder: Path, seed: int = 0) -> Task:
    """IRIs become digests that differ between the sides, unless they are a subject or object on both."""
    copy = _read(task)
    on_both = nodes_of(copy.source.triples) & nodes_of(copy.target.triples)

    def hide(side: str, term: str) -> str:
        if not term.startswith("<") or term.startswith(_STANDARD_VOCABULARY):
            return term
        return f"<{_OPAQUE}{_digest(seed, 'both' if term in on_both else side, term)}>"

    source = _renamed(copy.source, partial(hide, "source"))
    target = _renamed(copy.target, partial(hide, "target"))
    gold = [(hide("source", one), hide("target", other)) for one, other in copy.gold]
    return _write(_Copy(source, target, gold, copy.scope), folder)


def shuffled(task: Task, folder: Path, seed: int = 0) -> Task:
    """The same graphs, in another order and with other blank-node labels."""
    copy = _read(task)

    def shuffle(side: Side) -> Side:
        side = _renamed(side, lambda term: f"_:b{_digest(seed, term)}" if term.startswith("_:") else term)
        return replace(side, triples=side.triples.sample(fraction=1, shuffle=True, seed=seed))

    return _write(replace(copy, source=shuffle(copy.source), target=shuffle(copy.target)), folder)


def five(task: Task, folder: Path, seed: int = 0) -> Task:
    """Five unrelated gold pairs, among those that are still described once the other instances are gone."""
    copy = _read(task)
    sources, targets = (
        set(side.triples.filter(~OBJECT.is_in(side.instances)).select(SUBJECT).to_series())
        for side in (copy.source, copy.target)
    )
    described = [pair for pair in copy.gold if pair[0] in sources and pair[1] in targets]
    gold = [group[0] for group in _groups(described, seed)[:5]]
    if len(gold) < 5:
        raise LinkerError(f"{task.name} has only {len(gold)} gold pairs that stand alone. Leave it out.")
    source = copy.source.only({end for end, _ in gold})
    target = copy.target.only({end for _, end in gold})
    return _write(_Copy(source, target, gold, Scope.ALL), folder)


def unshared_columns(task: Task, folder: Path, seed: int = 0) -> Task:
    """Each side gains five columns of its own, with random numbers, dates and words."""
    copy, chance = _read(task), Random(seed)
    source = with_own_columns(copy.source, "source", chance)
    target = with_own_columns(copy.target, "target", chance)
    return _write(replace(copy, source=source, target=target), folder)


def housekeeping(task: Task, folder: Path, seed: int = 0) -> Task:
    """Both sides gain editors, a licence, dates of editing and a constant, all unrelated to identity."""
    copy, chance = _read(task), Random(seed)
    source, target = (with_housekeeping(side, chance) for side in (copy.source, copy.target))
    return _write(replace(copy, source=source, target=target), folder)


def synonyms(task: Task, folder: Path, seed: int = 0) -> Task:
    """Each source gains up to five made-up synonyms and translations."""
    copy = _read(task)
    return _write(replace(copy, source=with_synonyms(copy.source, Random(seed))), folder)


VARIANTS: dict[str, Callable[[Task, Path], Task]] = {
    **{f"overlap-{percent}": partial(overlap, share=percent / 100) for percent in (0, 10, 30, 70)},
    **{variant.__name__: variant for variant in (swapped, opaque, shuffled, five, housekeeping, synonyms)},
    "unshared-columns": unshared_columns,
}


def _read(task: Task) -> _Copy:
    gold = [(f"<{source}>", f"<{target}>") for source, target in read_links(task.gold).iter_rows()]
    source = read_side(task.source, task.source_class, {end for end, _ in gold})
    target = read_side(task.target, task.target_class, {end for _, end in gold})
    return _Copy(source, target, gold, task.scope)


def _fully_judged(copy: _Copy) -> _Copy:
    """Without the sources that an incomplete gold standard is silent on, so that every link counts."""
    if copy.scope is Scope.ALL:
        return copy
    unjudged = copy.source.instances - {source for source, _ in copy.gold}
    return replace(copy, source=copy.source.without(unjudged), scope=Scope.ALL)


def _groups(gold: list[Pair], seed: int) -> list[list[Pair]]:
    """The pairs, grouped where they share an end, in random order."""
    ends = DisjointSet([end for pair in gold for end in enumerate(pair)])
    for pair in gold:
        ends.merge(*enumerate(pair))
    groups: dict[tuple[int, str], list[Pair]] = {}
    for pair in sorted(gold, key=lambda pair: _digest(seed, *pair)):
        groups.setdefault(ends[0, pair[0]], []).append(pair)
    # Ordered by their first pair, large groups would come early.
    return sorted(groups.values(), key=lambda group: _digest(seed, "group", *min(group)))


def _digest(*parts: object) -> str:
    return hashlib.blake2b(repr(parts).encode(), digest_size=10).hexdigest()


def _renamed(side: Side, rename: Callable[[str], str]) -> Side:
    """Sorted anew, so that the old order is gone."""
    names = {term: rename(term) for term in {*nodes_of(side.triples), *side.triples["role"]}}
    triples = side.triples.select(pl.all().replace(names)).sort(pl.all())
    return Side(triples, side.chosen_class and rename(side.chosen_class), set(map(rename, side.instances)))


def _write(copy: _Copy, folder: Path) -> Task:
    settings = {**_FILES, "scope": copy.scope.value}
    folder.mkdir(parents=True, exist_ok=True)
    for name, side in (("source", copy.source), ("target", copy.target)):
        write_triples(side.triples, folder / _FILES[name])
        if side.chosen_class:
            settings[f"{name}_class"] = side.chosen_class[1:-1]
    rows = "".join(f"{source[1:-1]}\t{target[1:-1]}\n" for source, target in sorted(copy.gold))
    (folder / _FILES["gold"]).write_text(f"source\ttarget\n{rows}", encoding="utf-8")
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in settings.items()]
    (folder / TASK_FILE).write_text("".join(lines), encoding="utf-8")
    return load_task(folder)


def main(command_line: Sequence[str] | None = None) -> int:
    """The exit status is 1 if a variant could not be written."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.variants", description=__doc__)
    parser.add_argument("tasks", type=Path, help="a folder of tasks, or one task's folder")
    parser.add_argument("out", type=Path, help="where to write a folder TASK.VARIANT for each")
    parser.add_argument("--task", action="extend", nargs="+", default=[], metavar="NAME", help="default: all")
    parser.add_argument("--variant", action="extend", nargs="+", choices=list(VARIANTS), help="default: all")
    arguments = parser.parse_args(command_line)
    try:
        tasks = [load_task(folder) for folder in find_tasks(arguments.tasks, arguments.task)]
    except LinkerError as error:
        parser.error(str(error))
    written = [_report(task, name, arguments.out) for task in tasks for name in arguments.variant or VARIANTS]
    return 0 if all(written) else 1


def _report(task: Task, variant: str, out: Path) -> bool:
    folder = out / f"{task.name}.{variant}"
    try:
        VARIANTS[variant](task, folder)
    except (LinkerError, OSError) as error:
        print(f"{folder.name} failed: {error}", file=sys.stderr)
        return False
    print(folder, flush=True)
    return True


if __name__ == "__main__":
    sys.exit(main())

"""Precision, recall and F1 of links against a gold standard."""

import os
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.core.scope import Scope
from linker.formats.reading import read_links
from linker.jobs.arguments import PathName, check_choice, optional_path
from linker.jobs.given_links import Links, links_in_memory
from linker.store.database import Database
from linker.store.linksets import records

_PAIR = ["source", "target"]


@dataclass(frozen=True)
class Evaluation:
    """The outcome of `evaluate`.

    Attributes:
        correct: Links that are in the gold standard.
        wrong: Links in the scope that are not.
        missed: Pairs of the gold standard that are not links.
        unjudged: Links outside the scope, which count neither way.
        warnings: Signs that the gold standard is swapped, or about other data.
        precision: The share of the judged links that are correct.
        recall: The share of the gold standard that was found.
        f1: Their harmonic mean.

    Example:
        >>> result = linker.evaluate(links.links[:3], "examples/gold.tsv")
        >>> result.precision, result.recall, result.missed
        (1.0, 0.75, 1)
    """

    correct: int
    wrong: int
    missed: int
    unjudged: int
    warnings: tuple[str, ...] = ()

    @property
    def precision(self) -> float:
        return self.correct / (self.correct + self.wrong) if self.correct else 0.0

    @property
    def recall(self) -> float:
        return self.correct / (self.correct + self.missed)

    @property
    def f1(self) -> float:
        return 2 * self.correct / (2 * self.correct + self.wrong + self.missed)


def evaluate(
    links: Links,
    gold: Links,
    *,
    scope: str = "all",
    store: PathName | None = None,
    progress: Progress | None = None,
) -> Evaluation:
    """Measure precision, recall and F1 against a gold standard, as `linker evaluate` does.

    Args:
        links: A `Linkset`, a file of links, pairs of IRIs, a DataFrame with the columns `source` and
            `target`, or a linkset's name in `store`.
        gold: The true links, in any of those forms but a name.
        scope: For an incomplete gold standard, "gold-sources" judges only links whose source is in it, and
            "gold-entities" those with either end in it.
        store: The folder of the store that holds the linkset.
        progress: Hears of warnings.

    Example:
        >>> linker.evaluate(links, "examples/gold.tsv").f1
        1.0
    """
    check_choice(scope, "scope", Scope)
    progress = progress or Progress()
    found = _read(links, optional_path(store, "store"), progress)
    result = evaluate_links(found, _read(gold, None, progress), Scope(scope))
    for warning in result.warnings:
        progress.warn(warning)
    return result


def _read(links: Links, store: Path | None, progress: Progress) -> pl.DataFrame:
    if not isinstance(links, str | os.PathLike):
        return links_in_memory(links, progress)
    path = Path(links).expanduser()
    if store is None or path.is_file():
        return read_links(path, progress)
    with Database.open(store) as database:
        return records.read_links(database, os.fspath(links))


def evaluate_links(links: pl.DataFrame, gold: pl.DataFrame, scope: Scope = Scope.ALL) -> Evaluation:
    """Compare two tables of `source` and `target` IRIs. Direction counts; repeated rows do not."""
    links, gold = links.select(_PAIR).unique(), gold.select(_PAIR).unique()
    if gold.is_empty():
        raise LinkerError("The gold standard holds no links. Check that it is the right file.")
    judged = links.filter(in_scope(gold, scope)).height
    correct = _common(links, gold)
    return Evaluation(
        correct=correct,
        wrong=judged - correct,
        missed=gold.height - correct,
        unjudged=links.height - judged,
        warnings=_warnings(links, gold),
    )


def in_scope(gold: pl.DataFrame, scope: Scope) -> pl.Expr:
    source, target = (pl.col(end).is_in(gold[end].implode()) for end in _PAIR)
    return {Scope.ALL: pl.lit(True), Scope.GOLD_SOURCES: source, Scope.GOLD_ENTITIES: source | target}[scope]


def _common(links: pl.DataFrame, gold: pl.DataFrame) -> int:
    return links.join(gold, on=_PAIR, how="semi").height


def _known_ends(links: pl.DataFrame, gold: pl.DataFrame) -> dict[str, int]:
    return {end: int(links[end].is_in(gold[end].implode()).sum()) for end in _PAIR}


def _warnings(links: pl.DataFrame, gold: pl.DataFrame) -> tuple[str, ...]:
    if links.is_empty():
        return ("There are no links to evaluate.",)
    swapped = gold.select(source="target", target="source")
    known = _known_ends(links, gold)
    fit = (_common(links, gold), sum(known.values()))
    swapped_fit = (_common(links, swapped), sum(_known_ends(links, swapped).values()))
    if swapped_fit > fit:
        return (
            f"The gold standard looks swapped: {swapped_fit[0]:,} links match with its two ends "
            f"exchanged, and {fit[0]:,} as it is. Exchange its columns, or SOURCE and TARGET.",
        )
    return tuple(
        f"The gold standard looks unrelated: none of its {end}s (such as {gold[end].min()!r}) is "
        f"a {end} of the links (such as {links[end].min()!r}). "
        "Check that both are about the same datasets and spell IRIs alike."
        for end in _PAIR
        if not known[end]
    )

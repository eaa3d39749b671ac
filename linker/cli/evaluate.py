"""`linker evaluate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from linker.core.progress import Progress
from linker.core.scope import Scope

if TYPE_CHECKING:
    import polars as pl


def evaluate(
    links: Annotated[
        str, typer.Argument(metavar="LINKS", help="A file of links, or a linkset's name in the store.")
    ],
    gold: Annotated[
        Path,
        typer.Argument(metavar="GOLD", help="The true links: an Alignment file, a two-column table or RDF."),
    ],
    scope: Annotated[
        Scope,
        typer.Option(
            metavar="|".join(Scope),
            help="For an incomplete gold standard: judge only links whose source is in it (gold-sources), "
            "or those with either end in it (gold-entities).",
        ),
    ] = Scope.ALL,
    store: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The store that holds the linkset.")
    ] = None,
) -> None:
    """Measure precision, recall and F1 against a gold standard."""
    from linker.cli.terminal import TerminalProgress, print_table
    from linker.formats.reading import read_links
    from linker.jobs.evaluate import evaluate_links

    with TerminalProgress() as progress:
        result = evaluate_links(_find_links(links, store, progress), read_links(gold, progress), scope)
        for warning in result.warnings:
            progress.warn(warning)
    scores = [f"{score:.3f}" for score in (result.precision, result.recall, result.f1)]
    counts = [str(count) for count in (result.correct, result.wrong, result.missed, result.unjudged)]
    print_table(["precision", "recall", "F1", "correct", "wrong", "missed", "not judged"], [scores + counts])


def _find_links(links: str, store: Path | None, progress: Progress) -> "pl.DataFrame":
    from linker.formats.reading import read_links
    from linker.store.database import Database
    from linker.store.linksets import records

    if store is None or Path(links).is_file():
        return read_links(Path(links), progress)
    with Database.open(store) as database:
        return records.read_links(database, links)

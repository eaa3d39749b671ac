"""`linker profile`."""

import json
from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated

import typer

from linker.cli.options import OntologyOption, StoreOption
from linker.cli.terminal import TerminalProgress, print_table
from linker.vocabulary import OWL_THING, PREFIXES

_LONGEST_OBJECT = 60


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"


def profile(
    dataset: Annotated[
        str, typer.Argument(metavar="DATASET", help="A file, a folder or a name in the store.")
    ],
    chosen_class: Annotated[
        str | None, typer.Option("--class", metavar="CLASS", help="Only this class and those below it.")
    ] = None,
    empty_classes: Annotated[
        bool, typer.Option("--empty-classes", help="List the classes that have no members too.")
    ] = False,
    ontologies: OntologyOption = None,
    store: StoreOption = None,
    output_format: Annotated[Format, typer.Option("--format", help="How to print.")] = Format.TABLE,
) -> None:
    """Show a dataset's classes, role statistics and disjointness clusters."""
    from linker.descriptions.classes import resolve_class
    from linker.descriptions.profile import profile_dataset
    from linker.descriptions.statistics import RoleStatistics
    from linker.reasoning.schema import Schema
    from linker.sources.opening import open_dataset

    with TerminalProgress() as progress, open_dataset(dataset, store, ontologies or [], progress) as opened:
        progress.start("Counting")
        schema = Schema.read(opened.with_ontologies)
        name = resolve_class(chosen_class or OWL_THING, opened.graphs, schema, opened.prefixes, opened.name)
        found = profile_dataset(RoleStatistics(opened.graphs, schema), schema, name, empty_classes)

    tables = {"classes": found.classes, "roles": found.roles, "clusters": found.clusters}
    if output_format is Format.JSON:
        print(
            json.dumps({"class": name} | {key: table.to_dicts() for key, table in tables.items()}, indent=2)
        )
        return
    prefixes = {**PREFIXES, **opened.prefixes}
    titles = ("Classes", f"Roles of {_cell(name, prefixes)}", "Disjointness clusters")
    for title, table in zip(titles, tables.values(), strict=True):
        if table.is_empty():
            print(f"{title}: none")
            continue
        rows = [[_cell(row[column], prefixes, column) for column in row] for row in table.to_dicts()]
        print_table([column.replace("_", " ") for column in table.columns], rows, title)


def _cell(value: object, prefixes: Mapping[str, str], column: str = "") -> str:
    if isinstance(value, list):
        return ", ".join(_cell(item, prefixes) for item in value)
    if isinstance(value, float):
        return f"{value:.3f}"
    if isinstance(value, int):
        return f"{value:,}"
    text = _prefixed(str(value or ""), prefixes)
    is_long = column == "commonest_object" and len(text) > _LONGEST_OBJECT
    return text[:_LONGEST_OBJECT] + "..." if is_long else text


def _prefixed(text: str, prefixes: Mapping[str, str]) -> str:
    names = [f"{prefix}:{text.removeprefix(iri)}" for prefix, iri in prefixes.items() if text.startswith(iri)]
    return min([text, *sorted(names)], key=len)

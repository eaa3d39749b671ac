"""`linker query`."""

import os
import re
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from linker.cli.options import StoreOption, assignments
from linker.cli.terminal import TerminalProgress, print_table
from linker.core.errors import LinkerError


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    TSV = "tsv"
    JSON = "json"
    TURTLE = "turtle"


def query(
    text: Annotated[str, typer.Argument(metavar="QUERY", help="SPARQL, a file of it, or a built-in's name.")],
    store: StoreOption = None,
    data: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Query this file in memory instead of a store. Repeatable."),
    ] = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A parameter of a built-in query. Repeatable."),
    ] = None,
    output_format: Annotated[
        Format, typer.Option("--format", metavar="|".join(Format), help="How to print the results.")
    ] = Format.TABLE,
) -> None:
    """Run a SPARQL query.

    \b
    Built-in queries, with their parameters:
      links-of        instance         an instance's links in every linkset
      weakest-links   linkset, limit   the links with the lowest scores
      links-by-rule   linkset          proved links, with their rules and premises
      review          linkset          pairs left for review, and conflicts
      alignment       linkset          the properties that were found to correspond
      unlinked        linkset          instances with no link
    """
    from linker.formats.query_results import as_table, serialized
    from linker.sources import opening
    from linker.sources.origins import Reading
    from linker.store.database import Database
    from linker.store.queries import built_in_names
    from linker.store.querying import built_in_query, run_query

    if bool(store) == bool(data):
        raise LinkerError("Say what to query: either --store DIR, or --data FILE.")
    if parameters and text not in built_in_names():
        raise LinkerError("--set is for built-in queries. Write the value into your own query.")
    with Database.open(store) as database:
        with TerminalProgress() as progress:
            opening.obtain(
                database, [opening.existing_origin(file, Reading()) for file in data or []], progress
            )
        if text in built_in_names():
            sparql = built_in_query(database, text, assignments(parameters))
        else:
            sparql = _sparql(text, built_in_names())
        try:
            results = run_query(database, sparql)
            if output_format is Format.TABLE:
                print_table(*as_table(results))
            else:
                sys.stdout.buffer.write(serialized(results, output_format))
        except RuntimeError as error:
            raise LinkerError(f"The query failed: {error}. Change that part of it.") from None


def _sparql(text: str, built_ins: list[str]) -> str:
    if os.path.isfile(text):  # noqa: PTH113 (a long query makes Path raise)
        raw = Path(text).read_bytes()
        try:
            return raw.decode("utf-16" if raw.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
        except UnicodeDecodeError:
            return raw.decode("cp1252", errors="replace")
    if not re.search(r"[\s{<]", text):
        raise LinkerError(
            f"'{text}' is no query and no file. The built-in queries are: {', '.join(built_ins)}."
        )
    return text

"""Answer a user's query: SPARQL text, a file of it, or the name of a built-in."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import polars as pl
from pyoxigraph import Literal, NamedNode, QueryBoolean, QueryTriples

from linker.core.errors import LinkerError
from linker.core.vocabulary import XSD
from linker.store.database import Database
from linker.store.queries import built_in_names
from linker.store.querying import Results, built_in_query, run_query

Answer = TypeVar("Answer")

_NUMBERS = {XSD + name for name in ("integer", "decimal", "double", "float")}


def answer(
    database: Database, text: str, parameters: Mapping[str, str], read: Callable[[Results], Answer]
) -> Answer:
    """Results are computed as `read` goes through them, so that is where a query may fail."""
    if text in built_in_names():
        sparql = built_in_query(database, text, parameters)
    else:
        sparql = _sparql(text)
        if parameters:
            raise LinkerError("Parameters are for built-in queries. Write the value into your own query.")
    try:
        return read(run_query(database, sparql))
    except RuntimeError as error:
        raise LinkerError(f"The query failed: {error}. Change that part of it.") from None


def as_frame(results: Results) -> pl.DataFrame:
    if isinstance(results, QueryBoolean):
        return pl.DataFrame({"answer": [bool(results)]})
    if isinstance(results, QueryTriples):
        names = ["subject", "predicate", "object"]
    else:
        names = [variable.value for variable in results.variables]
    rows = [list(row) for row in results]
    return pl.DataFrame([_column(name, [row[place] for row in rows]) for place, name in enumerate(names)])


def _column(name: str, terms: Sequence[object]) -> pl.Series:
    """Numbers or booleans if all its terms are, and otherwise text."""
    texts = pl.Series(name, [_text(term) for term in terms], pl.String)
    kinds = {term.datatype.value if isinstance(term, Literal) else "" for term in terms if term is not None}
    # A number that is malformed or too large stays text.
    with suppress(pl.exceptions.InvalidOperationError):
        if kinds == {XSD + "integer"}:
            return texts.cast(pl.Int64)
        if kinds == {XSD + "boolean"}:
            return texts.replace_strict({"true": True, "false": False}, return_dtype=pl.Boolean)
        if kinds and kinds <= _NUMBERS:
            return texts.cast(pl.Float64)
    return texts


def _text(term: object) -> str | None:
    if isinstance(term, NamedNode | Literal):
        return term.value
    return None if term is None else str(term)


def _sparql(text: str) -> str:
    if os.path.isfile(text):  # noqa: PTH113 (a long query makes Path raise)
        raw = Path(text).read_bytes()
        try:
            return raw.decode("utf-16" if raw.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
        except UnicodeDecodeError:
            return raw.decode("cp1252", errors="replace")
    if not re.search(r"[\s{<]", text):
        raise LinkerError(
            f"'{text}' is no query and no file. The built-in queries are: {', '.join(built_in_names())}."
        )
    return text

"""The files in queries/, and the one place where values are put into them.

A file writes its variables as `?name` and its parameters as `$name`. Oxigraph's own substitutions
do not reach subqueries, LIMIT or updates, and remote endpoints have none, so typed terms are bound here.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache

import polars as pl
from pyoxigraph import Literal, NamedNode

from linker.errors import LinkerError
from linker.resources import QUERIES
from linker.store import terms

Term = NamedNode | Literal
# A sequence fills a VALUES block: terms for one variable, tuples of terms for several.
Parameter = Term | int | Sequence[Term] | Sequence[tuple[Term, ...]]

_PARAMETER = re.compile(r"\$([a-z_]+)")
_COMMENT_LINE = re.compile(r"^\s*#.*\n", re.MULTILINE)


def named_node(iri: str) -> NamedNode:
    try:
        return NamedNode(iri.strip("<>"))
    except ValueError as error:
        raise LinkerError(f"'{iri}' is not an IRI ({error}). Write it in full, with its scheme.") from None


@cache
def query_text(name: str) -> str:
    """The text of queries/NAME.rq."""
    return (QUERIES / f"{name}.rq").read_text(encoding="utf-8")


def built_in_names() -> list[str]:
    """The queries that users run by name."""
    return sorted(path.stem for path in (QUERIES / "built-in").glob("*.rq"))


def parameter_names(name: str) -> list[str]:
    return sorted(set(_PARAMETER.findall(_body(name))))


def bind(name: str, /, **parameters: Parameter) -> str:
    """The query `name`, ready to run."""
    return _PARAMETER.sub(lambda found: _spell(parameters[found[1]]), _body(name))


def _body(name: str) -> str:
    return _COMMENT_LINE.sub("", query_text(name))


def _spell(parameter: Parameter) -> str:
    if isinstance(parameter, NamedNode | Literal | int):
        return str(parameter)
    return " ".join(f"({_spell(item)})" if isinstance(item, tuple) else str(item) for item in parameter)


class Queryable(ABC):
    """Triples that answer the files in queries/ as their default graph."""

    @abstractmethod
    def select_terms(self, name: str, /, **parameters: Parameter) -> pl.DataFrame:
        """The results of the query `name`, as term columns (see `terms`)."""

    def triple_count(self) -> int:
        return int(self.select("triple-count").item())

    def select(self, name: str, /, **parameters: Parameter) -> pl.DataFrame:
        """The results as plain text: IRIs without brackets, literals as their lexical forms."""
        table = self.select_terms(name, **parameters)
        return table.select(terms.plain(pl.col(column)).alias(column) for column in table.columns)

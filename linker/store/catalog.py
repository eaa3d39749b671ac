"""The catalog graph: one small record for each dataset, linkset and run."""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime

from pyoxigraph import Literal, NamedNode, Quad

from linker.core.errors import LinkerError, NotFound
from linker.core.vocabulary import CATALOG_GRAPH, DCTERMS, RDF_TYPE, XSD
from linker.store.database import Database
from linker.store.queries import Term

Record = Mapping[str, Term | list[Term]]

_CATALOG = NamedNode(CATALOG_GRAPH)
# A name is part of an IRI, and is typed in a shell.
_NAME = re.compile(r"\w[\w.-]{0,99}")


def check_name(name: str) -> str:
    if not _NAME.fullmatch(name):
        raise LinkerError(
            f"'{name}' cannot be a name. Use up to 100 letters, digits, '.', '_' and '-', "
            f"such as '{name_from(name)}'."
        )
    return name


def name_from(text: str) -> str:
    """The valid name nearest to `text`."""
    return re.sub(r"[^\w.-]+", "-", text)[:90].strip(".-") or "data"


def timestamp() -> Literal:
    return Literal(datetime.now(UTC).isoformat(), datatype=NamedNode(XSD + "dateTime"))


def put(database: Database, subject: str, record: Record) -> None:
    """Replace what the catalog says of `subject`."""
    delete(database, subject)
    database.store.extend(
        Quad(NamedNode(subject), NamedNode(role), value, _CATALOG)
        for role, values in record.items()
        for value in (values if isinstance(values, list) else [values])
    )


def delete(database: Database, subject: str) -> None:
    for quad in list(database.store.quads_for_pattern(NamedNode(subject), None, None, _CATALOG)):
        database.store.remove(quad)


def values(database: Database, subject: str, role: str) -> list[str]:
    quads = database.store.quads_for_pattern(NamedNode(subject), NamedNode(role), None, _CATALOG)
    return _texts(quad.object for quad in quads)


def value(database: Database, subject: str, role: str) -> str:
    """The one value of `role`, or an empty string."""
    return next(iter(values(database, subject, role)), "")


def subjects(database: Database, role: str, iri: str) -> list[str]:
    quads = database.store.quads_for_pattern(None, NamedNode(role), NamedNode(iri), _CATALOG)
    return _texts(quad.subject for quad in quads)


def names(database: Database, kind: str) -> list[str]:
    """The names of the records of the class `kind`."""
    return [value(database, subject, DCTERMS + "title") for subject in subjects(database, RDF_TYPE, kind)]


def missing(kind: str, name: str, known: list[str]) -> NotFound:
    remedy = f"It has: {', '.join(known)}." if known else "It has none yet."
    return NotFound(f"The store has no {kind} '{name}'. {remedy}")


def _texts(terms: Iterable[object]) -> list[str]:
    return sorted(term.value for term in terms if isinstance(term, NamedNode | Literal))

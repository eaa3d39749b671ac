"""Datasets as they would be without the links under check, which must not speak for themselves."""

from collections.abc import Callable

import polars as pl
from pyoxigraph import NamedNode

from linker.formats.predicates import EQUIVALENCES
from linker.store.database import Database
from linker.store.ntriples import iri
from linker.store.queries import Parameter, Queryable

_ENDS = ["subject", "object"]
_LINKING_ROLES = [NamedNode(role) for role in EQUIVALENCES]


def views_without(database: Database, links: pl.DataFrame) -> Callable[..., Queryable]:
    """Like `database.view`, less the triples that state one of `links`, either way round."""
    source, target = iri(pl.col("source")), iri(pl.col("target"))
    hidden = pl.concat(
        [links.select(subject=source, object=target), links.select(subject=target, object=source)]
    )
    return lambda *graphs: _WithoutLinks(database.view(*graphs), hidden)


class _WithoutLinks(Queryable):
    def __init__(self, graphs: Queryable, hidden: pl.DataFrame) -> None:
        self._graphs = graphs
        self._hidden = hidden

    def select_terms(self, name: str, /, **parameters: Parameter) -> pl.DataFrame:
        """Descriptions read `triples`, and proofs read `role-facts`."""
        rows = self._graphs.select_terms(name, **parameters)
        if name == "triples":
            roles = pl.DataFrame({"role": [str(role) for role in _LINKING_ROLES]})
            return rows.join(self._hidden.join(roles, how="cross"), on=[*_ENDS, "role"], how="anti")
        if name == "role-facts" and parameters["role"] in _LINKING_ROLES:
            return rows.join(self._hidden, on=_ENDS, how="anti")
        return rows

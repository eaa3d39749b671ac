"""Complete results of the grouped queries in queries/, from an endpoint that may silently truncate them."""

import re
from collections.abc import Iterator, Sequence
from itertools import cycle, groupby, pairwise
from math import ceil
from operator import itemgetter
from typing import cast

import polars as pl
from pyoxigraph import Literal, Variable

from linker.client.endpoint import Endpoint, IncompleteAnswer
from linker.core.errors import LinkerError
from linker.store.queries import Parameter, Queryable, Subquery, Term, bind

# A large result is hash-partitioned, by the first eight hexadecimal digits of a hash.
_HASHES = range(16**8)
# Parts differ in size by chance, so they are planned this much smaller than the cap.
_HEADROOM = 1.5
# If a part still fails at a sixteenth of its planned size, size is not the cause.
_MOST_HALVINGS = 4
# Virtuoso refuses a VALUES block of about 4,000 terms, and is slow to compile one long before that.
_MEMBERSHIPS_A_QUERY = 500

Membership = tuple[Term, ...]


class WholeAnswers(Queryable):
    """The server counts each answer's rows. An answer with fewer is fetched in parts, or is an error."""

    def __init__(self, endpoint: Endpoint) -> None:
        self._endpoint = endpoint
        self.url = endpoint.url

    def select_terms(self, name: str, /, **parameters: Parameter) -> pl.DataFrame:
        if "memberships" not in parameters:
            return self.fetch(name, **parameters)[0]
        batches = _by_class(cast(Sequence[Membership], parameters.pop("memberships")))
        return pl.concat(self.fetch(name, memberships=batch, **parameters)[0] for batch in batches)

    def fetch(self, name: str, /, **parameters: Parameter) -> tuple[pl.DataFrame, bool]:
        """The whole answer, and whether it came in one reply, so that its blank nodes' labels hold."""
        query = Subquery(bind(name, **parameters))
        try:
            size = count(self._endpoint, "count-rows", rows=query)
            whole, cap = self._attempt(query, size)
            in_one_reply = whole is not None
            if whole is None:
                whole = pl.concat(self._parts(query, _HASHES, ceil(_HEADROOM * size / cap), cap))
        except IncompleteAnswer as error:
            raise self._not_whole(name, str(error)) from None
        if whole.height != size:
            raise self._not_whole(name, f"It counted {size:,} rows and sent {whole.height:,}.")
        return whole, in_one_reply

    def _attempt(self, query: Subquery, size: int) -> tuple[pl.DataFrame | None, int]:
        """The answer if one reply holds it, and the number of rows that a reply seems to hold."""
        try:
            rows = self._endpoint.select_text(query.text)
        except IncompleteAnswer as error:
            if size <= 1 or not _key(query):
                raise
            return None, error.row_cap or size
        return None if 0 < rows.height < size else rows, rows.height

    def _parts(
        self, query: Subquery, hashes: range, pieces: int, cap: int, halvings: int = 0
    ) -> Iterator[pl.DataFrame]:
        """The rows whose hash is in `hashes`, in `pieces` ranges. One that fails or is cut is bisected."""
        # The query hashes exactly three variables, so a shorter key is repeated.
        key = dict(zip(("first", "second", "third"), cycle(_key(query)), strict=False))
        edges = (hashes.start + len(hashes) * step // pieces for step in range(pieces + 1))
        for start, stop in pairwise(edges):
            try:
                rows = self._endpoint.select_terms(
                    "answer-part", query=query, lowest=_bound(start), beyond=_bound(stop), **key
                )
            except IncompleteAnswer:
                if halvings == _MOST_HALVINGS:
                    raise
            else:
                if rows.height < cap or halvings == _MOST_HALVINGS:
                    yield rows
                    continue
            yield from self._parts(query, range(start, stop), 2, cap, halvings + 1)

    def _not_whole(self, name: str, cause: str) -> LinkerError:
        return LinkerError(
            f"{self.url} gave no whole answer to {name}.rq, so no figures are shown. {cause} "
            "If it fails again, narrow the work with --graph or --class, or profile a dump of the data."
        )


def count(endpoint: Endpoint, name: str, /, **parameters: Parameter) -> int:
    """The one number that the query `name` gives."""
    answer = endpoint.select(name, **parameters)
    if answer.shape != (1, 1) or not (answer.item() or "").isdecimal():
        raise IncompleteAnswer(f"{endpoint.url} answered a count with no number.")
    return int(answer.item())


def _key(query: Subquery) -> list[Variable]:
    """The variables that the query selects before any that it computes."""
    selected = re.search(r"SELECT (?:DISTINCT )?((?:\?\w+\s+)*)", query.text)
    return [Variable(name[1:]) for name in selected[1].split()] if selected else []


def _bound(number: int) -> Literal:
    return Literal(f"{number:08x}" if number in _HASHES else "g")


def _by_class(memberships: Sequence[Membership]) -> Iterator[list[Membership]]:
    """Batches that never split a class: counts of distinct things cannot be added up."""
    batch: list[Membership] = []
    for _, group in groupby(sorted(memberships, key=lambda pair: pair[1].value), key=itemgetter(1)):
        pairs = list(group)
        if batch and len(batch) + len(pairs) > _MEMBERSHIPS_A_QUERY:
            yield batch
            batch = []
        batch += pairs
    yield batch

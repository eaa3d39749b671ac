"""Running one query and serializing its result. A result over the size limit is refused, never cut."""

import io
from collections.abc import Mapping
from typing import Any

from pyoxigraph import QueryTriples

from linker.core.errors import LinkerError
from linker.service.limits import in_mib
from linker.service.sparql.federation import refuse_service
from linker.service.sparql.messages import Answer, Query, Refusal
from linker.service.sparql.negotiation import GRAPH_FORMATS, SOLUTION_FORMATS, negotiate
from linker.store.database import Database
from linker.store.queries import named_node
from linker.store.querying import Results, known_prefixes, run_query


class _BoundedBuffer(io.BytesIO):
    def __init__(self, limit: int) -> None:
        super().__init__()
        self._limit = limit
        self.has_overflowed = False

    def write(self, chunk: Any, /) -> int:
        if self.tell() + len(chunk) > self._limit:
            self.has_overflowed = True
            raise OSError("the result is too large")
        return super().write(chunk)


def answer(database: Database, query: Query, result_bytes: int) -> Answer | Refusal:
    try:
        return _serialized(_results(database, query), query.accept, result_bytes)
    except LinkerError as error:
        return Refusal(400, str(error))
    except (RuntimeError, OSError, ValueError) as error:
        return Refusal(400, f"The query failed: {error}. Change that part of it.")


def _results(database: Database, query: Query) -> Results:
    prefixes = known_prefixes(database)
    refuse_service(query.text, prefixes)
    if not query.default_graphs and not query.named_graphs:
        return run_query(database, query.text)
    try:
        # As the protocol says, the request's graphs replace all that the query names.
        return database.store.query(
            query.text,
            prefixes=prefixes,
            default_graph=[named_node(graph) for graph in dict.fromkeys(query.default_graphs)],
            named_graphs=[named_node(graph) for graph in dict.fromkeys(query.named_graphs)],
        )
    except SyntaxError:
        # run_query meets the same syntax error, and raises it as a LinkerError with the usual message.
        return run_query(database, query.text)


def _serialized(results: Results, accept: str, limit: int) -> Answer | Refusal:
    formats: Mapping[str, Any] = GRAPH_FORMATS if isinstance(results, QueryTriples) else SOLUTION_FORMATS
    media_type = negotiate(accept, formats)
    if media_type is None:
        return Refusal(406, f"This kind of query has no such format. Accept one of: {', '.join(formats)}.")
    buffer = _BoundedBuffer(limit)
    try:
        results.serialize(buffer, formats[media_type])
    except OSError:
        if not buffer.has_overflowed:
            raise
    if buffer.has_overflowed:
        return Refusal(413, f"The result is too large: the limit is {in_mib(limit)}. Ask for less, by LIMIT.")
    return Answer(media_type, buffer.getvalue())

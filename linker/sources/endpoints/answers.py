"""Answers that are known to be whole, because each is checked against the endpoint's own count."""

import hashlib
import io
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

import polars as pl
from pyoxigraph import Literal, NamedNode

from linker.client.endpoint import Endpoint, IncompleteAnswer
from linker.core.output import write_whole
from linker.core.progress import Progress
from linker.store import terms
from linker.store.queries import Parameter, Subquery, bind, named_node

Item = TypeVar("Item")

# The most rows that public Virtuoso servers send or sort. It shrinks to what the server bears.
_ROWS = 10_000
# Virtuoso refuses a VALUES block of about 4,000 terms, and is slow to compile one long before that.
_ITEMS = 500
# A batch that fails at every size is down to one item after four tries.
_SHRINKING = 4


def query(name: str, /, **parameters: Parameter) -> str:
    return bind(f"copying/{name}", **parameters)


def around(name: str, rows: str, /, **parameters: Parameter) -> str:
    """The query `name`, with `rows` as a part of it."""
    return query(name, rows=Subquery(rows), **parameters)


def iris(nodes: pl.Series) -> list[NamedNode]:
    """The IRIs in a term column, each once and in order."""
    return [named_node(node) for node in nodes.filter(nodes.str.starts_with("<")).unique().sort()]


class Answers:
    """With a `folder`, finished answers are kept there, and a second run goes the same way without asking."""

    def __init__(self, endpoint: Endpoint, folder: Path | None, progress: Progress) -> None:
        self.url = endpoint.url
        self.progress = progress
        self._endpoint = endpoint
        self._folder = folder
        self._rows = _ROWS

    def count(self, sparql: str) -> int:
        return int(self._kept(bind("count-rows", rows=Subquery(sparql)), lambda _: None).item())

    def whole(self, sparql: str) -> pl.DataFrame:
        """All rows in one answer, or `IncompleteAnswer`."""
        return self._exactly(sparql, self.count(sparql))

    def pages(self, stage: str, sparql: str, limit: int | None = None) -> pl.DataFrame:
        """The rows of a query with a unique ?key, however many; or the first `limit`."""
        total = self.count(sparql if limit is None else f"{sparql} LIMIT {limit}")
        self.progress.start(stage, total)
        pages: list[pl.DataFrame] = []
        after, size, done = "", self._rows, 0
        while done < total or not pages:
            size = min(size, total - done)
            try:
                page = self._exactly(around("page", sparql, after=Literal(after), size=size or 1), size)
            except IncompleteAnswer:
                if size <= 1:
                    raise
                size = self._rows if self._rows < size else size // 2
                continue
            pages.append(page)
            done += size
            after = page.select(terms.plain(pl.col("key")).max()).item()
            self.progress.advance(size)
        return pl.concat(pages).drop("key")

    def batches(
        self,
        stage: str,
        items: Sequence[Item],
        ask: Callable[[Sequence[Item]], pl.DataFrame],
        alone: Callable[[Item], pl.DataFrame] | None = None,
    ) -> Iterator[pl.DataFrame]:
        """`ask` about all `items`, in batches that fit. `alone` takes over for one item that does not."""
        self.progress.start(stage, len(items))
        done, size = 0, _ITEMS
        while done < len(items):
            batch = items[done : done + size]
            try:
                table = ask(batch)
            except IncompleteAnswer:
                if len(batch) > 1:
                    size = max(1, len(batch) // _SHRINKING)
                    continue
                if alone is None:
                    raise
                table = alone(batch[0])
            yield table
            done += len(batch)
            self.progress.advance(len(batch))
            # Aim a fifth below the most rows, since items differ.
            size = max(1, min(_ITEMS, 2 * size, len(batch) * self._rows * 4 // (5 * table.height + 1)))

    def fitting(self, sparql: str) -> pl.DataFrame:
        """Like `whole`, but does not ask for more rows than the server has been seen to bear."""
        expected = self.count(sparql)
        if expected > self._rows:
            raise IncompleteAnswer(
                f"{self.url} cannot send {expected:,} rows that must come in one answer. "
                "Raise its limit on rows, or link a dump of it."
            )
        return self._exactly(sparql, expected)

    def _exactly(self, sparql: str, expected: int) -> pl.DataFrame:
        def check(table: pl.DataFrame) -> None:
            if table.height != expected:
                raise IncompleteAnswer(
                    f"{self.url} counted {expected:,} rows but sent {table.height:,}. It cuts its answers, "
                    "or its data is changing. Try again later, or link a dump of it.",
                    table.height if table.height < expected else None,
                )

        try:
            return self._kept(sparql, check)
        except IncompleteAnswer as error:
            if error.row_cap:
                # A server may also call an answer cut that has just as many rows as its cap.
                self._rows = max(1, min(self._rows, error.row_cap - 1))
            raise

    def _kept(self, sparql: str, check: Callable[[pl.DataFrame], None]) -> pl.DataFrame:
        path = self._folder and self._folder / hashlib.sha256(sparql.encode()).hexdigest()
        if path and path.is_file():
            return pl.read_parquet(path.read_bytes())
        table = self._endpoint.select_text(sparql)
        check(table)
        if path:
            buffer = io.BytesIO()
            table.write_parquet(buffer)
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, [buffer.getvalue()])
        return table

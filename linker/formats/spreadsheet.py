"""Tables that a spreadsheet opens without running anything in them."""

from collections.abc import Iterator

import polars as pl

_ROWS_A_CHUNK = 50_000


def table_chunks(table: pl.DataFrame, separator: str) -> Iterator[bytes]:
    """A row a line, with an apostrophe before text that starts like a formula."""
    one_line = pl.col(pl.String).str.replace_all(r"[\x00-\x1f\x7f]+", " ").str.strip_chars()
    table = table.with_columns(one_line.str.replace(r"^([=+@-])", "'${1}"))
    for start in range(0, max(table.height, 1), _ROWS_A_CHUNK):
        rows = table.slice(start, _ROWS_A_CHUNK)
        yield rows.write_csv(separator=separator, include_header=not start, float_precision=6).encode()


def csv_chunks(links: pl.DataFrame, predicate: str) -> Iterator[bytes]:
    columns = ("source", "target", "source_label", "target_label", "score", "status", "method")
    return table_chunks(links.select(*columns, link_predicate=pl.lit(predicate)), ",")

"""A table as people lay it out: a header somewhere near the top, and rows below it."""

from dataclasses import dataclass
from itertools import count

import polars as pl

from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.sources.files.cells import read_cells
from linker.sources.files.text import Text

# Far more than any title takes, and enough to tell how wide the table is.
_TOP_ROWS = 200
_cell, _row, _column = pl.col("cell"), pl.col("row"), pl.col("column")


@dataclass(frozen=True)
class Table:
    # What messages call it.
    label: str
    # The distinct name of each column, by its position.
    names: dict[int, str]
    # row, column, line, cell: the filled cells below the header.
    cells: pl.DataFrame
    # A DataFrame has no lines, so its `line` is the number of the row.
    is_frame: bool = False

    def rows_with(self, column: int) -> pl.DataFrame:
        """row, line, cell: every row, with its cell in `column` or null."""
        rows = self.cells.filter(_row.is_first_distinct()).select("row", "line")
        filled = self.cells.filter(_column == column).select("row", "cell")
        return rows.join(filled, on="row", how="left", maintain_order="left")


def read_table(text: Text, progress: Progress) -> Table:
    cells = read_cells(text)
    if cells["row"].n_unique() < 2:
        raise LinkerError(f"{text} has no rows below a header. Check that it is the right file, and whole.")
    header_row = _header_row(cells)
    header, body = cells.filter(_row == header_row), cells.filter(_row > header_row)
    if header_row != cells["row"][0]:
        progress.warn(f"{text}: took line {header['line'][0]} as the header, and what is above as a title.")
    _check_width(text, header, body)
    if header["width"][0] == 1:
        progress.warn(f"{text} has one column. If it should have more, separate them by commas or tabs.")
    body = without_row_numbers(header, body)
    names = column_names(f"{text}, line {header['line'][0]}", header, body, progress)
    return Table(str(text), names, body)


def _header_row(cells: pl.DataFrame) -> int:
    """The first row that is no title, which is narrower than the table: by half, or set apart from it."""
    width = pl.col("width")
    rows = (
        cells.filter(_row < _row.first() + _TOP_ROWS)
        .with_columns(_column - _column.min())
        .group_by("row", maintain_order=True)
        .agg(_cell.first(), width=_column.max() + 1)
    )
    usual = width.slice(1).quantile(0.5, "higher")
    is_apart = (_row.shift(-1) > _row + 1) | _cell.str.starts_with("#")
    is_title = (2 * width <= usual) | ((width < usual) & is_apart)
    candidates = rows.filter(~is_title.fill_null(False), _row < _row.last())["row"]
    return int(candidates[0] if len(candidates) else rows["row"][0])


def _check_width(text: Text, header: pl.DataFrame, body: pl.DataFrame) -> None:
    """A cell beyond the header mostly means that a bare separator has shifted its row."""
    beyond = body.filter(_column >= header["width"][0])
    if beyond.height:
        raise LinkerError(
            f"{text}, line {beyond['line'][0]}: {beyond['cell'][0][:80]!r} lies beyond the last column of "
            f"the header on line {header['line'][0]}. Quote cells that hold the separator, name every "
            "column, or remove what is above the header."
        )


def without_row_numbers(header: pl.DataFrame, body: pl.DataFrame) -> pl.DataFrame:
    """pandas and R number the rows in a nameless first column, on which any two tables would agree."""
    numbers = body.filter(_column == 0)["cell"].cast(pl.Int64, strict=False)
    is_numbering = header["column"][0] > 0 and not numbers.has_nulls() and numbers.is_unique().all()
    return body.filter(_column > 0) if is_numbering else body


def column_names(place: str, header: pl.DataFrame, body: pl.DataFrame, progress: Progress) -> dict[int, str]:
    written = dict(header.select("column", _cell.str.replace_all(r"\s+", " ")).iter_rows())
    names: dict[int, str] = {}
    for column in sorted({*written, *body["column"].unique()}):
        name = written.get(column)
        if name is None or name in names.values():
            numbered = (f"{name or 'column'}_{number}" for number in count(column + 1))
            name = next(new for new in numbered if new not in (*written.values(), *names.values()))
            progress.warn(f"{place}: column {column + 1} has no name of its own, so it is called {name!r}.")
        names[column] = name
    return names

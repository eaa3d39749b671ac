from datetime import date, datetime

import pandas as pd
import polars as pl
import pytest

import linker
from linker.core.progress import Progress
from linker.sources.tables.frames import frame_table
from tests.support import EXAMPLES

WRITERS, ARCHIVE = EXAMPLES / "writers.csv", EXAMPLES / "archive.ttl"
either = pytest.mark.parametrize("make", [pl.DataFrame, pd.DataFrame], ids=["polars", "pandas"])


def writers():
    return pl.read_csv(WRITERS, infer_schema=False).to_dict(as_series=False)


def cells(frame):
    table = frame_table(frame, "It", Progress())
    return {name: table.cells.filter(column=place)["cell"].to_list() for place, name in table.names.items()}


@either
def test_cells_are_written_as_in_a_file(make):
    columns = {
        "text": ([" a ", None, ""], ["a"]),
        "year": ([1871.0, float("nan"), 2.5], ["1871", "2.5"]),
        "day": ([date(1871, 3, 2), None, None], ["1871-03-02"]),
        "time": (
            [datetime(2001, 2, 3), None, datetime(2001, 2, 3, 4)],
            ["2001-02-03", "2001-02-03T04:00:00"],
        ),
        "list": ([["a", None, "b"], [], None], ["a", "b"]),
        "flag": ([True, False, None], ["true", "false"]),
    }
    frame = make({name: given for name, (given, _) in columns.items()})
    assert cells(frame) == {name: read for name, (_, read) in columns.items()}


def test_a_pandas_index_is_a_column_if_it_has_a_name():
    frame = pd.DataFrame({"id": [7, 8], 3: pd.array([1, None], dtype="Int64")})
    assert cells(frame) == cells(frame.set_index("id")) == {"id": ["7", "8"], "3": ["1"]}
    assert cells(frame.set_index("id", drop=False)) == cells(frame)


@either
def test_a_frame_gives_the_links_of_its_file(make):
    found, expected = (linker.link(side, ARCHIVE, base="urn:w:") for side in (make(writers()), WRITERS))
    assert found.links == expected.links != []


def test_two_frames_stay_apart_and_a_rerun_replaces_them(tmp_path):
    data = writers() | {"note": ["a\r\nb", None, None, None]}
    for _ in range(2):
        found = linker.link(pl.DataFrame(data), pd.DataFrame(data), store=tmp_path)
    assert found.links[0].source == "http://table.invalid/source/001"
    assert found.links[0].target == "http://table.invalid/target/001"
    assert linker.open_store(tmp_path).datasets() == ["source", "target"]
    with pytest.raises(linker.LinkerError, match="id column of IRIs"):
        linker.link(pl.DataFrame(writers()), ARCHIVE, store=tmp_path)


@either
@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({}, "is empty"),
        ({"name": ["a"]}, "no column 'key'"),
        ({"key": [1, 1]}, "row 2: the id '1' repeats row 1"),
        ({"key": [[1, 2]]}, "the id is a list"),
        ({"key": [b"\xff"]}, "not UTF-8"),
    ],
)
def test_a_bad_frame_is_explained(make, data, message):
    with pytest.raises(linker.LinkerError, match=message):
        linker.link(make(data), ARCHIVE, id_column="key")

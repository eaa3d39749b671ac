"""Candidate pairs without comparing all pairs: each instance's nearest neighbours on the other side."""

import numpy as np
import polars as pl
from scipy import sparse
from sparse_dot_topn import sp_matmul_topn

from linker.matching.tfidf import document_frequency
from linker.parallel.workers import cores

# Multiplications allowed for each instance, which keeps the work linear in the size of the input.
WORK_PER_ROW = 2_000
# A tie at the cut is kept whole if the row then has at most this many times k neighbours.
TIE_ROOM = 3
# Similarities that agree this far differ only by the order of a sum.
_DIGITS = 10
_ROWS_AT_ONCE = 50_000

NEIGHBOURS = pl.Schema({"source": pl.UInt32(), "target": pl.UInt32(), "similarity": pl.Float64()})


def nearest_pairs(source: sparse.csr_matrix, target: sparse.csr_matrix, k: int) -> pl.DataFrame:
    """The `k` nearest targets of each source row and the reverse, sorted (`NEIGHBOURS`).

    The similarity is the dot product without the commonest features. Rows that tie at the cut are all kept,
    or all dropped if there are too many, so that the order of the rows decides nothing.
    """
    kept = affordable_features(source, target)
    if not len(kept):
        return NEIGHBOURS.to_frame()
    source, target = source[:, kept], target[:, kept]
    forward = _nearest(source, target, k).rename({"row": "source", "neighbour": "target"})
    backward = _nearest(target, source, k).rename({"row": "target", "neighbour": "source"})
    both = pl.concat([forward, backward], how="diagonal")
    return both.group_by("source", "target").agg(pl.col("similarity").max()).sort("source", "target")


def nearest_of(rows: sparse.csr_matrix, others: sparse.csr_matrix, k: int) -> pl.DataFrame:
    """row, neighbour, similarity: as `nearest_pairs`, in one direction."""
    kept = affordable_features(rows, others)
    if not len(kept):
        return NEIGHBOURS.to_frame().rename({"source": "row", "target": "neighbour"})
    return _nearest(rows[:, kept], others[:, kept], k)


def affordable_features(source: sparse.csr_matrix, target: sparse.csr_matrix) -> np.ndarray:
    """Block purging: the shared columns, rarest first, until the budget of multiplications is spent.

    A column costs the product of its two document frequencies. Those of equal cost are all kept or dropped.
    """
    work = document_frequency(source) * document_frequency(target)
    levels, features = np.unique(work, return_counts=True)
    affordable = levels[np.cumsum(levels * features) <= WORK_PER_ROW * (source.shape[0] + target.shape[0])]
    return np.flatnonzero((work > 0) & (work <= affordable.max(initial=0)))


def _nearest(rows: sparse.csr_matrix, others: sparse.csr_matrix, k: int) -> pl.DataFrame:
    columns = others.T.tocsr()
    return pl.concat(
        _top(rows[start : start + _ROWS_AT_ONCE], columns, k).with_columns(pl.col("row") + start)
        for start in range(0, rows.shape[0], _ROWS_AT_ONCE)
    )


def _top(rows: sparse.csr_matrix, columns: sparse.csr_matrix, k: int) -> pl.DataFrame:
    room = TIE_ROOM * k
    # Fetch one extra neighbour, to see whether a tie continues past `room`.
    found = sp_matmul_topn(rows, columns, top_n=room + 1, n_threads=cores()).tocoo()
    table = pl.DataFrame(
        {"row": found.row, "neighbour": found.col, "similarity": found.data.round(_DIGITS)},
        schema={"row": pl.UInt32, "neighbour": pl.UInt32, "similarity": pl.Float64},
    )
    first_of_tie = pl.col("similarity").rank("min", descending=True).over("row")
    last_of_tie = pl.col("similarity").rank("max", descending=True).over("row")
    return table.filter(first_of_tie <= k, last_of_tie <= room)

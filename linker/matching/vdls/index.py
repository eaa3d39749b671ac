"""Section 3.3: candidates from an inverted index of the source's infrequent words."""

import numpy as np
import polars as pl
from scipy import sparse

from linker.matching.contract import PAIRS
from linker.matching.tfidf import document_frequency

# Most pairs share one word only, and are dropped before the next rows are multiplied.
_ROWS_AT_ONCE = 2_000


def infrequency(frequency: np.ndarray) -> np.ndarray:
    """Equation 10, scaled to run from 0 to 1. Where all words are equally frequent, all have 1."""
    raw = 1 / np.log2(frequency + 1)
    if len(np.unique(frequency)) < 2:
        return np.ones(len(raw))
    return np.asarray((raw - raw.min()) / np.ptp(raw))


def candidates(
    source: sparse.csr_matrix, target: sparse.csr_matrix, least_infrequency: float, common_words: int
) -> pl.DataFrame:
    """Equation 11, from binary matrices of documents by words."""
    frequency = document_frequency(source)
    used = np.flatnonzero(frequency)
    infrequent = used[infrequency(frequency[used]) >= least_infrequency]
    index, queries = source[:, infrequent].T.tocsr(), target[:, infrequent]
    found = []
    for start in range(0, queries.shape[0], _ROWS_AT_ONCE):
        targets, sources = (queries[start : start + _ROWS_AT_ONCE] @ index >= common_words).nonzero()
        found.append(pl.DataFrame({"source": sources, "target": targets + start}, schema=PAIRS))
    return pl.concat([PAIRS.to_frame(), *found]).sort(PAIRS.names())

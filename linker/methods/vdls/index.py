"""Section 3.3: candidates from an inverted index of the source's infrequent words."""

import numpy as np
import polars as pl
from scipy import sparse

from linker.matching.blocking import nearest_pairs
from linker.matching.contract import PAIR, ends
from linker.matching.tfidf import document_frequency
from linker.matching.vectors import row_products, unit_rows
from linker.methods.vdls.options import VdlsOptions


def infrequency(frequency: np.ndarray) -> np.ndarray:
    """Equation 10, scaled to run from 0 to 1. Where all words are equally frequent, all have 1."""
    raw = 1 / np.log2(frequency + 1)
    if len(np.unique(frequency)) < 2:
        return np.ones(len(raw))
    return np.asarray((raw - raw.min()) / np.ptp(raw))


def candidates(source: sparse.csr_matrix, target: sparse.csr_matrix, options: VdlsOptions) -> pl.DataFrame:
    """Equation 11, from binary matrices of documents by words.

    Nearly any two long documents pass it, so only each instance's nearest by those words are kept.
    """
    frequency = document_frequency(source)
    used = np.flatnonzero(frequency)
    infrequent = used[infrequency(frequency[used]) >= options.infrequency]
    source, target = source[:, infrequent], target[:, infrequent]
    pairs = nearest_pairs(unit_rows(source), unit_rows(target), options.nearest).select(PAIR)
    sources, targets = ends(pairs)
    return pairs.filter(row_products(source[sources], target[targets]) >= options.common_words)

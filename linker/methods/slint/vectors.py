"""Section 3.3: the value of each representative, as one sparse matrix a predicate."""

import polars as pl
from scipy import sparse

from linker.matching.tfidf import tfidf_matrices
from linker.methods.slint.alignment import Alignment
from linker.methods.slint.representatives import TOKENIZED, Predicate

# A row an instance. All matrices of both sides have the same columns, one a label.
Vectors = dict[Predicate, sparse.csr_matrix]


def key_vectors(keys: list[Alignment], shape: tuple[int, int]) -> tuple[Vectors, Vectors]:
    """Of the predicates in `keys`. A document is what one predicate says of one instance."""
    sources = list(dict.fromkeys(key.source for key in keys))
    targets = list(dict.fromkeys(key.target for key in keys))
    source, target = tfidf_matrices(
        _documents(sources, shape[0]),
        _documents(targets, shape[1]),
        (len(sources) * shape[0], len(targets) * shape[1]),
    )
    return _by_predicate(source, sources, shape[0]), _by_predicate(target, targets, shape[1])


def _documents(predicates: list[Predicate], instances: int) -> pl.DataFrame:
    return pl.concat(
        predicate.representatives.select(row=pl.col("subject") + position * instances, feature="label")
        for position, predicate in enumerate(predicates)
    )


def _by_predicate(documents: sparse.csr_matrix, predicates: list[Predicate], instances: int) -> Vectors:
    """A token is worth its TF-IDF score, and a number or date 1."""
    vectors = {}
    for position, predicate in enumerate(predicates):
        rows = documents[position * instances : (position + 1) * instances]
        vectors[predicate] = rows if predicate.kind in TOKENIZED else rows.sign()
    return vectors

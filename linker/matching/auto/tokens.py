"""Cut values into tokens of several kinds, so that comparing values is intersecting sets."""

from enum import IntEnum

import numpy as np
import polars as pl
from scipy import sparse

from linker.descriptions.values import number, words
from linker.matching.auto import constants

_ALPHABET = b" abcdefghijklmnopqrstuvwxyz0123456789"
_LETTER = np.zeros(256, dtype=np.int32)
_LETTER[list(_ALPHABET)] = range(len(_ALPHABET))
_TRIGRAMS = len(_ALPHABET) ** 3
# Widths of the bands of magnitude, as natural logarithms: from a third to a twenty-thousandth.
_BANDS = [3.0**-power for power in range(1, 10, 2)]


class Kind(IntEnum):
    VALUE = 0
    WORD = 1
    # A word with a digit in it.
    CODE = 2
    WORD_TRIGRAM = 3
    CODE_TRIGRAM = 4
    MAGNITUDE = 5


def incidence(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_matrix:
    """A matrix with a 1 at each place, however often it is given."""
    matrix = sparse.csr_matrix((np.ones(len(rows), dtype=np.float32), (rows, columns)), shape=shape)
    return binary(matrix)


def binary(matrix: sparse.csr_matrix) -> sparse.csr_matrix:
    matrix.data[:] = 1
    matrix.sort_indices()
    return matrix


def tokenize(texts: pl.Series) -> tuple[sparse.csr_matrix, np.ndarray]:
    """A row of tokens for each normal form, and the `Kind` of each column. A null is a value with no text."""
    table = texts.to_frame("text").with_row_index("row")
    text = pl.col("text")
    whole = pl.when(number(text).is_null()).then(text.str.replace_all("[^a-z0-9]", "")).otherwise(text)
    whole = pl.coalesce(whole, "#" + pl.col("row").cast(pl.String))
    occurrences = (
        table.drop_nulls()
        .select("row", token=words(text))
        .with_columns(place=pl.int_ranges(pl.col("token").list.len()))
        .explode("token", "place")
        .drop_nulls()
    )
    blocks = {
        Kind.VALUE: _one_hot(table.select("row", token=whole).filter(pl.col("token") != ""), len(texts))[0]
    }
    has_digit = pl.col("token").str.contains("[0-9]")
    for kind, trigram_kind, chosen in (
        (Kind.WORD, Kind.WORD_TRIGRAM, ~has_digit),
        (Kind.CODE, Kind.CODE_TRIGRAM, has_digit),
    ):
        part = occurrences.filter(chosen)
        blocks[kind], vocabulary = _one_hot(part, len(texts))
        early = _one_hot(part.filter(pl.col("place") < constants.SPELLED_WORDS), len(texts), vocabulary)[0]
        blocks[trigram_kind] = binary(early @ _trigrams(vocabulary))
    blocks[Kind.MAGNITUDE] = _one_hot(_magnitudes(table), len(texts))[0]
    kinds = np.repeat(np.array(Kind, dtype=np.int8), [blocks[kind].shape[1] for kind in Kind])
    return sparse.hstack([blocks[kind] for kind in Kind], format="csr"), kinds


def is_word_start(kinds: np.ndarray) -> np.ndarray:
    """For each column of `tokenize`, whether it is the trigram of a space and a word's first two letters."""
    starts = np.zeros(len(kinds), dtype=bool)
    # Trigrams are numbered in base 37, with the space as 0.
    starts[np.flatnonzero(kinds == Kind.WORD_TRIGRAM)[len(_ALPHABET) : len(_ALPHABET) ** 2]] = True
    return starts


def _one_hot(
    table: pl.DataFrame, rows: int, vocabulary: pl.Series | None = None
) -> tuple[sparse.csr_matrix, pl.Series]:
    if vocabulary is None:
        vocabulary = table["token"].unique().sort()
    cells = table.join(vocabulary.to_frame().with_row_index("column"), on="token")
    return incidence(cells["row"].to_numpy(), cells["column"].to_numpy(), (rows, len(vocabulary))), vocabulary


def _trigrams(vocabulary: pl.Series) -> sparse.csr_matrix:
    """The trigrams of each word, padded with spaces. A lone letter is only an initial, as in `  j`."""
    padded = (
        vocabulary.to_frame("word")
        .select(
            pl.concat_str(
                pl.lit("  "),
                "word",
                pl.when(pl.col("word").str.contains("^[a-z]$")).then(pl.lit("")).otherwise(pl.lit(" ")),
            )
        )
        .to_series()
    )
    letters = _LETTER[np.frombuffer(padded.str.join().item().encode(), dtype=np.uint8)]
    owners = np.repeat(np.arange(len(padded)), padded.str.len_bytes().to_numpy())
    size = len(_ALPHABET)
    trigrams = (letters[:-2] * size + letters[1:-1]) * size + letters[2:]
    inside = owners[:-2] == owners[2:]
    return incidence(owners[:-2][inside], trigrams[inside], (len(padded), _TRIGRAMS))


def _magnitudes(table: pl.DataFrame) -> pl.DataFrame:
    numbers = table.select("row", number=number(pl.col("text"))).filter(pl.col("number") != 0)
    size, is_negative = pl.col("number").abs().log(), pl.col("number") < 0
    return pl.concat(
        numbers.select(
            "row", token=((size / width).floor().cast(pl.Int64) * 2 + is_negative) * len(_BANDS) + band
        )
        for band, width in enumerate(_BANDS)
    )

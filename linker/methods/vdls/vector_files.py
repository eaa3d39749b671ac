"""Word embeddings from a FastText or GloVe text file: a word and its numbers on each line."""

import gzip
import zlib
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

import numpy as np
import polars as pl

from linker.core.errors import LinkerError
from linker.values.text import fold

_GZIP = b"\x1f\x8b"
_LINES_AT_ONCE = 5_000
# Far more than a line of 4,096 numbers. A binary file may have no line breaks at all.
_LONGEST_LINE = 1_000_000


def read_vectors(path: Path, words: pl.Series) -> np.ndarray:
    """A row for each of `words`, of zeros if the file lacks it. Only their lines are parsed and kept."""
    try:
        with _open(path) as file:
            dimensions, lines = _without_header(iter(lambda: file.readline(_LONGEST_LINE), ""))
            return _vectors(lines, dimensions, words)
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise LinkerError(
            f"Cannot read word vectors from {path}: {getattr(error, 'strerror', None) or error}. Give a text "
            "file, plain or gzipped, with a word and its numbers on each line: FastText's .vec, not its "
            ".bin, or a .txt out of GloVe's .zip."
        ) from error


def _open(path: Path) -> TextIO:
    path = path.expanduser()
    with path.open("rb") as file:
        is_gzip = file.read(len(_GZIP)) == _GZIP
    if is_gzip:
        return gzip.open(path, "rt", encoding="utf-8-sig", errors="replace", newline="\n")
    return path.open(encoding="utf-8-sig", errors="replace", newline="\n")


def _without_header(lines: Iterator[str]) -> tuple[int, Iterator[str]]:
    """The number of dimensions, and the lines of vectors. FastText starts with the two counts."""
    lines = (line for line in lines if not line.isspace())
    first = next(lines, "")
    if len(first.split()) == 2 and all(map(str.isdigit, first.split())):
        first = next(lines, "")
    numbers = _split(first)[1].split()
    if not numbers or not all(map(_is_number, numbers)):
        raise ValueError("it does not start with a word and its vector")
    return len(numbers), chain([first], lines)


def _vectors(lines: Iterator[str], dimensions: int, words: pl.Series) -> np.ndarray:
    """A word spelled as it is wanted wins over the first that differs from it by case or accents."""
    vectors = np.zeros((len(words), dimensions), np.float32)
    unsettled = {word: row for row, word in enumerate(words)}
    while unsettled and (batch := [_split(line) for line in islice(lines, _LINES_AT_ONCE)]):
        folded = fold(pl.Series([spelling for spelling, _ in batch]))
        for word, (spelling, numbers) in zip(folded, batch, strict=True):
            if word not in unsettled or (spelling != word and vectors[unsettled[word]].any()):
                continue
            fields = numbers.split()
            if len(fields) > dimensions:  # GloVe has a few entries of several words.
                continue
            vectors[unsettled[word]] = _vector(word, fields, dimensions)
            if spelling == word:
                del unsettled[word]
    return vectors


def _vector(word: str, fields: list[str], dimensions: int) -> list[float]:
    if len(fields) < dimensions or not all(map(_is_number, fields)):
        raise ValueError(f"the line of '{word}' does not have {dimensions} numbers")
    return [float(field) for field in fields]


def _split(line: str) -> tuple[str, str]:
    """Does not split at Unicode white space, because FastText treats a no-break space as a word."""
    word, _, numbers = line.replace("\t", " ").partition(" ")
    return word, numbers


def _is_number(text: str) -> bool:
    """Also false for NaN, and for a number whose square float32 cannot hold."""
    try:
        return abs(float(text)) < 1e15
    except ValueError:
        return False

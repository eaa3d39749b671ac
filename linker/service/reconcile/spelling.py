"""Find texts by their spelling, and say how alike two are."""

import re
from typing import NamedTuple

import numpy as np
import polars as pl
from rapidfuzz import fuzz
from scipy import sparse

from linker.matching.auto.tokens import TokenType, tokenize
from linker.matching.tfidf import document_frequency

# From here up, two texts may be spellings of one: a slip in every fifth letter.
NEAR = 0.8
# The most for texts that are related but may well mean different things. It is less than NEAR.
_RELATED = 0.75
# Unrelated texts have up to this much in common.
_CHANCE = 0.5
# A year or a month against a day in it.
_COARSER_DATE = 0.9

_WORD = re.compile(r"[a-z0-9]+[+#]*")
_NUMBER = re.compile(r"^-(?=[0-9])|[0-9]+")
_DATE = re.compile(r"[0-9]{4}(-[0-9]{2}){0,2}( [0-9:]+)?")
_IDEOGRAPH = re.compile("[\u3400-\u9fff]")


class Spelling(NamedTuple):
    written: str
    normal: str


def similarity(first: Spelling, second: Spelling) -> float:
    """From 0 to 1, which is for the same words in any order. Other numbers are never a misspelling."""
    shorter, longer = sorted((first.normal, second.normal), key=len)
    if _DATE.fullmatch(shorter) and _DATE.fullmatch(longer) and shorter != longer:
        return _COARSER_DATE if longer.startswith(shorter) else 0.0
    one, other = (" ".join(_WORD.findall(text)) or text for text in (shorter, longer))
    whole = max(fuzz.ratio(one, other), fuzz.token_sort_ratio(one, other)) / 100
    if _NUMBER.findall(shorter) != _NUMBER.findall(longer) or _other_ideographs(first, second):
        whole *= _RELATED
    best = max(whole, _RELATED * fuzz.token_set_ratio(one, other) / 100)
    return best if best >= _CHANCE else 0.0


def _other_ideographs(first: Spelling, second: Spelling) -> bool:
    """Many different characters have one spelling in Latin letters."""
    one, other = (set(_IDEOGRAPH.findall(text.written)) for text in (first, second))
    return bool(one and other and one != other)


def trigrams(texts: pl.Series) -> sparse.csr_matrix:
    """A row for each normal form. The columns are the same whatever the texts."""
    tokens, kinds = tokenize(texts)
    return tokens[:, np.isin(kinds, [TokenType.WORD_TRIGRAM, TokenType.CODE_TRIGRAM])]


class TrigramIndex:
    """An inverted index, so that a search reads only the texts that share a trigram with it."""

    def __init__(self, texts: pl.Series) -> None:
        matrix = trigrams(texts)
        self._weights = np.log1p(len(texts) / (1 + document_frequency(matrix))) ** 2
        self._lengths = np.sqrt(matrix @ self._weights).clip(min=1e-9)
        self._postings = matrix.T.tocsr()

    def cosines(self, wanted: np.ndarray) -> np.ndarray:
        """The TF-IDF cosine of each text with the one that has the trigrams `wanted`."""
        weights = self._weights[wanted]
        length = np.sqrt(weights.sum()) or 1
        return np.asarray(weights @ self._postings[wanted] / (self._lengths * length))

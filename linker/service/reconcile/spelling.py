"""Find texts by their spelling, and say how alike two are."""

import re

import numpy as np
import polars as pl
from rapidfuzz import fuzz
from scipy import sparse

from linker.descriptions.agreement import Agreement, Form, agreement
from linker.matching.tfidf import document_frequency
from linker.methods.auto.representation.tokens import TokenType, tokenize

# From here up, two texts may be spellings of one: a slip in every fifth letter.
NEAR = 0.8
# The most for texts that are related but may well mean different things. It is less than NEAR.
_RELATED = 0.75
# Unrelated texts have up to this much in common.
_CHANCE = 0.5
# A year against a day in it, a rounded number, or a place nearby.
_CLOSE = 0.9

_SEPARATOR = re.compile(r"[\s!-/:-@\[-`{-~\u2010-\u2027\u3001-\u3003\u30fb]+")
_NUMBER = re.compile(r"^-(?=[0-9])|[0-9]+")


def similarity(first: Form, second: Form) -> float:
    """From 0 to 1, which is for the same words in any order. Other numbers are never a misspelling."""
    if first.kind and second.kind:
        return {Agreement.SAME: 1.0, Agreement.CLOSE: _CLOSE}.get(agreement(first, second), 0.0)
    texts = first.text_beside(second), second.text_beside(first)
    if not any(map(str.isalpha, "".join(texts))) and agreement(first, second) is Agreement.ALIKE:
        return _CLOSE
    one, other = (_SEPARATOR.sub(" ", text).strip() for text in texts)
    whole = max(fuzz.ratio(one, other), fuzz.token_sort_ratio(one, other)) / 100
    # A Han character is a word, and no slip of the pen.
    has_other_words = first.script == second.script == "Han" and set(one) != set(other)
    if has_other_words or _NUMBER.findall(texts[0]) != _NUMBER.findall(texts[1]):
        whole *= _RELATED
    best = max(whole, _RELATED * fuzz.token_set_ratio(one, other) / 100)
    return best if best >= _CHANCE else 0.0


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

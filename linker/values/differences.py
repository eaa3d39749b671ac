"""How two values differ: not at all, as spellings of one value do, or plainly."""

import re
from enum import IntEnum

from rapidfuzz.distance import OSA, LCSseq

# One slip in four letters is a misspelling. A number needs six digits for one slip to leave it recognizable.
_LETTERS_A_SLIP = 4
_DIGITS_A_SLIP = 6
_WORD = re.compile(r"[^\W_]+")


class Difference(IntEnum):
    NONE = 0
    # A typing error, an abbreviation, or words that only one has.
    SLIGHT = 1
    # Alike but for a number: Flat 1 and Flat 2.
    NUMBER = 2
    # Another word, or another value altogether.
    PLAIN = 3


def difference(one: str, other: str) -> Difference:
    """Of two normal forms."""
    words, other_words = _WORD.findall(one), _WORD.findall(other)
    joined, other_joined = "".join(words), "".join(other_words)
    if joined == other_joined or sorted(words) == sorted(other_words):
        return Difference.NONE
    left, right = (
        [word for word in words if word not in other_words],
        [word for word in other_words if word not in words],
    )
    if not left or not right:
        return Difference.SLIGHT
    numbers, other_numbers = ("".join(word for word in own if not word.isalpha()) for own in (left, right))
    if numbers and other_numbers and numbers != other_numbers:
        if not any(map(str.isalpha, words + other_words)):
            is_slip = len(joined) >= _DIGITS_A_SLIP and OSA.distance(joined, other_joined) == 1
            return Difference.SLIGHT if is_slip else Difference.PLAIN
        return Difference.NUMBER if len(left) < len(words) else Difference.PLAIN
    fewer, more = sorted((left, right), key=len)
    if _is_variant("".join(left), "".join(right)) or all(
        any(_is_variant(word, its) for its in more) for word in fewer
    ):
        return Difference.SLIGHT
    return Difference.PLAIN


def _is_variant(one: str, other: str) -> bool:
    """Whether one is a misspelling or an abbreviation of the other."""
    short, long = sorted((one, other), key=len)
    is_abbreviation = short[0] == long[0] and LCSseq.similarity(short, long) == len(short)
    return is_abbreviation or OSA.distance(short, long) <= len(long) // _LETTERS_A_SLIP

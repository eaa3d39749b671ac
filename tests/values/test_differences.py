import pytest
from hypothesis import given
from hypothesis import strategies as st

from linker.values.differences import Difference, difference

WORDS = st.lists(st.text("abc12", min_size=1, max_size=6), min_size=1, max_size=4)
NAMES = st.text("abcdefgh", min_size=4, max_size=10)


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("ada lovelace", "lovelace, ada", Difference.NONE),
        ("978-0-14", "978014", Difference.NONE),
        ("ada lovelace", "ada king lovelace", Difference.SLIGHT),
        ("a lovelace", "ada lovelace", Difference.SLIGHT),
        ("12 mill rd", "12 mill road", Difference.SLIGHT),
        ("1950-01-02", "1950-01-03", Difference.SLIGHT),
        ("flat 1 mill road", "flat 2 mill road", Difference.NUMBER),
        ("rocky 2", "rocky 3", Difference.NUMBER),
        ("1950-01-02", "1987-11-23", Difference.PLAIN),
        ("1950", "1951", Difference.PLAIN),
        ("ada lovelace", "hugo lovelace", Difference.PLAIN),
        ("q42", "q1868", Difference.PLAIN),
    ],
)
def test_examples(one, other, expected):
    assert difference(one, other) == difference(other, one) == expected


@given(WORDS, WORDS)
def test_the_sides_can_be_swapped(one, other):
    assert difference(" ".join(one), " ".join(other)) == difference(" ".join(other), " ".join(one))


@given(WORDS, st.data())
def test_word_order_and_punctuation_are_no_difference(words, data):
    assert difference(" ".join(words), ", ".join(data.draw(st.permutations(words)))) == Difference.NONE
    assert difference("-".join(words), "".join(words)) == Difference.NONE


@given(WORDS, WORDS)
def test_more_words_are_a_slight_difference(words, more):
    assert difference(" ".join(words), " ".join(words + more)) == Difference.SLIGHT


@given(NAMES, st.data())
def test_one_slip_in_a_word_is_slight(name, data):
    at = data.draw(st.integers(0, len(name) - 2))
    first, second = name[at : at + 2]
    for slip in (second, "z" + second, first + "z" + second, second + first):
        assert difference(f"{name} smith", f"{name[:at]}{slip}{name[at + 2 :]} smith") <= Difference.SLIGHT


@given(NAMES, st.text("stuvwxyz", min_size=4, max_size=10))
def test_a_word_of_other_letters_is_plain(one, other):
    assert difference(f"{one} king", f"{other} king") == Difference.PLAIN


@given(NAMES, st.lists(st.integers(0, 9999), min_size=2, max_size=2, unique=True))
def test_another_number_in_a_text_is_never_slight(name, numbers):
    assert difference(*(f"{name} {number}" for number in numbers)) == Difference.NUMBER

"""ISBNs and the trade item numbers (EAN, UPC) that they are part of."""

import re
from itertools import islice

import polars as pl

from linker.values.glance import mostly
from linker.values.identifiers.spelling import VALUE, Candidate, Offer, evaluate, matching

# From an ISBN-10 whose three leading zeros a spreadsheet has dropped, to a GTIN-14.
BODY = r"(?:\d[- ]?){6,13}[\dx]"
_SHAPE = re.compile(BODY + r"(?: \(.*\))?")
_NOT_A_DIGIT = re.compile(r"[- ]|\(.*")
_NAMED_ISBN = re.compile(r"isbn")
_NAMED_ITEM = re.compile(r"\b(?:ean|upc|gtin|bar ?code)\b")
# One number in ten has a right check digit by chance. Of four values, all do once in 10,000 columns.
_CONVINCING = 4
# One value in five may be mistyped.
_VALUES_A_SLIP = 5


def forms(text: pl.Series, checked: bool = False) -> pl.Series:
    """Thirteen digits, less leading zeros. If `checked`, only a valid ISBN-10 is taken for one."""
    digits = text.str.replace_all(_NOT_A_DIGIT.pattern, "")
    stem = VALUE.str.head(-1).cast(pl.Int64, strict=False)
    places = [stem // 10**power % 10 for power in range(9)]
    # The weights are those of ISO 2108. The prefix 978 adds 9 + 3 * 7 + 8.
    check = (10 - pl.sum_horizontal(38, *(d * (1 if i % 2 else 3) for i, d in enumerate(places))) % 10) % 10
    is_short = VALUE.str.len_bytes() <= 10
    if checked:
        old_check = pl.sum_horizontal(d * (9 - i) for i, d in enumerate(places)) % 11
        is_short &= (old_check.cast(pl.String).replace("10", "x") == VALUE.str.tail(1)) & (
            VALUE.str.len_bytes() == 10
        )
    long = ((978 * 10**9 + stem) * 10 + check).cast(pl.String)
    return evaluate(pl.when(is_short).then(long).otherwise(VALUE.str.strip_chars_start("0")), digits)


def read(column: Candidate) -> list[Offer]:
    if not mostly(_SHAPE, column.sample):
        return []
    is_isbn = bool(_NAMED_ISBN.search(column.name))
    tentative = False
    if not is_isbn and not _NAMED_ITEM.search(column.name):
        numbers = [_NOT_A_DIGIT.sub("", value) for value in column.sample if _SHAPE.fullmatch(value)]
        allowed = len(numbers) // _VALUES_A_SLIP
        wrong = (number for number in numbers if not _is_valid(number))
        if len(list(islice(wrong, allowed + 1))) > allowed:
            return []
        is_isbn, tentative = True, len(numbers) < _CONVINCING
    return [Offer(forms(matching(column.text, _SHAPE.pattern), checked=not is_isbn), tentative)]


def _is_valid(number: str) -> bool:
    if len(number) < 9:
        return False
    from stdnum import ean, isbn

    return isbn.is_valid(number.zfill(10)) if len(number) <= 10 else ean.is_valid(number.zfill(14))

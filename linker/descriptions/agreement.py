"""Whether two single values agree, where there are no seeds to learn that from."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
import polars as pl
from rapidfuzz import fuzz

from linker.values.axes import axis
from linker.values.differences import Difference
from linker.values.forms import text_forms
from linker.values.kind import Column, Kind, Reading
from linker.values.places import PLACE, points
from linker.values.recognition import recognize_together
from linker.values.registry import KINDS
from linker.values.scripts import NOT_LATIN, SCRIPTS, ScriptPlan
from linker.values.text import alike

Key = TypeVar("Key")

# Two surveys of one building, station or village centre are within this many metres.
_NEAR = 500
# Of 100. A Han character is a word, so another one makes another name, and only a long text survives it.
_SIMILAR_HAN = 85


class Agreement(IntEnum):
    DIFFERENT = 0
    # Texts that may be two spellings of one thing.
    ALIKE = 1
    # Near places, and dates or numbers that are equal at the precision that both have.
    CLOSE = 2
    SAME = 3


class Form(NamedTuple):
    """A value as it is compared."""

    # As text in Latin letters. Empty if the value says nothing.
    normal: str
    # The script of a text that is not in Latin letters, and its normal form in that script.
    script: str | None = None
    native: str | None = None
    # Of a value that parses as the kind of its column.
    kind: Kind | None = None
    parsed: str | None = None

    def shares_script(self, other: "Form") -> bool:
        return self.script is not None and self.script == other.script

    def text_beside(self, other: "Form") -> str:
        """Transliteration is only for comparing across scripts."""
        return self.native if self.native and self.shares_script(other) else self.normal


def agreement(one: Form, other: Form) -> Agreement:
    text, other_text = one.text_beside(other), other.text_beside(one)
    if text and text == other_text:
        return Agreement.SAME
    if one.kind and other.kind and one.parsed and other.parsed:
        return _as_kind(min(one.kind, other.kind, key=KINDS.index), one.parsed, other.parsed)
    if one.script == other.script == "Han":
        words, other_words = set(text.split()), set(other_text.split())
        is_part = words <= other_words or other_words <= words
        is_alike = is_part or fuzz.ratio(text.replace(" ", ""), other_text.replace(" ", "")) >= _SIMILAR_HAN
    else:
        is_alike = bool(text and other_text) and alike(text, other_text)
    return Agreement.ALIKE if is_alike else Agreement.DIFFERENT


def _as_kind(kind: Kind, one: str, other: str) -> Agreement:
    if one == other:
        return Agreement.SAME
    if kind is PLACE:
        is_close = kind.distance(_position(one), _position(other))[0] <= _NEAR
    else:
        is_close = kind.difference(one, other) is Difference.NONE
    return Agreement.CLOSE if is_close else Agreement.DIFFERENT


@lru_cache(maxsize=4096)
def _position(place: str) -> np.ndarray:
    return PLACE.coordinates(pl.Series([place]))


def as_texts(values: pl.Series) -> pl.DataFrame:
    """value, normal, script, native: for each distinct one of `values`, as in `Form`."""
    table = values.unique().sort().to_frame("value")
    table = table.join(text_forms(table["value"]).rename({"form": "normal"}), on="value", how="left")
    table = table.with_columns(pl.col("normal").fill_null(""))
    foreign = table.select("value").filter(pl.col("value").str.contains(NOT_LATIN))
    if foreign.is_empty():
        return table.with_columns(script=pl.lit(None, pl.String), native=pl.lit(None, pl.String))
    script = pl.coalesce(
        pl.when(pl.col("value").str.contains(pattern)).then(pl.lit(name)) for name, pattern in SCRIPTS.items()
    )
    native = text_forms(foreign["value"], ScriptPlan(kept=(NOT_LATIN,)))
    return table.join(native.select("value", script=script, native="form"), on="value", how="left")


def text_forms_by_value(values: pl.Series) -> dict[str, Form]:
    return {value: Form(*form) for value, *form in as_texts(values).iter_rows()}


def coordinate_reading(column: Column) -> Reading | None:
    """A latitude or longitude on its own, as a place on the prime meridian or the equator."""
    half = None if column.is_iri else axis(column.role)
    if half is None:
        return None
    zeros = pl.repeat("0", len(column.values), eager=True)
    forms = points(column.values, zeros) if half == "latitude" else points(zeros, column.values)
    return Reading(PLACE, forms) if 2 * forms.count() > len(forms) else None


def read_together(sides: Sequence[Mapping[Key, Column]]) -> list[dict[tuple[Key, str], Form]]:
    """For each of two sides, by column and value. Each side settles what is ambiguous in the other."""
    found: list[dict[tuple[Key, str], Form]] = []
    for columns, readings in zip(sides, recognize_together(sides), strict=True):
        literals = [column.values for column in columns.values() if not column.is_iri]
        texts = text_forms_by_value(pl.concat([pl.Series([], dtype=pl.String), *literals]))
        found.append({})
        for key, column in columns.items():
            reading = coordinate_reading(column) or readings.get(key)
            parsed = dict(zip(column.values, reading.forms, strict=True)) if reading else {}
            for value in column.values:
                form = Form(value) if column.is_iri else texts[value]
                if reading and parsed[value]:
                    form = form._replace(kind=reading.kind, parsed=parsed[value])
                found[-1][key, value] = form
    return found

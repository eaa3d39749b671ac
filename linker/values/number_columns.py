"""The ways to read a column as numbers: by its decimal mark, and with or without its units."""

import re
from collections.abc import Iterator

import polars as pl

from linker.core.vocabulary import XSD
from linker.values.glance import name_words
from linker.values.kind import Column
from linker.values.spellings import MOST_OF_SAMPLE, extract, single_spaced, spaced_sample
from linker.values.units import in_base_units, meaning_of_m, read_affix, unit_name

_DIGITS = r"[.,]?[0-9]+(?:[.,][0-9]+|[ '’][0-9]{3})*(?:[eE][-+−]?[0-9]{1,2})?"
# "12,-" is a round price.
_ONE = rf"^(?P<before>[^0-9]{{0,8}}?)(?P<digits>{_DIGITS})(?:[.,]-?)?(?P<after>(?:[^0-9]{{1,24}}[23]?)?)$"
# 5 ft 11 in, 1h 30min 5s
_TERM = r"(?P<digits{0}>[0-9]+(?:[.,][0-9]+)?)(?P<after{0}>[^0-9]{{1,12}})"
_SEVERAL = rf"^{_TERM.format('')}{_TERM.format(2)}(?:{_TERM.format(3)})?$"
_TERMS = ("", "2", "3")
_GROUPS = ("before", *(group + term for term in _TERMS for group in ("digits", "after")))
# A float holds 15 digits. Longer digit strings are codes, as are those with leading zeros.
_WHOLE = "0|[1-9][0-9]{0,14}"
_PLAIN = rf"^-?(?:{_WHOLE})(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{{1,2}})?$"
_CODE = re.compile("0[0-9]|[0-9]{16}")
_DECADE = re.compile("[12][0-9]{2}0s")
_TYPES = {XSD + name for name in ("decimal", "double", "float")}
# In `died_in` and `price_min` these are no units, so the name must also say what is measured.
_MEASURED_IN = {
    "in": "height|width|length|depth|size|diam|thick|radius|wingspan|rain|snow|precip",
    "min": "time|duration|length|delay|wait",
    "day": "duration|length|delay|age",
    "week": "duration|length|delay|age",
}
# Enough for any measurement, and few enough to lose the error of converting.
_SIGNIFICANT = 12


def read_column(column: Column) -> Iterator[tuple[pl.Series, bool]]:
    """The numbers of each reading, likeliest first, and whether it is a guess."""
    if column.is_iri or not _has_numbers(spaced_sample(column.values)):
        return
    values, named = column.values, _named_unit(column.role)
    is_plain = values.str.contains(_PLAIN).fill_null(False)
    # Capturing is slow, and most columns need none of it.
    rows = (~is_plain).arg_true()
    rest = extract(single_spaced(values.gather(rows)), (_ONE, _SEVERAL), _GROUPS)
    if rest["digits"].count() == 0:
        plain = values.set(~is_plain, None)
        for mark in _marks(plain, column.datatype):
            numbers = plain.cast(pl.Float64) if mark == "." else _magnitudes(plain, mark)
            yield numbers, False
            if named:
                unit = in_base_units(named)
                yield (numbers * unit.scale + unit.offset).round_sig_figs(_SIGNIFICANT), True
        return
    unsigned = values.str.strip_prefix("-")
    parts = pl.DataFrame(
        pl.repeat(None, len(values), dtype=pl.String, eager=True).alias(group) for group in _GROUPS
    ).with_columns(digits=unsigned, before=pl.when(values != unsigned).then(pl.lit("-")))
    parts = pl.DataFrame(part.scatter(rows, rest[part.name]) for part in parts)
    endings = {ending for term in _TERMS for ending in rest["after" + term].drop_nulls().unique()}
    m = meaning_of_m(endings)
    for mark in _marks(parts["digits"], column.datatype):
        terms = _terms(parts, mark, m)
        yield _total(terms, ""), False
        if (terms[0]["unit"] != "").any():
            yield terms[0]["magnitude"].set(parts["digits2"].is_not_null(), None), True
        if named:
            yield _total(terms, named), True
        if m != "min" and {ending.strip().lower() for ending in endings} - {""} == {"m"}:
            # With nothing beside it, 5 m may be either.
            yield _total(_terms(parts, mark, "million" if m == "m" else "m"), ""), True


def _has_numbers(texts: list[str]) -> bool:
    enough = max(1, MOST_OF_SAMPLE * len(texts))
    one, several = re.compile(_ONE), re.compile(_SEVERAL)
    found = 0
    for tried, text in enumerate(texts):
        if found >= enough or found + len(texts) - tried < enough:
            break
        if match := one.match(text):
            digits = match["digits"]
            is_code = _CODE.match(digits) or _DECADE.fullmatch(text) or min(map(digits.count, ".,")) > 1
            found += not is_code and read_affix(match["before"], match["after"]) is not None
        elif match := several.match(text):
            found += bool(unit_name(match["after"]) and unit_name(match["after2"]))
    return found >= enough


def _named_unit(role: str) -> str:
    """The unit at the end of a name such as `weight_kg`, `speed_km_h` or `volume (ml)`."""
    words = name_words(role)
    endings = (" ".join(words[-2:]), "/".join(words[-2:]), *words[-1:])
    # A lone letter is a name.
    if len("".join(words)) <= 1:
        return ""
    unit = next(filter(None, map(unit_name, endings)), "")
    is_word = unit == words[-1] and unit in _MEASURED_IN
    return "" if is_word and not re.search(_MEASURED_IN[unit], " ".join(words)) else unit


def _spelling(mark: str) -> str:
    """Numbers with this decimal mark. The second way to group digits is India's."""
    apart = "[, '’]" if mark == "." else "[. '’]"
    grouped = rf"[1-9][0-9]{{0,2}}(?:{apart}[0-9]{{3}}){{1,4}}|[1-9][0-9]?(?:,[0-9]{{2}}){{1,5}},[0-9]{{3}}"
    whole = f"{_WHOLE}|{grouped if mark == '.' else grouped.partition('|')[0]}"
    return rf"^-?(?:(?:{whole})(?:[{mark}][0-9]+)?|[{mark}][0-9]+)(?:[eE][-+−]?[0-9]+)?$"


def _marks(digits: pl.Series, datatype: str | None) -> str:
    """The decimal marks that fit most values: both, if all are like 1,500."""
    marked = digits.filter(digits.str.contains("[.,]"))
    if marked.is_empty() or datatype in _TYPES:
        return "."
    points, commas = (marked.str.contains(_spelling(mark)).sum() for mark in ".,")
    return ".," if points == commas else "." if points > commas else ","


def _magnitudes(digits: pl.Series, mark: str) -> pl.Series:
    """With the decimal `mark`, or with the other where only that makes sense."""
    numbers = pl.repeat(None, len(digits), dtype=pl.Float64, eager=True)
    for own in (mark, ".,".replace(mark, "")):
        rows = (numbers.is_null() & digits.str.contains(_spelling(own))).arg_true()
        plain = {" ": "", "'": "", "’": "", "−": "-", ",": "", ".": "", own: "."}
        numbers.scatter(rows, digits.gather(rows).str.replace_many(plain).cast(pl.Float64, strict=False))
    return numbers


def _terms(parts: pl.DataFrame, mark: str, m: str) -> list[pl.DataFrame]:
    """For the first, second and third number of each value: its magnitude, unit, and whether it is there."""
    terms = []
    for term in _TERMS:
        digits = parts["digits" + term]
        if term and digits.count() == 0:
            break
        if term:
            # 1h 05min
            digits = digits.str.replace("^0([0-9])", "$1")
        around = parts.select("before", after="after" + term).fill_null("")
        affixes = pl.DataFrame(
            [(*pair, *affix) for pair in around.unique().iter_rows() if (affix := read_affix(*pair, m))],
            schema={"before": pl.String, "after": pl.String, "factor": pl.Float64, "unit": pl.String},
            orient="row",
        )
        around = around.join(affixes, on=["before", "after"], how="left", maintain_order="left")
        magnitude = pl.col("factor") * _magnitudes(digits, mark)
        is_multiplied = pl.col("factor").abs() != 1
        rounded = pl.when(is_multiplied).then(magnitude.round_sig_figs(_SIGNIFICANT)).otherwise(magnitude)
        terms.append(around.select("unit", magnitude=rounded, is_there=digits.is_not_null()))
    return terms


def _total(terms: list[pl.DataFrame], default: str) -> pl.Series:
    """The sum of each value's terms in base units. A number with no unit has the `default`."""
    converted = []
    for term in terms:
        names = term["unit"].drop_nulls().unique()
        units = pl.DataFrame(
            [(name, *in_base_units(name or default)) for name in names],
            schema={"unit": pl.String, "scale": pl.Float64, "offset": pl.Float64, "dimension": pl.String},
            orient="row",
        )
        term = term.join(units, on="unit", how="left", maintain_order="left")
        converted.append(term.with_columns(value=pl.col("magnitude") * pl.col("scale") + pl.col("offset")))
    first, *others = converted
    total = first["value"]
    for term in others:
        # "2 kg 3 m" is two things.
        adds = (term["dimension"] == first["dimension"]) & (term["scale"] < first["scale"])
        total = total + term["value"].set(~adds.fill_null(False), None).set(~term["is_there"], 0)
    is_bare = (first["dimension"] == "") & (first["scale"] == 1)
    return total.zip_with(is_bare, total.round_sig_figs(_SIGNIFICANT))

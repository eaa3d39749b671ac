"""What stands around a number: signs, currencies, multipliers and units."""

import re
import unicodedata
from collections.abc import Collection
from functools import cache, lru_cache
from typing import Any, NamedTuple

# Pint knows nearly any letters as some unit: 3rd is three rods, 5 pm picometres, 12b barns. So only everyday
# units reach it, by their lower-case spelling, since data also says KG and Ml.
_SYMBOLS = (
    "nm μm mm cm dm m km in ft yd mi ha μg mg g kg t lb oz μl ml cl dl l hl gal cc ms s min h mph rpm "
    "kB MB GB TB KiB MiB GiB TiB Hz kHz MHz GHz W kW MW GW Wh kWh MWh GWh V kV mA mAh kJ kcal hp "
    "Pa hPa kPa bar mbar psi"
)
_ALIASES = {
    "ft": "' ′ ’ feet foot",
    "in": "\" ″ ” '' ′′ inch inches",
    "lb": "lbs",
    "kg": "kgs kilo kilos кг",
    "g": "gr gm г",
    "l": "lt ltr л",
    "ml": "мл",
    "m": "м",
    "cm": "см",
    "mm": "мм",
    "km": "км",
    "h": "hr hrs std",
    "min": "mins",
    "s": "sec secs",
    "kph": "kph kmh",
    "floz": "floz",
    "degC": "°c",
    "degF": "°f",
    "percent": "% percent pct",
}
_UNITS = {symbol.lower(): symbol for symbol in _SYMBOLS.split()} | {
    alias: unit for unit, aliases in _ALIASES.items() for alias in aliases.split()
}
_LONG_NAME = re.compile(
    r"((?:micro|milli|centi|deci|kilo|mega|giga|tera)?(?:met(?:er|re)|lit(?:er|re)|gram|second|byte|watt|volt)"
    r"|minute|hour|day|week|mile|yard|pound|ounce|gallon|tonne|acre|hectare)(?:me)?s?"
)
_MULTIPLIERS = {
    word: factor
    for factor, words in {
        1e3: "k thousand tsd",
        1e4: "万",
        1e5: "lakh",
        1e6: "million millions millionen mio mn mln",
        1e7: "crore",
        1e8: "億 亿",
        1e9: "billion bn mrd",
        1e12: "trillion",
    }.items()
    for word in words.split()
}
# Beside money or other multipliers, these are neither metres nor tonnes.
_LETTERS = {"m": 1e6, "b": 1e9, "t": 1e12}
_CURRENCY_WORD = re.compile(r"kr|zł|kč|s?fr|rs|руб|円|元|원|eur|euros?|usd|gbp|chf|dollars?")
_SIGN = re.compile(r"^[-+−–]|[-+−–]$")


class Unit(NamedTuple):
    """`scale * magnitude + offset` is in SI base units."""

    scale: float
    offset: float
    dimension: str


class Affix(NamedTuple):
    # The sign and the multiplier.
    factor: float
    # As pint spells it, or empty.
    unit: str


def meaning_of_m(endings: Collection[str]) -> str:
    """`million`, `min` or `m`, by what else follows the numbers of a column."""
    words = {ending.strip(" .") for ending in endings}
    units = {unit_name(word) for word in words if word.lower() not in _LETTERS} - {""}
    if units:
        return "min" if units <= {"h", "s"} else "m"
    return "million" if "M" in words or any(word.lower() in _MULTIPLIERS for word in words) else "m"


@lru_cache(maxsize=4096)
def read_affix(before: str, after: str, m: str = "m") -> Affix | None:
    """What the text `before` and `after` some digits does to them. None if it makes them no number."""
    before, after = before.strip(), unicodedata.normalize("NFKC", after).strip()
    sign = -1 if (mark := _SIGN.search(before)) and mark[0] != "+" else 1
    currency = _SIGN.sub("", before, count=1).strip()
    if currency and not _is_currency(currency):
        return None
    if not currency and (unit := unit_name(after)) and not (m == "million" and after.lower() in _LETTERS):
        return Affix(sign, m if unit == "m" and len(after) == 1 else unit)
    words = re.findall(r"[A-Z]{0,2}\$|[万億亿]|\w+\.?|\S", after)
    if words and not currency and _is_currency(words[-1]):
        currency = words.pop()
    elif words and currency and _is_currency(words[-1]):
        words.pop()
    multipliers = _MULTIPLIERS | _LETTERS if currency or m == "million" else _MULTIPLIERS
    factor = multipliers.get(" ".join(words).lower().rstrip(".")) if words else 1
    return Affix(sign * factor, "") if factor else None


def unit_name(text: str) -> str:
    """The unit that `text` is, as pint spells it, or empty."""
    text = unicodedata.normalize("NFKC", text).replace(".", "").strip()
    if text in ("mW", "mWh", "mV"):
        return text
    above, per, below = text.lower().partition("/")
    names = [_power(part.replace(" ", "")) for part in ((above, below) if per else (above,))]
    # A scale with an offset is no part of another unit.
    return "/".join(names) if all(names) and not (per and "°" in text) else ""


def _power(text: str) -> str:
    if name := _simple(text):
        return name
    for pattern, power in ((r"(?:square|sq)(.+)|(.+?)\^?2", 2), (r"(?:cubic|cu)(.+)|(.+?)\^?3", 3)):
        if (match := re.fullmatch(pattern, text)) and (name := _simple(match[1] or match[2])):
            return "" if "°" in text else f"{name}**{power}"
    return ""


def _simple(text: str) -> str:
    return match[1] if (match := _LONG_NAME.fullmatch(text)) else _UNITS.get(text, "")


@cache
def in_base_units(name: str) -> Unit:
    """Of a unit as `unit_name` gives it."""
    if not name:
        return Unit(1.0, 0.0, "")
    # A long stretch, so that subtracting the offset of a temperature scale costs no digits.
    zero, far = (_registry().Quantity(magnitude, name).to_base_units() for magnitude in (0.0, 2.0**20))
    return Unit((far.magnitude - zero.magnitude) / 2**20, zero.magnitude, str(far.units))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _is_currency(text: str) -> bool:
    text = text.rstrip(".")
    if text and unicodedata.category(text[-1]) == "Sc":
        return re.fullmatch("[A-Z]{0,3} ?.", text) is not None
    if _CURRENCY_WORD.fullmatch(text.lower()):
        return True
    return len(text) == 3 and text.isupper() and text in _currency_codes()


@cache
def _currency_codes() -> set[str]:
    from babel.numbers import list_currencies

    # TOP 10 is seldom Tongan money.
    return list_currencies() - {"ALL", "TOP", "CUP"}

"""Small datasets of people whose true links are known: s:aN is t:bN."""

import random

from pyoxigraph import RdfFormat, Store

import linker
from tests.support import HEADER, S, T

_SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprstvz" for vowel in "aeiou"]


def word(seed):
    return "".join(random.Random(str(seed)).choices(_SYLLABLES, k=4)).title()


def person(number):
    chance = random.Random(number)
    given, family = word(("given", number)), word(("family", number))
    return {
        "n": number,
        "given": given,
        "family": family,
        "name": f"{given} {family}",
        "year": chance.randint(1800, 1999),
        "month": chance.randint(1, 12),
        "day": chance.randint(1, 28),
        "code": chance.randint(10**8, 10**9),
        "town": word(("town", number)),
    }


def people(template, numbers=range(20)):
    return "".join(template.format(**person(number)) + " .\n" for number in numbers)


SOURCE = 's:a{n} s:name "{name}" ; s:born "{year}-{month:02}-{day:02}" ; s:town "{town}"'
TARGET = 't:b{n} t:label "{name}" ; t:date "{year}-{month:02}-{day:02}" ; t:place "{town}"'


def _residents(start, role):
    """Twenty true pairs share only a town, and so do thirty pairs of strangers within each side."""
    towns = [word(("town", n) if n < 20 else (start, n // 2)) for n in range(80)]
    notes = [" ".join(word((start, n, place)) for place in range(12)) for n in range(80)]
    return "".join(f'{start}{n} {role} "{towns[n]}" ; {role}Note "{notes[n]}" .' for n in range(80))


# A source and a target whose agreement chance explains, until known pairs show that it means something.
SEEDLESS = _residents("s:a", "s:town"), _residents("t:b", "t:place")


def link(source, target, **options):
    stores = Store(), Store()
    for store, turtle in zip(stores, (source, target), strict=True):
        store.load(HEADER + turtle, RdfFormat.TURTLE)
    return linker.link(*stores, **options)


def short(pairs):
    return {(pair.source.removeprefix(S), pair.target.removeprefix(T)) for pair in pairs}


def true_links(numbers=range(20)):
    return {(f"a{number}", f"b{number}") for number in numbers}

"""Each kind of value from file to links, where nothing else tells the records apart."""

import csv
import random
import re
from datetime import date, timedelta

import pytest
from typer.testing import CliRunner

import linker
from linker.cli import app

# Of these records, each side lacks the other's first or last few.
COUNT, ALONE = 80, 10
PARTNERS = range(ALONE, COUNT - ALONE)
LETTERS = "bcdfghjklmnpqrstvwxz"
PREFIXES = """
@prefix : <http://example.org/> .
@prefix geo: <http://www.opengis.net/ont/geosparql#> .
@prefix wgs: <http://www.w3.org/2003/01/geo/wgs84_pos#> .
"""


def write(folder, side, records, alphabet=LETTERS):
    """A record is a row, or Turtle about `@`. The file, and the number of the record by its IRI's end."""
    rng = random.Random(side)
    keys = {"".join(rng.choices(alphabet, k=8)): number for number in records}
    rows = [(key, records[number]) for key, number in sorted(keys.items())]
    if isinstance(rows[0][1], str):
        path = folder / f"{side}.ttl"
        lines = (f":{key} a :Thing ; {text.replace('@', ':' + key)} .\n" for key, text in rows)
        path.write_text(PREFIXES + "".join(lines), encoding="utf-8")
    else:
        path = folder / f"{side}.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([["id", *rows[0][1]], *([key, *row.values()] for key, row in rows)])
    return path, keys


def linked(folder, sources, targets, alphabet=LETTERS, **options):
    """The numbers of the linked records."""
    source, own = write(folder, "source", sources, alphabet)
    target, its = write(folder, "target", targets, alphabet)
    links = linker.link(source, target, **options).links
    return {(own[link.source[-8:]], its[link.target[-8:]]) for link in links}


def overlapping(draw, one, other):
    rng, things = random.Random(1), {}
    while len(things) < COUNT:
        things[draw(rng)] = None
    things = list(things)
    return (
        {number: one(things[number]) for number in range(COUNT - ALONE)},
        {number: other(things[number]) for number in range(ALONE, COUNT)},
    )


def assert_links(links, partners=PARTNERS):
    true = {(number, number) for number in partners}
    assert {"wrong": links - true, "missed": true - links} == {"wrong": set(), "missed": set()}


def digits(count):
    return lambda rng: str(rng.randrange(10 ** (count - 1), 10**count))


def grouped(text, size, gap):
    return gap.join(re.findall(f".{{1,{size}}}", text))


def word(rng, consonants="bdfgklmnprstvz", vowels="aeiou"):
    return "".join(rng.choice(consonants) + rng.choice(vowels) for _ in range(4)).title()


def day(first, years):
    return lambda rng: date(first, 1, 1) + timedelta(rng.randrange(365 * years))


def iso(day):
    return {"born": day.isoformat()}


def in_words(pattern, months):
    return lambda day: {"when": pattern.format(day.day, months.split()[day.month - 1], day.year)}


def phone(rng):
    country, start, more = rng.choice([(44, "20", 8), (33, "1", 8), (49, "30", 7), (81, "3", 8)])
    return country, start, digits(more)(rng)


def place(rng):
    """Latitude and longitude, and the same as surveyed 100 to 200 m away."""
    north, east = rng.uniform(48, 48.5), rng.uniform(11, 11.7)
    off = rng.uniform(100, 200) / 111_000 * 1j ** rng.uniform(0, 4)
    return tuple(round(angle, 5) for angle in (north, east, north + off.real, east + 1.5 * off.imag))


def lat_long(place):
    return {"lat": place[0], "lng": place[1]}


def square(north, east):
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return ", ".join(f"{east + x / 500:.5f} {north + y / 500:.5f}" for x, y in corners)


def amount(rng):
    return round(10 ** rng.uniform(2, 6.5), 2)


def german(number):
    return f"{number:,.2f}".translate(str.maketrans(",.", ".,"))


def name(text):
    return {"name": text}


def letters(alphabet, count):
    return lambda rng: "".join(rng.choices(alphabet, k=count))


def spelled(table):
    """Words in a script, and their usual romanization, from a `table` of `letters:latin`."""
    pairs = [pair.split(":") for pair in table.split()]

    def draw(rng):
        words = [rng.choices(pairs, k=3) for _ in range(2)]
        return tuple(" ".join("".join(p[at] for p in own).title() for own in words) for at in (0, 1))

    return draw, lambda both: name(both[0]), lambda both: name(both[1])


FRENCH = "janvier février mars avril mai juin juillet août septembre octobre novembre décembre"
GERMAN = "Jan. Feb. März Apr. Mai Juni Juli Aug. Sept. Okt. Nov. Dez."
SPANISH = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre"
# How to draw a thing, and how each side spells it.
SPELLINGS = {
    "orcid": (
        digits(8),
        lambda n: {"author": grouped("00000002" + n, 4, "-")},
        lambda n: f":same <https://orcid.org/{grouped('00000002' + n, 4, '-')}>",
    ),
    "viaf": (digits(8), lambda n: {"authority": n}, lambda n: f":same <http://viaf.org/viaf/{n}/>"),
    "gnd": (digits(8), lambda n: {"ref": f"(DE-588){n}X"}, lambda n: f":same <https://d-nb.info/gnd/{n}X>"),
    "issn": (digits(8), lambda n: {"serial": n}, lambda n: {"ref": "ISSN " + grouped(n, 4, "-")}),
    "https": (
        word,
        lambda w: {"site": f"http://www.{w.lower()}.example/"},
        lambda w: f":page <https://{w.lower()}.example>",
    ),
    "prefixed code": (digits(5), lambda n: {"ref": f"CUST-00{n}"}, lambda n: {"customer": n}),
    "two prefixes": (digits(5), lambda n: {"ref": f"CUST-{n}"}, lambda n: {"customer": f"KD/{n}"}),
    "phones": (
        phone,
        lambda p: {"contact": "+{} {} {}".format(*p)},
        lambda p: {"reach": f"(0{p[1]}) {grouped(p[2], 4, '-')}"},
    ),
    "tel": (
        phone,
        lambda p: ":call <tel:+{}-{}-{}>".format(*p),
        lambda p: {"reach": "00{} (0){} {}".format(*p)},
    ),
    "e-mail": (
        word,
        lambda w: {"contact": f"{w}@Example.ORG"},
        lambda w: f":mbox <mailto:{w.lower()}%40example.org>",
    ),
    "day orders": (day(1950, 50), lambda d: {"a": f"{d:%m/%d/%Y}"}, lambda d: {"b": f"{d:%d/%m/%Y}"}),
    "french": (day(1950, 50), in_words("{} {} {}", FRENCH), iso),
    "german, spanish": (day(1950, 50), in_words("{}. {} {}", GERMAN), in_words("{} de {} de {}", SPANISH)),
    "serials": (day(1915, 100), lambda d: {"a": (d - date(1899, 12, 30)).days}, iso),
    "two-digit years": (day(1990, 30), lambda d: {"a": f"{d:%d.%m.%y}"}, iso),
    "years across pivots": (day(1920, 98), lambda d: {"a": f"{d:%m/%d/%y}"}, iso),
    "thousands": (amount, lambda n: {"a": f"{n:,.2f}"}, lambda n: {"b": german(n)}),
    "currencies": (
        amount,
        lambda n: {"a": f"EUR {n:,.2f}".replace(",", "'")},
        lambda n: {"b": german(n) + " €"},
    ),
    "grams": (digits(4), lambda n: {"a": f"{n} g"}, lambda n: {"b": f"{int(n) / 1000}kg".replace(".", ",")}),
    "units in names": (digits(4), lambda n: {"weight_g": n}, lambda n: {"mass (kg)": int(n) / 1000}),
    "place node": (place, lat_long, lambda p: f":at [ wgs:lat {p[2]} ; wgs:long {p[3]} ]"),
    "geosparql": (
        place,
        lambda p: {"where": f"{p[0]}, {p[1]}"},
        lambda p: f'geo:hasGeometry [ geo:asWKT "POINT({p[3]} {p[2]})"^^geo:wktLiteral ]',
    ),
    "polygons": (place, lat_long, lambda p: {"shape": f"POLYGON(({square(*p[2:])}))"}),
    "initials": (
        lambda rng: (*rng.choices("ABCDEFGHJKLMNPRSTW", k=2), rng.choice(["Smith", "Jones", "Brown"])),
        lambda n: name("{}.{}. {}".format(*n)),
        lambda n: name("{}{} {}".format(*n)),
    ),
    "korean": (letters("김이박민서준지현우영수진", 3), name, lambda n: name(f"{n[0]} {n[1:]}")),
    "half-width kana": (
        letters("アイウカキクサシスタチツナニ", 5),
        name,
        lambda n: name(n.translate(str.maketrans("アイウカキクサシスタチツナニ", "ｱｲｳｶｷｸｻｼｽﾀﾁﾂﾅﾆ"))),
    ),
    "hiragana, katakana": (
        letters("アイウカキクサシスタチツナニ", 5),
        name,
        lambda n: name("".join(chr(ord(letter) - 0x60) for letter in n)),
    ),
    "cyrillic": (
        lambda rng: word(rng, "бвгдклмнпрст", "аёиоу"),
        lambda n: name(n.replace("а", "а\u0301", 1)),
        lambda n: name(n.replace("ё", "е").upper()),
    ),
    "arabic": (
        letters("بتجحدرسعفقلمن", 4),
        lambda n: name("أ" + "\u064e".join(n) + "ة"),
        lambda n: name("ا" + n[:2] + "ـ" + n[2:] + "ه"),
    ),
    "cyrillic, latin": spelled("ба:ba ви:vi го:go жу:zhu ка:ka ле:le ми:mi но:no ша:sha че:che ха:kha"),
    "korean, latin": spelled("민:min 서:seo 준:jun 지:ji 현:hyeon 수:su 진:jin 호:ho 동:dong"),
    "kana, latin": spelled("か:ka し:shi た:ta な:na み:mi も:mo ゆ:yu ろ:ro つ:tsu ふ:fu"),
}


@pytest.mark.parametrize("case", SPELLINGS)
def test_two_spellings_link(case, tmp_path):
    assert_links(linked(tmp_path, *overlapping(*SPELLINGS[case])))


@pytest.mark.parametrize("case", ["phones", "french", "currencies", "geosparql"])
def test_junk_in_a_column_costs_only_its_own_rows(case, tmp_path):
    sources, targets = overlapping(*SPELLINGS[case])
    junk = ["n/a", "unknown", "?", "see note 3", "-", "#REF!", "99/99/9999", "1e999", "POINT("]
    spoiled = dict(zip(range(0, COUNT - ALONE, 8), junk, strict=True))
    sources |= {number: dict.fromkeys(sources[number], text) for number, text in spoiled.items()}
    assert_links(linked(tmp_path, sources, targets), set(PARTNERS) - set(spoiled))


@pytest.mark.parametrize(
    "endings",
    [
        {"II": "2", "III": "3", "IV": "4", "IX": "9"},
        {"Ⅱ": "2", "XL": "40", "XLIV": "44", "LII": "52"},
        {"Ltd.": "Limited", "GmbH": "G.m.b.H.", "S.A.": "SA", "Inc": "Incorporated"},
        {"F#": "F♯", "F": "F", "B♭": "B♭", "B": "B"},
        {"A+": "A+", "A-": "A−", "AB+": "AB+", "AB-": "AB-", "AB": "AB"},
    ],
    ids=["roman", "large roman", "legal forms", "keys", "blood groups"],
)
def test_an_ending_tells_names_apart(endings, tmp_path):
    rng = random.Random(2)
    names = [(stem, own) for stem in [f"{word(rng)} {word(rng)}" for _ in range(20)] for own in endings]
    rng.shuffle(names)
    sources = {n: name(f"{stem} {own}") for n, (stem, own) in enumerate(names[: COUNT - ALONE])}
    targets = {n: name(f"{stem} {endings[own]}") for n, (stem, own) in enumerate(names[:COUNT]) if n >= ALONE}
    assert_links(linked(tmp_path, sources, targets))


def test_a_year_meets_a_day_of_it(tmp_path):
    # A year alone would agree by chance, so here it tells apart the two in three who have a namesake.
    rng = random.Random(3)
    names, years = (
        [f"{word(rng)} {word(rng)}" for _ in range(2 * COUNT // 3)],
        rng.sample(range(1600, 2000), COUNT),
    )
    people = [(n, name(names[n % len(names)]), year) for n, year in enumerate(years)]
    sources = {n: own | {"year": year} for n, own, year in people[: COUNT - ALONE]}
    targets = {n: own | iso(date(year, 1 + year % 12, 1 + year % 28)) for n, own, year in people[ALONE:]}
    assert_links(linked(tmp_path, sources, targets))


def test_arabic_meets_its_romanization(tmp_path):
    links = linked(tmp_path, *overlapping(*spelled("با:ba دي:di را:ra سا:sa لي:li ما:ma نا:na في:fi كا:ka")))
    assert links >= {(number, number) for number in PARTNERS}
    # Two of the leftovers share one of their two words, which is enough for auto.
    assert len(links) <= len(PARTNERS) + 1


def test_rounded_pounds_meet_kilograms(tmp_path):
    sides = overlapping(
        lambda rng: round(1.02 ** rng.randrange(100, 400), 2),
        lambda n: {"a": f"{n} kg"},
        lambda n: {"b": f"{n / 0.45359237:.2f} lbs"},
    )
    links = linked(tmp_path, *sides)
    # A whole number, such as 662 kg, counts as exact, so its rounded conversion may be missed.
    assert len(links) >= len(PARTNERS) - 1
    assert all(one == other for one, other in links)


def test_places_are_explained_by_their_distance(tmp_path):
    sources, targets = overlapping(*SPELLINGS["place node"])
    (source, _), (target, _) = write(tmp_path, "source", sources), write(tmp_path, "target", targets)
    found = linker.link(source, target, store=tmp_path / "store")
    command = ["explain", found.name, found.links[0].source, "--store", str(tmp_path / "store")]
    assert re.search(r"\b[12]\d0 m apart", CliRunner().invoke(app, command).output)


def test_a_literal_meets_the_other_sides_own_iri(tmp_path):
    sources, targets = overlapping(digits(6), lambda n: {"ref": n}, lambda n: f"http://example.org/item/{n}")
    source, keys = write(tmp_path, "source", sources)
    target = tmp_path / "target.ttl"
    target.write_text(PREFIXES + "".join(f'<{iri}> a :Thing ; :state "open" .\n' for iri in targets.values()))
    numbers = {iri: number for number, iri in targets.items()}
    assert_links(
        {(keys[link.source[-8:]], numbers[link.target]) for link in linker.link(source, target).links}
    )


NOUNS = """dog:Hund:chien cat:Katze:chat horse:Pferd:cheval bird:Vogel:oiseau tree:Baum:arbre
flower:Blume:fleur water:Wasser:eau fire:Feuer:feu moon:Mond:lune sun:Sonne:soleil book:Buch:livre
window:Fenster:fenêtre door:Tür:porte chair:Stuhl:chaise bread:Brot:pain cheese:Käse:fromage milk:Milch:lait
egg:Ei:œuf church:Kirche:église school:Schule:école hospital:Krankenhaus:hôpital bridge:Brücke:pont
mountain:Berg:montagne river:Fluss:rivière island:Insel:île snow:Schnee:neige rain:Regen:pluie king:König:roi
child:Kind:enfant money:Geld:argent war:Krieg:guerre airplane:Flugzeug:avion bicycle:Fahrrad:vélo
knife:Messer:couteau shoe:Schuh:chaussure heart:Herz:cœur eye:Auge:œil kitchen:Küche:cuisine
lawyer:Anwalt:avocat newspaper:Zeitung:journal"""


@pytest.mark.usefixtures("sentence_model")
@pytest.mark.parametrize("language", [1, 2], ids=["german", "french"])
def test_meaning_links_translations_and_no_strangers(language, tmp_path):
    nouns = [noun.split(":") for noun in NOUNS.split()]
    english, foreign = ([(n, name(noun[at])) for n, noun in enumerate(nouns)] for at in (0, language))
    links = linked(tmp_path, dict(english), dict(foreign), meaning=True)
    assert all(one == other for one, other in links)
    assert len(links) >= 0.6 * len(nouns)
    assert not linked(tmp_path, dict(english[::2]), dict(foreign[1::2]), meaning=True)

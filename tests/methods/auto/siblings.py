"""Seeded siblings of the cases in tests/cases, and counter-cases that must still be linked.

`GENERATORS[name](folder, seed, size)` writes two files of about `size` instances, 20 to 1,000. The seed also
chooses the form of the trap, the syntax and the column names; five consecutive seeds give every form.
"""

import csv
import io
import json
from pathlib import Path
from typing import NamedTuple

from rapidfuzz import fuzz

from linker.core.vocabulary import SKOS_XL
from tests.methods.auto.inventing import FAMILY, GIVEN, Inventor, named
from tests.support import HEADER, S, T

# Where the data cannot rule a pair out, it need only score under this.
SURE = 0.9

_COLUMNS = {
    "name": ["name", "full_name", "label", "who"],
    "given": ["given", "first_name", "forename", "vorname"],
    "family": ["family", "surname", "last_name", "nachname"],
    "born": ["born", "dob", "birth_date", "geburtstag"],
    "street": ["street", "address", "addr", "line1"],
    "postcode": ["postcode", "zip", "pc", "postal_code"],
    "town": ["town", "city", "place", "ort"],
    "email": ["email", "mail", "contact"],
    "phone": ["phone", "mobile", "tel"],
    "code": ["code", "number", "ref", "registry_no"],
    "title": ["title", "name", "film"],
    "year": ["year", "released", "jahr"],
    "director": ["director", "by", "regie"],
}


class Sibling(NamedTuple):
    source: Path
    target: Path
    # The links, exactly.
    must: set[tuple[str, str]]
    threshold: float | None


def no_overlap_strangers(folder, seed, size):
    invent = Inventor(seed)
    columns = _form(
        seed, "name born town", "given family born", "name born", "given family born town", "name street town"
    )
    return _write(folder, invent, columns, [], invent.people(size), invent.people(size))


def leftover_strangers(folder, seed, size):
    invent = Inventor(seed)
    columns = _form(seed, "name born town", "given family born town", "name town", "name born street town")
    # With as many left on each side, or only one, elimination is most tempting.
    left, right = _form(seed, (size // 5, size // 2), (1, 1), (size // 4, size // 4), (size // 2, 2), (3, 3))
    sources, targets = invent.people(left), invent.people(right)
    for one, other in zip(sources, targets, strict=False):
        other["town"] = one["town"]
    return _write(folder, invent, columns, _same(invent.people(size - left)), sources, targets)


def near_tie(folder, seed, size):
    invent = Inventor(seed)
    patterns = _form(
        seed,
        ("{} (Kinshasa)", "{} (Brazzaville)"),
        ("North {}", "South {}"),
        ("{}, Ohio", "{}, Utah"),
        ("Upper {}", "Lower {}"),
        ("{} East", "{} West"),
    )
    pairs = _same({"name": invent.word()} for _ in range(size))
    words = [invent.word() for _ in range(max(1, size // 40))]
    vague = [{"name": word} for word in words]
    exact = [{"name": pattern.format(word)} for word in words for pattern in patterns]
    return _write(folder, invent, "name", pairs, *_form(seed, (vague, exact), (exact, vague)))


def twins(folder, seed, size):
    invent = Inventor(seed)
    columns = _form(
        seed,
        "given family born street postcode",
        "name born street postcode",
        "given family born street postcode town",
        "given family born postcode",
        "name born street town",
    )

    def twin(person):
        unlike = [given for given in GIVEN if fuzz.ratio(given.lower(), person["given"].lower()) < 30]
        given, family = invent.fresh(lambda: (invent.choice(unlike), person["family"]))
        return person | named(given, family)

    pairs, sources, targets = _trapped(size, invent.person, twin)
    # Both twins on one side, and one of them on the other.
    sources += [twin(person) for person, _ in pairs[: seed % 2]]
    return _write(folder, invent, columns, pairs, sources, targets, SURE)


def namesakes_other_birth_date(folder, seed, size):
    invent = Inventor(seed)
    columns = _form(seed, "name born", "given family born", "name born town", "name year", "name born")

    def person():
        made = invent.person()
        return made | {"year": made["born"][:4]}

    def namesake(one):
        year = int(one["year"]) + invent.randint(22, 36) * (1 if one["year"] < "1967" else -1)
        return one | {"born": invent.day(year, year), "year": str(year)}

    return _write(folder, invent, columns, *_trapped(size, person, namesake), SURE)


def namesake_with_other_id(folder, seed, size):
    invent = Inventor(seed)
    code = _form(
        seed,
        lambda: invent.digits(4),
        lambda: invent.digits(8),
        lambda: f"{invent.letters(2)}-{invent.digits(5)}",
        lambda: f"Q{invent.digits(6)}",
        lambda: "-".join(invent.digits(4) for _ in range(3)),
    )
    name = _form(seed, invent.word, lambda: invent.person()["name"], invent.title)

    def namesake(one):
        # A code that is nearly the same could be a typing error.
        while fuzz.ratio(other := code(), one["code"]) > 50:
            pass
        return one | {"code": other}

    return _write(
        folder, invent, "name code", *_trapped(size, lambda: {"name": name(), "code": code()}, namesake)
    )


def sequels(folder, seed, size):
    invent = Inventor(seed)
    first, second = _form(
        seed, ("", " 2"), ("", " II"), (" Part 1", " Part 2"), (" 2", " 3"), ("", " Returns")
    )
    directors = [invent.person()["name"] for _ in range(size // 2)]

    def film():
        director, year = invent.fresh(lambda: (invent.choice(directors), invent.randint(1960, 2015)))
        return {"title": invent.title(), "year": str(year), "director": director}

    def sequel(one):
        return one | {"title": one["title"] + second, "year": str(int(one["year"]) + invent.randint(2, 6))}

    pairs, sources, targets = _trapped(size, film, sequel)
    for one in sources[: _traps(size)]:
        one["title"] += first
    # Some sequels are on both sides, so a number in a title is not in itself a trap.
    pairs += _same(sequel(film()) for _ in range(size // 20))
    return _write(folder, invent, "title year director", pairs, sources, targets)


def flat_numbers(folder, seed, size):
    invent = Inventor(seed)
    pattern, marks = _form(
        seed,
        ("{mark} {street}", range(1, 60)),
        ("Flat {mark}, {number} {street}", range(1, 9)),
        ("{number}{mark} {street}", "ABCD"),
        ("{number} {street} Apt {mark}", range(1, 30)),
        ("{street} {mark}", range(1, 120)),
    )

    def address():
        home = invent.home()
        number, _, street = home["street"].partition(" ")
        texts = [pattern.format(mark=mark, number=number, street=street) for mark in invent.sample(marks, 2)]
        return home | {"street": texts[0], "next_door": texts[1]}

    pairs, sources, targets = _trapped(size, address, lambda one: one | {"street": one["next_door"]})
    if seed % 2:
        for other in [*targets, *(other for _, other in pairs)]:
            other["street"] = other["street"].upper()
    return _write(
        folder, invent, _form(seed, "street postcode", "street postcode town"), pairs, sources, targets
    )


def shared_key_only(folder, seed, size):
    invent = Inventor(seed)
    code = _form(
        seed,
        lambda: invent.digits(7),
        lambda: f"{invent.letters(3)}-{invent.digits(5)}",
        lambda: f"{invent.getrandbits(64):016x}",
        lambda: invent.digits(10),
        lambda: f"C{invent.digits(6)}",
    )
    own = _form(seed, "name town", "name born street postcode town phone", "given family email")
    records = _partly_shared(seed, size, lambda: invent.person() | {"code": code()})
    return _write(folder, invent, (f"code {own}", "code last_order total"), *records)


def shared_name_only(folder, seed, size):
    invent = Inventor(seed)
    name = _form(seed, lambda: invent.person()["name"], lambda: f"{invent.word()} Ltd", invent.title)
    own = _form(seed, "born street", "born street postcode town phone")
    records = _partly_shared(seed, size, lambda: invent.person() | {"name": name()})
    return _write(folder, invent, (f"name {own}", "name last_order total"), *records)


def skos_xl(folder, seed, size):
    invent = Inventor(seed)
    plain = 'a skos:Concept ; skos:inScheme :scheme ; skos:prefLabel "{name}"@en .'
    xl = 'a skos:Concept ; xl:prefLabel <{node}> . <{node}> a xl:Label ; xl:literalForm "{name}"@en'
    kept = xl + ' ; dcterms:created "{last_order}"^^xsd:date ; dcterms:creator "{town} office" .'
    n_ary = 'a :Place ; :hasName <{node}> . <{node}> a :PlaceName ; rdf:value "{name}" .'
    parts = 'a :Person ; :name <{node}> . <{node}> a :Name ; :givenName "{given}" ; :familyName "{family}" .'
    patterns = _form(
        seed,
        (xl + " .", plain),
        (plain, kept),
        (kept, xl + " ."),
        (n_ary, 'a :Place ; rdfs:label "{name}" .'),
        (parts, 'a :Person ; rdfs:label "{name}" .'),
    )
    schema = f"""@prefix xl: <{SKOS_XL}> .
        :scheme a skos:ConceptScheme ; rdfs:label "Subjects" . :Place rdfs:subClassOf :Feature .
        :Feature rdfs:label "Feature" . :hasName a owl:ObjectProperty ; rdfs:label "has name" .\n"""
    sides, must = _identified(invent, *_partly_shared(seed, size, invent.person))
    paths = [Path(folder) / f"{side}.ttl" for side in ("source", "target")]
    for path, records, pattern in zip(paths, sides, patterns, strict=True):
        lines = (f"<{iri}> {pattern.format(node=f'{iri}-1', **record)}\n" for iri, record in records.items())
        _save(path, HEADER + schema + "".join(lines))
    return Sibling(*paths, must, None)


def moved(folder, seed, size):
    """A new address does not outweigh the same name, birth date and e-mail."""
    invent = Inventor(seed)
    columns = _form(seed, "name", "given family") + " born email street postcode town"
    pairs, sources, targets = _partly_shared(seed, size, invent.person)
    for _, other in pairs[: max(1, len(pairs) // _form(seed, 10, 50, 4))]:
        other.update(invent.home())
    return _write(folder, invent, columns, pairs, sources, targets)


def noisy(folder, seed, size):
    """Up to two typing errors a record, and in one of eight a whole field replaced."""
    invent = Inventor(seed)
    columns = "given family born street postcode town phone"
    pairs, sources, targets = _partly_shared(seed, size, invent.person)
    for number, (_, other) in enumerate(pairs):
        for column in invent.sample(["given", "family", "street", "town", "phone"], invent.randint(0, 2)):
            other[column] = invent.typo(other[column])
        if number % 8 == 0:
            # Not the given name: that would make a twin.
            replacements = {
                **invent.home(),
                "family": invent.choice(FAMILY),
                "phone": "07" + invent.digits(9),
            }
            column = invent.choice(sorted(replacements))
            other[column] = replacements[column]
    return _write(folder, invent, columns, pairs, sources, targets)


def few_among_strangers(folder, seed, size):
    """Ten true pairs, however many strangers."""
    invent = Inventor(seed)
    columns = _form(seed, "name born town", "given family born", "name born street postcode")
    return _write(folder, invent, columns, _same(invent.people(10)), invent.people(size), invent.people(size))


GENERATORS = {
    generator.__name__.replace("_", "-"): generator
    for generator in (
        *(no_overlap_strangers, leftover_strangers, near_tie),
        *(twins, namesakes_other_birth_date, namesake_with_other_id, sequels, flat_numbers),
        *(shared_key_only, shared_name_only, skos_xl),
        *(moved, noisy, few_among_strangers),
    )
}


def _form(seed, *forms):
    return forms[seed % len(forms)]


def _same(records):
    return [(record, dict(record)) for record in records]


def _traps(size):
    return max(1, size // 15)


def _trapped(size, make, look_alike):
    """True pairs; sources and targets without a partner, of which the first are look-alikes."""
    strangers = size // 10
    pairs = _same(make() for _ in range(size - strangers - _traps(size)))
    sources = [make() for _ in range(_traps(size) + strangers)]
    return pairs, sources, [*map(look_alike, sources[: _traps(size)]), *(make() for _ in range(strangers))]


def _partly_shared(seed, size, make):
    shared = round(size * _form(seed, 0.8, 0.5, 1, 0.65))
    return _same(make() for _ in range(shared)), *([make() for _ in range(size - shared)] for _ in range(2))


def _identified(invent, pairs, sources, targets):
    """Each side's records by IRI, and the true pairs. Neither the IRIs nor their order tell anything."""
    sides = [
        {f"{base}r{invent.digits(6)}": record for record in [*(pair[end] for pair in pairs), *others]}
        for end, (base, others) in enumerate([(S, sources), (T, targets)])
    ]
    must = set(zip(*(list(side)[: len(pairs)] for side in sides), strict=True))
    return [dict(sorted(side.items())) for side in sides], must


def _write(folder, invent, columns, pairs, sources, targets, threshold=None):
    """`columns` names those of both sides, or is a pair."""
    sides, must = _identified(invent, pairs, sources, targets)
    columns = (columns, columns) if isinstance(columns, str) else columns
    shares_vocabulary = invent.random() < 0.3
    paths = []
    for side, records, shown in zip(("source", "target"), sides, columns, strict=True):
        names = {
            key: key if shares_vocabulary else invent.choice(_COLUMNS.get(key, [key]))
            for key in shown.split()
        }
        rows = {iri: {name: record[key] for key, name in names.items()} for iri, record in records.items()}
        if invent.random() < 0.6:
            paths.append(_save_table(Path(folder) / f"{side}.csv", rows, list(names.values())))
        else:
            prefix = "" if shares_vocabulary else side[0]
            paths.append(_save_graph(Path(folder) / f"{side}.ttl", rows, prefix))
    return Sibling(*paths, must, threshold)


def _save_table(path, rows, names):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [["id", *names], *([iri, *row.values()] for iri, row in rows.items())]
    )
    return _save(path, text.getvalue())


def _save_graph(path, rows, prefix):
    lines = [HEADER]
    for iri, row in rows.items():
        facts = " ; ".join(f"{prefix}:{name} {json.dumps(value)}" for name, value in row.items())
        lines.append(f"<{iri}> a {prefix}:Record ; {facts} .\n")
    return _save(path, "".join(lines))


def _save(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path

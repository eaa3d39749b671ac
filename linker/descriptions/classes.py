"""Find the class that a user means."""

from collections.abc import Mapping

from rapidfuzz import fuzz

from linker.core.errors import LinkerError
from linker.core.vocabulary import OWL, RDF, RDFS, UNIVERSAL_CLASSES, expand, local_name
from linker.reasoning.schema.ontology import Schema
from linker.store.queries import Queryable

_SUGGESTIONS = 8


def class_sizes(graphs: Queryable) -> dict[str, int]:
    """The number of IRIs asserted to be in each class."""
    return {name: int(size) for name, size in graphs.select("class-sizes").iter_rows()}


def resolve_class(
    text: str, graphs: Queryable, schema: Schema, prefixes: Mapping[str, str], dataset_name: str
) -> str:
    """The IRI of the class with instances that `text` names, by IRI, prefixed name or local name."""
    iri = expand(text, prefixes)
    if iri in UNIVERSAL_CLASSES:
        return iri
    inhabited = {
        ancestor
        for name in graphs.select("asserted-classes")["class"]
        for ancestor in schema.superclasses(name)
    }
    if iri in inhabited:
        return iri
    inhabited = {name for name in inhabited if not name.startswith((RDF, RDFS, OWL))}
    namesakes = sorted(name for name in inhabited if local_name(name) == text) or sorted(
        name for name in inhabited if local_name(name).casefold() == text.casefold()
    )
    if len({schema.subclasses(name) for name in namesakes}) == 1:
        return namesakes[0]
    sizes = class_sizes(graphs)
    if namesakes:
        listing = _listing(namesakes, sizes, schema)
        raise LinkerError(f"'{text}' names several classes in {dataset_name}. Give one's IRI:{listing}")
    if not inhabited:
        raise LinkerError(
            f"{dataset_name} has no instances of '{text}': no IRI in it has an rdf:type. "
            "Leave the class out to take every individual."
        )
    wanted = local_name(iri).casefold()
    nearest = sorted(inhabited, key=lambda name: (-fuzz.ratio(wanted, local_name(name).casefold()), name))[
        :_SUGGESTIONS
    ]
    raise LinkerError(
        f"{dataset_name} has no instances of '{text}'. Choose another class; the nearest are:"
        + _listing(nearest, sizes, schema)
    )


def _listing(classes: list[str], sizes: Mapping[str, int], schema: Schema) -> str:
    return "".join(
        f"\n  {sum(sizes.get(subclass, 0) for subclass in schema.subclasses(name)):>9,}  {name}"
        for name in classes
    )

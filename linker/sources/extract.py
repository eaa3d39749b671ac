"""Which part of an endpoint to copy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pyoxigraph import NamedNode

from linker.core.errors import LinkerError
from linker.core.vocabulary import RDF_TYPE, UNIVERSAL_CLASSES, expand
from linker.store.queries import Queryable, Term, named_node


@dataclass(frozen=True)
class Extract:
    class_text: str | None = None
    # Gives an instance's class, as rdf:type does.
    type_predicate: str | None = None
    limit: int | None = None
    # Take only the instances that have one of these values.
    lookup: Sequence[Term] | None = None
    # From the run's other datasets: prefixes for the two names above, and their schema.
    prefixes: Mapping[str, str] = field(default_factory=dict)
    ontologies: Queryable | None = None

    def __post_init__(self) -> None:
        if self.limit is not None and self.limit < 1:
            raise LinkerError(f"--limit {self.limit} would take nothing. Give 1 or more.")

    @property
    def typings(self) -> list[NamedNode]:
        role = expand(self.type_predicate or RDF_TYPE, self.prefixes)
        if "/" not in role and not role.startswith("urn:"):
            raise LinkerError(f"--type-predicate {role} has no known prefix. Write the IRI in full.")
        return list(dict.fromkeys([NamedNode(RDF_TYPE), named_node(role)]))

    @property
    def has_class(self) -> bool:
        return bool(self.class_text) and expand(self.class_text or "", self.prefixes) not in UNIVERSAL_CLASSES

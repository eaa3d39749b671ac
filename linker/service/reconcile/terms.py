"""The classes or the properties of a dataset, as a client may name them."""

from collections.abc import Mapping
from dataclasses import dataclass

from rapidfuzz import fuzz, utils

from linker.core.errors import LinkerError
from linker.core.vocabulary import expand, local_name
from linker.service.reconcile.spelling import NEAR

_LISTED = 8


@dataclass(frozen=True)
class Terms:
    kind: str
    # The name of each IRI, the most used first.
    names: dict[str, str]
    # Each IRI's own and narrower terms that the data uses.
    narrower: dict[str, list[str]]
    prefixes: Mapping[str, str]

    def resolve(self, text: str) -> list[str]:
        """The terms in use that `text` covers. It is an IRI, a prefixed name, a local name or a label."""
        iri, wanted = expand(text, self.prefixes), text.casefold()
        if iri in self.names:
            return self.narrower[iri]
        meant = [
            iri for iri, name in self.names.items() if wanted in (name.casefold(), local_name(iri).casefold())
        ]
        if len(meant) == 1:
            return self.narrower[meant[0]]
        if meant:
            raise LinkerError(f"'{text}' names more than one {self.kind}. Give one of: {', '.join(meant)}.")
        known = (self.starting(local_name(iri)) or list(self.names))[:_LISTED]
        remedy = f"Give another, such as: {', '.join(known)}." if known else "Leave it out."
        raise LinkerError(f"The dataset has no {self.kind} '{text}'. {remedy}")

    def starting(self, prefix: str) -> list[str]:
        """The IRIs that `prefix` may be the beginning of, or failing that a part or a misspelling."""
        wanted, whole = utils.default_process(prefix), expand(prefix, self.prefixes)
        names = {iri: utils.default_process(name) for iri, name in self.names.items()}
        begun = [iri for iri, name in names.items() if name.startswith(wanted) or iri == whole]
        alike = [iri for iri, name in names.items() if fuzz.partial_ratio(wanted, name) >= 100 * NEAR]
        return list(dict.fromkeys(begun + alike))

    def entry(self, iri: str) -> dict[str, str]:
        return {"id": iri, "name": self.names[iri]}

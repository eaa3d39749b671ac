"""Namespaces, well-known terms and the names of the store's graphs."""

import re
from collections.abc import Mapping
from urllib.parse import unquote

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
XSD = "http://www.w3.org/2001/XMLSchema#"
SKOS = "http://www.w3.org/2004/02/skos/core#"
SKOS_XL = "http://www.w3.org/2008/05/skos-xl#"
VOID = "http://rdfs.org/ns/void#"
PROV = "http://www.w3.org/ns/prov#"
DCTERMS = "http://purl.org/dc/terms/"
# The project's own terms, defined in ontologies/linker.ttl.
LK = "urn:linker:vocab:"

# Known to every query and option without being declared.
PREFIXES = {
    "rdf": RDF,
    "rdfs": RDFS,
    "owl": OWL,
    "xsd": XSD,
    "skos": SKOS,
    "void": VOID,
    "prov": PROV,
    "dcterms": DCTERMS,
    "lk": LK,
}

RDF_TYPE = RDF + "type"
OWL_THING = OWL + "Thing"
OWL_SAME_AS = OWL + "sameAs"
# Classes that every individual belongs to, and which so say nothing about it.
UNIVERSAL_CLASSES = (OWL_THING, OWL + "NamedIndividual", RDFS + "Resource")

NAMESPACE_PATTERN = r"\w+://\S*[/#]"

CATALOG_GRAPH = "urn:linker:catalog"


def dataset_graph(name: str) -> str:
    return f"urn:linker:dataset:{name}"


def linkset_graph(name: str) -> str:
    return f"urn:linker:linkset:{name}"


def evidence_graph(name: str) -> str:
    return f"urn:linker:evidence:{name}"


def inferred_graph(name: str) -> str:
    return f"urn:linker:inferred:{name}"


def run_iri(name: str) -> str:
    """The run that made the linkset `name`."""
    return f"urn:linker:run:{name}"


def local_name(iri: str) -> str:
    """The last part of an IRI, after its last `/`, `#` or `:`."""
    return unquote(re.split(r"[/#:]", iri.rstrip("/#"))[-1])


def without_namespaces(text: str) -> str:
    """`text` with each IRI in it cut down to its local name."""
    return re.sub(NAMESPACE_PATTERN, "", text)


def expand(text: str, prefixes: Mapping[str, str]) -> str:
    """A prefixed name as an IRI; anything else as it is, without angle brackets."""
    prefix, colon, name = text.partition(":")
    namespace = {**PREFIXES, **prefixes}.get(prefix) if colon else None
    return namespace + name if namespace and not name.startswith("//") else text.strip("<>")

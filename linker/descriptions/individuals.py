"""Which nodes are not individuals: schema terms, and nodes that only hold a value for another."""

import polars as pl

from linker.vocabulary import OWL, RDF, RDF_TYPE, RDFS

_SCHEMA_CLASSES = [
    RDF + "Property",
    *(RDFS + name for name in ("Class", "Datatype")),
    *(OWL + name for name in ("Class", "Restriction", "Ontology", "Axiom", "DeprecatedClass")),
    *(OWL + name for name in ("AllDifferent", "AllDisjointClasses", "AllDisjointProperties")),
]
_SCHEMA_ROLES = [
    *(RDFS + name for name in ("subClassOf", "subPropertyOf", "domain", "range")),
    *(OWL + name for name in ("equivalentClass", "equivalentProperty", "disjointWith", "inverseOf")),
    *(OWL + name for name in ("unionOf", "intersectionOf", "complementOf", "hasKey", "imports")),
]
# A role that holds values is used by holders all but alone; a name or label is used by any kind of node.
_HOLDER_SHARE = 0.95


def schema_terms(edges: pl.DataFrame, literals: pl.DataFrame) -> pl.Series:
    """Classes, properties and ontologies, whether declared or only used as such."""
    role, target = pl.col("role"), pl.col("object")
    typings = edges.filter(role == RDF_TYPE)
    is_property_class = target.str.starts_with(OWL) & target.str.ends_with("Property")
    found = [
        typings["object"],
        typings.filter(target.is_in(_SCHEMA_CLASSES) | is_property_class)["subject"],
        edges.filter(role.is_in(_SCHEMA_ROLES))["subject"],
        edges["role"],
        literals["role"],
    ]
    return pl.concat([nodes.unique() for nodes in found]).unique()


def holders(edges: pl.DataFrame, literals: pl.DataFrame, types: pl.DataFrame) -> pl.Series:
    """Untyped nodes with one owner and values on one role, which hardly any other kind of node uses."""
    subject = pl.col("subject")
    owned = edges.group_by("object").len().filter(pl.col("len") == 1)["object"]
    has_more = pl.concat([edges["subject"], types["subject"]]).unique()
    if owned.is_in(has_more.implode()).all():
        return owned.clear()
    uses = (
        literals.select(subject, "role")
        .unique()
        .select(
            subject,
            "role",
            holds=subject.is_in(owned.implode()) & ~subject.is_in(has_more.implode()) & subject.is_unique(),
        )
    )
    return uses.filter(pl.col("holds"), pl.col("holds").mean().over("role") >= _HOLDER_SHARE)["subject"]

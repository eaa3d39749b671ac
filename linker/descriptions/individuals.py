"""Which nodes are not individuals: schema terms, and nodes that only hold a value or a name for another."""

from typing import NamedTuple

import polars as pl

from linker.core.vocabulary import OWL, RDF, RDF_TYPE, RDFS, SKOS, SKOS_XL, VOID, XSD
from linker.descriptions.name_nodes import name_edges, owners_names, xl_labels

_SCHEMA_CLASSES = [
    RDF + "Property",
    *(RDFS + name for name in ("Class", "Datatype")),
    *(OWL + name for name in ("Class", "Restriction", "Ontology", "Axiom", "DeprecatedClass")),
    *(OWL + name for name in ("AllDifferent", "AllDisjointClasses", "AllDisjointProperties")),
    SKOS + "ConceptScheme",
    *(VOID + name for name in ("Dataset", "Linkset", "DatasetDescription")),
]
# Both ends of these are schema terms.
_SCHEMA_ROLES = [
    *(RDFS + name for name in ("subClassOf", "subPropertyOf", "domain", "range")),
    *(OWL + name for name in ("equivalentClass", "equivalentProperty", "disjointWith", "inverseOf")),
    *(OWL + name for name in ("unionOf", "intersectionOf", "complementOf", "hasKey", "imports")),
    *(OWL + name for name in ("onProperty", "onClass", "someValuesFrom", "allValuesFrom", "versionIRI")),
    *(OWL + name for name in ("disjointUnionOf", "propertyChainAxiom", "propertyDisjointWith")),
]
_TO_SCHEMA = [SKOS + "inScheme", SKOS + "topConceptOf", VOID + "inDataset"]
_FROM_SCHEMA = [SKOS + "hasTopConcept"]
_STANDARD_NAMESPACES = (RDF, RDFS, OWL, XSD, SKOS, SKOS_XL)
# A role that holds values is used by holders all but alone; a name or label is used by any kind of node.
_HOLDER_SHARE = 0.95


def schema_terms(edges: pl.DataFrame, literals: pl.DataFrame) -> pl.Series:
    """Classes, properties, datatypes, ontologies and concept schemes, declared or only used as such."""
    role, target = pl.col("role"), pl.col("object")
    typings = edges.filter(role == RDF_TYPE)
    is_property_class = target.str.starts_with(OWL) & target.str.ends_with("Property")
    axioms = edges.filter(role.is_in(_SCHEMA_ROLES))
    described = pl.concat([edges["subject"].unique(), literals["subject"].unique()])
    found = [
        typings["object"],
        typings.filter(target.is_in(_SCHEMA_CLASSES) | is_property_class)["subject"],
        axioms["subject"],
        _with_members(axioms["object"], edges),
        edges.filter(role.is_in(_TO_SCHEMA))["object"],
        edges.filter(role.is_in(_FROM_SCHEMA))["subject"],
        described.filter(described.str.contains_any(list(_STANDARD_NAMESPACES))),
        literals.get_column("datatype", default=described.clear()).drop_nulls(),
        edges["role"],
        literals["role"],
    ]
    return pl.concat([nodes.unique() for nodes in found]).unique()


def _with_members(nodes: pl.Series, edges: pl.DataFrame) -> pl.Series:
    """`nodes`, and the members of those that are RDF lists."""
    cells = edges.filter(pl.col("role").is_in([RDF + "first", RDF + "rest"]))
    found = [nodes]
    while len(found[-1]):
        is_reached = pl.col("subject").is_in(found[-1].implode())
        found.append(cells.filter(is_reached)["object"])
        cells = cells.filter(~is_reached)
    return pl.concat(found)


class Folded(NamedTuple):
    """A graph in which owners have the values of their holders and name nodes."""

    edges: pl.DataFrame
    # subject, role, value, language
    literals: pl.DataFrame
    # The holders and name nodes, which are gone from both.
    held: pl.Series


def fold_holders(
    edges: pl.DataFrame, literals: pl.DataFrame, types: pl.DataFrame, kept: pl.Series | None = None
) -> Folded:
    """Move the values of holders and name nodes to their owners. The nodes `kept` stay as they are."""
    subject, target = pl.col("subject"), pl.col("object")
    literals = literals.select(subject, "role", "value", "language")
    spared = (edges["object"].clear() if kept is None else kept).implode()
    labels = xl_labels(edges, literals, types)
    gone = [labels.filter(~labels.is_in(spared))]

    def fold(held: pl.Series, moved: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        gone.append(held)
        return (
            edges.filter(~subject.is_in(held.implode()), ~target.is_in(held.implode())),
            pl.concat([literals.filter(~subject.is_in(held.implode())), moved.select(literals.columns)]),
        )

    holding = edges.filter(target.is_in(holders(edges, literals, types).implode()), ~target.is_in(spared))
    moved = holding.join(literals.drop("role"), left_on="object", right_on="subject")
    edges, literals = fold(holding["object"], moved)
    # A name may consist of parts that are name nodes themselves.
    while (named := name_edges(edges, literals, types).filter(~target.is_in(spared))).height:
        edges, literals = fold(named["object"], owners_names(named, literals))
    return Folded(edges, literals, pl.concat(gone).unique())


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

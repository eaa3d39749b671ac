"""Query results as columns, and column expressions that take RDF terms apart.

A term column holds terms as SPARQL's TSV results spell them: `<iri>`, `_:label`, `"text"@en`,
`"text"^^<datatype>`, or a bare number or boolean.
"""

import polars as pl

from linker.core.vocabulary import RDF, XSD

_ESCAPES = {"\\\\": "\\", '\\"': '"', "\\t": "\t", "\\n": "\n", "\\r": "\r"}


def read_results(tsv: bytes) -> pl.DataFrame:
    """SPARQL TSV results as one term column a variable; null where it is unbound."""
    table = pl.read_csv(tsv, separator="\t", quote_char=None, infer_schema=False)
    return table.rename(lambda variable: variable.removeprefix("?"))


def is_iri(term: pl.Expr) -> pl.Expr:
    return term.str.starts_with("<")


def is_blank(term: pl.Expr) -> pl.Expr:
    return term.str.starts_with("_:")


def is_literal(term: pl.Expr) -> pl.Expr:
    return ~(is_iri(term) | is_blank(term))


def node_name(term: pl.Expr) -> pl.Expr:
    """An IRI without its brackets, or a blank node's `_:label`."""
    return term.str.strip_prefix("<").str.strip_suffix(">")


def lexical_form(literal: pl.Expr) -> pl.Expr:
    quoted = literal.str.replace(r'"(@[^"]*|\^\^<[^"]*>)$', '"')
    return quoted.str.strip_prefix('"').str.strip_suffix('"').str.replace_many(_ESCAPES)


def plain(term: pl.Expr) -> pl.Expr:
    """A node's name or a literal's lexical form."""
    return pl.when(term.str.starts_with('"')).then(lexical_form(term)).otherwise(node_name(term))


def language(literal: pl.Expr) -> pl.Expr:
    """The language tag, or null."""
    return _suffix(literal).str.extract(r"^@(.*)")


def datatype(literal: pl.Expr) -> pl.Expr:
    suffix = _suffix(literal)
    return (
        pl.when(literal.str.ends_with('"'))
        .then(pl.lit(XSD + "string"))
        .when(suffix.str.starts_with("@"))
        .then(pl.lit(RDF + "langString"))
        .when(suffix.is_not_null())
        .then(node_name(suffix.str.strip_prefix("^^")))
        .when(literal.is_in(["true", "false"]))
        .then(pl.lit(XSD + "boolean"))
        .when(literal.str.contains("[eE]"))
        .then(pl.lit(XSD + "double"))
        .when(literal.str.contains(".", literal=True))
        .then(pl.lit(XSD + "decimal"))
        .otherwise(pl.lit(XSD + "integer"))
    )


def _suffix(literal: pl.Expr) -> pl.Expr:
    return pl.when(~literal.str.ends_with('"')).then(literal).str.extract(r'"([^"]*)$')

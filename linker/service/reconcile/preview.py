"""A small page about one instance. It is text alone: no script, no style, no link."""

from html import escape

import polars as pl

from linker.core.errors import NotFound
from linker.service.reconcile.index import Index

_MOST_FACTS = 50


def preview_page(index: Index, iri: str) -> str:
    subject = index.find(iri)
    if subject is None:
        raise NotFound(f"The dataset has no instance {iri}. Give the id of a candidate.")
    name = escape(str(index.entities([subject])[0]["name"]))
    is_own = pl.col("subject") == subject
    rows = [("type", index.types.names[type_iri]) for type_iri in index.typings.filter(is_own)["type"]]
    rows += [
        (index.properties.names[fact["role"]], fact["value"] or fact["iri"])
        for fact in index.facts.filter(is_own).head(_MOST_FACTS).iter_rows(named=True)
    ]
    table = "".join(f'<tr><th align="left">{escape(role)}<td>{escape(value)}' for role, value in rows)
    return (
        f'<!doctype html><meta charset="utf-8"><title>{name}</title>'
        f"<h3>{name}</h3><p><code>{escape(iri)}</code></p><table>{table}</table>"
    )

"""Section 3.1: an IRI is a prefix, an infix that names the thing, and perhaps a suffix."""

import polars as pl

from linker.descriptions.local_names import wordy_local_names

# The anchors and file names that by convention tell a thing from the document about it.
_CONVENTIONAL_SUFFIX = r"(?:/(?:foaf|card|index))?(?:\.(?:rdf|ttl|n3|xml|html?|json))?(?:#(?:me|this|id?))?$"
# What is left has a path, so that the host never becomes the infix.
_STEM_AND_TAIL = r"^(?<stem>[^/]+//[^/]+/.+)[/#](?<tail>[^/#]+)$"
# A suffix is at most a document and an anchor in it.
_SUFFIX_PARTS = 2


def infixes(iris: pl.Series) -> pl.DataFrame:
    """subject, value: the position of each IRI whose infix reads as words, and those words."""
    table = iris.str.replace(_CONVENTIONAL_SUFFIX, "").to_frame("iri")
    stem, tail = pl.col("stem"), pl.col("tail")
    # The tail is a suffix if more stems share it than its stem has tails, as with `/alice#me`, `/bob#me`.
    is_suffix = stem.n_unique().over(tail) > tail.n_unique().over(stem)
    for _ in range(_SUFFIX_PARTS):
        parts = table.with_columns(pl.col("iri").str.extract_groups(_STEM_AND_TAIL).struct.unnest())
        table = parts.select(iri=pl.when(is_suffix).then(stem).otherwise("iri"))
    return wordy_local_names(table["iri"])

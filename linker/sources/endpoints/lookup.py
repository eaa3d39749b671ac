"""Find a source's candidates in an endpoint that is too large to copy."""

from collections.abc import Sequence

import polars as pl
from pyoxigraph import Literal, NamedNode

from linker.core.vocabulary import OWL_SAME_AS, RDF, XSD
from linker.descriptions.dataset import Dataset
from linker.descriptions.paths import LONGEST_LABEL
from linker.sources.endpoints.answers import Answers, iris, query
from linker.store.queries import Term

# A role names or identifies if its values are this distinct; namesakes keep labels below 1.
_DISTINCT_SHARE = 0.5
# Distinct in a small source, but shared by thousands in a large target.
_MEASURES = [XSD + name for name in ("date", "dateTime", "gYear", "gYearMonth", "double", "float", "decimal")]
# A value that more things have is no name.
_MOST_NAMESAKES = 1_000
_TEXTS = (XSD + "string", RDF + "langString")
_NAME_ROLE = r"(?i)(label|name|title)$"


def lookup_values(source: Dataset, limit: int | None) -> list[Term]:
    """The labels and identifiers of the first `limit` instances, spelled as a target is likely to."""
    instances = source.instances[:limit]
    is_instance = pl.col("subject") < len(instances)
    value = pl.col("value")
    literals = source.literals.filter(
        is_instance, value.str.len_chars() <= LONGEST_LABEL, ~pl.col("datatype").is_in(_MEASURES)
    )
    is_distinct = (value.n_unique() >= _DISTINCT_SHARE * pl.col("subject").n_unique()).over("role")
    names = literals.filter(is_distinct | pl.col("role").str.contains(_NAME_ROLE))
    values: set[Term] = set()
    for text, datatype, language in names.select("value", "datatype", "language").unique().iter_rows():
        values.add(Literal(text))
        if datatype in _TEXTS:
            values.update(Literal(text, language=tag) for tag in ("en", language) if tag)
        else:
            values.add(Literal(text, datatype=NamedNode(datatype)))
    same = source.edges.filter(is_instance, pl.col("role") == OWL_SAME_AS)["object"]
    nodes = pl.concat([instances, source.nodes.gather(same)])
    values.update(NamedNode(node) for node in nodes if not node.startswith("_:"))
    return sorted(values, key=str)


def candidates(
    answers: Answers, values: Sequence[Term], typings: list[NamedNode], classes: list[NamedNode] | None
) -> pl.Series:
    """The IRIs that have one of `values` or are one, and that are in one of `classes`."""
    stage = f"Looking up in {answers.url}"
    nothing = pl.DataFrame(schema={"node": pl.String})

    def alone(value: Term) -> pl.DataFrame:
        if (count := answers.count(query("bearers", items=[value]))) <= _MOST_NAMESAKES:
            return answers.pages(stage, query("bearers", items=[value]))
        answers.progress.warn(f"{count:,} things in {answers.url} have {value}, so it was not looked up.")
        return nothing

    def bearers(batch: Sequence[Term]) -> pl.DataFrame:
        return answers.fitting(query("bearers", items=batch)).select("node")

    def types(batch: Sequence[NamedNode]) -> pl.DataFrame:
        return answers.fitting(query("types", items=batch, typings=typings))

    named = pl.DataFrame(
        {"node": [str(value) for value in values if isinstance(value, NamedNode)]}, nothing.schema
    )
    tables = answers.batches(stage, values, bearers, alone)
    found = pl.concat([named, *tables])["node"].unique()
    if classes is None:
        return found
    is_wanted = pl.col("class").is_in([str(name) for name in classes])
    tables = answers.batches(f"Checking classes in {answers.url}", iris(found), types)
    return pl.concat([nothing, *(table.filter(is_wanted).select("node") for table in tables)])[
        "node"
    ].unique()

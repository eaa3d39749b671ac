"""Section 4, "Property Filtering" and "CBD-based Instance Profiling": the values that stand for an instance.

Facts are tables of `instance`, `path`, `value`, and `text`, which is a literal's normal form or an IRI.
"""

from typing import Literal

import polars as pl

from linker.core.vocabulary import OWL_SAME_AS, RDF
from linker.descriptions.dataset import Dataset
from linker.descriptions.paths import FEW
from linker.values.text import normalize

Profile = Literal["cbd", "successors", "predecessors", "both"]

# An address written as a literal is an identifier all the same, and its parts are not words.
_URL = r"^https?://\S+$"
# Blank nodes nest deeper than this only in lists, where each cell would make the path longer.
_DEEPEST = 20
# A node's values are copied to each neighbouring instance. A hub that needs more copies is left out.
_MOST_COPIES = 100_000


def statements(dataset: Dataset, other: Dataset) -> pl.DataFrame:
    """subject, role, value, text, is_iri: the literals, and the objects that `other` names too."""
    value = pl.col("value")
    literals = dataset.literals.select(
        "subject", "role", "value", text=normalize(dataset.literals["value"]), is_iri=value.str.contains(_URL)
    )
    iris = dataset.edges.with_columns(value=dataset.nodes.gather(dataset.edges["object"])).filter(
        ~value.str.starts_with("_:"),
        value.is_in(other.nodes.implode()),
        pl.col("role") != OWL_SAME_AS,
        pl.len().over("subject", "role") <= FEW,
    )
    iris = iris.select("subject", "role", "value", text="value", is_iri=True)
    return pl.concat([literals.filter(pl.col("text") != ""), iris])


def problematic_properties(source: pl.DataFrame, target: pl.DataFrame) -> pl.Series:
    """The roles of both sides' statements that are keys of their union: no value has two subjects."""
    union = pl.concat(
        table.select("subject", "role", "text", side=side).unique()
        for side, table in enumerate((source, target))
    )
    roles = union.group_by("role").agg(
        problematic=(pl.col("side").n_unique() == 2) & (pl.col("text").n_unique() == pl.len())
    )
    return roles.filter("problematic")["role"].sort()


def profile_facts(dataset: Dataset, stated: pl.DataFrame, profile: Profile) -> pl.DataFrame:
    """Definition 4.4: the facts in CBD*(r) of each instance r."""
    instance = pl.int_range(dataset.instance_count, dtype=pl.UInt32)
    own = pl.select(instance=instance, node=instance, path=pl.lit(""))
    forward, backward = _steps(dataset.edges)
    roots = [own]
    if profile in ("successors", "both"):
        roots.append(_follow(own, forward))
    if profile in ("predecessors", "both"):
        roots.append(_follow(own, backward))
    reached = _bounded(dataset, _shortest(pl.concat(roots)))
    sizes = stated.group_by(node="subject").len("size")
    reached = reached.join(sizes, on="node").filter(
        (pl.col("path") == "") | (pl.col("size").cast(pl.UInt64) * pl.len().over("node") <= _MOST_COPIES)
    )
    facts = reached.join(stated, left_on="node", right_on="subject")
    return facts.select("instance", pl.col("path") + pl.col("role"), "value", "text", "is_iri")


def _steps(edges: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    return (
        edges.select(node="subject", step="role", next="object"),
        edges.select(node="object", step="^" + pl.col("role"), next="subject"),
    )


def _follow(reached: pl.DataFrame, steps: pl.DataFrame) -> pl.DataFrame:
    return reached.join(steps, on="node").select(
        "instance", node="next", path=pl.format("{}{} > ", "path", "step")
    )


def _shortest(reached: pl.DataFrame) -> pl.DataFrame:
    """The shortest path to each node, whatever the order of the triples."""
    return reached.group_by("instance", "node").agg(pl.col("path").min())


def _bounded(dataset: Dataset, roots: pl.DataFrame) -> pl.DataFrame:
    """Definition 4.2: `roots`, the blank nodes below them, and the reifications of their statements."""
    forward, backward = _steps(dataset.edges)
    to_blank = forward.filter(dataset.nodes.str.starts_with("_:").gather(forward["next"]))
    steps = pl.concat([to_blank, backward.filter(pl.col("step") == f"^{RDF}subject")])
    reached = frontier = roots
    for _ in range(_DEEPEST):
        frontier = _shortest(_follow(frontier, steps).join(reached, on=["instance", "node"], how="anti"))
        if frontier.is_empty():
            break
        reached = pl.concat([reached, frontier])
    return reached

"""The triples of an evidence graph."""

import hashlib
import json
from collections import defaultdict
from typing import Any

import polars as pl
from pyoxigraph import Literal, NamedNode

from linker.formats.ntriples import decimal, iri, lines, string
from linker.store.database import Database
from linker.vocabulary import LK, RDF_TYPE, evidence_graph, linkset_graph


def evidence_iri(name: str, source: str, target: str) -> str:
    """The node about one pair, the same in every run."""
    digest = hashlib.blake2b(f"{source} {target}".encode(), digest_size=12).hexdigest()
    return f"{evidence_graph(name)}#{digest}"


def evidence_lines(name: str, method: str, evidence: pl.DataFrame) -> pl.Series:
    nodes = [evidence_iri(name, *pair) for pair in evidence.select("source", "target").iter_rows()]
    evidence = evidence.with_columns(node=pl.Series(nodes, dtype=pl.String))
    node = iri(pl.col("node"))
    details = pl.struct("pieces", "runner_up", "remark").struct.json_encode()
    values = {
        RDF_TYPE: iri(LK + "Evidence"),
        LK + "source": iri(pl.col("source")),
        LK + "target": iri(pl.col("target")),
        LK + "status": string(pl.col("status")),
        LK + "score": decimal(pl.col("score")),
        LK + "method": string(
            pl.when(pl.col("rule").is_null()).then(pl.lit(method)).otherwise(pl.lit("proof"))
        ),
        LK + "rule": string(pl.col("rule")),
        LK + "reason": string(pl.col("reason")),
        LK + "details": string(details),
    }
    premises = evidence.select("node", "premises").explode("premises")
    return pl.concat(
        [
            *(lines(evidence, node, role, value) for role, value in values.items()),
            lines(premises, node, LK + "premise", string(pl.col("premises"))),
        ]
    )


def unlinked_lines(name: str, unlinked: dict[str, pl.Series]) -> pl.Series:
    return pl.concat(
        lines(
            instances.to_frame("iri"),
            iri(linkset_graph(name)),
            f"{LK}unlinked{end.title()}",
            iri(pl.col("iri")),
        )
        for end, instances in unlinked.items()
    )


def alignment_lines(name: str, alignment: list[tuple[str, str, float]]) -> pl.Series:
    table = pl.DataFrame(
        alignment, {"source": pl.String, "target": pl.String, "weight": pl.Float64}, orient="row"
    )
    node = iri(f"{evidence_graph(name)}#paths-" + pl.int_range(1, pl.len() + 1).cast(pl.String))
    values = {
        RDF_TYPE: iri(LK + "AlignedPaths"),
        LK + "sourcePath": string(pl.col("source")),
        LK + "targetPath": string(pl.col("target")),
        LK + "weight": decimal(pl.col("weight")),
    }
    return pl.concat(lines(table, node, role, value) for role, value in values.items())


def read_evidence(database: Database, name: str, source: str, target: str) -> dict[str, Any] | None:
    """The row that `evidence_lines` wrote for one pair."""
    node, graph = NamedNode(evidence_iri(name, source, target)), NamedNode(evidence_graph(name))
    values = defaultdict(list)
    for quad in database.store.quads_for_pattern(node, None, None, graph):
        if isinstance(quad.object, Literal):
            values[quad.predicate.value.removeprefix(LK)].append(quad.object.value)
    if not values:
        return None
    return {
        "source": source,
        "target": target,
        "status": values["status"][0],
        "score": float(values["score"][0]),
        "rule": next(iter(values["rule"]), None),
        "premises": sorted(values["premise"]),
        **json.loads(values["details"][0]),
    }

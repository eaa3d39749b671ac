"""The triples of an evidence graph."""

import hashlib

import polars as pl

from linker.formats.ntriples import decimal, iri, lines, string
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

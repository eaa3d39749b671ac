"""The pairs worth scoring: those of compatible clusters, and of these the nearest once they are too many."""

import polars as pl

from linker.matching.blocking import nearest_pairs
from linker.matching.contract import PAIR, PAIRS, Task
from linker.matching.tfidf import tfidf_matrices
from linker.methods.structure.facts import Facts
from linker.reasoning.schema.disjointness import Clusters

# Some sources, and the targets that they may be the same as.
Block = tuple[pl.Series, pl.Series]


def compatible_blocks(task: Task) -> list[Block]:
    """One block for each cluster of sources that has any compatible target."""
    clusters = Clusters(task.schema)
    sources = clusters.of_instances(task.source.types, task.source.instance_count)
    targets = clusters.of_instances(task.target.types, task.target.instance_count)
    blocks = []
    for cluster, members in sources.items():
        if partners := [rows for other, rows in targets.items() if clusters.compatible(cluster, other)]:
            blocks.append((members.alias("source"), pl.concat(partners).alias("target")))
    return blocks


def all_pairs(blocks: list[Block]) -> pl.DataFrame:
    products = (sources.to_frame().join(targets.to_frame(), how="cross") for sources, targets in blocks)
    return pl.concat([PAIRS.to_frame(), *products])


def near_pairs(blocks: list[Block], source: Facts, target: Facts, neighbours: int) -> pl.DataFrame:
    """Within each block, the instances that share the most rare words under the same roles."""
    shape = len(source.role_counts), len(target.role_counts)
    source_matrix, target_matrix = tfidf_matrices(_features(source), _features(target), shape)
    found = [PAIRS.to_frame()]
    for sources, targets in blocks:
        near = nearest_pairs(source_matrix[sources.to_numpy()], target_matrix[targets.to_numpy()], neighbours)
        found.append(pl.DataFrame([sources.gather(near["source"]), targets.gather(near["target"])], PAIR))
    return pl.concat(found)


def _features(facts: Facts) -> pl.DataFrame:
    """Blocking tokens: each object, its words, and their 4-letter prefixes and suffixes to survive typos."""
    table = facts.table.select("key", "identity", row="subject", text=facts.values.texts)
    whole = table.select("row", "key", token=pl.coalesce("identity", "text"))
    words = table.select("row", "key", token=pl.col("text").str.extract_all(r"\w+")).explode("token")
    long_words = words.filter(pl.col("token").str.len_chars() > 4)
    heads = long_words.with_columns(pl.col("token").str.head(4) + "-")
    tails = long_words.with_columns(token="-" + pl.col("token").str.tail(4))
    tokens = pl.concat([whole, words.drop_nulls(), heads, tails])
    return tokens.select("row", feature=pl.format("{} {}", "key", "token"))

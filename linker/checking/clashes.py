"""Links whose ends have different values for a role that is declared functional."""

import polars as pl

from linker.descriptions.dataset import Dataset
from linker.matching.contract import PAIR, Task
from linker.values.text import alike, normalize
from linker.vocabulary import local_name


def functional_clashes(task: Task, pairs: pl.DataFrame) -> pl.DataFrame:
    """source, target, clash. Two spellings of one text do not clash, nor IRIs unless proved different."""
    roles = pl.DataFrame(
        [
            (role, functional, local_name(functional))
            for functional in task.schema.functional_roles
            for role in task.schema.subroles(functional)
        ],
        schema=dict.fromkeys(["role", "functional", "name"], pl.String),
        orient="row",
    )
    # The target's columns end in `_right`.
    values = (
        pairs.select(PAIR)
        .join(_values(task.source, roles), left_on="source", right_on="subject")
        .join(
            _values(task.target, roles),
            left_on=["target", "functional", "is_node"],
            right_on=["subject", "functional", "is_node"],
        )
    )
    forms = values.select("is_node", "form", "form_right").iter_rows()
    unlike = [not (is_node or one == other or alike(one, other)) for is_node, one, other in forms]
    different = task.proofs.differences(values.select(source="value", target="value_right")).is_not_null()
    values = values.with_columns(
        differs=pl.Series(unlike, dtype=pl.Boolean) | (different & values["is_node"])
    )
    sentence = pl.format(
        'clashing values of the functional {}: "{}" and "{}"', "name", "value", "value_right"
    )
    clashing = values.filter(pl.col("differs").all().over(*PAIR, "functional"))
    return clashing.group_by(PAIR).agg(clash=sentence.min())


def _values(dataset: Dataset, roles: pl.DataFrame) -> pl.DataFrame:
    literals, edges = (table.join(roles, on="role") for table in (dataset.literals, dataset.edges))
    nodes = dataset.nodes.gather(edges["object"])
    tables = [
        literals.with_columns(form=normalize(literals["value"]), is_node=False),
        edges.with_columns(value=nodes, form=nodes, is_node=True),
    ]
    columns = "subject", "functional", "name", "value", "form", "is_node"
    return pl.concat(table.select(columns) for table in tables).filter(pl.col("form") != "")

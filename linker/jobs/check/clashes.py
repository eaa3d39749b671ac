"""Links whose ends have different values for a role that is declared functional."""

import polars as pl

from linker.core.vocabulary import local_name
from linker.descriptions.agreement import Agreement, Form, agreement, read_together
from linker.descriptions.dataset import Dataset
from linker.matching.contract import PAIR, Task
from linker.values.kind import Column


def functional_clashes(task: Task, pairs: pl.DataFrame) -> pl.DataFrame:
    """source, target, clash. Two spellings of one value do not clash, nor IRIs unless proved different."""
    roles = pl.DataFrame(
        [
            (role, functional, local_name(functional))
            for functional in task.schema.functional_roles
            for role in task.schema.subroles(functional)
        ],
        schema=dict.fromkeys(["role", "functional", "name"], pl.String),
        orient="row",
    )
    source, target = _values(task.source, roles), _values(task.target, roles)
    # Whole columns tell kinds and the order of day and month better than the values of the pairs alone.
    ours, theirs = read_together([_columns(source), _columns(target)])
    # The target's columns end in `_right`.
    values = (
        pairs.select(PAIR)
        .join(_telling(source, ours), left_on="source", right_on="subject")
        .join(
            _telling(target, theirs),
            left_on=["target", "functional", "is_node"],
            right_on=["subject", "functional", "is_node"],
        )
    )
    compared = values.select("is_node", "role", "value", "role_right", "value_right").iter_rows()
    unlike = [
        not is_node and agreement(ours[role, value], theirs[its_role, its]) is Agreement.DIFFERENT
        for is_node, role, value, its_role, its in compared
    ]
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
        literals.with_columns(is_node=False),
        edges.with_columns(value=nodes, datatype=pl.lit(None, literals["datatype"].dtype), is_node=True),
    ]
    columns = "subject", "role", "functional", "name", "value", "datatype", "is_node"
    return pl.concat(table.select(columns) for table in tables)


def _columns(values: pl.DataFrame) -> dict[str, Column]:
    return {
        role: Column(own["value"].unique().sort(), role, own["datatype"].mode().sort()[0])
        for (role,), own in values.remove("is_node").partition_by("role", as_dict=True).items()
    }


def _telling(values: pl.DataFrame, forms: dict[tuple[str, str], Form]) -> pl.DataFrame:
    """Without the literals that say nothing, such as `-`."""
    silent = [value for (_, value), form in forms.items() if not form.normal]
    return values.filter(pl.col("is_node") | ~pl.col("value").is_in(silent))

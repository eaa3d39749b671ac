"""The roles and objects of each side's instances, and how alike two objects are (Algorithm 2)."""

import numpy as np
import polars as pl

from linker.core.vocabulary import OWL_SAME_AS, local_name
from linker.descriptions.dataset import Dataset
from linker.matching.contract import Task
from linker.matching.similarity import TypedValues


class Facts:
    """What a dataset says of its instances, without blank nodes.

    `table` has subject, role, value, datatype and language; `fact`, the row's number; `key`, a number that
    the role has on both sides; and for an IRI `identity`, which IRIs proved equal share.
    """

    def __init__(self, dataset: Dataset, task: Task, keys: pl.DataFrame) -> None:
        is_instance = pl.col("subject") < dataset.instance_count
        literals = dataset.literals.filter(is_instance).with_columns(text="value")
        resources = _resources(dataset.edges.filter(is_instance), dataset.nodes, task.proofs.representatives)
        table = (
            pl.concat([literals, resources], how="diagonal")
            .join(keys, on="role")
            .sort("subject", "key", "value", "datatype", "language", "role")
            .with_row_index("fact")
        )
        self.table = table.drop("text")
        self.values = TypedValues(table["text"], table["datatype"])
        self._is_code = self.values.texts.to_frame().select(_is_code(pl.first())).to_series().to_numpy()
        subjects = table.select("subject", "key").unique()["subject"].to_numpy()
        self.role_counts = np.bincount(subjects, minlength=dataset.instance_count)

    def similarity(self, facts: pl.Series, other: "Facts", other_facts: pl.Series) -> pl.Series:
        """The similarity of the objects of `facts[i]` and `other_facts[i]`, for each i.

        Null if one IRI ends in a name and the other in a code, as comparing their spelling is meaningless.
        """
        left, right = self.table["identity"].gather(facts), other.table["identity"].gather(other_facts)
        scores = (left == right).fill_null(False).cast(pl.Float64).to_numpy(writable=True)
        undecided = (left.is_null() == right.is_null()).to_numpy() & (scores == 0)
        rows, other_rows = facts.to_numpy(), other_facts.to_numpy()
        unknown = (
            undecided & left.is_not_null().to_numpy() & (self._is_code[rows] != other._is_code[other_rows])
        )
        spelled = undecided & ~unknown
        scores[spelled] = self.values.similarity(rows[spelled], other.values, other_rows[spelled])
        scores[unknown] = np.nan
        return pl.Series(scores, nan_to_null=True)


def role_keys(task: Task) -> pl.DataFrame:
    """role, key: a number for each role that describes something. Equivalent roles have the same."""
    used = {
        role
        for dataset in (task.source, task.target)
        for table in (dataset.edges, dataset.literals)
        for role in table["role"].unique()
    }
    schema = task.schema
    rows = [(role, min(schema.superroles(role) & schema.subroles(role))) for role in used - {OWL_SAME_AS}]
    keys = pl.DataFrame(rows, schema={"role": pl.String, "key": pl.String}, orient="row")
    return keys.with_columns(pl.col("key").rank("dense"))


def _resources(edges: pl.DataFrame, nodes: pl.Series, representatives: pl.DataFrame) -> pl.DataFrame:
    facts = edges.select("subject", "role", value=nodes.gather(edges["object"]))
    iris = facts.select(pl.col("value").unique()).filter(~pl.col("value").str.starts_with("_:"))
    named = (
        iris.with_columns(text=pl.Series([local_name(iri) for iri in iris["value"]], dtype=pl.String))
        .join(representatives, left_on="value", right_on="node", how="left")
        .select("value", text=_telling_name(), identity=pl.coalesce("representative", "value"))
    )
    return facts.join(named, on="value")


def _is_code(name: pl.Expr) -> pl.Expr:
    """Digits and no word, like `q42` or a UUID."""
    return name.str.contains("[0-9]") & (~name.str.contains("[a-z]{3}") | name.str.contains("^[0-9a-f-]+$"))


def _telling_name() -> pl.Expr:
    """An IRI's local name, or the segment before it if many IRIs share the fragment, like `#this`."""
    before_fragment = pl.col("value").str.extract(r"([^/#:]+)/?#[^#]*$")
    is_shared = before_fragment.n_unique().over("text") > 2
    return pl.when(is_shared).then(before_fragment).otherwise("text").fill_null(pl.col("text"))

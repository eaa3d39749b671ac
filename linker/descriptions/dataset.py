"""One side of a linking task, as columns."""

from dataclasses import dataclass

import polars as pl

from linker.descriptions.statistics import RoleStatistics


@dataclass(frozen=True)
class Dataset:
    """The facts of a dataset, with its nodes numbered (UInt32).

    The instances to link come first, in the order of their IRIs, so an instance's number is also its row
    in a matrix. The order of blank nodes and of the tables' rows is arbitrary: no result may depend on it.
    """

    name: str
    # The IRI or `_:label` of each node.
    nodes: pl.Series
    instance_count: int
    # subject, role, object: node to node, without rdf:type.
    edges: pl.DataFrame
    # subject, role, value, datatype, language: no empty values.
    literals: pl.DataFrame
    # subject, type: the named classes as asserted, without those that hold every individual.
    types: pl.DataFrame
    statistics: RoleStatistics
    # The class that the user chose, if any.
    chosen_class: str | None = None

    def __getstate__(self) -> dict[str, object]:
        """The statistics ask the store, which stays behind when a dataset is sent to a worker."""
        return {name: value for name, value in vars(self).items() if name != "statistics"}

    @property
    def instances(self) -> pl.Series:
        """The IRIs of the instances to link."""
        return self.nodes.head(self.instance_count)

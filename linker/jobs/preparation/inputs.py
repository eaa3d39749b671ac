"""What a run reads, and how."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pyoxigraph import Store

from linker.core.progress import Progress
from linker.jobs.preparation.settings import Settings
from linker.sources.gathering import Copying, gather
from linker.sources.origins import Reading, Source, is_rdflib_graph
from linker.sources.tables.frames import is_frame
from linker.store.database import Database
from linker.store.datasets import StoredDataset


@dataclass(frozen=True)
class Inputs:
    # An endpoint's URL may hold credentials, so no place is in the repr.
    source: Source = field(repr=False)
    target: Source = field(repr=False)
    ontologies: Sequence[Source] = field(default=(), repr=False)
    # The one named graph to take of the source, and of the target.
    graphs: tuple[str | None, str | None] = (None, None)
    reading: Reading = field(default_factory=Reading)
    copying: Copying = field(default_factory=Copying)

    def __post_init__(self) -> None:
        self.copying.check([self.source, self.target], self.ontologies)

    @property
    def places(self) -> list[Source]:
        return [self.source, self.target, *self.ontologies]

    def gather(self, database: Database, settings: Settings, progress: Progress) -> list[StoredDataset]:
        """The datasets of `places`, loaded where need be."""
        readings = [
            (self.source, replace(self.reading, graph=self.graphs[0], frame_name="source")),
            (self.target, replace(self.reading, graph=self.graphs[1], frame_name="target")),
            *((ontology, Reading(strict=self.reading.strict)) for ontology in self.ontologies),
        ]
        classes = settings.source_class, settings.target_class
        return gather(database, readings, classes, self.copying, progress)


def listed(*given: "Source | Iterable[Source] | None") -> list[Source]:
    """The sources in arguments that each take one source or several."""
    return [source for item in given if item is not None for source in _several(item)]


def _several(item: Any) -> list[Source]:
    # Text, graphs and frames can be iterated too.
    is_one = isinstance(item, str | os.PathLike | Store) or is_frame(item) or is_rdflib_graph(item)
    return list(item) if isinstance(item, Iterable) and not is_one else [item]

"""An index for each dataset, built on first use and kept until the dataset changes."""

from collections import defaultdict
from threading import Lock

from linker.core.vocabulary import DCTERMS
from linker.service.reconcile.index import Index
from linker.service.workspace import Workspace
from linker.store import catalog
from linker.store.datasets import stored_datasets


class Indexes:
    def __init__(self) -> None:
        # By name and time of loading.
        self._built: dict[tuple[str, str], Index] = {}
        # One a dataset: its clients wait for one build, and those of other datasets do not wait.
        self._building: dict[str, Lock] = defaultdict(Lock)

    def get(self, workspace: Workspace, name: str) -> Index:
        with workspace.reading() as database:
            datasets = stored_datasets(database)
            loaded = {
                dataset.name: catalog.value(database, dataset.graph, DCTERMS + "modified")
                for dataset in datasets.values()
            }
            for outdated in set(self._built).difference(loaded.items()):
                self._built.pop(outdated, None)
            if name not in datasets:
                raise catalog.missing("dataset", name, list(datasets))
            with self._building[name]:
                index = self._built.get((name, loaded[name])) or Index(database, datasets[name])
                self._built[name, loaded[name]] = index
            return index

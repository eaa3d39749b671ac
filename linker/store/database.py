"""An open store, in memory or on disk: who may use it, and changes that happen whole or not at all."""

import sqlite3
import traceback
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from pyoxigraph import Literal, NamedNode, Quad, Store

from linker.errors import LinkerError
from linker.store.journal import OWN_PREFIX, Journal, is_store_file
from linker.store.view import GraphView
from linker.vocabulary import CATALOG_GRAPH, LK, RDF_TYPE, VOID

FORMAT_VERSION = 1
_CATALOG = NamedNode(CATALOG_GRAPH)
_VERSION = NamedNode(LK + "formatVersion")
# Long enough for another command to finish a short query or to shut down.
_LOCK_WAIT_SECONDS = 2


class Database:
    """Holds the only lasting reference to the Oxigraph store, because dropping it is how a store closes."""

    def __init__(self, directory: Path | None) -> None:
        self.directory = directory
        self._store = None if directory else Store()

    @classmethod
    @contextmanager
    def open(
        cls, directory: Path | None, *, write: bool = False, create: bool = False
    ) -> Iterator["Database"]:
        """The store in `directory`, or a new one in memory. Any number may read, or one may write."""
        database = cls(directory)
        with ExitStack() as stack:
            if directory:
                with _disk_errors(directory):
                    _check_directory(directory, create)
                    write = write or create or Journal(directory).is_open
                    stack.enter_context(_locked(directory, write))
                    stack.callback(database._close)
                    database._connect(directory, write)
            yield database

    @property
    def store(self) -> Store:
        assert self._store is not None, "the store is closed"
        return self._store

    def view(self, *graphs: str) -> GraphView:
        return GraphView(lambda: self.store, graphs)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """On disk, undo all changes made inside unless it ends well. A store in memory dies with its run."""
        if self.directory is None:
            yield
            return
        journal = Journal(self.directory)
        with _disk_errors(self.directory):
            journal.begin(self.store)
            try:
                yield
                self.store.flush()
            except BaseException as error:
                _release_frames(error)
                self._close()
                self._connect(self.directory, write=True)
                raise
            journal.commit()

    def remove_graphs(self, graphs: Sequence[str]) -> None:
        for graph in graphs:
            self.store.remove_graph(NamedNode(graph))

    def _connect(self, directory: Path, write: bool) -> None:
        journal = Journal(directory)
        if journal.is_open:
            journal.roll_back()
        self._store = Store(directory) if write else Store.read_only(str(directory))
        versions = [quad.object for quad in self.store.quads_for_pattern(_CATALOG, _VERSION, None, _CATALOG)]
        if not versions and write:
            description = NamedNode(VOID + "DatasetDescription")
            self.store.extend(
                [
                    Quad(_CATALOG, NamedNode(RDF_TYPE), description, _CATALOG),
                    Quad(_CATALOG, _VERSION, Literal(FORMAT_VERSION), _CATALOG),
                ]
            )
        elif versions and versions != [Literal(FORMAT_VERSION)]:
            raise LinkerError(
                f"The store {directory} was written by a newer rdf-linker: this one reads store format "
                f"{FORMAT_VERSION}. Upgrade rdf-linker to open it."
            )

    def _close(self) -> None:
        self._store = None


def _check_directory(directory: Path, create: bool) -> None:
    if (directory / "CURRENT").is_file() or Journal(directory).is_open:
        return
    if not create:
        raise LinkerError(
            f"There is no store in {directory}. Check the path, or make one with `linker load` or "
            "`linker link` and --store."
        )
    if directory.is_file():
        raise LinkerError(f"{directory} is a file, and a store is a folder. Give --store another path.")
    directory.mkdir(parents=True, exist_ok=True)
    if not all(
        is_store_file(path) or path.name.startswith((OWN_PREFIX, ".")) for path in directory.iterdir()
    ):
        raise LinkerError(f"{directory} holds other files and no store. Give --store a new or empty folder.")


@contextmanager
def _locked(directory: Path, write: bool) -> Iterator[None]:
    from filelock import ReadWriteLock, Timeout

    lock = ReadWriteLock(directory / f"{OWN_PREFIX}lock.db", timeout=_LOCK_WAIT_SECONDS, is_singleton=False)
    try:
        try:
            lock.acquire_write(_LOCK_WAIT_SECONDS) if write else lock.acquire_read(_LOCK_WAIT_SECONDS)
        except Timeout:
            raise LinkerError(
                f"The store {directory} is in use by another process. Try again when that has finished."
            ) from None
        yield
    finally:
        lock.close()


@contextmanager
def _disk_errors(directory: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        raise LinkerError(
            f"Cannot use the store {directory}: {error}. Check the free space, the permissions, and that "
            "no other program has it open. It holds what it held before."
        ) from None


def _release_frames(error: BaseException | None) -> None:
    """A traceback keeps the local variables of its frames, and with them the store, alive."""
    while error is not None:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__

"""A rollback journal for a store on disk.

Oxigraph's bulk loader is not transactional. So before a change, the store's files are hard-linked
into a subfolder. While that folder exists it is the truth; renaming it away commits.
"""

import os
import shutil
from pathlib import Path

from pyoxigraph import Store

# Every file of ours in the store's folder starts with this; the others are Oxigraph's.
OWN_PREFIX = "linker-"


class Journal:
    def __init__(self, directory: Path) -> None:
        self._directory = directory
        self._saved = directory / f"{OWN_PREFIX}rollback"
        self._scratch = directory / f"{OWN_PREFIX}scratch"

    @property
    def is_open(self) -> bool:
        """Whether a change has begun and not ended."""
        return self._saved.exists()

    def begin(self, store: Store) -> None:
        self._clear_scratch()
        store.backup(self._scratch)
        self._rename(self._scratch, self._saved)

    def commit(self) -> None:
        self._clear_scratch()
        self._rename(self._saved, self._scratch)
        self._clear_scratch()

    def roll_back(self) -> None:
        """Put the saved files back. The store must be closed. Safe to cut off and repeat."""
        self._clear_scratch()
        self.delete_store_files()
        for saved in self._saved.iterdir():
            _restore(saved, self._directory / saved.name)
        self.commit()

    def scratch_file(self, name: str) -> Path:
        """A place for a file that the end of this change, or the start of the next, removes."""
        self._scratch.mkdir(exist_ok=True)
        return self._scratch / name

    def delete_store_files(self) -> None:
        self._check_closed()
        for path in self._directory.iterdir():
            if is_store_file(path):
                path.unlink()

    def _check_closed(self) -> None:
        """Files must not be taken from under an interrupted load that still runs, or another program."""
        try:
            Store(self._directory)
        except (OSError, RuntimeError) as error:
            # Any other fault lies in the files that are about to go.
            if "LOCK:" in str(error):
                raise

    def _clear_scratch(self) -> None:
        for leftover in self._directory.glob(f"{self._scratch.name}*"):
            shutil.rmtree(leftover)

    def _rename(self, old: Path, new: Path) -> None:
        old.rename(new)
        if os.name == "posix":
            _sync(self._directory)


def is_store_file(path: Path) -> bool:
    """Whether RocksDB, which Oxigraph stores in, made this file. Users keep their own files here too."""
    name = path.name
    return (
        name in ("CURRENT", "IDENTITY", "LOCK", "LOG")
        or name.startswith(("MANIFEST-", "OPTIONS-", "LOG.old."))
        or path.suffix == ".sst"
        or (path.suffix in (".log", ".dbtmp") and path.stem.isdigit())
    )


def _restore(saved: Path, place: Path) -> None:
    # RocksDB never changes a table file, so a link will do. It appends to the others.
    if saved.suffix == ".sst":
        try:
            return place.hardlink_to(saved)
        except OSError:
            pass
    shutil.copyfile(saved, place)
    return _sync(place)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)

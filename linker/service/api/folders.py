"""The server's folders: where a request's files lie, and how their paths stay out of replies."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from linker.core.errors import LinkerError
from linker.store.journal import OWN_PREFIX

_SCRATCH = f"{OWN_PREFIX}transfer-"
_ABSOLUTE_FOLDER = re.compile(r"""(?<![^\s'"(])/(?:[^\s/]+/)+""")


@contextmanager
def scratch_folder(store: Path) -> Iterator[Path]:
    """In the store's folder, because the system's temporary one is often in memory."""
    try:
        with TemporaryDirectory(prefix=_SCRATCH, dir=store, ignore_cleanup_errors=True) as folder:
            try:
                yield Path(folder)
            except LinkerError as error:
                raise type(error)(without_folders(str(error), Path(folder))) from None
    except OSError as error:
        raise LinkerError(
            f"The service cannot write a file: {error.strerror}. Ask its operator to check the disk."
        ) from None


def clear_scratch_folders(store: Path) -> None:
    for leftover in store.glob(f"{_SCRATCH}*"):
        shutil.rmtree(leftover, ignore_errors=True)


def without_folders(message: str, *folders: Path) -> str:
    for folder in folders:
        for spelling in (folder.resolve(), folder.absolute()):
            message = message.replace(f"{spelling}{os.sep}", "").replace(str(spelling), spelling.name)
    return message


def without_paths(message: str, *folders: Path) -> str:
    """For a message that may name any file. A path with a space is recognized only if it is in `folders`."""
    return _ABSOLUTE_FOLDER.sub("", without_folders(message, *folders))

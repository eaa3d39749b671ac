"""Write links to a file, whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path

import polars as pl

from linker.errors import LinkerError
from linker.formats import ntriples

# N-Triples is Turtle too.
_EXTENSIONS = (".nt", ".ttl")


def check_output(path: Path, inputs: Sequence[object]) -> None:
    """Raise now what writing to `path` would raise after the long work."""
    if path.is_dir():
        raise LinkerError(f"{path} is a folder. Give the name of a file, such as {path / 'links.nt'}.")
    if path.suffix.lower() not in _EXTENSIONS:
        raise LinkerError(f"The name {path} tells no format. End it in one of: {', '.join(_EXTENSIONS)}.")
    if not path.parent.is_dir():
        raise LinkerError(f"Cannot write {path}: there is no folder {path.parent}. Make it first.")
    if not os.access(path.parent, os.W_OK):
        raise LinkerError(f"Cannot write {path}: no permission. Choose another folder.")
    if any(isinstance(item, str | os.PathLike) and Path(item).resolve() == path.resolve() for item in inputs):
        raise LinkerError(f"{path} is also an input, and would be lost. Choose another output file.")


def write_links(path: Path, links: pl.DataFrame) -> None:
    write_whole(path, ntriples.chunks(ntriples.link_lines(links)))


def write_whole(path: Path, chunks: Iterable[bytes]) -> None:
    """Replace the file in one step, once all of it is on the disk."""
    place = path.resolve()
    partial = place.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("xb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        if place.exists():
            shutil.copymode(place, partial)
        partial.replace(place)
    except OSError as error:
        raise LinkerError(
            f"Cannot write {path}: {error.strerror}. Check the free space and the permissions."
        ) from None
    finally:
        partial.unlink(missing_ok=True)

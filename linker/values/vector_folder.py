"""One model's vectors on disk. Files are only added, so that processes can share the folder with no lock."""

import hashlib
import io
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from linker.core.errors import LinkerError
from linker.core.output import write_whole
from linker.core.progress import Progress

_KEY_BYTES = 16


class VectorFolder:
    def __init__(self, folder: Path, progress: Progress) -> None:
        self._folder = folder
        self._progress = progress
        self._is_writable = True

    def read(self, names: Iterable[str]) -> dict[str, np.ndarray]:
        """The vectors of those of `names` that have one. A damaged file is deleted."""
        wanted = {_key(name): name for name in names}
        found: dict[str, np.ndarray] = {}
        for path in sorted(self._folder.glob("*.npz")):
            try:
                found.update(_read_file(path, wanted))
            except (PermissionError, MemoryError):
                continue
            except Exception:  # Damage surfaces as any of a dozen errors of zipfile and numpy.
                with suppress(OSError):
                    path.unlink()
        return found

    def add(self, vectors: Mapping[str, np.ndarray]) -> None:
        if not self._is_writable:
            return
        keys = b"".join(map(_key, vectors))
        content = io.BytesIO()
        np.savez(
            content,
            keys=np.frombuffer(keys, np.uint8).reshape(-1, _KEY_BYTES),
            vectors=np.array(list(vectors.values())),
        )
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            write_whole(self._folder / f"{hashlib.sha256(keys).hexdigest()[:32]}.npz", [content.getvalue()])
        except (OSError, LinkerError):
            self._is_writable = False
            self._progress.warn(
                "The names' vectors cannot be kept in the store, so the next run will embed them again. "
                "Check the free space and the permissions."
            )


def _key(name: str) -> bytes:
    return hashlib.blake2b(name.encode(errors="surrogatepass"), digest_size=_KEY_BYTES).digest()


def _read_file(path: Path, wanted: Mapping[bytes, str]) -> dict[str, np.ndarray]:
    # An .npz file is a zip archive, so reading an array verifies its checksum.
    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        keys = (key.tobytes() for key in arrays["keys"])
        rows = {wanted[key]: row for row, key in enumerate(keys) if key in wanted}
        return dict(zip(rows, arrays["vectors"][list(rows.values())], strict=True)) if rows else {}

"""Checks on what a caller of the library passes, which the command's parser makes for its own users."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from linker.core.errors import LinkerError

PathName: TypeAlias = str | os.PathLike[str]


def as_path(given: PathName, argument: str) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise LinkerError(f"`{argument}` cannot be a {type(given).__name__}. Give a path.")
    return Path(given).expanduser()


def optional_path(given: PathName | None, argument: str) -> Path | None:
    return None if given is None else as_path(given, argument)


def check_choice(given: str, kind: str, choices: Iterable[str]) -> None:
    if given not in list(choices):
        raise LinkerError(f"There is no {kind} {given!r}. Choose one of: {', '.join(choices)}.")

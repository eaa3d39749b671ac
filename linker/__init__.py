"""Find the owl:sameAs links between two RDF datasets. The names in `__all__` are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from linker.errors import LinkerError
    from linker.pipeline import link
    from linker.progress import Progress
    from linker.results import Link, Linkset, Summary

__all__ = ["Link", "LinkerError", "Linkset", "Progress", "Summary", "link"]

# Imported on first use, so that `linker --help` does not wait for the numerical libraries.
_MODULES = {
    "Link": "results",
    "LinkerError": "errors",
    "Linkset": "results",
    "Progress": "progress",
    "Summary": "results",
    "link": "pipeline",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'linker' has no attribute '{name}'")
    return getattr(import_module(f"linker.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

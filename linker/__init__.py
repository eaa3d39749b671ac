"""Find the owl:sameAs links between two RDF datasets. The names in `__all__` are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from linker.core.errors import LinkerError
    from linker.core.progress import Progress
    from linker.core.results import Link, Linkset, Summary
    from linker.jobs.link.pipeline import link

__all__ = ["Link", "LinkerError", "Linkset", "Progress", "Summary", "link"]

# Imported on first use, so that `linker --help` does not wait for the numerical libraries.
_MODULES = {
    "Link": "core.results",
    "LinkerError": "core.errors",
    "Linkset": "core.results",
    "Progress": "core.progress",
    "Summary": "core.results",
    "link": "jobs.link.pipeline",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'linker' has no attribute '{name}'")
    return getattr(import_module(f"linker.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

"""KDE-SKEIM: instance matching by weighted semantic link clouds."""

from linker.matching.skeim.method import Skeim, SkeimOptions

__all__ = ["Skeim", "SkeimOptions"]

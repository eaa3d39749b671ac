"""KDE-SKEIM: instance matching by weighted semantic link clouds."""

from linker.methods.skeim.method import Skeim, SkeimOptions

__all__ = ["Skeim", "SkeimOptions"]

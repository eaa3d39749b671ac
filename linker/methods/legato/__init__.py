"""Legato, by Achichi, Bellahsene, Ben Ellefi and Todorov (2019)."""

from linker.methods.legato.method import Legato, LegatoOptions

__all__ = ["Legato", "LegatoOptions"]

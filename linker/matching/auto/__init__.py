"""The default method: it learns from the two datasets how to compare them."""

from linker.matching.auto.method import Auto

__all__ = ["Auto"]

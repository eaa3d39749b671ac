"""The default method: it learns from the two datasets how to compare them."""

from linker.methods.auto.method import Auto

__all__ = ["Auto"]

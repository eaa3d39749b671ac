"""Kinds of value: one module says how to recognize a kind, and how to compare two of its values."""

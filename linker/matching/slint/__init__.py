"""SLINT, the schema-independent interlinking system of Nguyen, Ichise and Le (2012)."""

from linker.matching.slint.method import Slint, SlintOptions

__all__ = ["Slint", "SlintOptions"]

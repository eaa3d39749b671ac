"""SLINT, the schema-independent interlinking system of Nguyen, Ichise and Le (2012)."""

from linker.methods.slint.method import Slint, SlintOptions

__all__ = ["Slint", "SlintOptions"]

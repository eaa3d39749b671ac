"""Which links a gold standard is able to judge."""

from enum import StrEnum


class Scope(StrEnum):
    """An incomplete gold standard judges the links whose source is in it, or those with either end in it."""

    ALL = "all"
    GOLD_SOURCES = "gold-sources"
    GOLD_ENTITIES = "gold-entities"

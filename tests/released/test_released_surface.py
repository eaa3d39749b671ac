"""All that the released commit offered is still there. Additions are fine."""

import json

import pytest

from tests.released import surface
from tests.released.store import unpack

RELEASED = json.loads(surface.SURFACE.read_text(encoding="utf-8"))


def holds(name, released, now):
    """A list may grow at its end, and what was required may become optional."""
    if now == "gone":
        return False
    if isinstance(released, list):
        return now[: len(released)] == released
    if name.endswith(" needs"):
        return now <= released
    if isinstance(released, dict) and released.get("required"):
        return now | {"required": True, "default": None} == released
    return released in ("required", now)


@pytest.mark.parametrize("part", RELEASED)
def test_nothing_released_is_gone_or_changed(part, tmp_path):
    present = surface.read(part, unpack(tmp_path))
    breaks = []
    for name, released in RELEASED[part].items():
        now = present.get(name, "gone")
        if not holds(name, released, now):
            breaks.append(f"{name}: was {released}, is {now}")
    assert not breaks, "\n".join(breaks)

"""A latitude and a longitude are one value: a place."""

from dataclasses import replace

import polars as pl

from linker.descriptions.paths import Description
from linker.values.axes import axis, stem
from linker.values.places import points

_LOCATION = "location"


def is_location(step: str) -> bool:
    """Whether `with_locations` made this step. A role is an IRI, which has a colon."""
    return step.endswith(_LOCATION) and ":" not in step


def with_locations(description: Description) -> Description:
    """With each pair of paths to a latitude and a longitude as one path."""
    roles = {path[-1] for path in description.paths if path}
    axes = {role: half for role in roles if (half := axis(role))}
    halves: dict[tuple[str, ...], dict[str, int]] = {}
    for number, path in enumerate(description.paths):
        if path and path[-1] in axes:
            halves.setdefault((*path[:-1], stem(path[-1])), {}).setdefault(axes[path[-1]], number)
    paths, values = list(description.paths), description.values
    for (*steps, name), both in halves.items():
        if len(both) < 2:
            continue
        # Of several places on one path, nothing says which latitude goes with which longitude.
        latitudes, longitudes = (
            values.filter(path=both[wanted])
            .group_by("instance")
            .agg(pl.col("value").min().alias(wanted), pl.col("value").n_unique().alias("count"))
            for wanted in ("latitude", "longitude")
        )
        if len(steps):
            latitudes = latitudes.filter(count=1)
        table = latitudes.join(longitudes, on="instance")
        found = table.select(
            "instance",
            path=pl.lit(len(paths), pl.UInt32),
            value=points(table["latitude"], table["longitude"]),
        )
        if found["value"].is_not_null().any():
            paths.append((*steps, f"{name} {_LOCATION}".strip()))
            rest = values.remove(pl.col("path").is_in(both.values()))
            values = pl.concat([rest, found.drop_nulls()], how="diagonal")
    return replace(description, paths=paths, values=values)

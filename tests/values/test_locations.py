"""Joining a latitude and a longitude into a place."""

import polars as pl

from linker.descriptions.locations import is_location, with_locations
from linker.descriptions.paths import Description


def places(facts):
    """Of one instance's (path, value), the places by their last step."""
    paths = [(), *dict.fromkeys(path for path, _ in facts)]
    values = pl.DataFrame(
        [(0, paths.index(path), value, None) for path, value in facts],
        schema={"instance": pl.UInt32, "path": pl.UInt32, "value": pl.String, "language": pl.String},
        orient="row",
    )
    found = with_locations(Description(paths, values, pl.DataFrame()))
    steps = {found.paths[path][-1]: value for path, value in found.values.select("path", "value").rows()}
    return {step: value for step, value in steps.items() if is_location(step)}


def test_axes_pair_up_by_the_rest_of_their_names():
    facts = {"birth_lat": "1.5", "birth_lon": "2,5", "death_lat": "3° 30' S", "death_lon": "4"}
    found = places([((f"urn:x:{name}",), value) for name, value in facts.items()])
    assert found == {"birth location": "1.5 2.5", "death location": "-3.5 4"}


def test_half_a_place_or_an_impossible_one_is_none():
    assert not places([(("urn:x:lat",), "1.5")])
    assert not places([(("urn:x:lat",), "95"), (("urn:x:long",), "2")])


def test_several_places_on_one_path_are_not_mixed():
    facts = [(("urn:x:at", f"urn:x:{axis}"), value) for value in "12" for axis in ("lat", "long")]
    assert places(facts[:2]) == {"location": "1 1"}
    assert not places(facts)

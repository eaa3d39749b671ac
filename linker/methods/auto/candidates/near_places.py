"""Places that lie near each other: candidates, and seeds where they are nearer than chance allows."""

import numpy as np
import polars as pl
from scipy.spatial import KDTree

from linker.matching.contract import PAIR, PAIRS
from linker.methods.auto import constants
from linker.methods.auto.chance.two_sample import closer_than_within, mutual_best
from linker.methods.auto.representation.space import Side, Space
from linker.values.places import PLACE


def near_places(space: Space) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The candidates and the seeds, by the own place that most instances of each side have."""
    source, target = (_Points(space, side) for side in space.sides)
    if not (len(source.instances) and len(target.instances)):
        return PAIRS.to_frame(), PAIRS.to_frame()
    backward = target.nearest(source).rename({"source": "target", "target": "source"})
    near = pl.concat([source.nearest(target), backward], how="diagonal").group_by(PAIR).max()
    best = mutual_best(near).filter(pl.col("lead") > 0)
    within = [points.nearest(points) for points in (source, target)]
    is_seed = closer_than_within(best, within, [side.size for side in space.sides])
    # Of a much larger side, most places have no partner, and its nearest are not worth comparing.
    smaller = PAIR[len(target.instances) < len(source.instances)]
    is_kept = pl.col("similarity").rank("min", descending=True).over(smaller) <= constants.NEAREST
    return near.filter(is_kept).select(PAIR), best.filter(is_seed).select(PAIR)


class _Points:
    def __init__(self, space: Space, side: Side) -> None:
        paths = [path for path in side.own_paths if side.kinds.get(path) is PLACE]
        facts = side.facts_on(paths).unique()
        facts = facts.filter(pl.col("path") == pl.col("path").mode().min()).sort("instance", "term")
        metres = PLACE.coordinates(space.texts_of(facts["term"])) if len(facts) else np.zeros((0, 3))
        is_valid = ~np.isnan(metres).any(axis=1)
        self.instances, self.metres = facts["instance"].to_numpy()[is_valid], metres[is_valid]

    def nearest(self, others: "_Points") -> pl.DataFrame:
        """source, target, similarity: each of these with its nearest `others`."""
        ranks = np.arange(1, 1 + min(constants.NEAREST, len(others.instances)))
        distances, found = KDTree(others.metres).query(self.metres, ranks)
        return pl.DataFrame(
            {
                "source": np.repeat(self.instances, len(ranks)),
                "target": others.instances[found.ravel()],
                "similarity": 1 / (1 + np.log1p(distances.ravel())),
            }
        )

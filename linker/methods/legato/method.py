"""The method's options, and the workflow of the paper's Figure 2."""

from functools import cached_property
from typing import Literal, get_args

import polars as pl
from pydantic import Field

from linker.core.cardinality import Cardinality
from linker.matching.contract import PAIR, REASONS, SCORED_PAIRS, Method, Options, among
from linker.matching.selection import SCORE
from linker.methods.legato.clustering import matched_clusters
from linker.methods.legato.keys import SEPARATOR, sure_links
from linker.methods.legato.profiles import Profile, problematic_properties, profile_facts, statements
from linker.methods.legato.vectors import Space, cosines, margin, nearest

_PAIRS_AT_ONCE = 20_000


class LegatoOptions(Options):
    profile: Literal["auto", Profile] = Field(
        "auto", description="Whose values describe an instance: cbd, successors, predecessors, both or auto."
    )
    filter_properties: bool = Field(True, description="Leave out properties on which no two subjects agree.")
    stop_share: float = Field(
        0.9, gt=0, le=1, description="A term in more than this share of each side's profiles is a stop word."
    )
    unshared_weight: float = Field(
        0.5, ge=0, le=1, description="The factor on the weight of a term that only one dataset uses."
    )
    disambiguate: bool = Field(True, description="Tell look-alikes apart by clustering and keys.")
    cluster_similarity: float = Field(
        0.6, gt=0, le=1, description="The mean cosine from which two clusters of one dataset merge."
    )
    largest_key: int = Field(2, ge=1, le=3, description="The most properties that a key may have.")
    neighbours: int = Field(10, ge=1, le=1_000, description="How many candidates each instance gets.")


class Legato(Method[LegatoOptions]):
    """Compares instances as bags of words, then tells look-alikes apart by keys."""

    options_type = LegatoOptions
    # Section 6.1, "Tuning".
    threshold = 0.2

    def match(self) -> pl.DataFrame:
        _, near = self._profiled
        if near.is_empty():
            self.notes.append(
                "No source and target share a word that tells instances apart, and Legato compares only "
                "words. Try --set filter_properties=false, or another method."
            )
            return SCORED_PAIRS.to_frame()
        paths = self._sure.select(source_path=pl.col("key").str.split(SEPARATOR)).explode("source_path")
        self.alignment = (
            paths.drop_nulls()
            .group_by("source_path")
            .agg(target_path=pl.col("source_path").first(), weight=pl.len() / max(len(self._sure), 1))
            .sort("source_path")
        )
        scored = self.score(pl.concat([near.select(PAIR), self._sure.select(PAIR)]).unique().sort(PAIR))
        if scored.filter(self.threshold <= SCORE).is_empty():
            self.notes.append(f"No two profiles have a cosine of {self.threshold}. Try a lower --threshold.")
        return scored.filter(SCORE > 0)

    def score(self, pairs: pl.DataFrame) -> pl.DataFrame:
        scored = self._cosines(pairs)
        sure, overruled = (pl.Series(among(pairs, chosen)) for chosen in (self._sure, self._overruled(pairs)))
        return scored.with_columns(
            score=pl.when(sure).then((1 + SCORE) / 2).when(overruled).then(0.0).otherwise(SCORE)
        )

    def reasons(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """The values with common terms, and the key if one decided. Contributions add up to the score."""
        pairs = pairs.select(PAIR).unique().sort(PAIR)
        pieces = [*map(self._space.pieces, pairs.iter_slices(_PAIRS_AT_ONCE)), self._key_pieces(pairs)]
        reasons = pl.concat([REASONS.to_frame(), *pieces], how="diagonal").select(REASONS.names())
        return reasons.sort(pl.all())

    @property
    def _space(self) -> Space:
        return self._profiled[0]

    @cached_property
    def _profiled(self) -> tuple[Space, pl.DataFrame]:
        """The vectors and nearest pairs of the profile that separates best; of equals, the smallest."""
        stated = self._filtered_statements()
        profiles = get_args(Profile) if self.options.profile == "auto" else [self.options.profile]
        tried = (self._vectorize(stated, name) for name in self.task.progress.track("Profiling", profiles))
        profile, space, near = max(tried, key=lambda trial: margin(trial[2]))
        self.notes.append(f"Instances were described by the profile '{profile}'.")
        return space, near

    def _filtered_statements(self) -> list[pl.DataFrame]:
        source, target = self.task.source, self.task.target
        stated = [statements(source, target), statements(target, source)]
        if not self.options.filter_properties:
            return stated
        roles = problematic_properties(*stated)
        kept = [table.filter(~pl.col("role").is_in(roles.implode())) for table in stated]
        if roles.is_empty() or any(table.is_empty() for table in kept):
            return stated
        self.notes.append(f"Properties left out because no two subjects agree on them: {len(roles):,}.")
        return kept

    def _vectorize(self, stated: list[pl.DataFrame], profile: Profile) -> tuple[Profile, Space, pl.DataFrame]:
        source, target = self.task.source, self.task.target
        space = Space(
            profile_facts(source, stated[0], profile),
            profile_facts(target, stated[1], profile),
            (source.instance_count, target.instance_count),
            self.options.stop_share,
            self.options.unshared_weight,
        )
        return profile, space, nearest(space.source, space.target, self.options.neighbours)

    def _cosines(self, pairs: pl.DataFrame) -> pl.DataFrame:
        return cosines(self._space.source, self._space.target, pairs)

    @cached_property
    def _sure(self) -> pl.DataFrame:
        space, options = self._space, self.options
        if not options.disambiguate:
            return SCORED_PAIRS.to_frame().select(*PAIR, key=pl.lit(""), text=pl.lit("")).clear()
        self.task.progress.start("Telling look-alikes apart")
        members = matched_clusters(space.source, space.target, options.cluster_similarity, options.neighbours)
        sure = sure_links(members, space.facts, self._plausible, options.largest_key)
        if len(sure):
            self.notes.append(f"Sure links, found by keys among look-alikes: {len(sure):,}.")
        return sure

    def _plausible(self, pairs: pl.DataFrame) -> pl.DataFrame:
        return self.task.allowed(self._cosines(pairs).filter(self.threshold <= SCORE))

    def _overruled(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """Section 4, "Link Merge": the pairs that share an end with a sure link, with its key."""
        asked = self.task.cardinality
        ends = (self.cardinality if asked is Cardinality.AUTO else asked).exclusive_ends
        others = pairs.select(PAIR).join(self._sure, on=PAIR, how="anti")
        rivals = (others.join(self._sure.select(end, "key", "text"), on=end) for end in ends)
        return pl.concat([self._sure.clear(), *rivals]).sort(pl.all()).unique(PAIR, keep="first")

    def _key_pieces(self, pairs: pl.DataFrame) -> pl.DataFrame:
        key, text = (pl.col(name).str.replace_all(SEPARATOR, " + ") for name in ("key", "text"))
        taken = pl.format("{} links one of them to another instance", text)
        sure = self._sure.with_columns(value=text, similarity=1.0)
        overruled = self._overruled(pairs).with_columns(value=taken, similarity=0.0)
        decided = self._cosines(pairs).join(pl.concat([sure, overruled]), on=PAIR)
        path = "key " + key
        return decided.select(
            *PAIR,
            "similarity",
            source_path=path,
            target_path=path,
            source_value="value",
            target_value="value",
            contribution=self.score(decided)["score"] - decided["score"],
        )

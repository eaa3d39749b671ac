"""A method whose probabilities the test states, for testing what a run makes of them."""

import math

import polars as pl

import linker
from linker.matching.contract import PAIR, PRIOR, REASONS, RIVALS, Method, Options
from linker.methods import registry
from tests.support import S, T, turtle_file

# A pair that is no candidate has this score.
OUTSIDER = 1e-9


def pair(source, target):
    return f"{S}{source}", f"{T}{target}"


def log_odds(score):
    return math.log(score / (1 - score))


class Stated(Method[Options]):
    options_type = Options
    threshold = 0.5
    review_threshold = 0.1
    contribution_unit = "log-odds"
    gives_probabilities = True
    scores = None
    contradictions = ()

    def match(self):
        rows = [(*ends, score) for ends, score in self.scores.items()]
        schema = {"source": pl.String, "target": pl.String, "score": pl.Float64}
        return self.task.numbered(pl.DataFrame(rows, schema, orient="row")).select(*PAIR, "score")

    def score(self, pairs):
        return pairs.select(PAIR).with_columns(score=OUTSIDER).update(self.match(), on=PAIR)

    def reasons(self, pairs):
        rows = []
        for ends, iris in zip(
            pairs.select(PAIR).rows(), self.task.named(pairs).select(PAIR).rows(), strict=True
        ):
            own = [
                (PRIOR, PRIOR, None, None, None, -9.0),
                ("(all values)", "(all values)", "Ada | 1815", "Ada | 1851", 0.5, 7.0),
                (S + "name", T + "label", "Ada\x1b[2J", "Ada", 1.0, 3.0),
            ]
            if iris in self.contradictions:
                own.append((f"contradiction: {S}born", T + "date", "1815", "1851", 0.0, -2.0))
            rest = log_odds(self.scores.get(iris, OUTSIDER)) - sum(row[-1] for row in own)
            rows += [(*ends, *row) for row in [*own, (RIVALS, RIVALS, None, None, None, rest)]]
        return pl.DataFrame(rows, REASONS, orient="row")


def stated_run(monkeypatch, folder, scores, contradictions=(), both="", source=""):
    """A function that links s:1 to s:8 with t:1 to t:8 as `demo`. `both` is Turtle for the two sides."""
    monkeypatch.setitem(registry._METHODS, "stated", "tests.stated:Stated")
    named = {pair(*ends) if isinstance(ends[0], int) else ends: score for ends, score in scores.items()}
    monkeypatch.setattr(Stated, "scores", named)
    monkeypatch.setattr(Stated, "contradictions", [pair(*ends) for ends in contradictions])
    files = [
        turtle_file(
            folder / f"{side}.ttl", "".join(f'{side}:{n} :name "{n}" .' for n in range(1, 9)) + both + own
        )
        for side, own in (("s", source), ("t", ""))
    ]
    return lambda **options: linker.link(
        *files, method="stated", store=folder / "store", linkset="demo", **options
    )

"""The fast parts against naive ones."""

import math
import re
from collections import Counter
from itertools import product
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from linker.cardinality import Cardinality
from linker.matching.auto.assignment import Assignment
from linker.matching.auto.channels import MEASURES, Channel
from linker.matching.auto.model import Model
from linker.matching.auto.tokens import Kind, tokenize
from linker.workers import THREADS

TREE = [(0, 0), (0, 1), (1, 1), (1, 2), (2, 1), (2, 3), (3, 3)]
TEXTS = st.lists(
    st.text("ab1", min_size=1, max_size=4).map("c".__add__) | st.just("j"), min_size=1, max_size=3
).map(" ".join)


@pytest.mark.parametrize("cardinality", ["1:1", "1:n", "n:1", "n:n"])
@given(st.lists(st.floats(-8, 60), min_size=len(TREE), max_size=len(TREE)))
def test_assignment_gives_the_marginals_over_all_matchings(cardinality, logits):
    ends, logits = np.array(TREE).T, np.array(logits)
    exclusive = [
        side for side, limit in zip(ends, reversed(cardinality.split(":")), strict=True) if limit == "1"
    ]
    subsets = map(np.array, product([False, True], repeat=len(TREE)))
    matchings = np.array([m for m in subsets if all(len(set(side[m])) == m.sum() for side in exclusive)])
    weights = np.exp(matchings @ logits)
    # Among so many instances, a few links make partners no scarcer.
    assignment = Assignment((10**5, 10**5), Cardinality(cardinality), linked=0)
    assert assignment.solve(tuple(ends), logits, rounds=4) == pytest.approx(
        weights @ matchings / weights.sum(), abs=1e-3
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_model_finds_the_minimum_that_scipy_finds(seed):
    chance = np.random.default_rng(seed)
    measures, counts, prior = chance.random((60, 4)), chance.integers(1, 9, 60), chance.random(4)
    labels = 1 / (1 + np.exp(1 - measures @ [6, -4, 2, 0]))

    def loss(point):
        weights, bias = point[:-1], point[-1]
        logits, drift = measures @ weights + bias, weights - prior
        penalty = drift @ drift - 0.9 * (drift @ prior) ** 2 / (prior @ prior)
        return counts @ (np.logaddexp(0, logits) - labels * logits) + np.logaddexp(0, bias) + penalty / 4

    best = minimize(loss, np.zeros(5), bounds=[(0, None)] * 4 + [(None, None)])
    model = Model(prior, bias=0)
    model.fit(measures, labels, counts, steps=20)
    assert [*model.weights, model.bias] == pytest.approx(best.x, abs=0.02)


def naive_tokens(text):
    tokens = {(Kind.VALUE, text.replace(" ", ""))}
    for word in text.split():
        kind, spelling = (
            (Kind.CODE, Kind.CODE_TRIGRAM) if re.search(r"\d", word) else (Kind.WORD, Kind.WORD_TRIGRAM)
        )
        padded = f"  {word} " if len(word) > 1 else f"  {word}"
        tokens |= {(kind, word), *((spelling, padded[at : at + 3]) for at in range(len(padded) - 2))}
    return tokens


@given(st.lists(TEXTS, min_size=1, max_size=4))
def test_texts_share_the_tokens_that_their_sets_share(texts):
    matrix, kinds = tokenize(pl.Series(texts))
    for one, other in product(range(len(texts)), repeat=2):
        shared = np.intersect1d(matrix[one].indices, matrix[other].indices)
        expected = naive_tokens(texts[one]) & naive_tokens(texts[other])
        assert Counter(kinds[shared].tolist()) == Counter(kind for kind, _ in expected)


def naive_measures(one, other, everyone):
    def weight(tokens, *kinds):
        holders = [sum(token in bag for bag in everyone) for token in tokens if token[0] in kinds]
        size = len(everyone) + 1
        return sum((math.log(size / count) / math.log(size / 2 + 1)) ** 1.5 for count in holders)

    def cosine(*kinds):
        return weight(one & other, *kinds) / math.sqrt(weight(one, *kinds) * weight(other, *kinds))

    def contained(*kinds):
        return weight(one & other, *kinds) / min(weight(one, *kinds), weight(other, *kinds))

    words, trigrams = (Kind.VALUE, Kind.WORD, Kind.CODE), (Kind.WORD_TRIGRAM, Kind.CODE_TRIGRAM)
    have_codes = weight(one, Kind.CODE) and weight(other, Kind.CODE)
    return {
        "both have a value": -1,
        "codes differ": contained(Kind.CODE_TRIGRAM) - 1 if have_codes else 0,
        "spelling": cosine(*trigrams),
        "one contains the other": contained(*trigrams) ** 2,
        "magnitude": 0,
        "rarity": math.log1p(weight(one & other, *words)),
    }


@given(st.lists(TEXTS, min_size=4, max_size=4))
def test_a_channel_measures_what_sets_do(texts):
    matrix, kinds = tokenize(pl.Series(texts))
    space = SimpleNamespace(
        tokens=matrix,
        workers=THREADS,
        kinds=kinds,
        kind_columns=np.eye(len(Kind))[kinds],
        sides=[
            SimpleNamespace(
                size=2, facts_on=lambda _, terms=terms: pl.DataFrame({"instance": [0, 1], "term": terms})
            )
            for terms in ([0, 1], [2, 3])
        ],
        languages=lambda *_: np.full(2, -1),
    )
    bags, pairs = [naive_tokens(text) for text in texts], list(product(range(2), repeat=2))
    for (one, other), row in zip(pairs, Channel(space, ([], [])).measure(*np.array(pairs).T), strict=True):
        expected = naive_measures(bags[one], bags[2 + other], bags)
        assert dict(zip(MEASURES, row, strict=True)) == pytest.approx(expected, abs=1e-5)

"""The parts that measure chance, on data whose truth is known."""

from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from linker.methods.auto import constants
from linker.methods.auto.chance.two_sample import beyond_decoys
from linker.methods.auto.learning.mixture import Sample, fit_mixture
from linker.methods.auto.representation.tokens import tokenize
from linker.methods.auto.seeding.shared_keys import key_matches
from tests.methods.auto.inventing import Inventor

SCORES = st.lists(st.integers(0, 30), max_size=60)


def sample(scores, empty=0):
    return Sample.of(scores[:, None], np.ones(len(scores)), empty)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("size", [2_000, 20_000])
@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_the_mixture_recovers_the_share_without_a_partner(share, size, seed):
    chance = np.random.default_rng(seed)
    is_link = np.arange(size) >= share * size
    scores = chance.normal(size=size) + 4 * is_link
    mixture = fit_mixture(sample(scores), sample(chance.normal(size=size)))
    assert mixture.unpartnered == pytest.approx(share, abs=0.03)
    # Bayes' rule for two normal distributions.
    truth = expit(4 * scores - 8 + np.log((1 - share) / share))
    assert np.abs(expit(mixture.log_odds(scores[:, None])) - truth).mean() < 0.02


@pytest.mark.parametrize("seed", range(5))
def test_best_pairs_that_are_like_their_decoys_are_no_evidence(seed):
    best, decoys = np.random.default_rng(seed).normal(size=(2, 2_000))
    # The share is then undetermined, and only the gain says that the fit is not to be trusted.
    assert fit_mixture(sample(best), sample(decoys)).gain < -np.log(constants.SIGNIFICANCE)


def test_instances_with_no_pair_count_as_without_a_partner():
    chance = np.random.default_rng(0)
    best = np.append(chance.normal(size=500), chance.normal(5, size=1_000))
    mixture = fit_mixture(sample(best, empty=500), sample(chance.normal(size=1_000), empty=1_000))
    assert mixture.unpartnered == pytest.approx(0.5, abs=0.03)


@given(SCORES, SCORES, st.sampled_from([0.1, 0.5, 1]), st.sampled_from([0, 15]))
def test_beyond_decoys_takes_the_lowest_cut_that_a_loop_finds(scores, decoys, odds, lead):
    scores = [score + lead for score in scores]
    cuts = [
        cut
        for cut in scores
        if odds * sum(decoy >= cut for decoy in decoys) + 2
        <= constants.FALSE_DISCOVERY_RATE * sum(score >= cut for score in scores)
    ]
    found = beyond_decoys(np.array(scores, dtype=float), np.array(decoys, dtype=float), odds)
    assert found.tolist() == [any(score >= cut for cut in cuts) for score in scores]


@pytest.mark.parametrize("seed", range(5))
def test_beyond_decoys_keeps_its_false_discovery_rate(seed):
    chance = np.random.default_rng(seed)
    false, decoys = chance.normal(size=(2, 2_000))
    assert not beyond_decoys(false, decoys, 1).any()
    found = beyond_decoys(np.append(false, chance.normal(4, size=1_000)), decoys, 1)
    assert found[2_000:].mean() > 0.95
    assert found[:2_000].sum() / found.sum() == pytest.approx(constants.FALSE_DISCOVERY_RATE, abs=0.05)


def matches(source, target, **options):
    """`key_matches` of two lists of columns. Their cells are normal forms."""
    texts = sorted({cell for column in (*source, *target) for cell in column})
    terms = {text: term for term, text in enumerate(texts)}

    def side(columns):
        rows = [
            (n, path, terms[cell]) for path, column in enumerate(columns) for n, cell in enumerate(column)
        ]
        facts = pl.DataFrame(rows, dict.fromkeys(["instance", "path", "term"], pl.UInt32), orient="row")
        return SimpleNamespace(own_paths=range(len(columns)), facts_on=lambda _: facts)

    texts = pl.Series(texts)
    space = SimpleNamespace(
        texts_of=texts.gather, tokens=tokenize(texts)[0], sides=[side(source), side(target)]
    )
    return {(one, other): support for one, other, support in key_matches(space, **options).iter_rows()}


@pytest.mark.parametrize("seed", range(5))
def test_a_key_gives_the_pairs_whose_value_has_one_holder_a_side(seed):
    invent = Inventor(seed)
    codes = [invent.digits(9) for _ in range(150)]
    source, target = codes[:100] + codes[60:63], codes[50:] + codes[70:72]
    invent.shuffle(target)
    expected = [
        (source.index(code), target.index(code))
        for code in codes
        if source.count(code) == target.count(code) == 1
    ]
    assert matches([source], [target]) == dict.fromkeys(expected, len(expected))


def test_punctuation_does_not_hide_a_key_and_two_keys_add_their_support():
    invent = Inventor(0)
    codes, names = [invent.digits(6) for _ in range(20)], [invent.word().lower() for _ in range(10)]
    found = matches([[f"k-{code}" for code in codes], names], [names, [f"k{code}" for code in codes]])
    assert found == {(n, n): 30 if n < 10 else 20 for n in range(20)}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("size", [300, 2_000])
def test_the_birthdays_and_names_of_strangers_are_no_key(size, seed):
    invent = Inventor(seed)
    names = [f"name {invent.letters(8)}".lower() for _ in range(10 * size)]
    source, target = (
        [[invent.day(1930, 2004) for _ in range(size)], invent.choices(names, k=size)] for _ in range(2)
    )
    assert all(set(one) & set(other) for one, other in zip(source, target, strict=True))
    assert not matches(source, target)


def test_running_numbers_are_a_key_only_on_trusted_paths():
    numbers = [[str(number) for number in range(1_000, 1_050)]]
    assert not matches(numbers, numbers)
    assert set(matches(numbers, numbers, trusted={(0, 0)})) == {(n, n) for n in range(50)}

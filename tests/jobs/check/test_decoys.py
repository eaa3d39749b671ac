import numpy as np
import pytest

from linker.jobs.check.decoys import DOUBT, chances_of_error

DECOYS = np.linspace(-2, 2, 1_000)


def test_links_among_the_decoys_are_doubted_and_weak_links_above_them_are_not():
    wrong, true = np.linspace(-1.9, 1.9, 10), np.linspace(2.1, 20, 190)
    chances = chances_of_error(np.concatenate([wrong, true]), DECOYS)
    assert (chances[:10] > DOUBT).all()
    assert (chances[10:] == 0).all()


def test_the_same_evidence_is_more_doubtful_among_more_wrong_links():
    true = np.linspace(1.5, 6, 400)
    clean, dirty = (
        chances_of_error(np.concatenate([true, np.linspace(-2, 2, wrong)]), DECOYS)[10] for wrong in (0, 200)
    )
    assert clean < DOUBT < dirty


def test_links_that_nothing_tells_from_decoys_are_all_doubted():
    assert chances_of_error(np.zeros(50), np.zeros(500)) == pytest.approx(1, abs=0.02)

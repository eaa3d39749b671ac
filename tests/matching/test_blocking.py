import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from linker.matching.blocking import TIE_ROOM, WORK_PER_ROW, nearest_pairs

ROWS = st.lists(st.lists(st.integers(0, 2), min_size=3, max_size=3), min_size=1, max_size=12)


def matrix(rows):
    return sparse.csr_matrix(np.array(rows, dtype=float))


def pairs(source, target, k):
    return set(nearest_pairs(matrix(source), matrix(target), k).select("source", "target").rows())


def naive_nearest(products, k):
    return {
        (row, column)
        for (row, column), product in np.ndenumerate(products)
        if product
        and (products[row] > product).sum() < k
        and (products[row] >= product).sum() <= TIE_ROOM * k
    }


@given(ROWS, ROWS, st.integers(1, 3))
def test_neighbours_agree_with_the_full_product(source, target, k):
    products = np.array(source) @ np.array(target).T
    backward = {(row, column) for column, row in naive_nearest(products.T, k)}
    assert pairs(source, target, k) == naive_nearest(products, k) | backward


def test_a_tie_at_the_cut_is_kept_whole_unless_it_is_a_crowd():
    assert len(pairs([[1]] * 2, [[1]] * 2, 1)) == 4
    assert pairs([[1]] * 9, [[1]] * 9, 1) == set()


def test_a_very_common_feature_finds_no_candidates():
    count = 2 * WORK_PER_ROW + 1
    rows = [[1 + row, row == 0] for row in range(count)]
    assert pairs(rows, rows, 1) == {(0, 0)}

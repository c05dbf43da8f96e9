"""The sparse factor and its Schur complement, against dense algebra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from mixplan.solve.cholesky.factor import factorised
from mixplan.solve.cholesky.ordering import Orders
from mixplan.solve.cholesky.tree import tree_of


def assert_equals_dense_algebra(terms, beside, random):
    count, weights = beside.shape[0], random.uniform(0.1, 10, terms.shape[0])
    tree = tree_of(terms, beside, Orders().of(terms[:, :count].T.tocsr()))
    factor, complement = factorised(tree, terms, weights, beside)
    whole, right = (terms.T * weights @ terms).toarray(), random.normal(size=count)
    inner, across = whole[:count, :count], whole[:count, count:] + beside.toarray()
    assert factor.solve(right) == pytest.approx(np.linalg.solve(inner, right), abs=1e-9)
    assert complement == pytest.approx(
        whole[count:, count:] - across.T @ np.linalg.solve(inner, across), abs=1e-8
    )
    return tree


@given(st.integers(0, 150), st.integers(0, 20), st.floats(0, 0.08), st.integers(0, 1000))
def test_any_pattern(inner, outer, density, seed):
    random = np.random.default_rng(seed)
    some = sparse.random_array((2 * inner + 3, inner + outer), density=density, rng=random)
    terms = sparse.vstack([sparse.eye_array(inner, inner + outer), some], "csr")
    beside = sparse.random_array((inner, outer), density=density, rng=random, format="csr")
    assert_equals_dense_algebra(terms, beside, random)


def test_a_grid_through_time_fills_far_less_than_its_band():
    side = 45
    steps, same = sparse.eye_array(side) - sparse.eye_array(side, k=1), sparse.eye_array(side)
    inner = sparse.vstack([sparse.kron(steps, same), sparse.kron(same, steps)])
    terms = sparse.hstack([inner, sparse.kron(np.ones((2 * side, 1)), same)], "csr")
    terms.eliminate_zeros()
    tree = assert_equals_dense_algebra(terms, sparse.csr_array((side**2, side)), np.random.default_rng(0))
    assert tree.entries < 0.7 * side**3


def test_rows_that_repeat_each_other_are_solved_where_they_agree():
    terms, beside = sparse.csr_array(np.ones((3, 2))), sparse.csr_array((2, 0))
    factor, _ = factorised(tree_of(terms, beside, np.arange(2)), terms, np.ones(3), beside)
    assert factor.solve(np.array([6.0, 6.0])).sum() == pytest.approx(2)


def test_an_indefinite_matrix_is_refused():
    terms, beside = sparse.csr_array(np.eye(2)), sparse.csr_array((2, 0))
    with pytest.raises(np.linalg.LinAlgError):
        factorised(tree_of(terms, beside, np.arange(2)), terms, np.array([1.0, -1.0]), beside)

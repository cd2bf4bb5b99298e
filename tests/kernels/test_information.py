import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.feature_selection import mutual_info_regression

from fuzzycast import ops
from tests.reference import information as reference
from tests.support import generators


def sample(rng, n, columns, decimals):
    X = rng.normal(size=(n, columns))
    return X.round(decimals), (np.sin(2 * X[:, 0]) + 0.3 * rng.normal(size=n)).round(decimals)


@given(
    generators,
    st.integers(8, 300),
    st.integers(1, 3),
    st.integers(1, 6),
    st.sampled_from([0, 1, 12]),
)
def test_tree_matches_reference(rng, n, columns, k, decimals):
    X, y = sample(rng, n, columns, decimals)
    assert ops.mutual_information(X, y, k) == pytest.approx(
        reference.mutual_information(X, y, k), abs=1e-10
    )


@given(generators, st.integers(4, 200), st.sampled_from([0, 1, 12]))
def test_brute_force_matches_reference_on_its_grid(rng, n, decimals):
    X, y = sample(rng, n, 4, decimals)
    *dx, dy = reference.gaps(reference.on_grid(reference.standardise(np.column_stack([X, y]))))
    assert_allclose(ops.feature_scores(X, y), reference.ksg(np.array(dx), dy), atol=1e-10)


@given(generators, st.integers(30, 200))
def test_selection_matches_the_unrounded_reference(rng, n):
    X, y = sample(rng, n, 8, 12)
    assert list(ops.select_features(X, y, 4)) == reference.select_features(X, y, 4)


def test_rounding_moves_scores_little(rng):
    X, y = sample(rng, 150, 24, 12)
    assert_allclose(
        ops.feature_scores(X, y), [ops.mutual_information(x, y) for x in X.T], atol=0.01
    )


def test_agrees_with_scikit_learn(rng):
    X, y = sample(rng, 500, 1, 15)
    assert ops.mutual_information(X, y) == pytest.approx(
        mutual_info_regression(X, y, random_state=0)[0], abs=1e-6
    )


@pytest.mark.compiled
def test_large_gaussian_sample_in_linear_memory(rng):
    x, y = rng.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 100_000).T
    ops.mutual_information(x, y)
    tracemalloc.start()
    estimate = ops.mutual_information(x, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert estimate == pytest.approx(-0.5 * np.log(1 - 0.64), abs=0.01)
    assert peak < 50 * x.nbytes


def test_ties(rng):
    coin, y = rng.integers(2, size=1000), rng.normal(size=1000).round(1)
    assert ops.mutual_information(np.full(1000, 0.3), y) == 0
    assert ops.feature_scores(np.full(1000, 0.3), y)[0] == 0
    assert ops.mutual_information(coin, coin) == pytest.approx(np.log(2), abs=0.01)


@pytest.mark.parametrize("n", [400, 2500])
@pytest.mark.compiled
def test_selection_finds_a_nonlinear_pair(rng, n):
    X = rng.uniform(-1, 1, size=(n, 6))
    assert set(ops.select_features(X, X[:, 4] ** 2 + np.cos(3 * X[:, 1]), 2)) == {1, 4}

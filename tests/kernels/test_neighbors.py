import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fuzzycast import ops
from tests.reference import neighbors as reference
from tests.support import generators, with_threads

shapes = st.tuples(
    st.integers(1, 30), st.integers(1, 5), st.sampled_from([1, 2, 7, 33, 511, 512, 513, 1100])
)


@given(generators, shapes, st.integers(0, 2), st.booleans())
def test_distance_matches_reference(rng, shape, n_covariates, center):
    window, horizon, count = shape
    data = rng.normal(size=(1 + n_covariates, window + horizon + count - 1)).cumsum(axis=1)
    data[1:] *= 1e4
    X = data[1:].T if n_covariates else None
    ours = ops.hybrid_distance(data[0], window, horizon, X=X, center=center)
    assert_allclose(ours, reference.hybrid_distance(data, window, horizon, center), atol=1e-9)


@given(generators, shapes, st.integers(1, 1500), st.sampled_from([2, 5, 1000]), st.booleans())
def test_nearest_matches_reference_with_ties(rng, shape, k, levels, center):
    window, horizon, count = shape
    y = rng.integers(levels, size=window + horizon + count - 1) * 0.1
    ours = ops.nearest_windows(y, window, k, horizon, center=center)
    assert_array_equal(ours, reference.nearest_windows(y, window, k, horizon, center))


def test_worked_example():
    y = [1, 2, 2, 4, 6]
    levels = np.array([5, np.sqrt(20), np.sqrt(8)])
    middle = (levels[1] - levels[2]) / (levels[0] - levels[2])
    assert_allclose(ops.hybrid_distance(y, 2), [(1 + 0.5) / 2, (middle + 1) / 2, 0])


def test_zero_range_contributes_zero():
    assert not ops.hybrid_distance(np.full(50, 0.1), 5).any()
    assert ops.hybrid_distance(0.1 * np.arange(50), 5).max() == pytest.approx(0.5)


def test_ties_go_to_the_newest():
    assert_array_equal(ops.nearest_windows(np.tile([0.1, 0.7, 0.3], 10), 3, 3), [24, 21, 18])


@pytest.mark.compiled
def test_a_long_series_is_the_same_on_any_thread_count(rng):
    y = rng.normal(size=100_000)
    one, two = (with_threads(n, lambda: ops.hybrid_distance(y, 24)) for n in (1, 2))
    assert_array_equal(one, two)
    assert_allclose(two, reference.hybrid_distance(y, 24), atol=1e-12)

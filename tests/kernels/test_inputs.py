import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import adfuller

import fuzzycast as fc
from fuzzycast import ops
from tests.reference import inputs as reference
from tests.support import generators, lag_matrix


@given(generators, st.integers(10, 200), st.integers(1, 8), st.sampled_from([0, 9]))
def test_false_neighbours_match_reference(rng, n, max_dim, decimals):
    y = rng.normal(size=n).cumsum().round(decimals)
    assert_allclose(
        ops.false_nearest_neighbors(y, max_dim), reference.false_nearest_neighbors(y, max_dim)
    )


@pytest.mark.compiled
def test_the_henon_map_has_two_dimensions():
    y = [0.1, 0.1]
    for _ in range(1000):
        y.append(1 - 1.4 * y[-1] ** 2 + 0.3 * y[-2])
    assert ops.embedding_dimension(y) == 2


@given(generators, st.integers(10, 200), st.integers(0, 3))
def test_pmi_matches_reference(rng, n, n_given):
    x, noise, *rest = rng.normal(size=(2 + n_given, n))
    arguments = x, x**2 + noise, np.column_stack(rest) if rest else None
    assert ops.partial_mutual_information(*arguments) == pytest.approx(
        reference.partial_mutual_information(*arguments)
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.compiled
def test_pmi_finds_the_lags_of_a_nonlinear_process(seed):
    y = np.random.default_rng(seed).normal(size=600)
    for t in range(4, len(y)):
        y[t] = 0.3 * y[t] + np.cos(2 * y[t - 1]) + np.sin(2 * y[t - 4])
    assert set(ops.select_by_pmi(*lag_matrix(y, range(1, 9)))[:2] + 1) == {1, 4}
    assert {("y", 1), ("y", 4)} <= set(fc.ConstructiveFuzzy().fit(y).explain().lags)


def test_pmi_takes_no_copy_and_no_constant(rng):
    x = rng.normal(size=300)
    assert ops.select_by_pmi(np.column_stack([np.ones(300), x]), x**2).tolist() == [1]
    assert ops.select_by_pmi(x, np.ones(300)).tolist() == []


@pytest.mark.filterwarnings("ignore::FutureWarning")
@given(
    generators,
    st.integers(20, 400),
    st.sampled_from([0.3, 0.9, 1.0, 1.01]),
    st.sampled_from(["aic", "bic"]),
)
def test_adf_matches_statsmodels(rng, n, root, criterion):
    y = np.convolve(rng.normal(size=n), [1, 0.6])
    for t in range(1, len(y)):
        y[t] += root * y[t - 1]
    assert ops.adf(y, criterion=criterion) == pytest.approx(adfuller(y, autolag=criterion)[:3])


def test_adf_on_exact_series():
    t = np.arange(100)
    assert [ops.adf(y).pvalue < 0.05 for y in (t * 0, t % 2, np.sin(t), 0.1 * t, t**2)] == [
        True
    ] * 3 + [False] * 2


def test_ljung_box_matches_statsmodels(rng):
    errors = rng.normal(size=80)
    assert ops.ljung_box(errors)[:2] == pytest.approx(tuple(acorr_ljungbox(errors, [20]).iloc[0]))

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from fuzzycast import ops
from tests.reference import em as reference
from tests.reference.information import standardise
from tests.reference.tsk import predict
from tests.support import generators


def curved(rng, n, inputs):
    X = standardise(rng.normal(size=(n, inputs)))
    return X, standardise(np.abs(X[:, 0]) + np.sin(2 * X[:, -1]) + 0.1 * rng.normal(size=n))


@given(generators, st.integers(10, 400), st.integers(1, 3))
def test_matches_reference(rng, n, inputs):
    X, y = curved(rng, n, inputs)
    (rules, trace), (expected, expected_trace) = (
        ops.fit_em(X, y, max_rules=4),
        reference.construct(X, y, max_rules=4),
    )
    assert_allclose(trace, expected_trace, rtol=1e-7)
    assert_allclose(rules.predict(X), predict(X, *expected), atol=1e-6)


@given(generators, st.integers(3, 600), st.integers(1, 5), st.sampled_from([0, 9]))
def test_the_likelihood_never_falls(rng, n, inputs, decimals):
    _, trace = ops.fit_em(*(a.round(decimals) for a in curved(rng, n, inputs)))
    assert len(trace) > 2
    assert np.diff(trace).min() > -1e-7


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.compiled
def test_recovers_three_planted_regimes(seed):
    rng = np.random.default_rng(seed)
    centers, lines = np.array([-5, 0, 5]), np.array([[1, 2], [-2, -1], [4, 0.5]])
    regime = rng.integers(3, size=900)
    x = centers[regime] + 0.7 * rng.normal(size=900)
    y = lines[regime, 0] + lines[regime, 1] * x + 0.1 * rng.normal(size=900)
    rules, _ = ops.fit_em(x, y, seed=seed)
    order = np.argsort(rules.centers[:, 0])
    assert_allclose(rules.centers[order, 0], centers, atol=0.15)
    assert_allclose(rules.coefficients[order], lines, atol=0.15)


@pytest.mark.parametrize("fit", [lambda X, y: ops.fit_em(X, y)[0], ops.fit_gfnn, ops.fit_tsk])
@pytest.mark.parametrize("n", [1, 3, 100])
def test_every_learner_survives_singular_data(rng, fit, n):
    x = rng.integers(2, size=n).astype(float)
    X = np.column_stack([x, 2 * x, np.ones(n), -x, x, x])
    assert_allclose(fit(X, 3 * x + 1).predict(X), 3 * x + 1, atol=0.05)

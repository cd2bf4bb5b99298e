import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fuzzycast as fc
from tests.reference import gfnn as reference
from tests.reference.information import standardise
from tests.reference.tsk import predict
from tests.support import generators, lag_matrix


@pytest.mark.parametrize("settings", [{}, {"memory": 50, "max_rules": 4}, {"prune": 0.01}])
@given(generators, st.integers(20, 300))
def test_matches_reference(settings, rng, n):
    y = fc.datasets.mackey_glass(n + 100)[100:] + 0.01 * rng.normal(size=n)
    model = fc.GFNN(lags=[3, 6, 9], **settings).fit(y)
    X, target = lag_matrix(y, model.lags)
    rules, counts = reference.learn(standardise(X), standardise(target), model)
    assert model.rule_counts().tolist() == [0] * 9 + counts
    assert_allclose(
        model.fitted()[9:],
        target.mean() + target.std() * predict(standardise(X), *rules),
        atol=1e-6,
    )


@pytest.mark.compiled
def test_a_long_stream_keeps_a_bounded_state(rng):
    y = fc.datasets.mackey_glass(100_000) + 0.01 * rng.normal(size=100_000)
    model = fc.GFNN().fit(y[:500]).update(y[500:5000])
    early = len(pickle.dumps(model._fitted_state().learned))
    model.update(y[5000:])
    assert len(pickle.dumps(model._fitted_state().learned)) < 1.1 * early
    assert np.std((model.fitted() - y)[-1000:]) < 0.7 * np.std(np.diff(y[-1000:]))


@pytest.mark.compiled
def test_update_learns_a_new_regime(rng):
    u = rng.uniform(-1, 1, 4000)
    y = np.roll(u, 1) * np.where(np.arange(4000) < 500, 1, -1)
    model = fc.GFNN(lags=1, x_lags=1, memory=300).fit(y[:500], u[:500]).update(y[500:], u[500:])
    assert model.predict(1)[0] == pytest.approx(-u[-1], abs=0.05)

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fuzzycast as fc
from tests.reference import local as reference
from tests.support import covariates


@pytest.mark.parametrize("center", [False, True])
@pytest.mark.parametrize("n_lags", [None, 3])
@pytest.mark.parametrize(
    ("strategy", "with_x"), [("direct", False), ("direct", True), ("iterative", False)]
)
@pytest.mark.parametrize(("n", "h"), [(400, 1), (400, 10), (40, 3)])
def test_matches_reference(rng, center, n_lags, strategy, with_x, n, h):
    y = fc.datasets.mackey_glass(n + 100)[100:] + 0.01 * rng.normal(size=n)
    X = covariates(n) if with_x else None
    model = fc.LocalNeuroFuzzy(
        window=6, neighbors=50, n_lags=n_lags, center=center, strategy=strategy
    )
    assert_allclose(model.fit(y, X).predict(h), reference.forecast(model, y, X, h), rtol=1e-6)


@pytest.mark.compiled
def test_lag_selection_on_more_patterns_than_it_scores(rng):
    y = rng.normal(size=3000)
    for t in range(3, len(y)):
        y[t] += 3 * np.cos(y[t - 3])
    assert fc.LocalNeuroFuzzy(window=5, neighbors=2900, n_lags=1).fit(y).explain().lags == [
        ("y", 3)
    ]


@pytest.mark.parametrize("n_lags", [None, 3])
def test_known_covariates_match_reference(rng, n_lags):
    X, known = covariates(200), covariates(203, seed=2)
    y = np.sin(np.arange(200)) + known[:200, 0] + 0.1 * rng.normal(size=200)
    model = fc.LocalNeuroFuzzy(window=4, neighbors=50, n_lags=n_lags, center=True)
    ours = model.fit(y, X, known=known[:200]).predict(3, known=known[200:])
    assert_allclose(ours, reference.forecast(model, y, X, 3, known), rtol=1e-6)


def test_global_forecasts_are_fed_back_with_covariates_held():
    y, X = fc.datasets.mackey_glass(100), covariates(100)
    model = fc.NeuroFuzzy(lags=[1, 3]).fit(y, X)
    forecasts = model.predict(5)
    assert_allclose(model.update(forecasts, np.tile(X[-1], (5, 1))).fitted()[-5:], forecasts)

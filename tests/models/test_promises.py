"""What every model promises."""

import copy
import pickle
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzycast as fc
from tests.models.cases import every_model, ignoring_x
from tests.support import covariates, seasonal, with_threads

pytestmark = [every_model, ignoring_x]
Y, X = seasonal(), covariates()
T = np.arange(120.0)
AWKWARD = {
    "constant": np.full(120, 7.3),
    "zero": np.zeros(120),
    "two-valued": np.random.default_rng(1).integers(2, size=120) * 0.3,
    "alternating": T % 2,
    "mostly zero": np.where(T % 17 == 3, T, 0),
    "trend": 0.7 * T - 20,
    "sine": np.sin(T / 3),
    "far query": np.append(Y[:119], 1e6),
    "large offset": 1e9 + Y[:120],
}


def forecast(model, y, X=None, h=4):
    return model.clone().fit(y, X).predict(h)


@pytest.mark.parametrize("refit", [True, False, 2])
def test_no_look_ahead(model, refit):
    y, x = Y.copy(), X.copy()
    y[130:], x[130:] = -1e6, 1e9
    clean, spoiled = (
        fc.backtest(model, *data, h=3, start=120, step=5, refit=refit) for data in [(Y, X), (y, x)]
    )
    assert_array_equal(clean.forecasts[:3], spoiled.forecasts[:3])


@pytest.mark.parametrize(
    ("refit", "train_size"), [(True, None), (True, 90), (False, None), (3, 90)]
)
def test_backtest_equals_a_plain_loop(model, refit, train_size):
    result = fc.backtest(model, Y, X, h=10, start=110, step=4, refit=refit, train_size=train_size)
    assert list(result.origins) == list(range(110, 141, 4))
    live = model.clone()
    for i, t in enumerate(result.origins):
        if i == 0 or (refit and i % refit == 0):
            first = t - train_size if train_size else 0
            live.fit(Y[first:t], X[first:t])
        else:
            live.update(Y[t - 4 : t], X[t - 4 : t])
        assert_array_equal(result.forecasts[i], live.predict(10))
        assert_array_equal(result.actuals[i], Y[t : t + 10])


def test_any_thread_count(model):
    def run():
        return np.append(fc.backtest(model, Y, h=2, start=135).forecasts, forecast(model, Y, h=20))

    assert_array_equal(with_threads(1, run), with_threads(2, run))


def test_any_input_type(model):
    y = Y.round()
    frozen = y.copy()
    frozen.flags.writeable = False
    expected = forecast(model, y)
    for same in (y.tolist(), y.astype(int), y.astype(np.float32), np.repeat(y, 2)[::2], frozen):
        assert_array_equal(forecast(model, same), expected)
    assert_array_equal(y, Y.round())
    assert_array_equal(forecast(model, y, np.asfortranarray(X)), forecast(model, y, X.tolist()))


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("collinear", [False, True])
def test_awkward_series(model, kind, collinear):
    y = AWKWARD[kind]
    fitted = model.clone().fit(y, np.column_stack([y, 2 * y, 0 * y]) if collinear else None)
    slack = 1.5 * np.ptp(y) + 1e-9
    forecasts = fitted.predict(6)
    assert np.all((y.min() - slack <= forecasts) & (forecasts <= y.max() + slack))
    assert np.isfinite(fitted.fitted()[-20:]).all()
    assert "nan" not in str(fitted.explain()).lower().split()


def test_a_far_query_after_an_update(model):
    forecasts = model.clone().fit(Y).update(1e12).predict(5)
    assert np.all(np.abs(forecasts) < 3e12)


def test_too_short_names_the_length_needed(model):
    size = 0
    for size in range(1, 200):
        try:
            forecasts = forecast(model, Y[:size], h=1)
            break
        except ValueError as error:
            needed = int(re.search(r"too short.* at least (\d+)", str(error))[1])
    assert size == 1 or size == needed
    assert np.isfinite(forecasts).all()


@pytest.mark.parametrize("a", [1e-9, 0.37, 1e9])
@pytest.mark.parametrize(
    "y",
    [Y, Y.round(), AWKWARD["two-valued"], AWKWARD["trend"]],
    ids=["real", "whole", "binary", "trend"],
)
def test_scale(model, a, y):
    if getattr(model, "partition", None) == "mean":  # the book's rule rounds whole numbers
        y = y + np.pi
    assert_allclose(forecast(model, a * y) / a, forecast(model, y), rtol=1e-6, atol=1e-6)


def test_single_updates_equal_one_batch(model):
    single, batch = (model.clone().fit(Y[:110], X[:110]) for _ in range(2))
    for t in range(110, 150):
        single.update(Y[t], X[t])
    batch.update(Y[110:], X[110:])
    assert_array_equal(single.predict(5), batch.predict(5))
    assert_array_equal(single.fitted(), batch.fitted())


def test_fitted_and_explain(model):
    fitted = model.clone().fit(Y, np.column_stack([Y + 1, Y - 1]), names=["load", "wind", "price"])
    values = fitted.fitted()
    assert values.shape == Y.shape
    assert np.isnan(values[0])
    assert np.mean(np.abs(values - Y)[60:]) < np.mean(np.abs(Y - Y.mean()))
    explanation = fitted.explain(3)
    assert explanation.forecast == fitted.predict(3)[-1]
    assert "load" in str(explanation)


def test_copies_are_independent(model):
    y = Y.copy()
    fitted = model.clone().fit(y)
    expected = fitted.clone().fit(Y).update(60.0).predict(3)
    y[:] = 0
    twins = [copy.copy(fitted), pickle.loads(pickle.dumps(fitted))]
    for twin in twins:
        twin.update(60.0)
    fitted.update(-5.0)
    for twin in twins:
        assert_array_equal(twin.predict(3), expected)

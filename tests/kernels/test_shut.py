"""A shop's closed days, in the kernel and in Auto's forecasts."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzycast as fc
from fuzzycast_kernels.numerics.filling import ESTIMATED, OBSERVED
from fuzzycast_kernels.traits.shut import mark_shut
from tests.reference.auto import shut

WEEK = np.array([1, 0.9, 1, 1.1, 1.3, 1.6, 0])
H = 28


def marked(y, observed, seasons):
    out = np.zeros(H, bool)
    status = np.where(observed, OBSERVED, ESTIMATED).astype(np.int8)
    mark_shut(y, status, np.array(seasons), out)
    return out


def test_it_equals_its_twin(rng):
    total = 0
    for _ in range(200):
        size = rng.integers(5, 200)
        y = rng.poisson(rng.choice([0.3, 2, 50]), size).astype(float)
        y[rng.choice([0, rng.integers(size)]) :: rng.choice([4, 7])] = 0
        observed = rng.random(size) > 0.05
        expected = [any(shut.is_shut(y, observed, p, step) for p in (4, 7)) for step in range(H)]
        assert_array_equal(marked(y, observed, [4, 7]), expected)
        total += sum(expected)
    assert total > 200


def test_zeros_that_fall_at_random_seldom_shut_a_day(rng):
    series = [rng.poisson(rate, 300).astype(float) for rate in rng.uniform(0.02, 2, 2000)]
    assert sum(marked(y, np.ones(300, bool), [7]).any() for y in series) <= 5


@pytest.mark.parametrize("level", [2, 20, 200])
@pytest.mark.parametrize("weeks", [17, 120])
def test_a_closed_sunday_is_forecast_as_zero(level, weeks, rng):
    days = pd.date_range("2022-01-03", periods=7 * weeks)
    y = pd.Series(rng.poisson(level * np.tile(WEEK, weeks)), days)
    is_sunday = np.tile(WEEK == 0, H // 7)
    model = fc.Auto(7).fit(y, holidays="DE")
    assert_array_equal(model.predict(H) == 0, is_sunday)
    assert not model.predict_quantiles(H, [0.1, 0.99])[is_sunday].any()
    assert "zero again" in str(model.explain(7))

    df = pd.DataFrame({"unique_id": "shop", "ds": days, "y": y.to_numpy()})
    in_a_batch = fc.forecast(df, fc.Auto(7), H, level=80, holidays="DE")
    assert_allclose(in_a_batch["Auto"], model.predict(H))
    assert_allclose(in_a_batch["Auto-hi-80"], model.predict_interval(H, 80)[1])


def test_a_flag_opens_a_day_that_was_always_closed(rng):
    is_open = np.tile(WEEK > 0, 40)
    is_open[[100, 150, 200]] = False
    model = fc.Auto().fit(rng.poisson(100, 280) * is_open, known=is_open * 1.0)
    assert model.predict_quantiles(7, 0.9, known=np.ones(7)).all()

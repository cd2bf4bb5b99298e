"""What Auto makes of series of many sorts."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzycast as fc
from tests.support import seasonal

T = np.arange(2000)


def wave(period, times=T):
    return np.sin(2 * np.pi * times / period)


@pytest.mark.parametrize(
    ("signal", "n", "seasons"),
    [
        pytest.param(np.zeros(len(T)), 500, (), id="noise"),
        pytest.param(0.05 * T, 500, (), id="trend"),
        pytest.param(3 * wave(12) + 0.1 * T, 72, (12,), id="wave on a trend"),
        pytest.param(4.0 * (T % 7 == 2), 100, (7,), id="weekly peak"),
        pytest.param(30.0 * (T % 10 == 2), 100, (10,), id="peaks as high as outliers"),
        pytest.param(5 * wave(24) + 3 * (T % 168 > 120), 2000, (24, 168), id="day and week"),
        pytest.param(4 * wave(7) + 3 * wave(30), 900, (7, 30), id="two unrelated waves"),
    ],
)
def test_seasons_are_found(rng, signal, n, seasons):
    y = signal[:n] + rng.normal(size=n)
    assert fc.Auto().fit(y).explain().seasons == seasons


def test_random_walks_have_no_season_and_stay_near_naive(rng):
    walks = 500 + rng.normal(size=(60, 312)).cumsum(axis=1)
    with_a_season = [y for y in walks if fc.ops.find_seasons(y)]
    assert len(with_a_season) <= 1

    pasts = walks[:, :300]
    futures = walks[:, 300:]
    forecasts = np.array([fc.Auto().fit(y).predict(12) for y in pasts])
    naive = pasts[:, -1:]
    assert np.abs(forecasts - futures).mean() < 1.05 * np.abs(naive - futures).mean()


def test_the_calendar_lends_weight_to_a_weak_season(rng):
    y = 0.55 * wave(12)[:96] + rng.normal(size=96)
    assert fc.ops.find_seasons(y) == ()

    months = pd.date_range("2000", periods=96, freq="MS")
    df = pd.DataFrame({"unique_id": 0, "ds": months, "y": y})
    from_the_calendar = fc.forecast(df, fc.Auto(), h=5)["Auto"]
    assert_array_equal(from_the_calendar, fc.Auto(season_length=12).fit(y).predict(5))


@pytest.mark.parametrize("n", [3, 4, 6, 9, 15, 24, 30])
@pytest.mark.parametrize("season", [None, 12])
def test_very_short_series(n, season):
    line = 10.0 + T[:n]
    rises = fc.Auto(season).fit(line).predict(3) - line[-1]
    assert np.all(rises > 0)
    assert np.all(rises < 4)

    forecasts = fc.Auto(season).fit(seasonal(n)).predict(3)
    assert np.all(np.abs(forecasts - 50) < 20)


@pytest.mark.parametrize(
    "y",
    [
        pytest.param(3.0 * T[:130] + 5, id="line"),
        pytest.param(np.tile([3.0, 9, 4, 1, 7], 26), id="cycle"),
        pytest.param(T[:130] + np.tile([0.0, 8], 65), id="zigzag on a line"),
    ],
)
def test_exact_patterns_continue(y):
    assert_allclose(fc.Auto().fit(y[:120]).predict(10), y[120:], rtol=0.005)


def test_intermittent_demand_gets_its_rate(rng):
    sizes = rng.poisson(5, 300)
    occurs = rng.uniform(size=300) < 0.2
    assert_allclose(fc.Auto().fit(sizes * occurs).predict(10), 5 * 0.2, atol=0.5)


def test_a_falling_non_negative_series_stops_at_zero():
    countdown = np.arange(60.0)[::-1]
    assert fc.Auto().fit(countdown).predict(20).min() == 0


@pytest.mark.parametrize("since", [6, 30])
def test_a_level_shift_is_followed(rng, since):
    y = 100 + rng.normal(size=150)
    y[-since:] += 50
    assert_allclose(fc.Auto().fit(y).predict(6), 150, atol=5)


def test_outliers_do_little_harm():
    y = seasonal(212)
    spoiled = y[:200].copy()
    spoiled[[20, 75, 131, 170, 188, 199]] *= 10
    errors = fc.Auto().fit(spoiled).predict(12) - y[200:]
    assert np.abs(errors).mean() < 1.5


def test_several_rules_lead_for_a_nonlinear_series():
    y = [0.3]
    for _ in range(600):
        y.append(3.9 * y[-1] * (1 - y[-1]))  # the logistic map, which is chaotic
    explanation = fc.Auto().fit(y[:-1]).explain()
    assert explanation.forecast == pytest.approx(y[-1], abs=0.01)

    heaviest = explanation.members[0]
    assert "Several rules" in heaviest.name
    assert "THEN y =" in heaviest.rules


def test_a_linear_series_gets_a_weighted_mean_of_single_rules():
    explanation = fc.Auto().fit(seasonal(600)).explain()
    assert not any("Several" in member.name for member in explanation.members)

    weighted_mean = sum(member.weight * member.forecast for member in explanation.members)
    assert weighted_mean == pytest.approx(explanation.forecast)


def test_a_million_points(rng):
    n = 1_000_000
    signal = wave(24, times=np.arange(n + 24))
    y = signal[:n] + 0.1 * rng.normal(size=n)
    assert_allclose(fc.Auto().fit(y).predict(24), signal[n:], atol=0.1)

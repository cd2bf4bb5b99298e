"""Auto on series that shift, pause, start late, stop, surge, accumulate or get bulk orders."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzycast as fc

SHAPES = {
    "h": 1 + 0.4 * np.sin(2 * np.pi * np.arange(24) / 24),
    "D": np.array([1, 1, 1, 1.05, 1.2, 1.4, 0.7]),
    "W": 1 + 0.25 * np.sin(2 * np.pi * np.arange(52) / 52),
    "MS": 1 + 0.25 * np.sin(2 * np.pi * np.arange(12) / 12),
    "QS": np.array([0.8, 1, 1.3, 0.9]),
    "B": np.ones(5),
}
LOCKDOWN = [0.4, 0.03, 0.05, 0.2, 0.35, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8, 0.9]
H = 12

dated_or_not = pytest.mark.parametrize("is_dated", [True, False], ids=["dated", "plain"])


def usual(freq, n, level=100):
    """A regular pattern of `n` values, and the horizon after them."""
    return level * np.resize(SHAPES[freq], n + H)


def as_given(y, freq, is_dated=True):
    return pd.Series(y, pd.date_range("2012-01-02", periods=len(y), freq=freq)) if is_dated else y


def miss(model, truth):
    """The mean error on the horizon, as a share of its level."""
    return np.abs(model.predict(H) - truth[-H:]).mean() / np.abs(truth[-H:]).mean()


def notes(model, h=1):
    return " ".join(model.explain(h).notes)


@dated_or_not
@pytest.mark.parametrize(("factor", "added"), [(2, 0), (0.5, 0), (1, 80)])
@pytest.mark.parametrize(
    ("freq", "n", "ago"),
    [("D", 400, 7), ("D", 120, 15), ("MS", 72, 5), ("QS", 40, 4), ("B", 200, 6)],
)
def test_a_recent_shift_is_followed(rng, freq, n, ago, factor, added, is_dated):
    truth = usual(freq, n)
    truth[n - ago :] = factor * truth[n - ago :] + added
    y = as_given(truth[:n] * rng.normal(1, 0.02, n), freq, is_dated)
    fitted = fc.Auto().fit(y)
    updated = fc.Auto().fit(y[: -ago - 2]).update(y[-ago - 2 :])
    assert miss(fitted, truth) < 0.04
    assert miss(updated, truth) < 0.04
    assert re.search(f"shifted {'down' if factor < 1 else 'up'} {ago} [a-z ]+ ago", notes(updated))


@pytest.mark.parametrize(("factor", "added"), [(2, 0), (1, 80), (1, -150)])
def test_a_shift_of_hourly_data(rng, factor, added):
    truth = usual("h", 1000)
    truth[964:] = factor * truth[964:] + added
    assert miss(fc.Auto().fit(truth[:1000] + rng.normal(size=1000)), truth) < 0.04


def test_a_shift_without_noise_is_no_trend():
    assert_allclose(fc.Auto().fit([10.0] * 60 + [25.0] * 5).predict(H), 25)


def test_fitted_values_stay_at_the_level_of_their_time(rng):
    y = np.repeat([100, 200], [150, 10]) + rng.normal(size=160)
    assert_allclose(fc.Auto().fit(y).fitted()[50:150], 100, atol=3)


def test_a_dip_like_a_longer_one_that_passed_is_no_new_level(rng):
    y = 100 + rng.normal(size=300)
    y[100:112] -= 50
    y[-5:] -= 50
    assert "shifted" not in notes(fc.Auto().fit(y))


def test_ordinary_series_have_no_breaks(rng):
    shocks = rng.normal(size=(30, 150))
    for y in [*(100 + shocks), *(100 + shocks.cumsum(axis=1)), *(usual("MS", 138) + 3 * shocks)]:
        assert len(fc.Auto().fit(y).explain().notes) == 1


@pytest.mark.parametrize(
    ("course", "after"),
    [(LOCKDOWN, 1), (LOCKDOWN, 0.8), ([0, 0], 1), ([2.2, 2.2], 1)],
    ids=["recovery", "partial recovery", "closure", "boom"],
)
@pytest.mark.parametrize(
    ("freq", "n", "start", "length", "is_dated"),
    [
        ("MS", 98, 62, 12, True),
        ("MS", 98, 62, 12, False),
        ("MS", 60, 30, 10, True),
        ("W", 260, 150, 30, True),
        ("D", 300, 230, 40, False),
    ],
)
def test_the_season_survives_a_disturbance(rng, freq, n, start, length, is_dated, course, after):
    truth = usual(freq, n)
    truth[start:] *= after
    y = truth[:n] * rng.normal(1, 0.02, n)
    y[start : start + length] *= np.interp(
        np.linspace(0, 1, length), np.linspace(0, 1, len(course)), course
    )
    model = fc.Auto().fit(as_given(y, freq, is_dated))
    assert miss(model, truth) < 0.06
    assert "disturbance" in notes(model)


@dated_or_not
@pytest.mark.parametrize(
    ("freq", "n", "ago"), [("MS", 48, 8), ("MS", 120, 4), ("D", 500, 21), ("h", 600, 72)]
)
def test_a_discontinued_product_stays_at_zero(rng, freq, n, ago, is_dated):
    y = as_given(rng.poisson(usual(freq, n)[:n]) * (np.arange(n) < n - ago), freq, is_dated)
    for model in (fc.Auto().fit(y), fc.Auto().fit(y[:-ago]).update(y[-ago:])):
        assert_array_equal(model.predict(H), 0)
        assert_array_equal(model.predict_quantiles(H, [0.1, 0.5]), 0)
        assert re.search(f"stopped {ago} [a-z]+ ago", notes(model))


def test_a_product_that_pauses_every_winter_comes_back(rng):
    y = rng.poisson(np.resize([50] * 7 + [0] * 5, 60))
    assert fc.Auto(12).fit(y).predict(7).min() > 30


def test_a_closure_that_a_covariate_explains_is_no_end(rng):
    closed = np.zeros(200)
    closed[[40, 41, 90, 91, 140, 141, 160, 161, 175, 176, *range(194, 200)]] = 1
    model = fc.Auto().fit(rng.poisson(100 * (1 - closed)), known=closed)
    assert_allclose(model.predict(3, known=np.zeros(3)), 100, rtol=0.2)


@pytest.mark.parametrize("before", [20, 300])
def test_zeros_before_a_launch_change_nothing(rng, before):
    y = usual("D", 60)[:60] + rng.normal(size=60)
    model = fc.Auto().fit(np.append(np.zeros(before), y))
    assert_allclose(model.predict_quantiles(H), fc.Auto().fit(y).predict_quantiles(H))
    assert f"before the series began: {before}" in notes(model)


@dated_or_not
@pytest.mark.parametrize("top", [3, 1.6, 0.35])
@pytest.mark.parametrize(("freq", "n", "length"), [("MS", 12, 3), ("W", 52, 6), ("D", 365, 30)])
def test_one_year_that_ends_on_a_surge_does_not_run_away(rng, freq, n, length, top, is_dated):
    y = 100 * rng.normal(1, 0.02, n)
    y[-length:] *= 1 + (top - 1) * np.linspace(0, 1, length + 1)[1:] ** 2
    forecasts = fc.Auto().fit(as_given(y, freq, is_dated)).predict(H)
    assert forecasts.max() <= 1.05 * y.max()
    assert forecasts.min() >= 0.95 * y.min()


def test_a_surge_goes_on_where_there_is_no_season():
    y = [100, 101, 99, 100, 102, 99, 100, 101, 100, 120, 180, 300]
    assert "may be a season" in notes(fc.Auto().fit(y), H)
    assert fc.Auto(season_length=1).fit(y).predict(H).max() > 320


def test_one_year_of_steady_growth_goes_on(rng):
    y = 100 + 10 * np.arange(12) + rng.normal(size=12)
    assert fc.Auto().fit(y).predict(6)[-1] > y[-1] + 40


@pytest.mark.parametrize("rates", [(0, 5, 40), (0, 60, 10), (3, 30, 30)])
def test_a_running_total_keeps_its_latest_rate(rng, rates):
    y = rng.poisson(np.repeat(rates, [70, 50, 40])).cumsum()
    growth = fc.Auto().fit(y).predict(20)[-1] - y[-1]
    assert growth == pytest.approx(20 * rates[-1], rel=0.25)


@dated_or_not
@pytest.mark.parametrize(
    ("freq", "n", "chance"),
    [("D", 400, 0.05), ("D", 900, 0.03), ("h", 700, 0.15), ("MS", 96, 0.15)],
)
def test_bulk_orders_are_in_the_mean_but_not_the_median(rng, freq, n, chance, is_dated):
    base = usual(freq, n, level=10)
    orders = rng.uniform(150, 250, n) * (rng.random(n) < chance)
    model = fc.Auto().fit(as_given(rng.poisson(base[:n]) + orders, freq, is_dated))
    assert model.predict(H).mean() == pytest.approx(base[-H:].mean() + orders.mean(), rel=0.15)
    median, highest = model.predict_quantiles(H, [0.5, 0.99]).mean(axis=0)
    assert median == pytest.approx(base[-H:].mean(), rel=0.25)
    assert highest > 150
    assert "Bulk orders" in notes(model)


def test_bulk_orders_that_have_ended_are_not_expected(rng):
    y = rng.poisson(10, 400) + 200 * (rng.random(400) < 0.1) * (np.arange(400) < 150)
    assert_allclose(fc.Auto().fit(y).predict(H), 10, atol=2)


def test_the_highest_peaks_of_an_oscillation_are_no_orders():
    t = np.arange(1000)
    heights = 30 + 220 * (t % 190 / 190) ** 4
    y = 5 + heights * np.sin(np.pi * t / 7.37) ** 4
    assert "Bulk orders" not in notes(fc.Auto(season_length=1).fit(y))


def test_a_weekly_order_stays_on_its_day(rng):
    truth = np.resize([10, 10, 210, 10, 10, 10, 10], 210 + H)
    assert miss(fc.Auto().fit(rng.poisson(truth[:210])), truth) < 0.1


def test_one_late_order_does_not_become_the_rate():
    y = np.zeros(30)
    y[[2, 9, 13, 21, 28, 29]] = [1, 2, 1, 1, 3, 4]
    model = fc.Auto().fit(y)
    assert y.mean() < model.predict(1)[0] < 1.2
    assert_array_equal(model.predict_quantiles(3, 0.5), 0)


def test_a_few_scattered_zeros_give_whole_quantiles(rng):
    model = fc.Auto().fit(rng.poisson(1.6, 100))
    assert_allclose(model.predict(3), 1.6, atol=0.4)
    assert_array_equal(model.predict_quantiles(3, 0.05), 0)


@pytest.mark.parametrize("n", [700, 800, 1005, 1095, 1160, 1200, 1500])
def test_a_summer_shop_of_daily_data_opens_again(rng, n):
    truth = np.resize(np.repeat([0, 50, 0], [100, 165, 100]), n + 365)
    model = fc.Auto().fit(as_given(rng.poisson(truth[:n]), "D"))
    forecasts = model.predict(365)
    is_open = truth[n:] > 0
    assert forecasts[is_open].mean() == pytest.approx(50, rel=0.25)
    assert forecasts[~is_open].mean() < 3


def test_the_opening_day_of_a_summer_shop_is_no_day_of_the_month(rng):
    truth = np.resize(np.repeat([0, 50, 0], [100, 165, 100]), 1095)
    assert "day of the month" not in notes(fc.Auto().fit(as_given(rng.poisson(truth), "D")))


def test_a_summer_shop_that_missed_its_summer_has_stopped(rng):
    truth = np.resize(np.repeat([0, 50, 0], [100, 165, 100]), 1400)
    truth[1095:] = 0
    assert_array_equal(fc.Auto().fit(as_given(rng.poisson(truth), "D")).predict(365), 0)


@pytest.mark.parametrize("orders", [[20], [20, 20], [2, 4]])
def test_first_orders_after_years_of_zeros_are_no_trend(orders):
    assert fc.Auto().fit(np.append(np.zeros(1500), orders)).predict(H).max() < max(orders)


def test_a_second_closed_week_ends_as_the_first_did(rng):
    y = rng.poisson(usual("D", 300)[:300])
    y[100:107] = 0
    y[-7:] = 0
    assert fc.Auto().fit(as_given(y, "D")).predict(14)[7:].mean() > 30


def test_a_weekend_seen_twice_is_no_disturbance(rng):
    y = usual("h", 336)[:336] * np.resize(np.repeat([1, 0.3], [120, 48]), 336)
    model = fc.Auto([24, 168]).fit(y[:-12] * rng.normal(1, 0.03, 324))
    assert model.explain().notes == ["Seasons: 24, 168."]


@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
def test_the_estimates_for_a_gap_make_no_new_level():
    y = 100 + 5 * np.random.default_rng(0).normal(size=292)
    y[280] = 300
    y[281:290] = np.nan
    assert "shifted" not in notes(fc.Auto().fit(as_given(y, "D")))


def test_the_high_season_of_small_counts_is_no_bulk(rng):
    for y in rng.poisson(np.resize([0.1] * 6 + [3] * 6, (20, 60))):
        assert "Bulk orders" not in notes(fc.Auto(12).fit(y))


def test_bulk_orders_on_a_constant_demand_are_found(rng):
    assert "Bulk orders" in notes(fc.Auto(1).fit(10 + 200 * (rng.random(300) < 0.05)))


def test_a_fortnightly_order_stays_on_its_day(rng):
    truth = usual("D", 308) + 300 * (np.arange(308 + H) % 14 == 2)
    assert miss(fc.Auto().fit(as_given(rng.poisson(truth[:308]), "D")), truth) < 0.1


def test_rare_orders_keep_their_rate_under_a_season_that_is_not_there(rng):
    rates = [fc.Auto(7).fit(y).predict(28).mean() for y in rng.poisson(0.04, (20, 700))]
    assert np.abs(np.array(rates) - 0.04).mean() < 0.016


def test_bulk_orders_do_not_come_on_closed_days(rng):
    is_open = np.arange(707) % 7 < 5
    y = (rng.poisson(10, 707) + 200 * (rng.random(707) < 0.08)) * is_open
    model = fc.Auto(7).fit(y[:700])
    assert_allclose(model.predict(7), 26 * is_open[700:], rtol=0.25, atol=1)
    assert model.predict_quantiles(7, 0.99)[5:].max() < 30
    assert model.fitted()[100:][~is_open[100:700]].mean() < 1


def test_a_series_that_has_just_stopped_may_resume(rng):
    y = rng.poisson(100, 300)
    assert fc.Auto().fit(np.append(y, np.zeros(4))).predict_quantiles(3, 0.9).min() > 80
    assert not fc.Auto().fit(np.append(y, np.zeros(30))).predict_quantiles(3, 0.99).any()


def test_an_off_season_makes_no_effect_of_the_month(rng):
    y = rng.poisson(np.resize([0] * 100 + [50] * 165 + [0] * 100, 900))
    model = fc.Auto().fit(pd.Series(y[:640], pd.date_range("2015-01-01", periods=640)))
    assert np.abs(model._state.learned.get("month_profile", 0)).max() < 0.05

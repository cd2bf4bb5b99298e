"""Forecasts that follow the wall clock, the holidays, the year and the month."""

import re

import holidays
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzycast as fc
from fuzzycast.calendars import Holidays

pytestmark = pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
seasonal_models = pytest.mark.parametrize("model", [fc.Auto(), fc.SeasonalNaive()], ids=repr)
WEEK = np.array([1, 1, 1, 1.05, 1.2, 1.4, 0.7])
GERMAN = holidays.country_holidays("DE", years=range(2014, 2026), language="en_US")


def noisy(truth, stamps, deviation=2.0, seed=0):
    return pd.Series(truth + np.random.default_rng(seed).normal(0, deviation, len(stamps)), stamps)


def errors(model, truth, stamps, h, deviation=2.0, **options):
    forecasts = model.clone().fit(noisy(truth, stamps, deviation)[:-h], **options).predict(h)
    return np.abs(forecasts - np.asarray(truth)[-h:])


def is_holiday(stamps, name=""):
    return np.array([stamp in GERMAN and name in GERMAN[stamp] for stamp in stamps])


@seasonal_models
@pytest.mark.parametrize("closed", [["2024-06-19"], ["2024-06-03", "2024-06-20", "2024-06-21"]])
def test_the_week_survives_closed_days(model, closed):
    stamps = pd.bdate_range("2023-06-01", "2024-07-08").drop(closed)
    truth = np.array([200.0, 100, 100, 100, 50])[stamps.dayofweek]
    assert errors(model, truth, stamps, 10).max() < 10
    result = fc.backtest(model, noisy(truth, stamps), h=5, start=len(stamps) - 30, step=3)
    assert np.abs(result.errors).max() < 15
    assert np.abs(model.clone().fit(noisy(truth, stamps)).fitted() - truth)[-30:].max() < 15


@seasonal_models
def test_the_week_survives_a_holiday_ahead(model):
    days = pd.bdate_range("2022-01-03", "2024-05-15")
    stamps = days[~is_holiday(days)]
    truth = np.array([200.0, 100, 100, 100, 50])[stamps.dayofweek]
    assert errors(model, truth, stamps, 12, holidays="DE").max() < 10


@seasonal_models
def test_a_shop_that_has_stopped_opening_at_weekends(model):
    days = pd.date_range("2023-01-02", periods=420)
    stamps = days[(days < "2023-12-01") | (days.dayofweek < 5)]
    result = fc.backtest(model, noisy(100 + 20 * stamps.dayofweek, stamps), h=7, start=300, step=85)
    assert np.abs(result.errors).max() < 15


@seasonal_models
@pytest.mark.parametrize("end", ["2024-04-01 20:00", "2024-04-03", "2024-10-28", "2024-10-31"])
@pytest.mark.parametrize("freq", ["h", "30min"])
def test_the_day_follows_the_clocks(model, end, freq):
    stamps = pd.date_range(end=end, periods=1300, freq=freq, tz="Europe/Berlin")
    truth = 20 + 80 * ((stamps.hour >= 8) & (stamps.hour < 17))
    assert errors(model, truth, stamps, 60).max() < 15


@seasonal_models
def test_opening_hours_with_a_closed_day(model):
    hours = pd.date_range("2024-01-01", "2024-03-13 23:00", freq="h")
    is_open = (hours.hour >= 9) & (hours.hour < 17) & (hours.dayofweek < 5)
    stamps = hours[is_open & (hours.normalize() != "2024-03-06")]
    assert errors(model, 50.0 + 10 * (stamps.hour % 5), stamps, 20).max() < 10


@pytest.mark.parametrize("freq", ["5min", "15min", "2h"])
def test_any_step_under_a_day_has_a_week(freq):
    stamps = pd.date_range("2024-01-01", "2024-02-10 23:59", freq=freq)
    truth = (100 + 50 * np.sin(stamps.hour / 4)) * np.where(stamps.dayofweek >= 5, 0.5, 1)
    assert errors(fc.Auto(), truth, stamps, np.sum(stamps >= "2024-02-10")).mean() < 3


@pytest.mark.parametrize("freq", ["D", "B", "W-FRI"])
def test_two_cycles_show_a_year_with_a_peak(freq):
    stamps = pd.date_range("2021-10-01", "2024-03-01", freq=freq)
    is_peak = (stamps.month == 12) & (stamps.day >= 11) & (stamps.day <= 24)
    truth = (100 + 30 * np.sin(2 * np.pi * stamps.dayofyear / 365.25)) * np.where(is_peak, 2, 1)
    h = np.sum(stamps >= "2023-11-01")
    missed = errors(fc.Auto(), truth, stamps, h)
    assert missed.mean() < 5
    assert np.median(missed[is_peak[-h:]]) < 10


@pytest.mark.parametrize("seed", range(6))
def test_two_cycles_show_a_year_of_one_wave(seed):
    stamps = pd.date_range("2022-01-03", "2024-03-26")
    y = noisy(100 + 10 * np.sin(stamps.dayofyear / 58), stamps, deviation=1, seed=seed)
    assert "time of year" in fc.Auto().fit(y).explain().parts


def test_the_day_of_the_month():
    stamps = pd.date_range("2023-01-01", "2023-10-20")
    truth = (
        100 * WEEK[stamps.dayofweek] * (1 + 0.5 * stamps.is_month_end + 0.3 * (stamps.day == 15))
    )
    assert errors(fc.Auto(), truth, stamps, 60).max() < 12
    assert re.search(
        r"day of the month: IF it is day \d+ of the month THEN y rises by",
        fc.Auto().fit(noisy(truth, stamps)).explain(11).full(),
    )


@pytest.mark.parametrize("freq", ["D", "W"])
@pytest.mark.parametrize("kind", [np.asarray, np.cumsum])
@pytest.mark.parametrize("end", ["2021-04-30", "2022-12-31"])
def test_a_year_or_month_seen_in_noise_and_walks_costs_little(freq, kind, end):
    stamps = pd.date_range("2020-01-01", end, freq=freq)
    h = 20
    dated = []
    plain = []
    for seed in range(20):
        y = kind(np.random.default_rng(seed).normal(size=len(stamps) + h))
        dated.append(fc.Auto().fit(pd.Series(y[:-h], stamps)).predict(h) - y[-h:])
        plain.append(fc.Auto().fit(y[:-h]).predict(h) - y[-h:])
    assert np.abs(dated).mean() < 1.06 * np.abs(plain).mean()


@pytest.mark.parametrize("freq", ["D", "W-FRI"])
def test_one_year_and_a_bit_shows_a_peak_that_was_seen_once(freq):
    stamps = pd.date_range("2022-02-01", "2024-01-15", freq=freq)
    is_peak = (stamps.month == 12) & (stamps.day >= 4) & (stamps.day <= 24)
    truth = (100 + 30 * np.sin(2 * np.pi * stamps.dayofyear / 365.25)) * np.where(is_peak, 2, 1)
    h = np.sum(stamps >= "2023-06-01")
    missed = errors(fc.Auto(), truth, stamps, h)
    assert missed.mean() < 8
    assert np.median(missed[is_peak[-h:]]) < 25


def test_a_step_that_was_seen_once_is_no_season():
    stamps = pd.date_range("2022-01-07", periods=70 + 40, freq="W-FRI")
    truth = np.where(np.arange(len(stamps)) < 40, 100.0, 150.0)
    assert errors(fc.Auto(), truth, stamps, 40).mean() < 12


def test_a_faint_year_is_used_in_part():
    stamps = pd.date_range("2021-01-01", periods=105 + 52, freq="W-FRI")
    wave = 3 * np.sin(2 * np.pi * stamps.dayofyear.to_numpy() / 365.25)
    shares = []
    for seed in range(20):
        forecasts = fc.Auto().fit(noisy(100 + wave, stamps, 4, seed)[:-52]).predict(52)
        shares.append(np.polyfit(wave[-52:], forecasts, 1)[0])
    assert 0.4 < np.median(shares) < 1


def test_bands_allow_for_the_noise_that_one_year_passes_on():
    stamps = pd.date_range("2022-01-07", periods=68 + 30, freq="W-FRI")
    truth = 100 + 10 * np.random.default_rng(99).normal(size=52)[np.arange(len(stamps)) % 52]
    covered = []
    for seed in range(20):
        y = noisy(truth, stamps, seed=seed)
        lower, upper = fc.Auto().fit(y[:-30]).predict_interval(30, level=80)
        covered.append((lower <= y[-30:]) & (y[-30:] <= upper))
    assert 0.7 < np.mean(covered) < 0.97


@pytest.mark.parametrize("offset", [0, -300])
def test_a_moving_holiday_and_the_day_before(offset):
    stamps = pd.date_range("2019-01-01", "2024-04-10")
    eve = is_holiday(stamps + pd.Timedelta(days=1), "Good Friday")
    truth = offset + 100 * WEEK[stamps.dayofweek] - 60 * is_holiday(stamps) + 50 * eve
    assert errors(fc.Auto(), truth, stamps, 30, holidays="DE").max() < 10
    assert errors(fc.Auto(), truth, stamps, 30).max() > 30


def test_a_shop_that_sells_nothing_on_holidays():
    stamps = pd.date_range("2021-01-01", "2023-12-31")
    truth = np.where(is_holiday(stamps), 0, 100 * WEEK[stamps.dayofweek])
    y = pd.Series(np.random.default_rng(0).poisson(truth), stamps)
    forecasts = fc.Auto().fit(y[:-14], holidays="DE").predict(14)
    missed = np.abs(forecasts - truth[-14:])
    assert missed[truth[-14:] == 0].max() < 3
    assert missed.mean() < 6


def test_a_holiday_never_seen_acts_like_the_others():
    stamps = pd.date_range("2023-03-01", "2023-10-10")
    truth = 100 * WEEK[stamps.dayofweek] * np.where(is_holiday(stamps), 0.5, 1)
    assert errors(fc.Auto(), truth, stamps, 14, holidays="DE").max() < 10


def test_holidays_without_an_effect_do_little_harm():
    stamps = pd.date_range("2022-01-01", "2024-06-01")
    truth = 100 * WEEK[stamps.dayofweek]
    plain = errors(fc.Auto(), truth, stamps, 70, deviation=5)
    told = errors(fc.Auto(), truth, stamps, 70, deviation=5, holidays="DE")
    assert told.mean() < plain.mean() + 0.5


@pytest.mark.parametrize(("rule", "h"), [("W-SUN", 12), ("MS", 3)])
def test_weeks_and_months_count_their_holidays(rule, h):
    days = pd.date_range("2014-01-06", "2024-05-26" if rule == "W-SUN" else "2024-05-31")
    easter = pd.Series(is_holiday(days, "Good Friday"), days).resample(rule).sum()
    truth = 100 + 40 * easter.to_numpy()
    assert errors(fc.Auto(), truth, easter.index, h, holidays="DE").max() < 8


def test_fiscal_months_count_their_holidays():
    ends = pd.Timestamp("2014-01-11") + pd.to_timedelta(7 * np.tile([4, 4, 5], 42).cumsum(), "D")
    days = pd.date_range(ends[0], ends[-1])
    easters = np.diff(np.searchsorted(days[is_holiday(days, "Good Friday")], ends, "right"))
    assert errors(fc.Auto(), 100 + 40.0 * easters, ends[1:], 6, holidays="DE").max() < 8


def test_a_holiday_reshapes_the_hours():
    stamps = pd.date_range("2023-01-01", "2024-05-01 23:00", freq="h")
    is_worked = (stamps.dayofweek < 5) & ~is_holiday(stamps)
    truth = 50 + 50 * (is_worked & (stamps.hour >= 8) & (stamps.hour < 17))
    assert errors(fc.Auto(), truth, stamps, 24, holidays="DE").max() < 12


def test_auto_keeps_its_promises_with_holidays(tmp_path):
    days = pd.bdate_range("2021-06-01", "2024-04-20")
    stamps = days[~is_holiday(days)]
    eve = is_holiday(stamps + pd.Timedelta(days=1))
    y = noisy(100 + 30 * np.sin(stamps.dayofyear / 58.1) + 5 * stamps.dayofweek + 40 * eve, stamps)
    start = len(y) - 25
    result = fc.backtest(fc.Auto(), y, h=5, start=start, step=10, refit=False, holidays="DE")

    fc.Auto().fit(y[:start], holidays="DE").save(tmp_path / "auto.fzc")
    for forecasts, origin in zip(result.forecasts, result.origins, strict=True):
        loaded = fc.load(tmp_path / "auto.fzc")
        assert_array_equal(loaded.update(y[start - 1 : origin]).predict(5), forecasts)
    scaled = fc.Auto().fit(1e-9 * y[:start], holidays="DE").predict(5)
    assert_allclose(1e9 * scaled, result.forecasts[0], rtol=1e-6)


def test_a_holiday_that_the_package_renames_keeps_its_effect(monkeypatch):
    stamps = pd.date_range("2021-01-01", "2024-03-25")
    model = fc.Auto().fit(
        noisy(100 + 50 * is_holiday(stamps, "Good Friday"), stamps), holidays="DE"
    )
    expected = model.predict(10)
    between = Holidays.between

    def renamed(self, first_day, last_day):
        days, names = between(self, first_day, last_day)
        return days, [name.replace("Good Friday", "Holy Friday") for name in names]

    monkeypatch.setattr(Holidays, "between", renamed)
    assert expected.max() > 140
    assert_array_equal(model.predict(10), expected)


def test_an_outage_is_not_learned_as_flat():
    stamps = pd.date_range("2024-01-01", periods=24 * 31, freq="h")
    truth = 100 + 50 * np.sin(2 * np.pi * stamps.hour.to_numpy() / 24)
    y = noisy(truth, stamps)[:-24].drop(stamps[24 * 27 : 24 * 29])
    assert np.abs(fc.Auto().fit(y).predict(24) - truth[-24:]).mean() < 1.5


def test_only_auto_and_the_yardsticks_take_holidays_quietly():
    y = noisy(100, pd.date_range("2024-01-01", periods=60))
    with pytest.warns(UserWarning, match="no effects of holidays"):
        fc.FuzzyTimeSeries().fit(y, holidays="DE")


@pytest.mark.parametrize("freq", ["SMS", "SME"])
def test_half_months_count_the_holidays_that_they_hold(freq):
    stamps = pd.date_range("2000-01-01", "2024-12-31", freq=freq)
    easter = pd.DatetimeIndex(
        holidays.DE(years=range(2000, 2025), language="de").get_named("Ostermontag")
    )
    holders = stamps.searchsorted(easter, "right") - 1
    if freq == "SME":
        holders = stamps.searchsorted(easter)
    truth = np.full(len(stamps), 100.0)
    truth[holders] = 130.0
    assert errors(fc.Auto(), truth, stamps, 96, deviation=0.5, holidays=list(easter)).max() < 5


def test_chance_on_sparse_counts_is_seldom_taken_for_a_holiday():
    stamps = pd.date_range("2021-01-01", "2024-12-20")
    rng = np.random.default_rng(0)
    changes = []
    for _ in range(10):
        sales = pd.Series(rng.poisson(1.0, len(stamps)), stamps)
        with_holidays = fc.Auto().fit(sales, holidays="US").predict(30)
        changes.append(with_holidays - fc.Auto().fit(sales).predict(30))
    assert np.sqrt(np.mean(np.square(changes))) < 0.18

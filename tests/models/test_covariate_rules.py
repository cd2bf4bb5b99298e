"""Auto's rules for covariates, and its scaling of spiky series."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzycast as fc
from tests.core.test_saving import members, npy, rewrite

WEEK = np.array([1, 1, 1, 1.05, 1.2, 1.4, 0.7])


def forecast(y, known, h, **settings):
    return fc.Auto(**settings).fit(y[:-h], known=known[:-h]).predict(h, known=known[-h:])


def mae(a, b):
    return np.abs(a - b).mean()


def windy_prices(rng, days=120):
    """Wind lowers the price at night only."""
    stamps = pd.date_range("2024-01-01 05:00", periods=24 * days, freq="h")
    wind = rng.uniform(0, 10, len(stamps))
    night = np.maximum(1 - np.abs(stamps.hour.to_numpy() - 1) / 4, 0)
    truth = 10 * np.sin(stamps.hour.to_numpy() / 24 * 2 * np.pi) - 3 * wind * night
    price = pd.Series(truth + rng.normal(0, 1, len(stamps)), stamps, name="price")
    return price, pd.DataFrame({"wind": wind}, stamps), truth


@pytest.mark.parametrize("factor", [0.5, 2, 4])
def test_a_promotion_multiplies_a_growing_series(factor, rng):
    flag = (rng.random(500) < 0.1) * 1.0
    flag[-7] = 1
    truth = (20 + 0.5 * np.arange(500)) * np.resize(WEEK, 500) * factor**flag
    found = forecast(truth * rng.normal(1, 0.03, 500), flag, h=10)
    assert_allclose(found, truth[-10:], rtol=0.07)


def test_an_effect_that_adds_does_not_grow_with_the_level(rng):
    flag = (rng.random(500) < 0.1) * 1.0
    flag[-7] = 1
    truth = 20 + 0.5 * np.arange(500) + 30 * flag
    assert_allclose(forecast(truth + rng.normal(0, 1, 500), flag, h=10), truth[-10:], atol=3)


@pytest.mark.parametrize("factor", [0, 3])
@pytest.mark.parametrize("days", [(100, 465), (700, 720)])
def test_a_flag_seen_twice_is_used(factor, days, rng):
    flag = np.zeros(800)
    flag[[*days, -3]] = 1
    truth = 100 * np.resize(WEEK, 800) * np.where(flag, factor, 1)
    found = forecast(rng.poisson(truth), flag, h=10)
    assert_allclose(found, truth[-10:], rtol=0.2, atol=10)


def test_a_promotion_scales_intermittent_demand(rng):
    flag = (rng.random(1500) < 0.2) * 1.0
    flag[-4:] = [0, 1, 0, 1]
    truth = 0.3 * 3**flag
    assert_allclose(forecast(rng.poisson(truth), flag, h=4), truth[-4:], rtol=0.4)


def test_two_covariates_interact(rng):
    known = rng.uniform(-1, 1, (600, 2))
    truth = 20 * known[:, 0] * known[:, 1]
    assert mae(forecast(truth + rng.normal(0, 0.5, 600), known, h=20), truth[-20:]) < 1


def test_an_effect_bends(rng):
    temperature = rng.uniform(0, 35, 600)
    truth = 100 + 3 * np.abs(temperature - 17)
    assert mae(forecast(truth + rng.normal(0, 1, 600), temperature, h=20), truth[-20:]) < 2


def test_an_effect_depends_on_the_time_of_day(rng):
    price, wind, truth = windy_prices(rng)
    model = fc.Auto().fit(price[:-24], known=wind[:-24])
    assert mae(model.predict(24, known=wind[-24:]), truth[-24:]) < 1

    until_one_at_night = pd.DataFrame({"wind": np.full(21, 9.5)})
    notes = "\n".join(model.explain(21, known=until_one_at_night).notes)
    assert "high (9.4" in notes or "high (9.5" in notes
    assert "AND it is night THEN price falls by" in notes


def test_rules_name_the_weekend_and_give_shares(rng):
    days = pd.date_range("2022-01-05", periods=700)
    promo = pd.DataFrame({"promo": (rng.random(700) < 0.3) * 1.0}, days)
    weekend = days.dayofweek >= 5
    truth = (
        np.where(weekend, 50, 100) * np.where(weekend, 3, 1.2) ** promo.promo * np.arange(3, 703)
    )
    sales = (truth * rng.normal(1, 0.02, 700)).rename("sales")
    model = fc.Auto().fit(sales, known=promo)
    notes = "\n".join(model.explain(4, known=np.ones(4)).notes)  # a Saturday
    assert "IF promo is on AND it is Saturday or Sunday THEN sales rises by" in notes
    assert "% (strength 100%)" in notes


@pytest.mark.parametrize("role", ["X", "known"])
def test_useless_columns_do_no_harm(role):
    ratios = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        truth = (200 + rng.normal(size=314).cumsum()) * np.resize(WEEK, 314)
        y = truth + rng.normal(0, 3, 314)
        walks = rng.normal(size=(314, 2)).cumsum(axis=0)
        junk = np.column_stack([walks, rng.normal(size=314), rng.random(314) < 0.05])
        model = fc.Auto().fit(y[:300], **{role: junk[:300]})
        found = model.predict(14, known=junk[300:] if role == "known" else None)
        ratios.append(mae(found, y[300:]) / mae(fc.Auto().fit(y[:300]).predict(14), y[300:]))
    assert np.median(ratios) == 1
    assert np.mean(ratios) < 1.03


def test_a_past_covariate_counts_as_far_as_it_leads(rng):
    x = rng.normal(size=600)
    y = 20 + 5 * np.roll(x, 3) + 0.3 * rng.normal(size=600)
    model = fc.Auto().fit(y[:588], x[:588])
    assert_allclose(model.predict(12)[:3], y[588:591], atol=1.5)
    assert_allclose(model.predict(12)[:2], model.predict(2))
    assert mae(model.fitted()[300:], y[300:588]) < 0.6

    lower, upper = model.predict_interval(12)
    assert (upper - lower)[:3].max() < 0.4 * (upper - lower)[3:].min()


def test_spikes_do_not_throw_a_price_forecast(rng):
    hours = np.arange(24 * 100)
    truth = 30 + 10 * np.sin(hours / 24 * 2 * np.pi)
    y = truth + rng.normal(0, 2, len(hours))
    for day in [10, 31, 47, 70, 98]:
        y[24 * day + 5 : 24 * day + 9] += 300
    model = fc.Auto().fit(y[:-24])
    assert "spiky" in str(model.explain())
    assert model.explain().seasons == (24,)
    assert np.abs(model.predict(24) - truth[-24:]).max() < 15


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_rules_do_not_depend_on_units(scale, rng):
    price, wind, _ = windy_prices(rng, days=40)
    y = price.to_numpy() + 100
    known = wind.to_numpy()
    assert_allclose(forecast(scale * y, known / scale, 24) / scale, forecast(y, known, 24), 1e-6)


def test_saved_rules_open_and_damaged_ones_are_refused(rng, tmp_path):
    price, wind, _ = windy_prices(rng, days=40)
    x = rng.normal(size=len(price))
    model = fc.Auto().fit(price + 5 * np.roll(x, 1), x, known=wind)
    path = tmp_path / "model.fzc"
    model.save(path)
    assert_array_equal(fc.load(path).predict(5, known=wind[:5]), model.predict(5, known=wind[:5]))

    contents = members(path)
    for name in ["terms", "past_rows", "link"]:
        with zipfile.ZipFile(path) as archive:
            array = np.load(archive.open(f"learned/{name}.npy"))
        damaged = tmp_path / "damaged.fzc"
        rewrite(damaged, {**contents, f"learned/{name}.npy": npy(array + 9)})
        with pytest.raises(ValueError, match="damaged"):
            fc.load(damaged)


@pytest.mark.parametrize("first_closed", [420, 150])
def test_a_shop_reopens_at_its_level_after_a_long_closure(first_closed, rng):
    closed = np.zeros(500)
    closed[first_closed:486] = 1
    truth = 100 * np.resize(WEEK, 500) * (1 - closed)
    found = forecast(truth * rng.normal(1, 0.05, 500), closed, h=14)
    assert found.mean() == pytest.approx(truth[-14:].mean(), rel=0.15)


def test_a_closure_leaves_the_season_as_it_was(rng):
    closed = (rng.random(500) < 0.1) * 1.0
    closed[440:486] = 1
    truth = 100 * np.resize(WEEK, 500) * (1 - closed)
    assert mae(forecast(truth * rng.normal(1, 0.05, 500), closed, h=14), truth[-14:]) < 6


def test_a_spiky_series_that_shifts_in_an_update_keeps_its_swings(rng):
    times = np.arange(3000)
    load = rng.normal(size=3000)
    truth = 50 + 10 * np.sin(times / 24 * 2 * np.pi) + 5 * load + 300 * (times > 2600)
    y = truth + rng.normal(0, 2, 3000) + 150 * (rng.random(3000) < 0.005)
    model = fc.Auto().fit(y[:2450], known=load[:2450])
    model.update(y[2450:-48], known_new=load[2450:-48])
    assert mae(model.predict(48, known=load[-48:]), truth[-48:]) < 8


def test_a_promotion_still_raises_a_series_that_turns_negative(rng):
    flag = (rng.random(500) < 0.1) * 1.0
    flag[-3] = 1
    truth = 100 * np.resize(WEEK, 500) * 2**flag - 300 * (np.arange(500) >= 440)
    y = truth + rng.normal(0, 3, 500)
    model = fc.Auto().fit(y[:430], known=flag[:430]).update(y[430:-14], known_new=flag[430:-14])
    assert model.predict(14, known=flag[-14:])[-3] == pytest.approx(truth[-3], abs=50)


def test_one_mistyped_price_in_an_update_does_little_harm(rng):
    price = rng.normal(10, 1, 500)
    truth = 100 * np.resize(WEEK, 500) * (price / 10) ** -1.5
    y = truth * rng.normal(1, 0.05, 500)
    price[-20] = 999
    model = fc.Auto().fit(y[:450], known=price[:450]).update(y[450:-14], known_new=price[450:-14])
    assert mae(model.predict(14, known=price[-14:]), truth[-14:]) < 8


@pytest.mark.parametrize("closed", [0.0, 1.0])
def test_a_flag_for_closed_sundays_closes_a_weekday(closed, rng):
    is_closed = np.arange(287) % 7 == 6
    is_closed[-5] = True
    flag = np.where(is_closed, closed, 1 - closed)
    model = fc.Auto().fit(rng.poisson(100, 280) * ~is_closed[:280], known=flag[:280])
    assert_allclose(model.predict(7, known=flag[280:]), 100 * ~is_closed[280:], rtol=0.1)
    assert not model.predict_quantiles(7, known=flag[280:])[is_closed[280:]].any()
    assert "is zero" in str(model.explain(3, known=flag[280:283]))


def test_too_many_covariates_get_a_warning(rng):
    with pytest.warns(UserWarning, match="at most 400 known covariates"):
        fc.Auto().fit(rng.normal(size=30), known=rng.normal(size=(30, 401)))


def test_a_holiday_is_a_rule_with_its_name(rng):
    days = pd.date_range("2019-01-01", "2023-12-23")
    truth = np.where(days.month == 12, np.select([days.day == 24, days.day == 25], [2, 0.5], 1), 1)
    sales = pd.Series(100 * truth + rng.normal(0, 2, len(days)), days, name="sales")
    model = fc.Auto(7).fit(sales, holidays="US")
    assert "IF it is 1 day before Christmas Day THEN sales rises by" in str(model.explain(1))
    assert "IF it is Christmas Day THEN sales falls by" in str(model.explain(2))
    assert "Holidays: none." in model.explain(20).notes

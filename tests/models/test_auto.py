import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzycast as fc
from tests.panel.frames import long_frame
from tests.support import seasonal

T = np.arange(2000)


@pytest.mark.parametrize(
    ("signal", "n", "seasons"),
    [
        (0 * T, 500, ()),
        (0.05 * T, 500, ()),
        (3 * np.sin(2 * np.pi * T / 12) + 0.1 * T, 72, (12,)),
        (4.0 * (T % 7 == 2), 100, (7,)),
        (30.0 * (T % 10 == 2), 100, (10,)),
        (5 * np.sin(2 * np.pi * T / 24) + 3 * (T % 168 > 120), 2000, (24, 168)),
        (4 * np.sin(2 * np.pi * T / 7) + 3 * np.sin(2 * np.pi * T / 30), 900, (7, 30)),
    ],
)
def test_seasons_are_found(rng, signal, n, seasons):
    assert fc.Auto().fit(signal[:n] + rng.normal(size=n)).explain().seasons == seasons


def test_random_walks_have_no_season_and_stay_near_naive(rng):
    walks = 500 + rng.normal(size=(60, 312)).cumsum(axis=1)
    assert sum(bool(fc.ops.find_seasons(y)) for y in walks) <= 1
    errors = np.array([fc.Auto().fit(y[:300]).predict(12) for y in walks]) - walks[:, 300:]
    assert np.abs(errors).mean() < 1.05 * np.abs(walks[:, 300:] - walks[:, 299:300]).mean()


def test_the_calendar_lends_weight_to_a_weak_season(rng):
    y = 0.55 * np.sin(2 * np.pi * T[:96] / 12) + rng.normal(size=96)
    df = pd.DataFrame({"unique_id": 0, "ds": pd.date_range("2000", periods=96, freq="MS"), "y": y})
    assert fc.ops.find_seasons(y) == ()
    assert_array_equal(fc.forecast(df, fc.Auto(), 5)["Auto"], fc.Auto(12).fit(y).predict(5))


@pytest.mark.parametrize("n", [3, 4, 6, 9, 15, 24, 30])
@pytest.mark.parametrize("season", [None, 12])
def test_very_short_series(n, season):
    line = fc.Auto(season).fit(10.0 + T[:n]).predict(3)
    assert np.all((line > 9 + n) & (line < 13 + n))
    assert np.all(np.abs(fc.Auto(season).fit(seasonal(n)).predict(3) - 50) < 20)


@pytest.mark.parametrize(
    "y", [3.0 * T[:130] + 5, np.tile([3.0, 9, 4, 1, 7], 26), T[:130] + np.tile([0.0, 8], 65)]
)
def test_exact_patterns_continue(y):
    assert_allclose(fc.Auto().fit(y[:120]).predict(10), y[120:], rtol=0.005)


def test_intermittent_demand_gets_its_rate(rng):
    y = rng.poisson(5, 300) * (rng.uniform(size=300) < 0.2)
    assert_allclose(fc.Auto().fit(y).predict(10), 1, atol=0.5)


def test_a_falling_non_negative_series_stops_at_zero():
    assert fc.Auto().fit(np.arange(60.0)[::-1]).predict(20).min() == 0


@pytest.mark.parametrize("since", [6, 30])
def test_a_level_shift_is_followed(rng, since):
    y = 100 + rng.normal(size=150) + 50 * (T[:150] >= 150 - since)
    assert_allclose(fc.Auto().fit(y).predict(6), 150, atol=5)


def test_outliers_do_little_harm():
    y = seasonal(212)
    spoiled = y[:200].copy()
    spoiled[[20, 75, 131, 170, 188, 199]] *= 10
    assert np.abs(fc.Auto().fit(spoiled).predict(12) - y[200:]).mean() < 1.5


def test_several_rules_join_only_for_a_nonlinear_series():
    y = [0.3]
    for _ in range(600):
        y.append(3.9 * y[-1] * (1 - y[-1]))
    chaotic, plain = (fc.Auto().fit(series).explain() for series in (y[:-1], seasonal(600)))
    assert chaotic.forecast == pytest.approx(y[-1], abs=0.01)
    assert "Several rules" in chaotic.members[0].name
    assert "THEN y =" in chaotic.members[0].rules
    assert not any("Several" in member.name for member in plain.members)
    assert sum(member.weight * member.forecast for member in plain.members) == pytest.approx(
        plain.forecast
    )


def test_a_million_points(rng):
    y = np.sin(2 * np.pi * np.arange(1_000_024) / 24)
    assert_allclose(
        fc.Auto().fit(y[:-24] + 0.1 * rng.normal(size=1_000_000)).predict(24), y[-24:], atol=0.1
    )


both = pytest.mark.parametrize("model", [fc.Auto(), fc.LocalNeuroFuzzy(window=3)], ids=repr)


def priced(rng):
    price = rng.uniform(size=400)
    return seasonal(400) - 40 * price, price


@both
def test_only_a_known_covariate_is_seen_ahead(model, rng):
    y, price = priced(rng)
    past, known = (
        fc.backtest(model, y, h=2, start=360, **{kind: price}) for kind in ("X", "known")
    )
    assert known.metrics()["mae"] < 0.4 * past.metrics()["mae"]
    fitted = model.clone().fit(y[:360], known=price[:360])
    assert_array_equal(fitted.predict(2, known=price[360:362]), known.forecasts[0])
    later = np.append(price[:362], np.full(38, 1e6))
    assert_array_equal(
        fc.backtest(model, y, h=2, start=360, step=99, known=later).forecasts[0], known.forecasts[0]
    )
    with pytest.raises(ValueError, match="known is missing"):
        fitted.predict(2)
    with pytest.raises(ValueError, match="3 rows"):
        fitted.predict(2, known=price[:3])


@both
def test_a_past_covariate_helps(model, rng):
    x = rng.normal(size=400)
    y = 20 + 5 * np.roll(x, 2) + 0.3 * rng.normal(size=400)
    assert fc.backtest(model, y, x, h=2, start=370).metrics()["mae"] < 0.7


@both
def test_known_covariates_in_frames_and_files(model, rng, tmp_path):
    y, price = priced(rng)
    df = pd.DataFrame(
        {"unique_id": np.repeat([1, 2], 200), "ds": np.tile(T[:200], 2), "y": y, "price": price}
    )
    past, future = df[df.ds < 197], df[df.ds >= 197].drop(columns="y")
    out = fc.forecast(past, model, 3, 80, known=["price"], future=future[::-1])
    folds = fc.cross_validation(df, model, 3, level=80, known=["price"])
    assert_array_equal(out.iloc[:, 2:], folds.iloc[:, 4:])
    model.clone().fit(y[200:397], known=df[["price"]][200:397]).save(tmp_path / "m")
    loaded = fc.load(tmp_path / "m")
    assert_array_equal(loaded.predict(3, known=price[397:]), out[model.name][3:])
    assert "price" in str(loaded.explain(3, known=price[397:]))
    with pytest.raises(ValueError, match=r"series 2.*no usable value for it at 199"):
        fc.forecast(past, model, 3, known=["price"], future=future[:-1], on_error="raise")


def test_borrowing_stops_at_the_cutoff():
    df = long_frame((80, 120, 120))

    def first_series(frame, borrow=True):
        out = fc.cross_validation(frame, fc.Auto(12, borrow=borrow), 4, level=80)
        return out[out.unique_id == "s0"].filter(like="Auto").to_numpy()

    spoiled = df.assign(y=df.y.where(df.ds <= df.ds[75], 1e6 * df.x))
    assert_array_equal(first_series(df), first_series(spoiled))
    assert not np.allclose(first_series(df), first_series(df, borrow=False))

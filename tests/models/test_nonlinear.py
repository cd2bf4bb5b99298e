"""What Auto makes of series that follow a nonlinear law."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzycast as fc
from fuzzycast.models.auto import _orbits
from fuzzycast_kernels.ensemble import orbits
from tests.support import seasonal


def henon(n):
    y = [0.1, 0.2]
    for _ in range(n + 100):
        y.append(1 - 1.4 * y[-1] ** 2 + 0.3 * y[-2])
    return np.array(y[-n:])


def rossler(n, interval):
    """The first coordinate, whose turns take about 6 units of time."""
    tick = 0.005
    every = round(interval / tick)
    x, y, z = 1.0, 5.0, 0.0
    path = []
    for _ in range((n + 50) * every):
        x, y, z = x - tick * (y + z), y + tick * (x + 0.2 * y), z + tick * (0.2 + z * (x - 5.7))
        path.append(x)
    return np.array(path[::every][-n:])


def several_rules(model, h=1):
    return [member for member in model.explain(h).members if "Several rules" in member.name]


def relative_error(y, h, origins=5):
    """Auto's mean error from the last origins, in deviations of the series."""
    stops = len(y) - h * np.arange(1, origins + 1)
    errors = [fc.Auto().fit(y[:stop]).predict(h) - y[stop : stop + h] for stop in stops]
    return np.abs(errors).mean() / y.std()


@pytest.mark.parametrize(("n", "h", "limit"), [(90, 2, 0.1), (1000, 6, 0.03)])
def test_a_map_is_followed_at_any_length(n, h, limit):
    assert relative_error(henon(n), h) < limit


@pytest.mark.parametrize(("n", "interval", "h"), [(400, 0.4, 30), (2500, 0.06, 200)])
def test_a_flow_is_followed_for_two_turns_however_it_is_sampled(n, interval, h):
    assert relative_error(rossler(n, interval), h) < 0.1


def test_a_noisy_flow_is_followed(rng):
    y = rossler(600, 0.4)
    assert relative_error(y + 0.05 * y.std() * rng.normal(size=600), h=15) < 0.2


def test_the_delay_grows_with_the_sampling_rate():
    def delay(y):
        name = several_rules(fc.Auto().fit(y))[0].name
        return int(re.search(r"delay of (\d+)", name)[1])

    assert delay(rossler(300, 0.4)) == 1
    assert 3 <= delay(rossler(2000, 0.06)) <= 6


@pytest.mark.filterwarnings("ignore:found 0 missing time stamps")
def test_a_map_with_gaps_is_followed(rng):
    y = henon(602)
    holed = y[:600].copy()
    holed[rng.choice(580, 20, replace=False)] = np.nan
    dated = pd.Series(holed, pd.date_range("2020", periods=600, freq="s"))
    assert_allclose(fc.Auto().fit(dated).predict(2), y[600:], atol=0.05)


def test_linear_series_get_no_such_members(rng):
    noise = rng.normal(size=(20, 200))
    moving_averages = noise[:, 1:] + 0.8 * noise[:, :-1]
    series = [*noise, *moving_averages, *noise.cumsum(axis=1), seasonal(100), seasonal(600)]
    assert sum(bool(several_rules(fc.Auto().fit(y))) for y in series) <= 1


def test_the_rules_quote_the_series():
    y = henon(300)
    members = several_rules(fc.Auto().fit(y))
    assert sum(member.weight for member in members) > 0.95

    for member in members:
        condition, conclusion = member.rules.splitlines()[:2]
        latest, time = re.search(r"(\S+), as they were at position (\d+)", condition).groups()
        changes, number = re.search(r"THEN y = (the latest )?(\S+)", conclusion).groups()
        then = y[int(time)]
        after = y[int(time) + 1]
        assert float(latest) == pytest.approx(then, rel=1e-3)
        assert float(number) == pytest.approx(after - then if changes else after, rel=1e-3)


def test_units_do_not_matter():
    y = rossler(300, 0.4)
    moved = fc.Auto().fit(1e6 * y - 3e6).predict(20)
    assert_allclose((moved + 3e6) / 1e6, fc.Auto().fit(y).predict(20), atol=1e-4)


def test_a_far_forecast_stays_near_the_range():
    y = henon(200)
    forecasts = fc.Auto().fit(y).predict(2000)
    assert np.abs(forecasts).max() < 1.3 * np.abs(y).max()


def test_the_members_are_saved(tmp_path):
    model = fc.Auto().fit(henon(200))
    model.save(tmp_path / "model.fzc")
    loaded = fc.load(tmp_path / "model.fzc")
    assert several_rules(loaded)
    assert_array_equal(loaded.predict(10), model.predict(10))


@pytest.mark.parametrize("value", [-1, np.nan])
@pytest.mark.parametrize("column", range(orbits.COLUMNS))
def test_a_damaged_table_is_refused(column, value):
    members = np.array([[4, 1, 20, 1.0, 1e-5, 1]])
    _orbits.verify(members)
    members[0, column] = value
    with pytest.raises(ValueError, match="orbits"):
        _orbits.verify(members)


def test_a_long_noisy_cycle_that_grows_keeps_its_phase(rng):
    t = np.arange(720)
    y = np.sin(t / 20) * np.exp(t / 300) + rng.normal(0, 0.02, 720)
    assert np.abs(fc.Auto().fit(y[:600]).predict(120) - y[600:]).mean() < 0.5

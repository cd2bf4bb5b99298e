"""The pictures show the models' own numbers and the users' own names."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fuzzycast as fc
from tests.panel.frames import long_frame
from tests.support import seasonal

Y = seasonal()
NAME = r"_$\nonsense$"  # as mathematics, it would not render


def fitted(model):
    return model.clone(alias=NAME).fit(Y, names=[NAME])


def draw_forecasts(path):
    df = long_frame().replace("s0", NAME)
    out = fc.forecast(df, fc.Naive(), h=3, level=80)
    fc.plot.forecasts(df, out, path=path)


def draw_cross_validation(path):
    out = fc.cross_validation(long_frame(), fc.Naive(alias=NAME), h=3, n_windows=4)
    fc.plot.cross_validation(out, path=path)


@pytest.mark.parametrize(
    "draw",
    [
        lambda path: fc.plot.forecast(fitted(fc.Naive()), path=path),
        lambda path: fc.plot.backtest(fc.backtest(fitted(fc.Naive()), Y, h=3), path=path),
        lambda path: fc.plot.neighbors(fitted(fc.LocalNeuroFuzzy(center=True)), h=4, path=path),
        lambda path: fc.plot.rules(fitted(fc.NeuroFuzzy()), path=path),
        lambda path: fc.plot.partition(fitted(fc.Type2FTS(difference=True)), path=path),
        lambda path: fc.plot.members(fitted(fc.Auto()), path=path),
        draw_forecasts,
        draw_cross_validation,
    ],
)
def test_names_are_drawn_as_text(tmp_path, draw):
    path = tmp_path / "a.svg"
    draw(path)
    assert NAME in path.read_text()


@pytest.mark.parametrize(
    ("suffix", "mark"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")]
)
def test_formats(tmp_path, suffix, mark):
    model = fc.FuzzyTimeSeries(tuner=fc.PSO(iterations=5)).fit(Y)
    path = tmp_path / f"a.{suffix}"
    (axes,) = fc.plot.convergence(model, path=path).axes
    assert_allclose(axes.lines[0].get_ydata(), model.convergence())
    assert path.read_bytes().startswith(mark)


def test_the_forecast_line_is_the_models():
    model = fc.LocalNeuroFuzzy().fit(Y)
    (axes,) = fc.plot.forecast(model, h=5).axes
    after_last_observation = axes.lines[-1].get_ydata()[1:]
    assert_allclose(after_last_observation, model.predict(5))


def test_a_neighbours_line_is_what_followed_it():
    model = fc.LocalNeuroFuzzy().fit(Y)
    nearest = model.explain(5).neighbors[0]
    end = nearest + model.window
    _, bottom = fc.plot.neighbors(model, h=5).axes
    assert_allclose(bottom.lines[1].get_ydata(), Y[end - 1 : end + 5])


def test_the_error_line_is_the_backtests():
    result = fc.backtest(fc.LocalNeuroFuzzy(), Y, h=3)
    _, right = fc.plot.backtest(result).axes
    assert_allclose(right.lines[0].get_ydata(), abs(result.errors).mean(axis=0))


@pytest.mark.parametrize("name", ["neighbors", "rules", "partition", "convergence", "members"])
def test_a_model_without_the_part(name):
    with pytest.raises(ValueError, match="Naive has no"):
        getattr(fc.plot, name)(fc.Naive().fit(Y))


DAYS = pd.date_range("2024-01-01", periods=90)
HOLES = [30, 80, 84]
RISING = pd.Series(np.arange(90.0), DAYS).drop(DAYS[HOLES])
with_gaps = pytest.mark.filterwarnings("ignore:found . missing time stamps")


@with_gaps
def test_backtests_with_gaps():
    results = [fc.backtest(model, RISING, h=3) for model in (fc.Naive(), fc.SeasonalNaive())]
    left, right = fc.plot.backtest(results).axes
    assert np.isnan(left.lines[0].get_ydata()).sum() == 2
    assert_allclose(right.lines[0].get_ydata(), np.nanmean(abs(results[0].errors), axis=0))


@with_gaps
@pytest.mark.parametrize("step_size", [1, 3])
def test_a_gap_moves_no_error_to_another_step(step_size):
    df = RISING.rename_axis("ds").reset_index(name="y").assign(unique_id="a")
    out = fc.cross_validation(df, fc.Naive(), h=3, n_windows=5, step_size=step_size)
    out["Naive"] = out.y + (out.ds - out.cutoff).dt.days
    _, right = fc.plot.cross_validation(out).axes
    assert_allclose(right.lines[0].get_ydata(), [1, 2, 3])


@with_gaps
def test_estimates_are_not_drawn_as_history():
    (axes,) = fc.plot.forecast(fc.Naive().fit(RISING), level=None).axes
    stamps, values = axes.lines[0].get_data()
    assert list(stamps[np.isnan(values)]) == list(DAYS[HOLES])


@with_gaps
@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("neighbors", fc.LocalNeuroFuzzy()),
        ("rules", fc.NeuroFuzzy()),
        ("partition", fc.FuzzyTimeSeries()),
        ("members", fc.Auto()),
    ],
)
def test_workings_with_gaps(tmp_path, name, model):
    y = pd.Series(seasonal(90), DAYS, name="sales").drop(DAYS[HOLES])
    getattr(fc.plot, name)(model.clone().fit(y), path=tmp_path / "a.svg")
    assert "sales" in (tmp_path / "a.svg").read_text()


def test_periods_and_decimals():
    months = pd.period_range("2020-01", periods=20, freq="M")
    df = pd.DataFrame({"unique_id": "a", "ds": months, "y": [Decimal(i) for i in range(20)]})
    out = fc.forecast(df.astype({"y": float}), fc.Naive(), h=2, level=50)
    (axes,) = fc.plot.forecasts(df, out).axes
    assert axes.lines[-1].get_xdata()[-1] == np.datetime64("2021-10-01")


def test_calibration_shows_the_share_under_each_quantile():
    asked = {"level": 80, "quantiles": [0.3, 0.9]}
    result = fc.backtest(fc.Naive(), Y, start=110, **asked)
    df = pd.DataFrame({"unique_id": "a", "ds": np.arange(len(Y)), "y": Y})
    frame = fc.cross_validation(df, fc.Naive(), h=1, n_windows=40, **asked)
    values = [result.lower[80], result.quantiles[0.3], result.upper[80]]
    shares = [100 * np.mean(result.actuals < each) for each in values]
    for given in (result, [result], frame):
        _, line = fc.plot.calibration(given).axes[0].lines
        assert line.get_label() == "Naive"
        assert_allclose(line.get_xydata().T, [[10, 30, 90], shares])


def test_calibration_allows_for_ties_and_skips_what_was_not_scored():
    frame = pd.DataFrame({"y": [0, 0, 0, 5, np.nan], "m": 1.0, "m-q-50": 0.0, "m-q-90": 0.0})
    _, line = fc.plot.calibration(frame).axes[0].lines
    assert_allclose(line.get_ydata(), [50, 75])


def test_calibration_needs_quantiles_and_actuals():
    with pytest.raises(ValueError, match="level= or quantiles="):
        fc.plot.calibration(fc.backtest(fc.Naive(), Y))
    with pytest.raises(ValueError, match="no column 'y'"):
        fc.plot.calibration(fc.forecast(long_frame(), fc.Naive(), level=80))


def test_quantile_columns_are_not_drawn_as_models():
    out = fc.cross_validation(long_frame(), fc.Naive(), h=2, level=80, quantiles=[0.025, 0.5])
    lines = fc.plot.cross_validation(out).axes[0].lines
    assert [line.get_label() for line in lines] == ["actual", "Naive"]

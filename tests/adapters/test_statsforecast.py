"""StatsForecast's options mean the same for a wrapped model as for its own."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal
from statsforecast import StatsForecast
from statsforecast.models import Naive
from statsforecast.utils import ConformalIntervals

import fuzzycast as fc
from fuzzycast.adapters.statsforecast import StatsForecastModel
from tests.panel.frames import long_frame

DF = long_frame((170, 180)).drop(columns="x")


def runner(model):
    return StatsForecast([StatsForecastModel(model, freq="MS")], freq="MS")


@pytest.mark.filterwarnings("error:.*fitted again")
@pytest.mark.parametrize("model", [fc.NeuroFuzzy(lags=2), fc.Auto()], ids=repr)
@pytest.mark.parametrize(("refit", "step_size"), [(False, 10), (False, 30), (4, 10)])
def test_sliding_windows_are_not_fitted_again(model, refit, step_size):
    options = {"h": 2, "n_windows": 5, "step_size": step_size, "input_size": 40, "refit": refit}
    theirs = runner(model).cross_validation(df=DF, **options)
    assert_frame_equal(theirs, fc.cross_validation(DF, model, **options))


def test_windows_that_do_not_overlap_warn():
    with pytest.warns(UserWarning, match="Naive is fitted again"):
        runner(fc.Naive()).cross_validation(
            df=DF, h=1, n_windows=2, step_size=30, input_size=20, refit=False
        )


def test_shared_zeros_are_no_overlap():
    model = StatsForecastModel(fc.Naive()).fit(np.array([3.0, 0, 1, 0, 2, 0, 0, 0]))
    with pytest.warns(UserWarning, match="fitted again"):
        model.forward(np.array([0.0, 0, 5, 0, 0, 1, 0, 4]), 1)


def test_forward_leaves_the_fit_for_predict():
    y = np.arange(30.0)
    model = StatsForecastModel(fc.Naive()).fit(y[:20])
    assert model.forward(y, 1)["mean"] == 29
    assert model.forward(y[:25], 1)["mean"] == 24
    assert model.predict(1)["mean"] == 19


def test_fitted_values_have_bounds():
    forecaster = runner(fc.NeuroFuzzy(lags=2))
    forecaster.forecast(df=DF, h=3, level=[50, 80], fitted=True)
    out = forecaster.forecast_fitted_values().dropna()
    for level in 50, 80:
        inside = out.y.between(out[f"NeuroFuzzy-lo-{level}"], out[f"NeuroFuzzy-hi-{level}"])
        assert inside.mean() == pytest.approx(level / 100, abs=0.02)


@pytest.mark.parametrize("method", ["conformal_distribution", "conformal_error"])
def test_conformal_intervals_equal_statsforecasts(method):
    intervals = ConformalIntervals(h=3, n_windows=5, method=method)
    options = {"df": DF, "prediction_intervals": intervals}
    calls = [
        lambda each: each.forecast(h=3, level=[80, 90], **options),
        lambda each: each.fit(**options).predict(3, level=[80, 90]),
        lambda each: each.cross_validation(h=3, n_windows=2, level=[80], **options),
    ]
    for call in calls:
        assert_frame_equal(call(runner(fc.Naive())), call(StatsForecast([Naive()], freq="MS")))


def test_conformal_intervals_refuse_what_they_cannot_do():
    model = StatsForecastModel(fc.Naive(), prediction_intervals=ConformalIntervals(h=3))
    with pytest.raises(ValueError, match="give it h=4"):
        model.forecast(np.arange(20.0), 4, level=[80])
    with pytest.raises(ValueError, match="need at least 7 values"):
        model.fit(np.arange(6.0))


def test_an_offset_tells_the_seasons(rng):
    y = rng.normal(size=30)
    model = StatsForecastModel(fc.SeasonalNaive(), freq=pd.offsets.MonthBegin())
    assert_array_equal(model.forecast(y, 2)["mean"], y[-12:-10])


def test_a_numpy_length_as_freq():
    y = np.arange(30.0)
    model = StatsForecastModel(fc.SeasonalNaive(), freq=np.timedelta64(1, "D"))
    assert model.forecast(y, 1)["mean"] == y[-7]

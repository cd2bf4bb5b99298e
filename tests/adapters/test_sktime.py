"""sktime's exogenous rows are matched by their index, and its searches reach a model's settings."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sktime.forecasting.base import ForecastingHorizon
from sktime.forecasting.model_selection import ForecastingGridSearchCV
from sktime.split import ExpandingWindowSplitter

import fuzzycast as fc
from fuzzycast.adapters.sktime import FuzzycastForecaster

MODEL = fc.LocalNeuroFuzzy(strategy="direct")
INDEXES = {
    "periods": pd.period_range("2000-01", periods=106, freq="M"),
    "days": pd.date_range("2020-01-01", periods=106, tz="Europe/Berlin"),
    "numbers": pd.RangeIndex(5, 111),
}


@pytest.fixture(params=INDEXES)
def data(request, rng):
    X = pd.DataFrame(rng.normal(size=(106, 2)), INDEXES[request.param], columns=["b", "a"])
    return 50 + 5 * X.a.iloc[:100], X


def plain(y, X, h=1):
    return MODEL.clone().fit(y, known=X[: len(y)]).predict(h, known=X[len(y) : len(y) + h])


def test_x_may_reach_past_y(data):
    y, X = data
    forecaster = FuzzycastForecaster(MODEL).fit(y, X)
    for ahead in None, X, X[100:][["a", "b"]]:
        assert_array_equal(forecaster.predict([1, 2], ahead), plain(y, X, 2))
    assert_array_equal(
        forecaster.predict([1, 2], X + 1), plain(y, pd.concat([X[:100], X[100:] + 1]), 2)
    )


@pytest.mark.parametrize("update_params", [False, True])
def test_update_predict(data, update_params):
    y, X = data
    forecaster = FuzzycastForecaster(MODEL).fit(y.iloc[:95], X[:95])
    splitter = ExpandingWindowSplitter([1], 1)
    out = forecaster.update_predict(y.iloc[95:], splitter, X[95:], update_params=update_params)
    expected = fc.backtest(MODEL, y, known=X[:100], start=95, refit=update_params).forecasts
    assert_array_equal(np.ravel(out), expected[1:, 0])


@pytest.mark.parametrize("update_params", [False, True])
def test_an_update_without_x_is_refused_and_changes_nothing(data, update_params):
    y, X = data
    forecaster = FuzzycastForecaster(MODEL).fit(y.iloc[:90], X[:90])
    with pytest.raises(ValueError, match="a row for each value of y"):
        forecaster.update(y.iloc[90:], update_params=update_params)
    forecasts = forecaster.predict([1], X[90:])
    assert forecasts.index[0] == X.index[90]
    assert_array_equal(forecasts, plain(y.iloc[:90], X))


def test_x_for_other_dates(data):
    y, X = data
    forecaster = FuzzycastForecaster(MODEL).fit(y, X[:100])
    for other in X[103:], X[:6], None:
        with pytest.raises(ValueError, match="X has no values at"):
            forecaster.predict([1], other)
    with pytest.raises(ValueError, match=r"X has columns \['a'\]"):
        forecaster.predict([1], X[["a"]])
    with pytest.warns(UserWarning, match="no row for 3 of the steps"):
        forecaster.predict([4], X[103:])


def test_a_revised_x_is_learned(data):
    y, X = data
    forecaster = FuzzycastForecaster(MODEL).fit(y.iloc[:95], -X[:95])
    forecaster.update(y.iloc[95:], X, update_params=False)
    assert_array_equal(forecaster.predict([1]), plain(y, X))


def test_x_that_was_not_fitted_is_pointed_out(data):
    y, X = data
    with pytest.warns(UserWarning, match="X is ignored"):
        FuzzycastForecaster(MODEL).fit(y.iloc[:95]).update(y.iloc[95:], X)


def test_floats_after_whole_numbers_cause_no_fit(rng):
    y = pd.Series(rng.integers(100, size=60))
    forecaster = FuzzycastForecaster(fc.NeuroFuzzy(lags=1)).fit(y[:50])
    fitted = forecaster.model_
    assert forecaster.update(y[50:] + 0.5, update_params=False).model_ is fitted


def test_an_absolute_horizon_follows_the_steps_of_the_index():
    y = pd.Series(np.tile([1.0, 2, 3], 5), np.arange(15) * 5)
    fh = ForecastingHorizon([75, 80], is_relative=False)
    assert FuzzycastForecaster(fc.SeasonalNaive(3)).fit(y).predict(fh).tolist() == [1, 2]


def test_a_grid_search_on_the_models_settings(rng):
    y = pd.Series(np.tile(rng.normal(size=5), 12) + rng.normal(size=60) / 100)
    forecaster = FuzzycastForecaster(fc.NeuroFuzzy(max_rules=1))
    grid = {"model__lags": [1, [1, 5]]}
    search = ForecastingGridSearchCV(forecaster, ExpandingWindowSplitter(1, 57), grid).fit(y)
    assert search.best_forecaster_.model_.lags == (1, 5)


def test_tags_follow_the_settings():
    forecaster = FuzzycastForecaster(fc.LocalNeuroFuzzy(strategy="iterative"))
    assert not forecaster.get_tag("capability:exogenous")
    assert forecaster.set_params(model__strategy="direct").get_tag("capability:exogenous")


@pytest.mark.parametrize("update_params", [False, True])
def test_rows_in_another_zone(rng, update_params):
    # The clocks change between the update's last day and the horizon.
    stamps = pd.date_range(end="2020-03-31", periods=106, tz="Europe/Berlin")
    X = pd.DataFrame({"a": rng.normal(size=106)}, stamps)
    y = 50 + 5 * X.a

    def forecasts(zone):
        new_y = y.tz_convert(zone)
        new_X = X.tz_convert(zone)
        forecaster = FuzzycastForecaster(MODEL).fit(y.iloc[:100], X[:100])
        first = forecaster.predict([1, 2], new_X[100:])
        forecaster.update(new_y.iloc[100:103], new_X[100:103], update_params=update_params)
        return pd.concat([first, forecaster.predict([1, 2, 3], new_X[103:])])

    pd.testing.assert_series_equal(forecasts("UTC"), forecasts("Europe/Berlin"))


def test_daily_x_for_a_monthly_series(rng):
    X = pd.DataFrame({"a": rng.normal(size=2000)}, pd.date_range("2000-01-01", periods=2000))
    monthly = X.asfreq("MS")
    y = 50 + 5 * monthly.a.iloc[:60]
    forecaster = FuzzycastForecaster(MODEL).fit(y, monthly[:60])
    assert_array_equal(forecaster.predict([1, 2], X), plain(y, monthly, 2))


@pytest.mark.parametrize("end", ["2020-04-01", "2020-10-28"])
def test_days_across_a_clock_change(rng, end):
    stamps = pd.date_range(end=end, periods=106, tz="Europe/Berlin")
    X = pd.DataFrame({"a": rng.normal(size=106)}, stamps)
    y = 50 + 5 * X.a.iloc[:100]
    forecaster = FuzzycastForecaster(MODEL).fit(y, X)
    assert_array_equal(forecaster.predict(np.arange(1, 7)), plain(y, X, 6))

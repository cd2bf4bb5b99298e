"""Auto on panels, in backtests, in a service and on a long series."""

import copy
import time
from functools import partial
from unittest import mock

import numpy as np
import polars as pl

import fuzzycast as fc

LEVELS = [80, 95]
LONG_LENGTH = 20_000
UPDATES = 300
DAY_AND_WEEK = (24, 168)

# By name: the series, their length, their seasons and the horizon, as in M3 and M4.
PANELS = {
    "yearly": (645, 22, 1, 6),
    "monthly": (1428, 100, 12, 18),
    "hourly": (100, 850, DAY_AND_WEEK, 48),
}


def seasonal_walks(series, length, seasons):
    """A (series, length) array of positive values, each with its own season and noise."""
    rng = np.random.default_rng(0)
    logs = rng.normal(0, 0.01, (series, length)).cumsum(axis=1)
    logs += rng.normal(0, 0.03, logs.shape)
    for period in np.atleast_1d(seasons):
        logs += rng.normal(0, 0.1, (series, period))[:, np.arange(length) % period]
    return np.exp(logs, out=logs)


def frame_of(values, first=0):
    series, length = values.shape
    stamps = first + np.arange(length)
    ids = np.repeat(np.arange(series), length)
    return pl.DataFrame({"unique_id": ids, "ds": np.tile(stamps, series), "y": values.ravel()})


def panel_forecast(name):
    """A call that forecasts one of the panels, or a dated "daily" one, with bands."""
    if name == "daily":
        df = frame_of(seasonal_walks(200, 800, 7), first=np.datetime64("2020-01-01"))
        return partial(fc.forecast, df, fc.Auto(), 28, LEVELS, progress=False)
    series, length, seasons, h = PANELS[name]
    df = frame_of(seasonal_walks(series, length, seasons))
    return partial(fc.forecast, df, fc.Auto(seasons), h, LEVELS, progress=False)


def hourly(length):
    return seasonal_walks(1, length, DAY_AND_WEEK)[0]


def backtest_of_one_fit():
    y = hourly(3000)
    return partial(
        fc.backtest, fc.Auto(DAY_AND_WEEK), y, h=24, start=2500, refit=False, level=LEVELS
    )


def update_seconds():
    """The median time of `update` plus `predict(1)` on a long hourly series."""
    y = hourly(LONG_LENGTH + UPDATES)
    model = fc.Auto(DAY_AND_WEEK).fit(y[:LONG_LENGTH])
    seconds = []
    for value in y[LONG_LENGTH:]:
        began = time.perf_counter()
        model.update(value).predict(1)
        seconds.append(time.perf_counter() - began)
    return float(np.median(seconds))


def share_of_python(call):
    """The percentage of a call's time on one thread that is spent outside the parallel kernels."""
    from fuzzycast_kernels.compiler import Parallel

    run = Parallel.__call__
    in_kernels = []

    def timed(*arguments, **keywords):
        began = time.perf_counter()
        run(*arguments, **keywords)
        in_kernels.append(time.perf_counter() - began)

    fc.set_threads(1)
    call()
    with mock.patch.object(Parallel, "__call__", timed):
        began = time.perf_counter()
        call()
        whole = time.perf_counter() - began
    fc.set_threads(None)
    return 100 * (1 - sum(in_kernels) / whole)


class AutoRuns:
    params = ([*PANELS, "daily", "one fit"], [1, 2])
    param_names = ("run", "threads")

    def setup(self, run, threads):
        fc.set_threads(threads)
        if fc.get_threads() < threads:
            raise NotImplementedError("too few cores")
        self.call = backtest_of_one_fit() if run == "one fit" else panel_forecast(run)
        self.call()

    def time_run(self, run, threads):
        self.call()


class AutoPython:
    params = (*PANELS, "daily")
    param_names = ("panel",)
    unit = "percent"

    def track_share(self, name):
        return share_of_python(panel_forecast(name))


class AutoManySeries:
    params = (10_000, 100_000)
    param_names = ("series",)
    timeout = 600
    number = repeat = rounds = 1
    warmup_time = 0

    def setup(self, series):
        fc.forecast(frame_of(seasonal_walks(100, 60, 12)), fc.Auto(12), 12, LEVELS)
        self.df = frame_of(seasonal_walks(series, 60, 12))

    def time_forecast(self, series):
        fc.forecast(self.df, fc.Auto(12), 12, LEVELS, progress=False)

    def peakmem_forecast(self, series):
        self.time_forecast(series)


class AutoLongSeries:
    def setup(self):
        self.y = hourly(LONG_LENGTH)
        fc.Auto().fit(self.y)

    def time_fit_with_given_seasons(self):
        fc.Auto(DAY_AND_WEEK).fit(self.y)

    def time_fit_with_detection(self):
        fc.Auto().fit(self.y)

    def track_update_and_predict(self):
        return update_seconds()

    track_update_and_predict.unit = "seconds"


def fitted_panel(series=10_000, length=60):
    """A fitted panel of months, and the rows of one more month."""
    df = frame_of(seasonal_walks(series, length + 1, 12))
    is_new = pl.col("ds") == length
    return fc.Forecaster(fc.Auto(12)).fit(df.filter(~is_new)), df.filter(is_new)


class FittedPanel:
    def setup(self):
        if not hasattr(fc, "Forecaster"):
            raise NotImplementedError("this commit has no fitted panels")
        self.fitted, self.new_rows = fitted_panel()

    def time_update_and_predict(self):
        copy.copy(self.fitted).update(self.new_rows).predict(12, LEVELS)

    def time_save_and_load(self):
        self.fitted.save("panel.fzc")
        fc.load("panel.fzc")

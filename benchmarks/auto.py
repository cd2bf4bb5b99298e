"""Auto's speed: python -m benchmarks.auto [peers] [python] [long] [million] [fitted]

`python -m benchmarks.threads` has its gain from a second thread.
"""

import copy
import multiprocessing
import os
import sys
import tempfile
import warnings
from functools import partial

import numpy as np
import polars as pl

import fuzzycast as fc

from . import competitions
from .common import chosen, print_table
from .history import auto
from .history.auto import LEVELS
from .league.tasks import all_tasks
from .scaling import peak_bytes
from .timing import best_times, duration, seconds_for

SHORT_LENGTH = 60
MONTHS = 12
# The length, the step and the season of each.
FITTED_PANELS = {"60 months": (60, "mo", MONTHS), "336 hours": (336, "h", 24)}


def race_with_ets(name):
    """AutoETS runs once, and ours is the mean of a run before it and a run after."""
    from statsforecast import StatsForecast
    from statsforecast.models import AutoETS

    competition = competitions.COMPETITIONS[name]
    train, _ = competitions.train_and_test(name)
    few = competitions.first_series(train, competitions.WARM_UP_SERIES)
    peer = StatsForecast([AutoETS(competition.mase_season)], freq=1, n_jobs=os.cpu_count())
    model = fc.Auto(competition.seasons)
    ours = partial(fc.forecast, train, model, competition.h, LEVELS, progress=False)
    with warnings.catch_warnings(action="ignore"):
        peer.forecast(df=few, h=competition.h, level=LEVELS)
        ours()
        before = seconds_for(ours)
        theirs = seconds_for(partial(peer.forecast, df=train, h=competition.h, level=LEVELS))
        seconds = (before + seconds_for(ours)) / 2
    return name, duration(seconds), duration(theirs), round(theirs / seconds)


def peers():
    rows = map(race_with_ets, ["m3_monthly", "m4_hourly"])
    print_table(["Data", "Auto", "AutoETS", "Ratio"], rows)


def task_forecast(name):
    """A call that forecasts a league task's series with bands, from their values and stamps alone."""
    task = all_tasks()[name]
    return partial(fc.forecast, task.frame(earlier=1), task.model(), task.h, LEVELS, progress=False)


def python():
    names = ["m3_yearly", "m4_yearly", "m3_monthly", "m4_hourly", "nn5_daily", "walmart"]
    with warnings.catch_warnings(action="ignore"):
        rows = [(name, f"{auto.share_of_python(task_forecast(name)):.1f}%") for name in names]
    print_table(["Data", "Python's share"], rows)


def long():
    print(f"update plus predict(1): {duration(auto.update_seconds())}\n")
    series = {
        "Hourly": auto.hourly(auto.LONG_LENGTH),
        "A random walk": np.random.default_rng(0).normal(size=auto.LONG_LENGTH).cumsum(),
    }
    rows = []
    for name, y in series.items():
        seasons = fc.Auto().fit(y).explain().seasons or 1
        whole, rest = best_times(partial(fc.Auto().fit, y), partial(fc.Auto(seasons).fit, y))
        rows.append((name, duration(whole - rest), duration(rest)))
    print_table(["Series", "Detecting its seasons", "The rest of the fit"], rows)


def many_series(count):
    """A row of the table. Call it in a new process, so that the peak memory is its own."""

    def forecast(df):
        return fc.forecast(df, fc.Auto(MONTHS), MONTHS, LEVELS, progress=False)

    forecast(auto.frame_of(auto.seasonal_walks(100, SHORT_LENGTH, MONTHS)))
    idle = peak_bytes()
    df = auto.frame_of(auto.seasonal_walks(count, SHORT_LENGTH, MONTHS))
    seconds = seconds_for(partial(forecast, df))
    memory = (peak_bytes() - idle) / count
    return f"{count:,}", duration(seconds), duration(seconds / count), f"{memory / 1000:.1f} kB"


def million():
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rows = (pool.apply(many_series, [count]) for count in (10_000, 100_000, 1_000_000))
        print_table(["Series", "Time", "A series", "Peak memory a series"], rows)


def _stores(length, every, season):
    """10,000 named and dated series, as their first rows, their last ones and all."""
    df = auto.frame_of(auto.seasonal_walks(10_000, length + 1, season))
    steps = pl.col("ds").cast(pl.String) + every
    is_new = df["ds"] == length
    df = df.with_columns(
        unique_id=pl.format("store {}", "unique_id"),
        ds=pl.datetime(2020, 1, 1).dt.offset_by(steps),
    )
    return df.filter(~is_new), df.filter(is_new), df


def _fitted_times(old, new, df):
    panel = fc.Forecaster(fc.Auto()).fit(old)
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "panel.fzc")
        afresh, updating, fitting, saving = best_times(
            partial(fc.forecast, df, fc.Auto(), MONTHS, LEVELS),
            lambda: copy.copy(panel).update(new).predict(MONTHS, LEVELS),
            partial(fc.Forecaster(fc.Auto()).fit, old),
            lambda: (panel.save(path), fc.load(path)),
            rounds=2,
        )
    ratio = f"{afresh / updating:.1f}"
    return [duration(afresh), duration(updating), ratio, duration(fitting), duration(saving)]


def fitted():
    rows = []
    for name, shape in FITTED_PANELS.items():
        frames = _stores(*shape)
        rows.append([name, "polars", *_fitted_times(*frames)])
        rows.append([name, "pandas", *_fitted_times(*(each.to_pandas() for each in frames))])
    calls = ["`fc.forecast`", "`update` and `predict`", "Ratio", "`fit`", "`save` and `load`"]
    print_table(["Series", "Frame", *calls], rows)


def main(names):
    for section in chosen(
        {each.__name__: each for each in (peers, python, long, million, fitted)}, names
    ):
        section()
        print()


if __name__ == "__main__":
    main(sys.argv[1:])

"""Auto beside its peers on competition data: python -m benchmarks.competitions [NAME ...]

Every method gets the same cores and the season length, and nothing else. Times leave out compiling.
Add `--ours` to skip the slow peers.
"""

import argparse
import os
import time
import warnings
from functools import partial
from typing import NamedTuple

import polars as pl

import fuzzycast as fc

from . import data
from .common import chosen, print_table
from .papers.local import score, taiex

WARM_UP_SERIES = 4


class Scores(NamedTuple):
    smape: float
    mase: float


class Competition(NamedTuple):
    h: int
    seasons: tuple[int, ...]
    mase_season: int  # the lag of the naive forecast that scales MASE
    naive2: Scores | None = None  # as published; OWA is relative to it


class Result(NamedTuple):
    """A row of the table."""

    collection: str
    method: str
    smape: float
    mase: float
    owa: float | None
    time: str


COMPETITIONS = {
    "m4_hourly": Competition(h=48, seasons=(24, 168), mase_season=24, naive2=Scores(18.383, 2.395)),
    "m3_monthly": Competition(h=18, seasons=(12,), mase_season=12),
    "nn3": Competition(h=18, seasons=(12,), mase_season=12),
    "m4_weekly": Competition(h=13, seasons=(52,), mase_season=1, naive2=Scores(9.161, 2.777)),
}
SINGLE = "single"  # the name that asks for the table of single series


def mean_scores(forecasts, train, test, mase_season):
    """The scores of the last column of `forecasts`, averaged over the series."""
    naive_error = pl.col("y").diff(mase_season).abs().mean()
    scales = train.group_by("unique_id").agg(scale=naive_error)
    rows = test.join(forecasts, ["unique_id", "ds"]).join(scales, "unique_id")
    assert len(rows) == len(test)
    predicted = rows[forecasts.columns[-1]]
    scaled_errors = (rows["y"] - predicted).abs() / rows["scale"]
    return Scores(smape=fc.metrics.smape(rows["y"], predicted), mase=scaled_errors.mean())


def owa(scores, naive2):
    """M4's overall weighted average: the mean of both scores, each relative to Naive2's."""
    return (scores.smape / naive2.smape + scores.mase / naive2.mase) / 2


def our_methods(competition):
    """Functions from a training frame to a frame of forecasts, by name."""

    def forecast(model, train):
        return fc.forecast(train, model, competition.h, progress=False)

    models = [
        fc.Auto(competition.seasons),
        fc.SeasonalNaive(competition.mase_season),
    ]
    return {model.name: partial(forecast, model) for model in models}


def peer_methods(competition):
    """As `our_methods`, for the peers. Only this needs them installed."""
    from lightgbm import LGBMRegressor
    from mlforecast import MLForecast
    from mlforecast.target_transforms import Differences, LocalStandardScaler
    from statsforecast import StatsForecast
    from statsforecast.models import MSTL, AutoETS, AutoTheta

    season = competition.mase_season

    def statistical(model, train):
        forecaster = StatsForecast([model], freq=1, n_jobs=os.cpu_count())
        return forecaster.forecast(df=train, h=competition.h)

    def boosted(train):
        recent_lags = range(1, max(2 * season, 12) + 1)
        lags = sorted({*recent_lags, *competition.seasons})
        trees = LGBMRegressor(n_estimators=500, verbose=-1, random_state=0)
        transforms = [Differences([season]), LocalStandardScaler()]
        forecaster = MLForecast([trees], freq=1, lags=lags, target_transforms=transforms)
        return forecaster.fit(train).predict(competition.h)

    models = [
        AutoETS(season_length=season),
        AutoTheta(season_length=season),
        MSTL(season_length=list(competition.seasons)),
    ]
    methods = {repr(model): partial(statistical, model) for model in models}
    methods["LightGBM (mlforecast)"] = boosted
    return methods


def train_and_test(name):
    """A competition's frames."""
    train, test = data.collection(name)
    real_target = pl.col("y").cast(pl.Float64)
    train = train.with_columns(real_target)
    test = test.with_columns(real_target)
    return train, test


def first_series(frame, count):
    names = frame["unique_id"].unique(maintain_order=True).head(count)
    return frame.filter(pl.col("unique_id").is_in(names.implode()))


def compete(name, ours=False):
    """Yield each method's `Result` in one competition, starting with Auto's."""
    competition = COMPETITIONS[name]
    train, test = train_and_test(name)
    methods = our_methods(competition)
    if not ours:
        methods.update(peer_methods(competition))

    for label, method in methods.items():
        with warnings.catch_warnings(action="ignore"):
            method(first_series(train, WARM_UP_SERIES))
            began = time.perf_counter()
            forecasts = method(train)
            seconds = time.perf_counter() - began
        scores = mean_scores(forecasts, train, test, competition.mase_season)
        yield Result(
            collection=name,
            method=label,
            smape=scores.smape,
            mase=scores.mase,
            owa=owa(scores, competition.naive2) if competition.naive2 else None,
            time=f"{seconds:.1f} s",
        )


def single_series():
    """Yield (case, Auto's error, the naive forecast's)."""
    laser = data.series("santafe_laser.csv")
    yield (
        f"Laser RMSE, one step from {data.LASER_START}",
        score(fc.Auto(), laser, data.LASER_START, "rmse"),
        score(fc.Naive(), laser, data.LASER_START, "rmse"),
    )
    yield "TAIEX mean RMSE, one step", taiex(fc.Auto()), taiex(fc.Naive())
    yield from vic_elec()


def vic_elec():
    demand = data.table("vic_elec.csv.gz")
    y = demand["y"]
    weather = demand.select("temperature", pl.col("holiday").cast(pl.Float64))

    def mae(model, **covariates):
        days = data.each_day_of_the_last_year(y)
        return fc.backtest(model, y, **days, refit=28, **covariates).metrics()["mae"]

    auto = fc.Auto([data.VIC_ELEC_DAY, data.VIC_ELEC_WEEK])
    naive = mae(fc.SeasonalNaive(data.VIC_ELEC_WEEK))
    case = "vic_elec MAE, a day ahead"
    yield f"{case}, alone", mae(auto), naive
    yield f"{case}, past temperature and holidays", mae(auto, X=weather), naive
    yield f"{case}, both known in advance", mae(auto, known=weather), naive


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--ours", action="store_true")
    arguments = parser.parse_intermixed_args()
    sections = {name: name for name in [*COMPETITIONS, SINGLE]}
    names = chosen(sections, arguments.names)

    def results():
        for name in names:
            if name in COMPETITIONS:
                yield from compete(name, ours=arguments.ours)

    print_table(["Data", "Method", "sMAPE", "MASE", "OWA", "Time"], results())
    if SINGLE in names:
        print()
        print_table(["Case", "Auto", "Naive"], single_series())


if __name__ == "__main__":
    main()

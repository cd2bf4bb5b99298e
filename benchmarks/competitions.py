"""Auto beside its peers on competition data: python -m benchmarks.competitions [NAME ...]

Every method gets the same cores and the season length, and nothing else. Times leave out compiling.
Add `--ours` to skip the slow peers, or `--holdout` to score the end of the training files instead.
"""

import os
import sys
import time
import warnings

import numpy as np
import polars as pl

import fuzzycast as fc

from .common import chosen, collection, print_table, series, table
from .papers.local import taiex

# horizon, seasons, the season of MASE, and Naive2's published (sMAPE, MASE) for OWA
COLLECTIONS = {
    "m4_hourly": (48, (24, 168), 24, (18.383, 2.395)),
    "m3_monthly": (18, (12,), 12, None),
    "nn3": (18, (12,), 12, None),
    "m4_weekly": (13, (52,), 1, (9.161, 2.777)),
}


def score(forecasts, train, test, m):
    """sMAPE and MASE of the last column of `forecasts`, averaged over the series."""
    scales = train.group_by("unique_id").agg(scale=pl.col("y").diff(m).abs().mean())
    rows = test.join(forecasts, ["unique_id", "ds"]).join(scales, "unique_id")
    assert len(rows) == len(test)
    values = rows[forecasts.columns[-1]]
    return fc.metrics.smape(rows["y"], values), ((rows["y"] - values).abs() / rows["scale"]).mean()


def our_methods(h, seasons, m):
    for model in (
        fc.Auto(seasons),
        fc.Auto(seasons, borrow=True, alias="Auto, borrowing"),
        fc.SeasonalNaive(m),
    ):
        yield model.name, lambda train, model=model: fc.forecast(train, model, h, progress=False)


def peer_methods(h, seasons, m):
    from lightgbm import LGBMRegressor
    from mlforecast import MLForecast
    from mlforecast.target_transforms import Differences, LocalStandardScaler
    from statsforecast import StatsForecast
    from statsforecast.models import MSTL, AutoETS, AutoTheta

    def statistical(model):
        return lambda train: StatsForecast([model], freq=1, n_jobs=os.cpu_count()).forecast(
            df=train, h=h
        )

    def boosted(train):
        lags = sorted({*range(1, max(2 * m, 12) + 1), *seasons})
        trees = LGBMRegressor(n_estimators=500, verbose=-1, random_state=0)
        transforms = [Differences([m]), LocalStandardScaler()]
        return (
            MLForecast([trees], freq=1, lags=lags, target_transforms=transforms)
            .fit(train)
            .predict(h)
        )

    for model in (
        AutoETS(season_length=m),
        AutoTheta(season_length=m),
        MSTL(season_length=list(seasons)),
    ):
        yield repr(model), statistical(model)
    yield "LightGBM (mlforecast)", boosted


def compete(name, ours=False, holdout=False):
    h, seasons, m, naive2 = COLLECTIONS[name]
    train, test = (part.with_columns(pl.col("y").cast(pl.Float64)) for part in collection(name))
    if holdout:
        late = pl.col("ds") > pl.col("ds").max().over("unique_id") - h
        train, test, naive2 = train.filter(~late), train.filter(late), None
    few = train.filter(
        pl.col("unique_id").is_in(train["unique_id"].unique(maintain_order=True)[:4].implode())
    )
    for label, method in [
        *our_methods(h, seasons, m),
        *(() if ours else peer_methods(h, seasons, m)),
    ]:
        with warnings.catch_warnings(action="ignore"):
            method(few)
            began = time.perf_counter()
            forecasts = method(train)
        took, scores = time.perf_counter() - began, score(forecasts, train, test, m)
        yield name, label, *scores, naive2 and np.mean(np.divide(scores, naive2)), f"{took:.1f} s"


def single_series():
    laser = series("santafe_laser.csv")
    models = (fc.Auto(), fc.Naive())
    yield (
        "Laser RMSE, one step from 8093",
        *(fc.backtest(m, laser, start=8093).metrics()["rmse"] for m in models),
    )
    yield "TAIEX mean RMSE, one step", *map(taiex, models)
    demand = table("vic_elec.csv.gz")
    y, weather = demand["y"], demand.select("temperature", pl.col("holiday").cast(pl.Float64))
    days = {"h": 48, "start": len(y) - 365 * 48, "step": 48, "refit": 28}
    naive = fc.backtest(fc.SeasonalNaive(336), y, **days).metrics()["mae"]
    for what, given in [
        ("alone", {}),
        ("past temperature and holidays", {"X": weather}),
        ("both known in advance", {"known": weather}),
    ]:
        yield (
            f"vic_elec MAE, a day ahead, {what}",
            fc.backtest(fc.Auto([48, 336]), y, **days, **given).metrics()["mae"],
            naive,
        )


if __name__ == "__main__":
    options = {flag[2:]: True for flag in sys.argv if flag in ("--ours", "--holdout")}
    sys.argv = [word for word in sys.argv if word[2:] not in options]
    names = chosen({name: name for name in [*COLLECTIONS, "single"]})
    rows = (row for name in names if name in COLLECTIONS for row in compete(name, **options))
    print_table(["Data", "Method", "sMAPE", "MASE", "OWA", "Time"], rows)
    if "single" in names:
        print()
        print_table(["Case", "Auto", "Naive"], single_series())

"""The neuro-fuzzy models, one step ahead, out of sample."""

import numpy as np
import polars as pl

import fuzzycast as fc

from ..common import series, table


def score(model, y, start, metric):
    return fc.backtest(model, y, start=start).metrics()[metric]


def taiex(model):
    """Mean RMSE over 1999-2004, each year alone, tested on November and December."""
    prices, errors = table("taiex.csv"), []
    for year in range(1999, 2005):
        days = prices.filter(pl.col("ds").str.starts_with(str(year)))
        errors.append(score(model, days["y"], (days["ds"] < f"{year}-11").sum(), "rmse"))
    return float(np.mean(errors))


def rows():
    naive = fc.Naive()
    yield "TAIEX RMSE", 88.1, taiex(fc.LocalNeuroFuzzy(window=3, neighbors=140)), taiex(naive)
    yield "TAIEX RMSE, global", 88.8, taiex(fc.NeuroFuzzy(lags=3)), taiex(naive)
    poland, laser = (series("poland_electricity.csv"), 1000), (series("santafe_laser.csv"), 8093)
    plain = fc.LocalNeuroFuzzy(window=3, neighbors=150)
    for what, printed, model, data, metric in [
        ("Poland MAE", 0.0364, plain, poland, "mae"),
        ("Poland MSE", 0.0032, plain, poland, "mse"),
        ("Poland MAE, centred", None, plain.clone(window=15, n_lags=4, center=True), poland, "mae"),
        ("Laser RMSE", None, plain.clone(window=24, n_lags=4), laser, "rmse"),
    ]:
        yield what, printed, score(model, *data, metric), score(naive, *data, metric)

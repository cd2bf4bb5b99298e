"""The local model and its kernels."""

from functools import partial

import numpy as np
import pandas as pd
import pyEDM
from anfis_toolbox import ANFISRegressor
from ennemi import estimate_mi
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.distance import cdist
from sklearn.feature_selection import mutual_info_regression

import fuzzycast as fc
from tests.reference import local as reference

from ..common import series
from . import race


def laser_backtest():
    y = series("santafe_laser.csv")
    model = fc.LocalNeuroFuzzy(window=24, neighbors=150, n_lags=4, max_rules=4, epochs=3)
    sample = range(8093, len(y), 40)

    def twin():
        return [reference.forecast(model, y[:t]) for t in sample]

    np.testing.assert_allclose(
        fc.backtest(model, y, start=8093, step=40).forecasts, twin(), rtol=1e-5
    )
    ours = partial(fc.backtest, model, y, start=8093)
    return race("Laser backtest, a forecast", ours, {"NumPy/SciPy twin": twin}, 2000, len(sample))


def s_map():
    y = series("santafe_laser.csv")
    model, frame = (
        fc.LocalNeuroFuzzy(window=8, neighbors=150, max_rules=1),
        pd.DataFrame({"t": range(len(y)), "y": y}),
    )

    def peer():
        split = {"lib": "1 8093", "pred": f"8093 {len(y) - 1}"}
        return pyEDM.SMap(dataFrame=frame, columns="y", target="y", **split, E=8, knn=150, theta=4)

    return race(
        "One rule, window 8, a forecast",
        partial(fc.backtest, model, y, start=8093),
        {"pyEDM S-map": peer},
        2000,
        2000,
    )


def distance(rng):
    y = rng.normal(size=1_000_024).cumsum()
    # The peer's matrices are built outside its timing.
    matrices = [sliding_window_view(y, 24).copy(), sliding_window_view(np.diff(y), 23).copy()]

    def with_cdist():
        level, trend = (cdist(rows[-1:], rows[:-1])[0] for rows in matrices)
        return ((level - level.min()) / np.ptp(level) + (trend - trend.min()) / np.ptp(trend)) / 2

    np.testing.assert_allclose(fc.ops.hybrid_distance(y, 24), with_cdist(), atol=1e-10)
    return race(
        "Hybrid distance, a million windows of 24",
        lambda: fc.ops.hybrid_distance(y, 24),
        {"SciPy cdist": with_cdist},
    )


def information(rng):
    X, y = rng.normal(size=(150, 24)), rng.normal(size=150)
    peers = {
        "ennemi": lambda: estimate_mi(y, X, k=3),
        "scikit-learn": lambda: mutual_info_regression(X, y, n_neighbors=3),
    }
    return race("KSG, 24 candidates of 150 points", lambda: fc.ops.feature_scores(X, y), peers)


def training(rng):
    X = rng.uniform(-1, 1, size=(500, 4))
    y = np.sin(3 * X[:, 0]) * X[:, 1] + X[:, 2] * X[:, 3]

    def ours():
        return fc.ops.fit_tsk(X, y, max_rules=16, epochs=10, rho=0.6)

    def peer():
        return ANFISRegressor(n_mfs=2, optimizer="hybrid", epochs=10, verbose=False).fit(X, y)

    assert len(ours()) == peer().model_.n_rules == 16
    return race("Training 16 rules on 500 x 4, 10 epochs", ours, {"anfis-toolbox": peer})


def rows():
    rng = np.random.default_rng(0)
    yield laser_backtest()
    yield s_map()
    yield distance(rng)
    yield information(rng)
    yield training(rng)

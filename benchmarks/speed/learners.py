"""The constructive, online and network learners, at their papers' sizes."""

import time
import warnings
from functools import partial

import numpy as np
from evolvingfuzzysystems.eFS import ePL, eTS
from sklearn.neural_network import MLPRegressor

import fuzzycast as fc
from tests.reference import em, gfnn, mlp
from tests.reference.information import standardise
from tests.support import lag_matrix

from ..common import series
from . import race


def standard_samples(y, lags):
    return tuple(map(standardise, lag_matrix(y, lags)))


def constructive():
    X, y = standard_samples(fc.datasets.sunspots()[:108], [1, 3])
    yield race(
        "EM, 105 patterns", lambda: fc.ops.fit_em(X, y), {"NumPy twin": lambda: em.construct(X, y)}
    )


def online():
    model = fc.GFNN(lags=[6, 12, 18, 24])
    y = fc.datasets.mackey_glass(624)[100:]
    X, target = standard_samples(y, model.lags)
    yield race(
        "G-FNN, 500 patterns",
        lambda: model.fit(y),
        {"NumPy twin": lambda: gfnn.learn(X, target, model)},
    )
    rows, targets = lag_matrix(y, model.lags)

    def evolve(kind):
        peer = kind()
        peer.fit(rows[:1], targets[:1])  # its `fit` fails on later rows under NumPy 2.4
        peer.evolve(rows[1:], targets[1:])

    peers = {f"evolvingfuzzysystems {kind.__name__}": partial(evolve, kind) for kind in (eTS, ePL)}
    yield race("G-FNN, a sample", lambda: model.fit(y), peers, 500, 499)

    stream = fc.datasets.mackey_glass(100_500) + 0.01 * np.random.default_rng(0).normal(
        size=100_500
    )
    model.fit(stream[:500])
    times = []
    for value in stream[500:]:
        began = time.perf_counter()
        model.update(value)
        times.append(time.perf_counter() - began)
    yield (
        "G-FNN `update`, samples 90,000-100,000",
        np.mean(times[-10_000:]),
        "its own 5,000-15,000",
        np.mean(times[5000:15_000]),
    )


def networks():
    rain = series("india_rainfall_monsoon.csv")[:90]
    X, y = standard_samples(rain, range(1, 10))
    model = fc.MLPEnsemble()
    yield race(
        "Five networks, stopped early",
        lambda: model.fit(rain),
        {"NumPy twin": lambda: mlp.ensemble(X, y, model)},
    )

    def scikit_learn():
        options = {
            "activation": "tanh",
            "solver": "sgd",
            "momentum": 0.6,
            "max_iter": 200,
            "n_iter_no_change": 200,
        }
        with warnings.catch_warnings(action="ignore"):
            return [
                MLPRegressor(hidden_layer_sizes=(n + 1,), **options).fit(X[:, :n], y)
                for n in model.lags
            ]

    fixed = model.clone(epochs=200, patience=200, holdout=0)
    yield race("Five networks, 200 epochs", lambda: fixed.fit(rain), {"MLPRegressor": scikit_learn})
    yield race(
        "Five networks, 200 epochs",
        lambda: fixed.fit(rain),
        {"NumPy twin": lambda: mlp.ensemble(X, y, fixed)},
    )


def rows():
    for part in (constructive, online, networks):
        yield from part()

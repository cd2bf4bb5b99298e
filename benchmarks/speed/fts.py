"""The fuzzy time series models and the swarm."""

import contextlib
import logging
import tempfile

import numpy as np

import fuzzycast as fc
from tests.reference import fts as reference

from ..papers.book import google
from . import best_times, race


def chen():
    vars(np)["int"] = int  # pyFTS 1.6 needs the old alias
    from pyFTS.models.chen import ConventionalFTS
    from pyFTS.partitioners.Grid import GridPartitioner

    y = 1000 + np.random.default_rng(0).normal(size=10_000_000).cumsum()
    model = fc.FuzzyTimeSeries(n_intervals=30)

    def ours(n):
        return lambda: model.fit(y[:n]).fitted()

    def peer():
        fts = ConventionalFTS(partitioner=GridPartitioner(data=y[:5000], npart=30))
        fts.fit(y[:5000])
        return fts.predict(y[:5000])

    yield race("Chen fit and in-sample values, 5,000 points", ours(5000), {"pyFTS": peer})
    small, large = best_times(ours(1_000_000), ours(10_000_000))
    yield "The same, 10 million points", large, "ten times 1 million", 10 * small


@contextlib.contextmanager
def pyswarms_here():
    """pyswarms writes a log to the working folder."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        yield


def tuning(job, model, data, fitness):
    with pyswarms_here():
        from pyswarms.single import GlobalBestPSO

        logging.disable(logging.INFO)
        low, high = model.bounds
        speed, ends = 0.3 * (high - low) / 30, (np.full(29, low), np.full(29, high))

        def costs(swarm):
            return np.array(
                [fitness(np.concatenate([[low], cuts, [high]])) for cuts in np.sort(swarm)]
            )

        def peer():
            options = {"c1": 1.5, "c2": 1.5, "w": 0.9}
            return GlobalBestPSO(30, 29, options, ends, velocity_clamp=(-speed, speed)).optimize(
                costs, 100, verbose=False
            )

        return race(job, lambda: model.fit(*data), {"pyswarms, NumPy fitness": peer})


def rows():
    yield from chen()
    y, X = google()
    prices = np.vstack([y, X.T])
    model = fc.Type2FTS(bounds=(555.0, 637.0), tuner=fc.PSO())

    def fitness(cuts):
        return np.abs(reference.type2_values(prices, cuts, True)[:-1] - y[1:]).mean()

    yield tuning("PSO, Type-2 on Google, 30 particles, 100 moves", model, (y, X), fitness)

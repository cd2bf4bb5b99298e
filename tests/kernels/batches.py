"""Putting series into the forms that Auto's kernels take."""

import numpy as np

from fuzzycast.models.auto._batches import Series
from fuzzycast_kernels.ensemble.runs import Runs, Tables
from fuzzycast_kernels.numerics.filling import ESTIMATED, OBSERVED
from fuzzycast_kernels.traits.batch import Batch

MOST_SEASONS = 2


def batch_of(cases):
    """The cases end to end, with a NaN around each that spoils whatever reads beyond it."""
    sizes = np.array([len(case.y) for case in cases])
    stops = (sizes + 1).cumsum()
    values = np.full(stops[-1] + 1, np.nan)
    status = np.full(len(values), OBSERVED, np.int8)
    seasons = np.zeros((len(cases), MOST_SEASONS), np.int64)
    for i, case in enumerate(cases):
        own = slice(stops[i] - sizes[i], stops[i])
        values[own] = case.y
        status[own] = np.where(case.observed, OBSERVED, ESTIMATED)
        seasons[i, : len(case.seasons)] = case.seasons
    return Batch(values, status, stops - sizes, stops, seasons)


def forecasts_of(job, members, y, origins, h, observed=None):
    """The (origins, members, h) forecasts of one series, by a kernel that runs tables."""
    count = len(origins)
    zero = np.zeros(1, np.int64)
    tables = Tables(np.array(members, np.float64), zero, np.array([len(members)]), zero)
    runs = Runs(np.zeros(count, np.int64), np.array(origins), np.full(count, h))
    out = np.empty((count, len(members), h))
    job(0, count, Series(y, observed).batch(seasons=()), tables, runs, out)
    return out

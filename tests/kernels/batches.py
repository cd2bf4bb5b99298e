"""Putting series into the forms that Auto's kernels take."""

import numpy as np

from fuzzycast.models.auto._batches import Series
from fuzzycast_kernels.ensemble.runs import Runs, Tables


def forecasts_of(job, members, y, origins, h, observed=None):
    """The (origins, members, h) forecasts of one series, by a kernel that runs tables."""
    count = len(origins)
    zero = np.zeros(1, np.int64)
    tables = Tables(np.array(members, np.float64), zero, np.array([len(members)]), zero)
    runs = Runs(np.zeros(count, np.int64), np.array(origins), np.full(count, h))
    out = np.empty((count, len(members), h))
    job(0, count, Series(y, observed).batch(seasons=()), tables, runs, out)
    return out

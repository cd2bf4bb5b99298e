"""Auto's one-rule members, each solved in the plain way.

The constants are restated rather than imported, so that a change to a kernel's is noticed.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fuzzycast_kernels.ensemble.table import LAST, MEAN, NONE

from . import neighbors

ALPHAS = (0.03, 0.08, 0.15, 0.25, 0.4, 0.6, 0.8, 1.0)
BETAS = (0.01, 0.05, 0.15, 0.4)
OPENING = 10  # the first values, whose line starts Holt's method
ERROR_FLOOR = 1e-9  # added to a smoother's squared errors
FORGETTING = 0.8  # the weight of a cycle against the next, in the indices
RELATIVE_FLOOR = 1e-10  # under the ridge, as a share of the mean window's square
ABSOLUTE_FLOOR = 1e-14


def _regress(X, query, targets, intercept, ridge):
    """The forecast for `query` of a ridge regression that keeps the share `intercept` of its own."""
    mean_window = intercept * X.mean(axis=0)
    mean_target = intercept * targets.mean(axis=0)
    X = X - mean_window
    query = query - mean_window

    mean_square = np.mean(np.vstack([X, query]) ** 2)
    penalty = ridge * (mean_square + RELATIVE_FLOOR * np.mean(mean_window**2) + ABSOLUTE_FLOOR)
    products = X.T @ X + penalty * np.eye(len(query))
    slopes = np.linalg.solve(products, X.T @ (targets - mean_target))
    return mean_target + query @ slopes


def _levels(windows, center):
    if center == MEAN:
        return windows.mean(axis=1)
    if center == LAST:
        return windows[:, -1]
    return np.zeros(len(windows))


def analogues(z, h, window, center, count, intercept, ridge):
    """One ridge regression for each step, on targets that run on into the forecasts."""
    starts = neighbors.nearest_windows(z, window, count, horizon=1, center=center != NONE)
    windows = sliding_window_view(z, window)
    levels = _levels(windows, center)
    centred = windows - levels[:, None]
    for step in range(h):
        targets = z[starts + window + step] - levels[starts]
        change = _regress(centred[starts], centred[-1], targets, intercept, ridge)
        z = np.append(z, levels[-1] + change)
    return z[-h:]


def indices(x, period):
    """Each phase's recent mean gap from a centred moving average, shrunk by its noise."""
    taps = np.ones(period)
    if period % 2 == 0:
        taps = np.convolve(taps, [0.5, 0.5])
    times = np.arange(period // 2, len(x) - period // 2)
    gaps = x[times] - np.convolve(x, taps / period, "valid")

    phases = times % period
    weights = FORGETTING ** ((times[-1] - times) / period)
    mass = np.bincount(phases, weights)
    squared_mass = np.bincount(phases, weights**2)
    means = np.bincount(phases, weights * gaps) / mass

    freedom = (mass - squared_mass / mass).sum()
    gap_variance = weights @ (gaps - means[phases]) ** 2 / freedom
    noise = gap_variance * np.mean(squared_mass / mass**2)
    return (means - means.mean()) * max(1 - noise / means.var(ddof=1), 0)


class _Run(NamedTuple):
    """A smoother's one-step errors over a series, and its forecasts after it."""

    errors: np.ndarray
    forecasts: np.ndarray


def _holt(z, h, level, trend, alpha, beta=0, damping=1):
    errors = []
    for value in z:
        trend *= damping
        error = value - level - trend
        errors.append(error)
        level = level + trend + alpha * error
        trend = trend + alpha * beta * error
    forecasts = level + trend * np.cumsum(damping ** np.arange(1, h + 1))
    return _Run(np.array(errors), forecasts)


def _average(runs, count):
    """The mean of the runs' forecasts, weighted by the likelihood of their `count` errors."""
    squares = np.array([run.errors @ run.errors for run in runs]) + ERROR_FLOOR
    likelihoods = (squares.min() / squares) ** (count / 2)
    return np.average([run.forecasts for run in runs], axis=0, weights=likelihoods)


def _slope(z):
    slope, _intercept = np.polyfit(range(len(z)), z, deg=1)
    return slope


def drifting(z, h, share):
    """Simple smoothing with a fixed drift, from the least-squares starting level."""
    drift = share * _slope(z)
    runs = []
    for alpha in ALPHAS:
        from_zero = _holt(z, h, level=0, trend=drift, alpha=alpha).errors
        from_one = _holt(z, h, level=1, trend=drift, alpha=alpha).errors
        pull = from_zero - from_one
        best_start = from_zero @ pull / (pull @ pull)
        runs.append(_holt(z, h, level=best_start, trend=drift, alpha=alpha))
    return _average(runs, len(z))


def fading(z, h, memory):
    """A mean with weights that fall geometrically with age."""
    ages = np.arange(len(z))[::-1]
    return np.full(h, np.average(z, weights=(1 - 1 / memory) ** ages))


def damped(z, h, damping):
    """Holt's method with a damped trend."""
    opening_slope, level = np.polyfit(range(1, OPENING + 1), z[:OPENING], deg=1)
    trend = (opening_slope + _slope(z)) / 2
    runs = [_holt(z, h, level, trend, alpha, beta, damping) for alpha in ALPHAS for beta in BETAS]
    return _average(runs, len(z))

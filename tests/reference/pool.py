"""Auto's one-rule members, each solved in the plain way."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from . import neighbors

ALPHAS = np.array([0.03, 0.08, 0.15, 0.25, 0.4, 0.6, 0.8, 1.0])


def _regress(X, query, targets, intercept, ridge):
    mean, level = intercept * X.mean(axis=0), intercept * targets.mean(axis=0)
    X, query = X - mean, query - mean
    penalty = ridge * (np.mean(np.vstack([X, query]) ** 2) + 1e-10 * np.mean(mean**2) + 1e-14)
    return level + query @ np.linalg.solve(
        X.T @ X + penalty * np.eye(len(mean)), X.T @ (targets - level)
    )


def analogues(z, h, window, center, count, intercept, ridge):
    """One ridge regression for each step, on targets that run on into the forecasts."""
    starts = np.append(neighbors.nearest_windows(z, window, count, 1, center > 0), len(z) - window)
    windows = sliding_window_view(z, window)[starts]
    levels = [0 * windows[:, 0], windows.mean(axis=1), windows[:, -1]][center]
    X = windows - levels[:, None]
    for s in range(h):
        targets = z[starts[:-1] + window + s] - levels[:-1]
        z = np.append(z, levels[-1] + _regress(X[:-1], X[-1], targets, intercept, ridge))
    return z[-h:]


def borrowed(recent, donors, h, count=150, ridge=100):
    spans = np.vstack([sliding_window_view(y, len(recent) + h) for y in donors])
    windows = spans[:, : len(recent)]
    spans = (spans - windows.mean(axis=1, keepdims=True)) / windows.std(axis=1, keepdims=True)
    query = (recent - recent.mean()) / recent.std()
    X, targets = np.split(
        spans[np.argsort(-spans[:, : len(recent)] @ query)[:count]], [len(recent)], axis=1
    )
    reach = 4 + np.arange(h) / len(recent) ** 0.5
    return recent.mean() + recent.std() * _regress(X, query, targets.clip(-reach, reach), 1, ridge)


def indices(x, period):
    kernel = np.convolve(np.ones(period), [0.5, 0.5]) if period % 2 == 0 else np.ones(period)
    times = np.arange(period // 2, len(x) - period // 2)
    gaps, phases = x[times] - np.convolve(x, kernel / period, "valid"), times % period
    weights = 0.8 ** ((times[-1] - times) / period)
    mass, squares = np.bincount(phases, weights), np.bincount(phases, weights**2)
    means = np.bincount(phases, weights * gaps) / mass
    noise = (
        weights
        @ (gaps - means[phases]) ** 2
        / (mass - squares / mass).sum()
        * np.mean(squares / mass**2)
    )
    return (means - means.mean()) * max(1 - noise / means.var(ddof=1), 0)


def _average(runs, count):
    errors, forecasts = map(np.array, zip(*runs, strict=True))
    return np.average(
        forecasts, axis=0, weights=((errors.min() + 1e-9) / (errors + 1e-9)) ** (count / 2)
    )


def _holt(z, h, level, trend, alpha, beta, damping):
    errors = []
    for value in z:
        trend *= damping
        errors.append(value - level - trend)
        level, trend = level + trend + alpha * errors[-1], trend + alpha * beta * errors[-1]
    return np.array(errors), level + trend * np.cumsum(damping ** np.arange(1, h + 1))


def drifting(z, h, share):
    drift, runs = share * np.polyfit(range(len(z)), z, 1)[0], []
    for alpha in ALPHAS:
        from_zero, from_one = (_holt(z, h, start, drift, alpha, 0, 1)[0] for start in (0, 1))
        pull = from_zero - from_one
        errors, forecasts = _holt(z, h, from_zero @ pull / (pull @ pull), drift, alpha, 0, 1)
        runs.append((errors @ errors, forecasts))
    return _average(runs, len(z))


def damped(z, h, damping):
    slope, level = np.polyfit(range(1, 11), z[:10], 1)
    trend = (slope + np.polyfit(range(len(z)), z, 1)[0]) / 2
    runs = [
        _holt(z, h, level, trend, alpha, beta, damping)
        for alpha in ALPHAS
        for beta in (0.01, 0.05, 0.15, 0.4)
    ]
    return _average([(errors @ errors, forecasts) for errors, forecasts in runs], len(z))

"""The hybrid distance, restated with SciPy."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.distance import cdist


def windows_of(data, window, center=False):
    """(windows, variables, window) from a variables-by-time matrix."""
    windows = sliding_window_view(data, window, axis=1).transpose(1, 0, 2)
    if center:
        windows = windows.copy()
        windows[:, 0] -= windows[:, 0].mean(axis=1, keepdims=True)
    return windows


def _normalised(windows, count, more=None):
    rows = windows.reshape(len(windows), -1)
    rows = rows if more is None else np.hstack([rows, more])
    distance = cdist(rows[-1:], rows[:count])[0]
    spread = np.ptp(distance)
    return (distance - distance.min()) / spread if spread > 1e-11 else np.zeros(count)


def hybrid_distance(data, window, horizon=1, center=False, more=None):
    data = np.atleast_2d(data).astype(float)
    deviations = data.std(axis=1, keepdims=True)
    data = data / np.where(deviations > 0, deviations, 1)
    count = data.shape[1] - window - horizon + 1
    levels = _normalised(windows_of(data, window, center), count, more)
    return (
        levels + (_normalised(windows_of(np.diff(data), window - 1), count) if window > 1 else 0)
    ) / 2


def nearest_windows(data, window, k, horizon=1, center=False, more=None):
    distance = hybrid_distance(data, window, horizon, center, more)
    distance = (distance + 1e-5).view(np.int64) >> 29  # seven digits
    k = min(k, len(distance))
    close = np.flatnonzero(distance <= np.partition(distance, k - 1)[k - 1])
    return close[np.lexsort((-close, distance[close]))][:k]

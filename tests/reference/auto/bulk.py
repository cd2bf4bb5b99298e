"""Bulk orders: spikes that come too often to be errors, at times that nothing foretells."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from . import lifetime, outliers

_CALM_SHARE = 0.35
_SPIKE = 14
_REACH = 5
_LEAST_RATIO = 2
_FEWEST = 3
_LEAST_SHARE = 0.035
_MANY = 7
_MOST_ECHOES = 0.5
_APART = 2
_HIGH = 0.99
_RECENT = 100


class Orders(NamedTuple):
    """What bulk orders add to a step of business."""

    chance: float
    sizes: np.ndarray  # in rising order
    is_open: np.ndarray  # at each phase of the shortest season

    @property
    def mean(self):
        return self.chance * float(self.sizes.mean())

    def may_come(self, positions):
        return self.is_open[positions % len(self.is_open)]


def split(y, seasons):
    """The usual demand and the bulk orders; `y` itself and None if it has no such orders."""
    if len(y) < outliers.FEWEST_VALUES or y.min() < 0:
        return y, None
    if np.count_nonzero(y[1:] > _LEAST_RATIO * y[:-1]) < _FEWEST:
        return y, None
    limit = _SPIKE * _ordinary_change(y)
    if np.ptp(y) <= limit:
        return y, None

    windows = sliding_window_view(np.pad(y, _REACH, "reflect"), 2 * _REACH + 1)
    usual = np.sort(windows)[:, _REACH]
    is_order = (y > usual + limit) & (y > _LEAST_RATIO * usual)
    if not _recur_by_chance(is_order, seasons):
        return y, None

    times = np.flatnonzero(is_order)
    first = times[-_RECENT - 1] + 1 if len(times) > _RECENT else 0
    sizes = np.sort((y - usual)[times[-_RECENT:]])
    if np.median(sizes) < _APART * np.quantile((y - usual)[~is_order], _HIGH):
        return y, None  # they are only the highest of its ordinary peaks
    period = min(seasons, default=1)
    phases = np.arange(len(y)) % period
    is_open = np.bincount(phases, y, period) > 0
    chance = len(sizes) / np.count_nonzero(is_open[phases[first:]])
    return np.where(is_order, usual, y), Orders(float(chance), sizes, is_open)


def _ordinary_change(y):
    """Small counts often repeat, and then it is their unit: the least change or value above zero."""
    changes = np.sort(np.abs(np.diff(y)))
    if calm := changes[int(_CALM_SHARE * len(y))]:
        return float(calm)
    return float(min(changes[changes > 0][0], y[y > 0].min()))


def _recur_by_chance(is_order, seasons):
    """Whether the spikes are frequent and still come, but neither in spells nor with a season."""
    count = np.count_nonzero(is_order)
    if count < min(max(_FEWEST, _LEAST_SHARE * len(is_order)), _MANY):
        return False
    for lag in (1, *seasons):
        if np.count_nonzero(is_order[lag:] & is_order[:-lag]) >= _MOST_ECHOES * count:
            return False
    return not lifetime.idle_at_end(is_order.astype(np.float64))

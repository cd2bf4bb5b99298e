"""The last steps to a forecast, and its quantiles."""

import numpy as np

from ..local import guard
from . import character, lifetime

_RECENT_ORDERS = 40
_RESUMING = 0.4
_FADING = 3
_OBSOLESCENCE = 3
_ROUNDING = 1e-9


def settled(forecasts, y, orders):
    """The forecasts, near the range of `y` and with the mean of any bulk orders."""
    steps = np.arange(len(forecasts))
    forecasts = guard(forecasts, y, steps + 1)
    if y.min() >= 0:
        forecasts = forecasts.clip(min=0)
    if orders is None:
        return forecasts
    return forecasts + orders.mean * orders.may_come(len(y) + steps)


def quantiles(forecasts, offsets, y, seasons, orders, probabilities):
    """The (probabilities, steps) quantiles of settled forecasts."""
    if lifetime.stopped_for(y, seasons):
        return _of_resuming(y, seasons, len(forecasts), probabilities)
    if character.is_intermittent_lately(y, seasons):
        return _of_orders(y, forecasts, probabilities)
    if orders is None:
        return forecasts + offsets

    sizes = _sizes_at(probabilities, orders.sizes, np.array([orders.chance]))
    may_come = orders.may_come(len(y) + np.arange(len(forecasts)))
    with_orders = np.maximum(offsets, np.where(sizes > 0, sizes, -np.inf)) - orders.mean
    return forecasts + np.where(may_come, with_orders, offsets)


def _of_resuming(y, seasons, h, probabilities):
    age = lifetime.stopped_for(y, seasons) / lifetime.lasting(len(y), seasons)
    chances = np.full(h, _RESUMING / age**_FADING)
    return _sizes_at(probabilities, np.sort(y[y != 0][-_RECENT_ORDERS:]), chances).clip(min=0)


def _of_orders(y, forecasts, probabilities):
    """The quantiles of intermittent demand, whose mean is the forecast."""
    sizes = np.sort(y[y > 0][-_RECENT_ORDERS:])
    if not len(sizes):
        return np.zeros((len(probabilities), len(forecasts)))
    orders = forecasts / sizes.mean()
    survival = len(y) / (len(y) + _OBSOLESCENCE)
    chances = orders.clip(_ROUNDING, 1) * survival
    return _sizes_at(probabilities, sizes, chances) * np.maximum(orders, 1)


def _sizes_at(probabilities, sizes, chances):
    """The (probabilities, chances) quantiles of what is one of the rising `sizes`, or else zero."""
    among_orders = 1 - (1 - np.array(probabilities)[:, None]) / chances - _ROUNDING
    ranks = (among_orders * len(sizes)).clip(0, len(sizes) - 1).astype(np.int64)
    return np.where(among_orders > 0, sizes[ranks], 0.0)

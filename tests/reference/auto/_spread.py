"""Auto's predictive distribution, from its one fit.

The quantile q of a forecast f is ``f + scale * sinh(tail * z) / tail``, where z is the normal
quantile. The scale differs below and above f. Both scales and the tail come from the signs that
the kernel reads, by a small network. `python -m benchmarks.league.fit_spread` fits its constants.

Intermittent demand has a mass at zero instead, and sizes like those of its recent orders.
"""

import functools
import json
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.ensemble import signs

from ..._checks import Flags, Floats
from . import _lifetime, _preparation
from ._forecasting import Pooled

CONSTANTS = Path(__file__).with_name("spread.json")
LOWER, UPPER, TAIL = range(3)  # the network's outputs
OUTPUTS = 3
HEAVIEST_TAIL = 1.2
_OUTPUT_RANGE = (-6.0, 4.0)  # wider than any that it was trained to give

_RECENT_VALUES = 36  # that show whether demand is intermittent now
_RECENT_CYCLES = 4
_RECENT_ORDERS = 40
_RESUMING = 0.4  # the chance that a series which has just stopped comes back; set by judgement
_FADING = 3  # the power of the pause's length by which that chance falls
_OBSOLESCENCE = 3  # steps without an order that are added to the record, as demand dies out; tuned
_HIGHEST_ORDINARY = 0.999  # the quantile of the usual demand, above which bulk orders begin
_ROUNDING = 1e-9  # of a probability, which must not decide on which side of a jump it falls


class Network(NamedTuple):
    """A linear map from the signs to the outputs, beside one layer of tanh units."""

    direct: Floats  # (signs, OUTPUTS)
    into_hidden: Floats  # (signs, units)
    from_hidden: Floats  # (units, OUTPUTS)

    def hidden(self, readings: Floats) -> Floats:
        return np.tanh(readings @ self.into_hidden)

    def outputs(self, readings: Floats) -> Floats:
        outputs = readings @ self.direct + self.hidden(readings) @ self.from_hidden
        return outputs.clip(*_OUTPUT_RANGE)


def standard_quantiles(outputs: Floats, z: Floats) -> Floats:
    """The (z, steps) quantiles in units of the base, for a column of normal quantiles `z`."""
    tail = HEAVIEST_TAIL / (1 + np.exp(-outputs[:, TAIL]))
    scales = np.exp(np.where(z < 0, outputs[:, LOWER], outputs[:, UPPER]))
    return scales * np.sinh(tail * z) / tail


def read_signs(pooled: Pooled) -> tuple[Floats, Floats]:
    """The base of each step, and its signs."""
    y = pooled.y
    period = min((period for period in pooled.seasons if 2 * period <= len(y)), default=1)
    y = np.ascontiguousarray(_without_holes(y, pooled.clean.series.observed, period))
    by_member = np.ascontiguousarray(pooled.by_member)
    weights = np.ascontiguousarray(pooled.weights)
    return signs.read(y, period, pooled.own, by_member, weights, pooled.trial_errors)


def _without_holes(y: Floats, observed: Flags | None, period: int) -> Floats:
    """Leave out whole cycles of estimates, which are smoother than the series. The last one stays."""
    if observed is None:
        return y
    cycles_ago = np.arange(len(y))[::-1] // period
    has_values = np.bincount(cycles_ago, weights=observed) > 0
    has_values[0] = True
    kept = y[has_values[cycles_ago]]
    return kept if len(kept) >= 2 * period else y


def is_intermittent(y: Floats, seasons: tuple[int, ...]) -> bool:
    recent = y[-max(_RECENT_VALUES, _RECENT_CYCLES * min(seasons, default=1)) :]
    return _preparation.is_intermittent(recent, seasons[:1] if seasons[:1] < (len(recent),) else ())


def quantiles(
    pooled: Pooled, y: Floats, probabilities: tuple[float, ...], inflation: float
) -> Floats:
    """The (probabilities, steps) quantiles of a forecast of `y`."""
    y = y[-len(pooled.y) :]
    if pooled.stopped_for:
        found = _of_resuming(y, pooled, probabilities)
    else:
        found = _while_running(pooled, y, probabilities, inflation)
    return np.where(pooled.is_closed, 0.0, found)


def _of_resuming(y: Floats, pooled: Pooled, probabilities: tuple[float, ...]) -> Floats:
    """A series that has only just stopped may come back, as it was before."""
    age = pooled.stopped_for / _lifetime.lasting(len(y), pooled.seasons)
    chances = np.full(len(pooled.forecasts), _RESUMING / age**_FADING)
    return _sizes_at(probabilities, np.sort(y[y != 0][-_RECENT_ORDERS:]), chances).clip(min=0)


def _while_running(
    pooled: Pooled, y: Floats, probabilities: tuple[float, ...], inflation: float
) -> Floats:
    if is_intermittent(y, pooled.seasons):
        return _of_orders(y, pooled.forecasts, probabilities)
    orders = pooled.clean.orders
    if orders is None:
        return pooled.forecasts + _offsets(pooled, probabilities, inflation)

    # The steps with a bulk order are the highest, so they take the top of the probabilities.
    ordinary = 1 - orders.chance
    among_ordinary = tuple(min(each / ordinary, _HIGHEST_ORDINARY) for each in probabilities)
    offsets = _offsets(pooled, among_ordinary, inflation)
    sizes = _sizes_at(probabilities, orders.sizes, np.array([orders.chance]))
    may_come = orders.may_come(len(y) + np.arange(len(pooled.forecasts)))
    with_orders = np.maximum(offsets, np.where(sizes > 0, sizes, -np.inf)) - orders.mean
    return pooled.forecasts + np.where(may_come, with_orders, offsets)


def _offsets(pooled: Pooled, probabilities: tuple[float, ...], inflation: float) -> Floats:
    """How far the (probabilities, steps) quantiles lie from the median."""
    bases, readings = read_signs(pooled)
    standard = standard_quantiles(_network().outputs(readings), _normal_quantiles(probabilities))
    return pooled.moved(inflation * bases * standard)


def _of_orders(y: Floats, forecasts: Floats, probabilities: tuple[float, ...]) -> Floats:
    """The quantiles of intermittent demand, whose mean is the forecast."""
    sizes = np.sort(y[y > 0][-_RECENT_ORDERS:])
    if not len(sizes):
        return np.zeros((len(probabilities), len(forecasts)))
    orders = forecasts / sizes.mean()
    survival = len(y) / (len(y) + _OBSOLESCENCE)
    chances = orders.clip(_ROUNDING, 1) * survival
    return _sizes_at(probabilities, sizes, chances) * np.maximum(orders, 1)


def _sizes_at(probabilities: tuple[float, ...], sizes: Floats, chances: Floats) -> Floats:
    """The (probabilities, chances) quantiles of what is one of the rising `sizes`, or else zero."""
    among_orders = 1 - (1 - np.array(probabilities)[:, None]) / chances - _ROUNDING
    ranks = (among_orders * len(sizes)).clip(0, len(sizes) - 1).astype(np.int64)
    return np.where(among_orders > 0, sizes[ranks], 0.0)


@functools.cache
def _network() -> Network:
    return Network(
        **{name: np.array(rows) for name, rows in json.loads(CONSTANTS.read_text()).items()}
    )


@functools.lru_cache(maxsize=16)
def _normal_quantiles(probabilities: tuple[float, ...]) -> Floats:
    return np.array([NormalDist().inv_cdf(each) for each in probabilities])[:, None]

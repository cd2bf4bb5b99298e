"""Bulk orders: spikes that come too often to be errors, at times that nothing foretells."""

import math

from ..compiler import Floats, Ints, inner, kernel
from ..numerics.summaries import (
    copy,
    insert,
    limits,
    median,
    median_in_place,
    quantile_in_place,
    select,
)
from .lifetime import idle_at_end, shortest_season
from .outliers import FEWEST_VALUES

# These are tuned.
_CALM_SHARE = 0.35  # the quantile of the changes that is an ordinary one; each order spoils two
_SPIKE = 14  # ordinary changes, by which an order sticks out
_REACH = 5  # values on each side, whose median is the usual demand
_LEAST_RATIO = 2  # of a step with an order to the usual demand
_FEWEST = 3  # orders, which must also make up _LEAST_SHARE of the steps unless they are _MANY
_LEAST_SHARE = 0.035
_MANY = 7
_MOST_ECHOES = 0.5  # of the orders follow another by a step or a season, if they come by chance
_APART = 2  # times the _HIGH quantile of what other steps add, that a typical order must add
_HIGH = 0.99
RECENT = 100  # orders, that give the rate and the sizes


@kernel
def may_come(y: Floats, seasons: Ints, position: int) -> bool:
    """Whether the business has ever been open at this point of its shortest season."""
    period = shortest_season(seasons)
    t = position % period
    while t < len(y) and y[t] <= 0:
        t += period
    return t < len(y)


@inner
def _ordinary_change(y: Floats, scratch: Floats) -> float:
    """Small counts often repeat, and then it is their unit: the least change or value above zero."""
    unit = y[0] if y[0] > 0 else math.inf
    for t in range(1, len(y)):
        change = abs(y[t] - y[t - 1])
        scratch[t - 1] = change
        if change > 0:
            unit = min(unit, change, y[t] if y[t] > 0 else change)
    calm = select(scratch[: len(y) - 1], int(_CALM_SHARE * len(y)))
    return calm if calm > 0 else unit


@inner
def _usual(y: Floats, t: int, scratch: Floats) -> float:
    """The median around `t`, with the series mirrored at its ends."""
    last = len(y) - 1
    width = 2 * _REACH + 1
    for i in range(width):
        scratch[i] = y[last - abs(last - abs(t - _REACH + i))]
    return median_in_place(scratch[:width])


@inner
def _mark_orders(y: Floats, added: Floats, scratch: Floats) -> int:
    """Fill `added` with what an order adds to each step, which is mostly 0. Return their number."""
    doublings = 0
    for t in range(1, len(y)):
        doublings += y[t] > _LEAST_RATIO * y[t - 1]
    if doublings < _FEWEST:
        return 0

    limit = _SPIKE * _ordinary_change(y, scratch)
    count = 0
    for t in range(len(y)):
        added[t] = 0.0
        if y[t] <= limit:
            continue
        low, _ = limits(y[max(t - _REACH, 0) : t + _REACH + 1])  # far quicker than the median
        if y[t] <= max(low + limit, _LEAST_RATIO * low):
            continue
        usual = _usual(y, t, scratch)
        if y[t] > max(usual + limit, _LEAST_RATIO * usual):
            added[t] = y[t] - usual
            count += 1
    return count


@inner
def _recur_by_chance(added: Floats, count: int, seasons: Ints) -> bool:
    """Whether the spikes are frequent and still come, but neither in spells nor with a season."""
    if count < _FEWEST or (count < _MANY and count < _LEAST_SHARE * len(added)):
        return False
    for i in range(len(seasons) + 1):
        lag = seasons[i - 1] if i else 1
        echoes = 0
        for t in range(lag, len(added)):
            echoes += (added[t] > 0) & (added[t - lag] > 0)
        if echoes >= _MOST_ECHOES * count:
            return False
    return idle_at_end(added) == 0


@inner
def split(
    y: Floats, seasons: Ints, usual: Floats, sizes: Floats, added: Floats, scratch: Floats
) -> tuple[int, float]:
    """Write the `usual` demand, and the rising `sizes` of up to RECENT orders.

    Returns how many sizes there are, and the chance of an order at a step of business. Without
    such orders both are 0. `added` is as long as `y`, and is overwritten.
    """
    copy(y, usual)
    low, _ = limits(y)
    if len(y) < FEWEST_VALUES or low < 0:
        return 0, 0.0
    if not _recur_by_chance(added, _mark_orders(y, added, scratch), seasons):
        return 0, 0.0

    count = 0
    first = len(y)  # of the steps that hold the recent orders
    while first > 0 and (count < RECENT or added[first - 1] == 0):
        first -= 1
        if added[first] > 0:
            insert(added[first], sizes, count)
            count += 1

    others = 0
    for t in range(len(y)):
        if added[t] == 0:
            usual[others] = y[t] - _usual(y, t, scratch)
            others += 1
    highest_peak = quantile_in_place(usual[:others], _HIGH)
    copy(y, usual)
    if median(sizes[:count], scratch) < _APART * highest_peak:
        return 0, 0.0  # they are only the highest of its ordinary peaks

    for t in range(len(y)):
        if added[t] > 0:
            usual[t] = _usual(y, t, scratch)
    period = shortest_season(seasons)
    open_steps = 0
    for t in range(first, min(first + period, len(y))):
        if may_come(y, seasons, t):
            open_steps += (len(y) - 1 - t) // period + 1
    return count, count / open_steps

"""The zeros of a series that closes for weeks on end, at the same time each year."""

import numpy as np

from ..compiler import Floats, Ints, inner, kernel
from ..numerics.summaries import mean_of, median_in_place
from .coarse import count_of
from .records import COMMON_YEAR, count_before

# An off-season is a closure that the year's profile expects. These are set on simulated shops.
_SHORTEST_CLOSURE = 14  # days; longer than any night or weekend
_OFF_SEASON_FACTOR = 0.3  # of the usual level, the most that the profile expects of it
_BUSY = 0.5  # of a shop's days of business follow another, at the least
_EDGE = 10  # days beside it, over which the profile may still be rising
_AS_LAST_YEAR = 0.75  # of the last run of zeros, that must lie a year after an off-season


@inner
def _is_sparse(y: Floats) -> bool:
    """Whether orders seldom come on consecutive days or weeks, so that long pauses are by chance."""
    orders = 0
    following = 0
    for t in range(len(y)):
        if y[t] != 0:
            orders += 1
            if t > 0 and y[t - 1] != 0:
                following += 1
    return following <= _BUSY * max(orders - 1, 0)


@inner
def _end_of_zeros(y: Floats, start: int) -> int:
    stop = start
    while stop < len(y) and y[stop] == 0:
        stop += 1
    return stop


@inner
def _mark(flags: np.ndarray, start: int, stop: int, value: bool) -> None:
    for t in range(start, stop):
        flags[t] = value


@kernel
def closures(y: Floats, days: Ints) -> np.ndarray:
    """Where a series is zero for weeks on end."""
    is_closed = np.zeros(len(y), np.bool_)
    start = len(y) if _is_sparse(y) else 0
    while start < len(y):
        stop = _end_of_zeros(y, start)
        if stop > start:
            _mark(is_closed, start, stop, days[stop - 1] - days[start] >= _SHORTEST_CLOSURE)
        start = stop + 1
    return is_closed


@kernel
def _with_edges(y: Floats, days: Ints, factors: Floats, is_closed: np.ndarray) -> np.ndarray:
    """Add the open days beside a closure, which would be divided by too low a factor."""
    closed_days = np.empty(len(y), np.int64)
    open_factors = np.empty(len(y))
    closed = 0
    opened = 0
    for t in range(len(y)):
        if is_closed[t]:
            closed_days[closed] = days[t]
            closed += 1
        if y[t] != 0:
            open_factors[opened] = factors[t]
            opened += 1
    usual = median_in_place(open_factors[:opened])
    for t in range(len(y)):
        near = count_before(closed_days[:closed], days[t] - _EDGE)
        if near < closed and closed_days[near] < days[t] + _EDGE and factors[t] < usual:
            is_closed[t] = True
    return is_closed


@kernel
def off_season(y: Floats, days: Ints, factors: Floats) -> np.ndarray:
    """Where a series is closed for the time of year, or about to be. `factors` are the year's.

    A smooth profile misses the edges of a closure, whose zeros would then pass for the level.
    """
    is_closed = closures(y, days)
    start = 0
    stop = _end_of_zeros(y, start)
    while stop < len(y):
        if is_closed[start]:
            _mark(is_closed, start, stop, mean_of(factors[start:stop]) < _OFF_SEASON_FACTOR)
        start = stop + 1
        stop = _end_of_zeros(y, start)

    # The last run has not ended, so only the year before can tell it from a stop.
    as_last_year = 0
    for t in range(start, stop):
        before = count_before(days, days[t] - COMMON_YEAR)
        if before < start and is_closed[before]:
            as_last_year += 1
    _mark(is_closed, start, stop, as_last_year >= _AS_LAST_YEAR * (stop - start))
    if count_of(is_closed) == 0:
        return is_closed
    return _with_edges(y, days, factors, is_closed)

"""Closures that come each year."""

import numpy as np

from fuzzycast._checks import Flags, Floats, Ints
from tests.reference.calendar.cycles import DAYS_A_YEAR

_SHORTEST_CLOSURE = 14
_OFF_SEASON_FACTOR = 0.3
_BUSY = 0.5
_EDGE = 10
_AS_LAST_YEAR = 0.75


def closures(y: Floats, days: Ints) -> Flags:
    """Where a series is zero for weeks on end."""
    is_closed = np.zeros(len(y), bool)
    for run in _long_runs(y, days):
        is_closed[run] = True
    return is_closed


def off_season(y: Floats, days: Ints, factors: Floats) -> Flags:
    """Where a series is closed for the time of year, or about to be. `factors` are the year's.

    A smooth profile misses the edges of a closure, whose zeros would then pass for the level.
    """
    is_closed = np.zeros(len(y), bool)
    for run in _long_runs(y, days):
        if run.stop < len(y):
            is_closed[run] = factors[run].mean() < _OFF_SEASON_FACTOR

    idle = slice(np.flatnonzero(y).max(initial=-1) + 1, None)
    a_year_before = np.searchsorted(days, days[idle] - int(DAYS_A_YEAR))
    is_closed[idle] = is_closed[a_year_before].sum() >= _AS_LAST_YEAR * len(a_year_before)
    if not is_closed.any():
        return is_closed

    closed_days = days[is_closed]
    firsts, lasts = np.searchsorted(closed_days, [days - _EDGE, days + _EDGE])
    is_edge = (firsts < lasts) & (factors < np.median(factors[y != 0]))
    return is_closed | is_edge


def _is_sparse(y: Floats, days: Ints) -> bool:
    """Whether orders seldom come on consecutive days or weeks, so that long pauses are by chance."""
    places = np.unique(days, return_inverse=True)[1]
    waits = np.diff(np.unique(places[y != 0]))
    return bool(np.count_nonzero(waits == 1) <= _BUSY * len(waits))


def _long_runs(y: Floats, days: Ints) -> list[slice]:
    if y.all() or _is_sparse(y, days):
        return []
    edges = np.flatnonzero(np.diff(y == 0, prepend=False, append=False))
    starts = edges[::2]
    stops = edges[1::2]
    is_long = days[stops - 1] - days[starts] >= _SHORTEST_CLOSURE
    return list(map(slice, starts[is_long], stops[is_long]))

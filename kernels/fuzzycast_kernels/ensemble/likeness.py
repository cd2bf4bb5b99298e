"""The past windows of a view that are most like its newest, by the hybrid distance of `selection`.

Windows are known by where they end, and their sums run from there back in time. So a longer window
goes on from the sums of a shorter one, and all the members on a view pay for the longest alone.
Gaps are measured from the newest gap, which keeps centring free of cancellation.
"""

from typing import NamedTuple

import numpy as np

from ..compiler import Floats, inner, kernel
from ..compiler.simd import LANES, Vector, load, maximum, splat, store
from ..numerics.filling import OBSERVED
from ..numerics.summaries import differences
from ..selection.ranking import find_scales, keep_nearest, list_keys
from ..selection.search import LEVEL, STRIDE, TREND, Search, new_search

_DISTANCE_NOISE = 1e-9  # of a standardised series; smaller differences are rounding errors

_GAPS = 0  # the rows of `Likeness.sums`
_SQUARES = 1
_RISES = 2  # from each value of the view to the next


class Likeness(NamedTuple):
    """The workspace. Its `search.squares` and its `sums` have a column for each window's end."""

    search: Search
    sums: Floats
    ends: np.ndarray  # of the windows that an observation follows, if the series has estimates


class _Sums(NamedTuple):
    """Of a vector of windows, over the lags so far."""

    newest: Vector  # each window's last value
    gap: Vector  # at the oldest of those lags
    gaps: Vector
    squares: Vector
    trend: Vector


@kernel
def new_likeness(length: int, neighbors: int, has_estimates: bool) -> Likeness:
    return Likeness(
        new_search(1, 1, length, neighbors),
        np.empty((3, length + STRIDE)),
        np.empty(length if has_estimates else 0, np.int64),
    )


@inner
def _resume(z: Floats, end: int, last: int, done: int, work: Likeness) -> _Sums:
    """The sums over the `done` lags that are known. The newest window ends at `last`."""
    newest = load(z, 0, end)
    if done == 1:
        zero = splat(0.0)
        return _Sums(newest, zero, zero, zero, zero)
    gap = load(z, 0, end - done + 1) - newest - (z[0, last - done + 1] - z[0, last])
    gaps = load(work.sums, _GAPS, end)
    squares = load(work.sums, _SQUARES, end)
    return _Sums(newest, gap, gaps, squares, load(work.search.squares, TREND, end))


@inner
def _add_lag(sums: _Sums, rises: Vector, query_rise: float) -> _Sums:
    change = query_rise - rises
    gap = sums.gap + change
    squares = sums.squares + gap * gap
    return _Sums(sums.newest, gap, sums.gaps + gap, squares, sums.trend + change * change)


@inner
def _record(sums: _Sums, end: int, query: float, window: int, center: bool, work: Likeness) -> None:
    """Keep the sums, and write the squared distances. `query` is the series' last value."""
    store(sums.gaps, work.sums, _GAPS, end)
    store(sums.squares, work.sums, _SQUARES, end)
    store(sums.trend, work.search.squares, TREND, end)
    if center:
        level = sums.squares - sums.gaps * sums.gaps * (1 / window)
    else:
        offset = sums.newest - query
        level = sums.squares + offset * (2.0 * sums.gaps + offset * float(window))
    store(maximum(level, 0.0), work.search.squares, LEVEL, end)


@inner
def _measure(z: Floats, length: int, done: int, window: int, center: bool, work: Likeness) -> None:
    """Four vectors of windows, a to d, go side by side, so that no sum waits for the one before."""
    last = length - 1
    query = z[0, last]
    rises = work.sums[_RISES]
    if done == 1:
        differences(z[0, : length + STRIDE], 1, rises)
    for end in range(window - 1, last, STRIDE):
        a = _resume(z, end, last, done, work)
        b = _resume(z, end + LANES, last, done, work)
        c = _resume(z, end + 2 * LANES, last, done, work)
        d = _resume(z, end + 3 * LANES, last, done, work)
        for lag in range(done, window):
            query_rise = rises[last - lag]
            a = _add_lag(a, load(rises, end - lag), query_rise)
            b = _add_lag(b, load(rises, end - lag + LANES), query_rise)
            c = _add_lag(c, load(rises, end - lag + 2 * LANES), query_rise)
            d = _add_lag(d, load(rises, end - lag + 3 * LANES), query_rise)
        _record(a, end, query, window, center, work)
        _record(b, end + LANES, query, window, center, work)
        _record(c, end + 2 * LANES, query, window, center, work)
        _record(d, end + 3 * LANES, query, window, center, work)


@inner
def _keep_observed(status: np.ndarray, first: int, work: Likeness) -> int:
    """Move the windows that an observation follows to the columns from `first` on; return how many."""
    squares = work.search.squares
    column = first
    for end in range(first, len(status) - 1):
        if status[end + 1] == OBSERVED:
            squares[LEVEL, column] = squares[LEVEL, end]
            squares[TREND, column] = squares[TREND, end]
            work.ends[column] = end
            column += 1
    return column - first


@inner
def find(
    z: Floats,
    length: int,
    status: np.ndarray,
    done: int,
    window: int,
    center: bool,
    fewest: int,
    most: int,
    work: Likeness,
) -> tuple[int, int]:
    """Leave in `work.search.keys` the starts of the `most` nearest windows of `z[0, :length]`.

    The first `fewest` of them are in no order. A window that an estimate follows is no neighbour,
    unless all are such. `done` is the lags that the workspace has summed on this view, at least 1.
    Returns how many windows there are, and what to pass as `done` next time.
    """
    keys = work.search.keys
    first = window - 1
    count = length - window
    if fewest >= count and len(status) == 0:
        for i in range(count):
            keys[i] = i
        return count, done

    _measure(z, length, done if done <= window else 1, window, center, work)
    eligible = _keep_observed(status, first, work)
    if eligible:
        count = eligible
    most = min(most, count)
    newest = first + count - 1
    scales = find_scales(work.search.squares, first, newest + 1, _DISTANCE_NOISE)
    kept = list_keys(work.search, first, newest + 1, newest, most, scales)
    keep_nearest(keys, kept, newest, min(fewest, most), most)
    for i in range(most):
        keys[i] = (work.ends[keys[i]] if eligible else keys[i]) - first
    return most, 1 if eligible else window

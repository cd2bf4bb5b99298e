"""One-rule local models that forecast every horizon from one factorisation.

A ridge regression's forecast is a weighted sum of its targets, and the weights depend only on the
windows. So each member solves once for the weights of its neighbours, and step s is the weighted
sum of what came s steps after them. Where that lies past the end, the member's own forecasts stand
in. Members with the same window share distances, and with the same neighbours their products too.
"""

from typing import NamedTuple

import numpy as np

from ..compiler import Floats, inner, kernel
from ..compiler.simd import LANES, head, load, padded, splat, store, total
from ..numerics import lstsq
from ..selection.distances import measure
from ..selection.ranking import keep_observed, rank
from ..selection.search import Search, new_search
from .table import CENTER, INTERCEPT, LAST, MEAN, NEIGHBORS, NONE, PARAMETER, WINDOW

_SPARE_ROWS = 4  # `lstsq.add_products` reads four rows at a time
_WINDOWS_IN_SERIES = 3  # a longer window is cut, so that it has enough others to be compared with

# These are in the units of a standardised series.
_DISTANCE_NOISE = 1e-9  # smaller differences between windows are rounding errors
_FARTHEST = 1e3  # forecasts feed later steps, and this bound stops them from running away

# Two floors keep the ridge above zero when all the windows are alike.
_RELATIVE_FLOOR = 1e-10  # of the mean window's square
_ABSOLUTE_FLOOR = 1e-14


class Regression(NamedTuple):
    """The workspace. With k neighbours, place k of `windows` and of `levels` is the query's."""

    search: Search
    windows: Floats  # a row for each window, less its level and the mean window
    lags: Floats  # the transpose of the neighbours' rows
    levels: Floats  # what was subtracted from each window
    summary: Floats  # the normal equations
    factor: Floats  # their Cholesky factor
    solution: Floats
    weights: Floats  # of each neighbour's target in the forecast


@kernel
def new_regression(length: int, window: int, neighbors: int) -> Regression:
    """A workspace for a series of `length` values."""
    unknowns = min(window, neighbors)
    return Regression(
        search=new_search(1, window, length, neighbors),
        windows=np.zeros((neighbors + _SPARE_ROWS, padded(window))),
        lags=np.zeros((window + _SPARE_ROWS, padded(neighbors))),
        levels=np.empty(neighbors + 1),
        summary=lstsq.new_summary(unknowns),
        factor=lstsq.new_summary(unknowns),
        solution=np.empty(unknowns),
        weights=np.empty(padded(neighbors)),
    )


@inner
def gather(
    z: Floats, first: int, window: int, center: int, unit: float, i: int, work: Regression
) -> None:
    """Make the window that starts at `z[0, first]`, less its level and times `unit`, the i-th."""
    if center == LAST:
        level = z[0, first + window - 1]
    elif center == MEAN:
        sums = splat(0.0)
        for j in range(0, window, LANES):
            sums += head(load(z, 0, first + j), window - j, 0.0)
        level = total(sums) / window
    else:
        level = 0.0
    work.levels[i] = level

    for j in range(0, window, LANES):
        values = (load(z, 0, first + j) - level) * unit
        store(head(values, window - j, 0.0), work.windows, i, j)


@inner
def multiply(window: int, count: int, intercept: float, work: Regression) -> float:
    """Centre the `count` neighbours and the query, and form the normal equations.

    There is one unknown for each neighbour or one for each lag, whichever are fewer.
    Returns the windows' mean square, which makes the ridge free of scale.
    """
    windows = work.windows
    squares = splat(0.0)
    squares_of_mean = 0.0
    for j in range(0, window, LANES):
        mean = splat(0.0)
        for i in range(count):
            mean += load(windows, i, j)
        mean = mean * (intercept / count)
        squares_of_mean += total(mean * mean)
        for i in range(count + 1):
            value = load(windows, i, j) - mean
            store(value, windows, i, j)
            squares += value * value

    lstsq.clear(work.summary, min(window, count))
    if count <= window:
        lstsq.add_products(work.summary, count, windows, window)
    else:
        for j in range(window):
            for i in range(count):
                work.lags[j, i] = windows[i, j]
            store(splat(0.0), work.lags, j, count)
        lstsq.add_products(work.summary, window, work.lags, count)
        for j in range(window):
            work.summary[j, window] = windows[count, j]  # the query is the right-hand side

    per_window = total(squares) / (count + 1) + _RELATIVE_FLOOR * squares_of_mean
    return per_window / window + _ABSOLUTE_FLOOR


@inner
def weigh(window: int, count: int, intercept: float, ridge: float, work: Regression) -> None:
    """Solve the equations that `multiply` formed, and fill `work.weights`."""
    lstsq.solve_cholesky(work.summary, min(window, count), ridge, work.factor, work.solution)
    weights = work.weights
    if count <= window:
        for i in range(count):
            weights[i] = work.solution[i]
    else:
        for i in range(count):
            weights[i] = 0.0
        for j in range(window):
            for i in range(0, count, LANES):
                store(load(weights, i) + load(work.lags, j, i) * work.solution[j], weights, i)

    # A whole intercept makes the weights add up to one.
    shortfall = 1.0
    for i in range(count):
        shortfall -= weights[i]
    for i in range(count):
        weights[i] += intercept * shortfall / count


@inner
def _follow(z: Floats, length: int, window: int, count: int, work: Regression, out: Floats) -> None:
    """Fill `out` with the weighted sums of what followed the neighbours, and append it to `z[0]`."""
    starts = work.search.keys
    offset = work.levels[count]
    for i in range(count):
        offset -= work.weights[i] * work.levels[i]
    for step in range(len(out)):
        value = offset
        for i in range(count):
            value += work.weights[i] * z[0, starts[i] + window + step]
        out[step] = min(max(value, -_FARTHEST), _FARTHEST)
        z[0, length + step] = out[step]


@kernel
def forecast(
    z: Floats, length: int, status: np.ndarray, members: Floats, h: int, out: Floats
) -> tuple[Regression, float]:
    """Fill `h` steps of each row of `out` by one member, from the standardised series `z[0, :length]`.

    The members share their centring and their window, which is cut to a third of the series. The
    rest of the padded row is overwritten. Returns the workspace and the ridge of the last member.
    `status` is that of each value, as in `filling`, or empty. A window that an estimate follows is no
    neighbour, unless all are such.
    """
    window = min(int(members[0, WINDOW]), max(length // _WINDOWS_IN_SERIES, 1))
    center = int(members[0, CENTER])
    candidates = length - window
    most_neighbors = 0
    for member in range(len(members)):
        most_neighbors = max(most_neighbors, min(int(members[member, NEIGHBORS]), candidates))

    work = new_regression(length, window, most_neighbors)
    work.search.units[0] = 1.0  # the series is standardised already
    measure(z, 0, length, 0, candidates, center != NONE, work.search)
    usable = np.empty(candidates if len(status) else 0, np.int64)
    eligible = keep_observed(status, window, 1, len(usable), work.search.squares, usable)
    if eligible:
        candidates = eligible
        most_neighbors = min(most_neighbors, eligible)
    rank(work.search, candidates, most_neighbors, _DISTANCE_NOISE)
    starts = work.search.keys
    for i in range(most_neighbors if eligible else 0):
        starts[i] = usable[starts[i]]

    count = 0  # no member has so few, so the first one forms its equations
    intercept = 0.0
    mean_square = 0.0
    ridge = 0.0
    for member in range(len(members)):
        wanted = min(int(members[member, NEIGHBORS]), candidates)
        if wanted != count or members[member, INTERCEPT] != intercept:
            count = wanted
            intercept = members[member, INTERCEPT]
            for i in range(count + 1):
                first = starts[i] if i < count else length - window  # the query goes last
                gather(z, first, window, center, 1.0, i, work)
            mean_square = multiply(window, count, intercept, work)
        ridge = members[member, PARAMETER] * mean_square
        weigh(window, count, intercept, ridge, work)
        _follow(z, length, window, count, work, out[member, :h])
    return work, ridge

"""The weights of a ridge regression's targets, from its windows alone.

The equations have one unknown for each neighbour or one for each lag, whichever are fewer.
"""

from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, inner, kernel
from ..compiler.simd import LANES, gather, head, load, padded, splat, store, total
from ..numerics import lstsq
from .table import LAST, MEAN

_SPARE_ROWS = 4  # `lstsq.add_products` reads four rows at a time

# Two floors keep the ridge above zero when all the windows are alike.
_RELATIVE_FLOOR = 1e-10  # of the mean window's square
_ABSOLUTE_FLOOR = 1e-14


class Regression(NamedTuple):
    """The workspace. The query comes after the neighbours in `levels`."""

    window: int
    neighbors: int
    rows: Floats  # of each unknown: the windows less their levels and the mean window
    levels: Floats  # what was subtracted from each window
    summary: Floats  # the normal equations
    factor: Floats  # their Cholesky factor
    solution: Floats
    weights: Floats  # of each neighbour's target in the forecast


@kernel
def new_regression(window: int, count: int) -> Regression:
    unknowns = min(window, count)
    vectors = np.empty((3, padded(count + 1)))
    rows = np.zeros((unknowns + _SPARE_ROWS, padded(max(window, count))))
    summary = lstsq.new_summary(unknowns)
    factor = lstsq.new_summary(unknowns)
    return Regression(window, count, rows, vectors[0], summary, factor, vectors[1], vectors[2])


@inner
def _level(z: Floats, first: int, window: int, center: int) -> float:
    if center == LAST:
        return z[0, first + window - 1]
    sums = splat(0.0)
    for j in range(0, window if center == MEAN else 0, LANES):
        sums += head(load(z, 0, first + j), window - j, 0.0)
    return total(sums) / window


@inner
def _by_neighbors(
    z: Floats, starts: Ints, query: int, intercept: float, work: Regression
) -> tuple[float, float]:
    """Write a row for each neighbour and the query. Return its squares and the mean window's."""
    rows = work.rows
    count = work.neighbors
    squares = splat(0.0)
    squares_of_mean = splat(0.0)
    for j in range(0, work.window, LANES):
        sums = splat(0.0)
        for i in range(count):
            sums += load(z, 0, starts[i] + j) - work.levels[i]
        mean = head(sums * (intercept / count), work.window - j, 0.0)
        squares_of_mean += mean * mean
        for i in range(count + 1):
            first = starts[i] if i < count else query
            values = head(load(z, 0, first + j) - work.levels[i] - mean, work.window - j, 0.0)
            store(values, rows, i, j)
            squares += values * values
    lstsq.add_products(work.summary, count, rows, work.window)
    return total(squares), total(squares_of_mean)


@inner
def _by_lags(
    z: Floats, starts: Ints, query: int, intercept: float, work: Regression
) -> tuple[float, float]:
    """The same with a row for each lag. The query is the right-hand side."""
    rows = work.rows
    count = work.neighbors
    query_gaps = work.solution  # free until the equations are solved
    squares_of_mean = 0.0
    for j in range(work.window):
        sums = splat(0.0)
        for i in range(0, count, LANES):
            places = head(load(starts, i), count - i, 0) + j
            values = head(gather(z, 0, places) - load(work.levels, i), count - i, 0.0)
            store(values, rows, j, i)
            sums += values
        mean = total(sums) * (intercept / count)
        squares_of_mean += mean * mean
        for i in range(0, count, LANES):
            store(head(load(rows, j, i) - mean, count - i, 0.0), rows, j, i)
        query_gaps[j] = z[0, query + j] - work.levels[count] - mean

    lstsq.add_products(work.summary, work.window, rows, count)
    squares = 0.0
    for j in range(work.window):
        work.summary[j, work.window] = query_gaps[j]
        squares += work.summary[j, j] + query_gaps[j] * query_gaps[j]
    return squares, squares_of_mean


@inner
def form(
    z: Floats, starts: Ints, query: int, center: int, intercept: float, work: Regression
) -> float:
    """Form the equations, in a new workspace, for the windows of `z[0]` at `starts` and at `query`.

    Returns the windows' mean square, which makes the ridge free of scale.
    """
    for i in range(work.neighbors + 1):
        work.levels[i] = _level(z, starts[i] if i < work.neighbors else query, work.window, center)
    if work.neighbors <= work.window:
        squares, squares_of_mean = _by_neighbors(z, starts, query, intercept, work)
    else:
        squares, squares_of_mean = _by_lags(z, starts, query, intercept, work)
    per_window = squares / (work.neighbors + 1) + _RELATIVE_FLOOR * squares_of_mean
    return per_window / work.window + _ABSOLUTE_FLOOR


@inner
def weigh(intercept: float, ridge: float, work: Regression) -> None:
    """Solve the equations that `form` made, and fill `work.weights`, which is padded with zeros."""
    count = work.neighbors
    lstsq.solve_cholesky(work.summary, min(work.window, count), ridge, work.factor, work.solution)
    sums = splat(0.0)
    for i in range(0, count, LANES):
        if count <= work.window:
            weights = head(load(work.solution, i), count - i, 0.0)
        else:
            weights = splat(0.0)
            for j in range(work.window):
                weights += load(work.rows, j, i) * work.solution[j]
        store(weights, work.weights, i)
        sums += weights

    share = intercept * (1.0 - total(sums)) / count  # a whole intercept makes them add up to one
    for i in range(0, count, LANES):
        store(head(load(work.weights, i) + share, count - i, 0.0), work.weights, i)

"""One-rule local models that forecast every horizon from one factorisation.

A ridge regression's forecast is a weighted sum of its targets, and the weights depend only on the
windows. So each member solves once for the weights of its neighbours, and step s is the weighted
sum of what came s steps after them. Where that lies past the end, the member's own forecasts stand
in.
"""

import numpy as np

from ..compiler import Floats, Ints, inner, kernel
from ..compiler.simd import LANES, head, load, splat, store, total
from . import likeness, regression
from .likeness import Likeness
from .regression import Regression
from .table import CENTER, INTERCEPT, NEIGHBORS, NONE, PARAMETER, WINDOW

_WINDOWS_IN_SERIES = 3  # a longer window is cut, so that it has enough others to be compared with
_FARTHEST = 1e3  # deviations; forecasts feed later steps, and this stops them from running away


@inner
def _follow(z: Floats, length: int, starts: Ints, work: Regression, out: Floats) -> None:
    """Fill `out` with the weighted sums of what followed the neighbours, and append it to `z[0]`."""
    weights = work.weights
    levels = splat(0.0)
    for i in range(0, work.neighbors, LANES):
        levels += load(weights, i) * head(load(work.levels, i), work.neighbors - i, 0.0)
    offset = work.levels[work.neighbors] - total(levels)

    # A neighbour that is fewer than LANES steps back passes the steps of a vector on to each other.
    echoes = work.solution  # their weights by that lag, in place of what is no longer needed
    store(splat(0.0), echoes, 0)
    for i in range(work.neighbors):
        back = length - work.window - starts[i]
        if back < LANES:
            echoes[back] = weights[i]

    # Each vector of steps first takes what is known, while its own places hold zeros.
    for first in range(0, len(out), LANES):
        now = length + first
        store(splat(0.0), z, 0, now)
        sums = splat(offset)
        for i in range(work.neighbors):
            sums += load(z, 0, starts[i] + work.window + first) * weights[i]
        store(sums, z, 0, now)

        for step in range(min(LANES, len(out) - first)):
            value = z[0, now + step]
            for back in range(1, step + 1):
                value += echoes[back] * z[0, now + step - back]
            z[0, now + step] = min(max(value, -_FARTHEST), _FARTHEST)
            out[first + step] = z[0, now + step]


@inner
def _window_for(member: Floats, length: int) -> int:
    return min(int(member[WINDOW]), max(length // _WINDOWS_IN_SERIES, 1))


@kernel
def _forecast_one(
    z: Floats, length: int, member: Floats, starts: Ints, found: int, out: Floats
) -> tuple[Regression, float]:
    """Fill `out` from the first of the `found` neighbours. Returns the regression and its ridge."""
    window = _window_for(member, length)
    work = regression.new_regression(window, min(int(member[NEIGHBORS]), found))
    intercept = member[INTERCEPT]
    mean_square = regression.form(z, starts, length - window, int(member[CENTER]), intercept, work)
    ridge = member[PARAMETER] * mean_square
    regression.weigh(intercept, ridge, work)
    _follow(z, length, starts, work, out)
    return work, ridge


@kernel
def forecast(
    z: Floats,
    length: int,
    status: np.ndarray,
    members: Floats,
    done: int,
    near: Likeness,
    h: int,
    out: Floats,
) -> int:
    """Fill `h` steps of each row of `out` by one member, from the standardised `z[0, :length]`.

    The members have one window, and are all centred or all not, so they share a search. The rest
    of the padded row is overwritten. `status`, `done` and the result are as for `likeness.find`.
    """
    window = _window_for(members[0], length)
    is_centred = int(members[0, CENTER]) != NONE
    fewest = length
    most = 0
    for member in range(len(members)):
        fewest = min(fewest, int(members[member, NEIGHBORS]))
        most = max(most, int(members[member, NEIGHBORS]))
    found, done = likeness.find(z, length, status, done, window, is_centred, fewest, most, near)
    for member in range(len(members)):
        _forecast_one(z, length, members[member], near.search.keys, found, out[member, :h])
    return done


@kernel
def workings(
    z: Floats, length: int, status: np.ndarray, member: Floats, h: int
) -> tuple[Ints, Regression, float]:
    """Forecast by one member. Returns its neighbours, nearest first, its regression and its ridge."""
    window = _window_for(member, length)
    is_centred = int(member[CENTER]) != NONE
    wanted = int(member[NEIGHBORS])
    near = likeness.new_likeness(length, wanted, len(status) > 0)
    found, _ = likeness.find(z, length, status, 1, window, is_centred, 0, wanted, near)
    work, ridge = _forecast_one(z, length, member, near.search.keys, found, np.empty(h))
    return near.search.keys[:found], work, ridge

"""Exponential smoothing of a standardised series, eight smoothing constants to a vector.

The constants are not chosen but averaged, each by its likelihood.
"""

import math

import numpy as np

from ..compiler import Floats, inner
from ..compiler.simd import LANES, Vector, if_less, least, load, maximum, splat, store, total

_ALPHAS = np.array([0.03, 0.08, 0.15, 0.25, 0.4, 0.6, 0.8, 1.0])  # of the level, one for each lane
_BETAS = np.array([0.01, 0.05, 0.15, 0.4])  # of the trend, as shares of alpha
_MEMORY = 1000  # the latest values used; even the slowest alpha has forgotten older ones
_OPENING = 10  # the first values, whose line gives Holt's method its start
_ERROR_FLOOR = 1e-9  # added to sums of squared errors, so that a perfect fit has a likelihood
_FORGOTTEN = 1e-30  # a smaller influence becomes zero, because denormal numbers are slow

# The rows of `scratch`, each one vector long. The last three are blocks with a row for each beta.
_LIKELIHOODS = 0
_SQUARES = 1
_LEVELS = _SQUARES + len(_BETAS)
_TRENDS = _LEVELS + len(_BETAS)
SCRATCH_ROWS = _TRENDS + len(_BETAS)


@inner
def _line(z: Floats, first: int, count: int) -> tuple[float, float]:
    """The mean and the least-squares slope of `count` values."""
    mean = 0.0
    moment = 0.0
    for t in range(count):
        mean += z[0, first + t] / count
        moment += (t - (count - 1) / 2) * z[0, first + t]
    # The squares of the centred times add up to count (count^2 - 1) / 12.
    slope = 12 * moment / max(count * (count * count - 1), 1)
    return mean, slope


@inner
def _likelihoods(squares: Vector, best: float, count: int, scratch: Floats) -> Vector:
    """The Gaussian likelihood of each sum of `count` squared errors, over that of the `best`."""
    store(squares, scratch, _LIKELIHOODS, 0)
    for lane in range(LANES):
        ratio = (scratch[_LIKELIHOODS, lane] + _ERROR_FLOOR) / (best + _ERROR_FLOOR)
        scratch[_LIKELIHOODS, lane] = math.exp(-count / 2 * math.log(ratio))
    return load(scratch, _LIKELIHOODS, 0)


@inner
def drifting(z: Floats, length: int, share: float, scratch: Floats) -> tuple[float, float]:
    """The level and the drift, which is `share` of the series' slope. One half is the Theta method."""
    count = min(length, _MEMORY)
    first = length - count
    _, slope = _line(z, first, count)
    drift = share * slope
    alphas = load(_ALPHAS, 0)

    # Smooth from a level of zero. The errors are linear in the starting level, so its best value,
    # products / influences, can be put in afterwards.
    level = splat(0.0)
    influence = splat(1.0)  # of the starting level on the present one
    squares = splat(0.0)
    products = splat(0.0)
    influences = splat(0.0)
    for t in range(first, length):
        error = z[0, t] - level - drift
        squares += error * error
        products += error * influence
        influences += influence * influence
        level = level + drift + alphas * error
        influence = if_less(influence, _FORGOTTEN, 0.0, influence * (1.0 - alphas))
    squares = maximum(squares - products * products / influences, 0.0)
    level += influence * products / influences

    weights = _likelihoods(squares, least(squares), count, scratch)
    return total(weights * level) / total(weights), drift


@inner
def fading_mean(z: Floats, length: int, memory: float) -> float:
    """The mean of the values, whose weights fall by one part in `memory` with each step of age."""
    weighted = 0.0
    weights = 0.0
    kept = 1.0 - 1.0 / memory
    for t in range(max(length - _MEMORY, 0), length):
        weighted = kept * weighted + z[0, t]
        weights = kept * weights + 1.0
    return weighted / weights


@inner
def damped(z: Floats, length: int, damping: float, scratch: Floats) -> tuple[float, float]:
    """The level and the trend of Holt's method, whose trend shrinks by `damping` each step."""
    count = min(length, _MEMORY)
    first = length - count
    opening = min(count, _OPENING)
    opening_mean, opening_slope = _line(z, first, opening)
    _, overall_slope = _line(z, first, count)
    starting_level = opening_mean - opening_slope * (opening + 1) / 2
    starting_trend = (opening_slope + overall_slope) / 2

    alphas = load(_ALPHAS, 0)
    best = np.inf
    for b in range(len(_BETAS)):
        level = splat(starting_level)
        trend = splat(starting_trend)
        squares = splat(0.0)
        for t in range(first, length):
            trend = trend * damping
            error = z[0, t] - level - trend
            squares += error * error
            level = level + trend + alphas * error
            trend = trend + alphas * _BETAS[b] * error
        best = min(best, least(squares))
        store(squares, scratch, _SQUARES + b, 0)
        store(level, scratch, _LEVELS + b, 0)
        store(trend, scratch, _TRENDS + b, 0)

    mass = 0.0
    levels = 0.0
    trends = 0.0
    for b in range(len(_BETAS)):
        weights = _likelihoods(load(scratch, _SQUARES + b, 0), best, count, scratch)
        mass += total(weights)
        levels += total(weights * load(scratch, _LEVELS + b, 0))
        trends += total(weights * load(scratch, _TRENDS + b, 0))
    return levels / mass, trends / mass

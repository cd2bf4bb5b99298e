"""Blending the two squared distances into the hybrid one, and ranking windows by it.

Wei, Chen and Lee, "A k-NN Based Neuro-Fuzzy System for Time Series Prediction", eq. 4.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, inner
from ..compiler.simd import (
    LANES,
    Vector,
    from_bits,
    gather,
    head,
    lanes_less,
    least,
    load,
    lowest_bit,
    maximum,
    minimum,
    most,
    padded,
    splat,
    sqrt,
    store,
    to_bits,
)
from ..numerics.columns import NOISE
from ..numerics.filling import OBSERVED
from ..numerics.ordering import sort_ranks
from .search import LEVEL, TREND, Search

# A ranking key is a distance cut to 24 significant bits, with the window's age in the other 29.
# Distances that differ by rounding alone tie, the newer window wins, and all keys are distinct.
_AGE_MASK = (1 << 29) - 1
_DISTANCE_MASK = ~_AGE_MASK
_OFFSET = 1e-5  # keeps zero and other round distances away from a cut
_LARGEST_KEY = np.iinfo(np.int64).max

_HALF_BIAS = 1023 << 51  # half the bias of a float64's exponent, in its place among the bits
_ROUGHNESS = 1.0608  # a little over 1.5 / sqrt(2), the most that `_rough_root` errs by
_LANE_NUMBERS = np.arange(LANES)


class Scales(NamedTuple):
    """`(distance - low) * factor` maps the distances of each kind onto 0..1/2."""

    level_low: float
    level_factor: float
    trend_low: float
    trend_factor: float


@inner
def _low_and_factor(least_square: float, most_square: float, noise: float) -> tuple[float, float]:
    """What maps a range of distances onto 0..1/2, or onto 0 if the range is mere noise."""
    low = math.sqrt(least_square)
    high = math.sqrt(most_square)
    if high - low > noise + NOISE * high:
        return low, 0.5 / (high - low)
    return low, 0.0


@inner
def find_extremes(squares: Floats, first: int, last: int) -> tuple[float, float, float, float]:
    """The least and the most of the levels' squares first..last-1, and then of the trends'."""
    level_lows = level_highs = splat(squares[LEVEL, first])
    trend_lows = trend_highs = splat(squares[TREND, first])
    for i in range(first, last, LANES):
        level = load(squares, LEVEL, i)
        trend = load(squares, TREND, i)
        if i + LANES > last:  # the first window stands in for the padding
            level = head(level, last - i, squares[LEVEL, first])
            trend = head(trend, last - i, squares[TREND, first])
        level_lows = minimum(level_lows, level)
        level_highs = maximum(level_highs, level)
        trend_lows = minimum(trend_lows, trend)
        trend_highs = maximum(trend_highs, trend)
    return least(level_lows), most(level_highs), least(trend_lows), most(trend_highs)


@inner
def find_scales(squares: Floats, first: int, last: int, noise: float) -> Scales:
    """The scales of the columns first..last-1 of `squares`."""
    least_level, most_level, least_trend, most_trend = find_extremes(squares, first, last)
    level_low, level_factor = _low_and_factor(least_level, most_level, noise)
    trend_low, trend_factor = _low_and_factor(least_trend, most_trend, noise)
    return Scales(level_low, level_factor, trend_low, trend_factor)


@inner
def blend(level: Vector, trend: Vector, scales: Scales) -> Vector:
    """The hybrid distance, from the two squares."""
    level_part = (sqrt(level) - scales.level_low) * scales.level_factor
    trend_part = (sqrt(trend) - scales.trend_low) * scales.trend_factor
    return level_part + trend_part


@inner
def _rough_root(square: Vector) -> Vector:
    """From 1 to _ROUGHNESS times the square root, by halving the bits."""
    return from_bits((to_bits(square) >> 1) + _HALF_BIAS)


@inner
def _shortlist(search: Search, first: int, count: int, neighbors: int, scales: Scales) -> int:
    """List in `search.keys` those of `count` windows that may be the nearest; return how many.

    Rough distances are dealt into about twice as many piles as there are neighbours. The k-th
    smallest of the piles' minima is a bound that at least k windows meet, and few more do.
    """
    bounds = search.bounds
    piles = padded(2 * neighbors) - LANES
    for pile in range(0, piles, LANES):
        store(splat(_LARGEST_KEY), bounds, pile)

    pile = 0
    for i in range(0, count, LANES):
        level_root = _rough_root(load(search.squares, LEVEL, first + i))
        trend_root = _rough_root(load(search.squares, TREND, first + i))
        distance = level_root * scales.level_factor + _OFFSET
        distance += trend_root * scales.trend_factor
        distance = head(distance, count - i, np.inf)
        store(distance, search.rough, i)

        pile_numbers = load(_LANE_NUMBERS, 0) + pile  # in place of ages, to keep keys distinct
        key = (to_bits(distance) & _DISTANCE_MASK) | pile_numbers
        store(minimum(key, load(bounds, pile)), bounds, pile)
        pile = pile + LANES if pile + LANES < piles else 0

    sort_ranks(bounds, min(piles, count), neighbors - 1, neighbors)
    kth_distance = from_bits(splat(bounds[neighbors - 1]))  # only vectors can be reinterpreted
    bound = least(kth_distance) * _ROUGHNESS

    kept = 0
    for i in range(0, count, LANES):
        near_lanes = lanes_less(load(search.rough, i), bound)
        while near_lanes != 0:
            search.keys[kept] = first + i + lowest_bit(near_lanes)
            kept += 1
            near_lanes &= near_lanes - 1  # clears the lowest bit
    return kept


@inner
def list_keys(
    search: Search, first: int, last: int, newest: int, neighbors: int, scales: Scales
) -> int:
    """Fill `search.keys` with keys that include the `neighbors` least of windows first..last-1.

    Returns how many. Ages count back from window `newest`.
    """
    kept = _shortlist(search, first, last - first, neighbors, scales)
    keys = search.keys
    for i in range(0, kept, LANES):
        windows = head(load(keys, i), kept - i, 0)
        level = gather(search.squares, LEVEL, windows)
        trend = gather(search.squares, TREND, windows)
        distance = blend(level, trend, scales) + _OFFSET
        ages = newest - windows
        store((to_bits(distance) & _DISTANCE_MASK) | ages, keys, i)
    return kept


@inner
def keep_nearest(keys: Ints, count: int, newest: int, unordered: int, neighbors: int) -> None:
    """Leave in `keys[:neighbors]` the windows that have the least of `count` keys.

    They are in order, except among the first `unordered`.
    """
    sort_ranks(keys, count, max(unordered - 1, 0), neighbors)
    for i in range(neighbors):
        keys[i] = newest - (keys[i] & _AGE_MASK)


@inner
def rank(search: Search, count: int, neighbors: int, noise: float) -> None:
    """Leave in `search.keys[:neighbors]` the nearest of the first `count` windows, in order."""
    scales = find_scales(search.squares, 0, count, noise)
    newest = count - 1
    kept = list_keys(search, 0, count, newest, neighbors, scales)
    keep_nearest(search.keys, kept, newest, 0, neighbors)


@inner
def keep_observed(
    status: np.ndarray, first_target: int, stages: int, windows: int, squares: Floats, kept: Ints
) -> int:
    """Move to the front of `squares` the windows whose targets were observed; return how many.

    Window i has `stages` targets from `first_target + i` on. `kept` receives the windows' numbers.
    """
    count = 0
    run = 0  # of observed values, up to the one in hand
    for i in range(1 - stages, windows):
        last_target = first_target + i + stages - 1
        run = run + 1 if status[last_target] == OBSERVED else 0
        if run >= stages:
            squares[LEVEL, count] = squares[LEVEL, i]
            squares[TREND, count] = squares[TREND, i]
            kept[count] = i
            count += 1
    return count

"""The hybrid distance from the newest window to every past one, and the nearest among them.

Wei, Chen and Lee, "A k-NN Based Neuro-Fuzzy System for Time Series Prediction", eq. 1-4.
Series are rows of a variables-by-time matrix, and row 0 is the target.
"""

import math
from typing import NamedTuple

import numpy as np

from .columns import NOISE, moments
from .jit import Floats, Ints, Parallel, inner, kernel
from .ordering import sort_ranks
from .simd import (
    LANES,
    Vector,
    head,
    least,
    load,
    maximum,
    minimum,
    most,
    padded,
    splat,
    sqrt,
    store,
    to_bits,
)

BLOCK = 512  # windows measured at a time, so that they stay in L1
_STRIDE = 4 * LANES

# A ranking key is a distance cut to 24 significant bits, with the window's age in the other 29.
# Distances that differ by rounding alone tie, the newer window wins, and all keys are distinct.
_AGE = (1 << 29) - 1
_OFFSET = 1e-5  # keeps zero and other round distances away from a cut
_LAST = np.iinfo(np.int64).max
_LANE_NUMBERS = np.arange(LANES)


class Search(NamedTuple):
    """One thread's workspace for finding neighbours."""

    units: Floats  # (variables,) the factor that standardises each variable
    block: Floats  # (2, *) scaled values and their differences
    query: Floats  # (2, window) the same for the newest window
    squares: Floats  # (2, *) squared distances of levels and of differences
    keys: Ints
    bounds: Ints


@kernel
def new_search(variables: int, window: int, candidates: int, neighbors: int) -> Search:
    return Search(
        np.empty(variables),
        np.empty((2, BLOCK + _STRIDE + window)),
        np.empty((2, window)),
        np.empty((2, candidates + _STRIDE)),
        np.empty(padded(candidates), np.int64),
        np.empty(padded(2 * neighbors), np.int64),
    )


@inner
def set_units(data: Floats, start: int, stop: int, units: Floats) -> float:
    """Find each variable's standardising factor. Returns the noise level of scaled values."""
    size = 1.0
    for row in range(len(units)):
        mean, deviation = moments(data, row, start, stop)
        units[row] = 1.0 / deviation if deviation > NOISE * abs(mean) + 1e-150 else 0.0
        size = max(size, abs(mean) * units[row])
    return NOISE * size


@inner
def _scale(data: Floats, row: int, first: int, count: int, unit: float, out: Floats) -> None:
    """Write `count` scaled values to out[0], their differences to out[1], and zeros after."""
    whole = (count - 1) - (count - 1) % LANES
    for i in range(0, whole, LANES):
        value = load(data, row, first + i)
        store(value * unit, out, 0, i)
        store((load(data, row, first + i + 1) - value) * unit, out, 1, i)
    for i in range(whole, min(count + _STRIDE, out.shape[1])):
        out[0, i] = data[row, first + i] * unit if i < count else 0.0
        out[1, i] = (data[row, first + i + 1] - data[row, first + i]) * unit if i < count - 1 else 0


@inner
def _add_squares(search: Search, row: int, width: int, first: int, count: int) -> None:
    """Add each window's squared distance from the query to `squares[row, first:]`."""
    block, query, out = search.block, search.query, search.squares
    for i in range(0, count, _STRIDE):
        at = first + i
        a, b = load(out, row, at), load(out, row, at + LANES)
        c, d = load(out, row, at + 2 * LANES), load(out, row, at + 3 * LANES)
        for j in range(width):
            value = query[row, j]
            gap = load(block, row, i + j) - value
            a += gap * gap
            gap = load(block, row, i + j + LANES) - value
            b += gap * gap
            gap = load(block, row, i + j + 2 * LANES) - value
            c += gap * gap
            gap = load(block, row, i + j + 3 * LANES) - value
            d += gap * gap
        store(a, out, row, at)
        store(b, out, row, at + LANES)
        store(c, out, row, at + 2 * LANES)
        store(d, out, row, at + 3 * LANES)


@inner
def _add_centred_squares(search: Search, width: int, first: int, count: int) -> None:
    """The same for levels, with each window's mean taken out."""
    block, query, out = search.block, search.query, search.squares
    for i in range(0, count, 2 * LANES):
        # Measuring from the first gap keeps the final subtraction free of cancellation.
        base_a, base_b = load(block, 0, i), load(block, 0, i + LANES)
        sum_a = sum_b = a = b = splat(0.0)
        for j in range(1, width):
            value = query[0, j] - query[0, 0]
            gap = load(block, 0, i + j) - base_a - value
            sum_a = sum_a + gap
            a = a + gap * gap
            gap = load(block, 0, i + j + LANES) - base_b - value
            sum_b = sum_b + gap
            b = b + gap * gap
        store(maximum(a - sum_a * sum_a * (1 / width), 0.0), out, 0, first + i)
        store(maximum(b - sum_b * sum_b * (1 / width), 0.0), out, 0, first + i + LANES)


@inner
def measure(
    data: Floats, start: int, stop: int, first: int, last: int, center: bool, search: Search
) -> None:
    """Fill `search.squares[:, first:last]` for the windows of `data[:, start:stop]`.

    Window i begins at `start + i`. `first` is a multiple of BLOCK, and the units are set.
    """
    window = search.query.shape[1]
    for low in range(first, last, BLOCK):
        count = min(BLOCK, last - low)
        for i in range(low, low + ((count + _STRIDE - 1) & -_STRIDE), LANES):
            store(splat(0.0), search.squares, 0, i)
            store(splat(0.0), search.squares, 1, i)
        for row in range(len(search.units)):
            unit = search.units[row]
            _scale(data, row, stop - window, window, unit, search.query)
            _scale(data, row, start + low, count + window - 1, unit, search.block)
            if center and row == 0:
                _add_centred_squares(search, window, low, count)
            else:
                _add_squares(search, 0, window, low, count)
            _add_squares(search, 1, window - 1, low, count)


@inner
def add_target_time(
    data: Floats, row: int, start: int, stop: int, step: int, search: Search
) -> None:
    """Add to the levels' squares a row known in advance, compared `step` after each window."""
    window = search.query.shape[1]
    mean, deviation = moments(data, row, start, stop)
    weight = window / (deviation * deviation) if deviation > NOISE * abs(mean) + 1e-150 else 0.0
    for i in range(stop - start - window + 1 - step):
        gap = data[row, start + i + window - 1 + step] - data[row, stop - 1 + step]
        search.squares[0, i] += min(weight * gap * gap, 1e200)


@inner
def _normaliser(squares: Floats, row: int, count: int, noise: float) -> tuple[float, float]:
    """(low, factor) that map a row's distances onto 0..1/2; factor 0 for a zero range."""
    lows = highs = splat(squares[row, 0])
    for i in range(0, count, LANES):
        value = head(load(squares, row, i), count - i, squares[row, 0])
        lows, highs = minimum(lows, value), maximum(highs, value)
    low, high = math.sqrt(least(lows)), math.sqrt(most(highs))
    return low, 0.5 / (high - low) if high - low > noise + NOISE * high else 0.0


@inner
def _blend(
    squares: Floats, i: int, level: tuple[float, float], trend: tuple[float, float]
) -> Vector:
    levels = (sqrt(load(squares, 0, i)) - level[0]) * level[1]
    return levels + (sqrt(load(squares, 1, i)) - trend[0]) * trend[1]


@inner
def rank(search: Search, count: int, neighbors: int, noise: float) -> None:
    """Leave in `search.keys[:neighbors]` the nearest of the first `count` windows, nearest first."""
    keys, bounds = search.keys, search.bounds
    level = _normaliser(search.squares, 0, count, noise)
    trend = _normaliser(search.squares, 1, count, noise)

    # Deal the keys into piles. The k-th smallest pile minimum rules out all but about 1.4 k keys.
    piles = padded(2 * neighbors) - LANES
    for pile in range(0, piles, LANES):
        store(splat(_LAST), bounds, pile)
    pile = 0
    for i in range(0, count, LANES):
        distance = to_bits(_blend(search.squares, i, level, trend) + _OFFSET) & ~_AGE
        key = head(distance | ((count - 1 - i) - load(_LANE_NUMBERS, 0)), count - i, _LAST)
        store(key, keys, i)
        store(minimum(key, load(bounds, pile)), bounds, pile)
        pile = pile + LANES if pile + LANES < piles else 0
    sort_ranks(bounds, min(piles, count), neighbors - 1, neighbors)
    bound = bounds[neighbors - 1]

    kept = 0
    for i in range(0, count, LANES):
        if least(load(keys, i)) <= bound:
            for j in range(i, i + LANES):
                keys[kept] = keys[j]
                kept += keys[j] <= bound
    sort_ranks(keys, kept, 0, neighbors)
    for i in range(neighbors):
        keys[i] = count - 1 - (keys[i] & _AGE)


@Parallel
def _measure_share(
    part: int, parts: int, data: Floats, window: int, count: int, center: bool, units: Floats,
    squares: Floats,
) -> None:  # fmt: skip
    own = new_search(len(units), window, 0, 0)
    search = Search(units, own.block, own.query, squares, own.keys, own.bounds)
    blocks = (count + BLOCK - 1) // BLOCK
    first, last = blocks * part // parts * BLOCK, blocks * (part + 1) // parts * BLOCK
    measure(data, 0, data.shape[1], first, min(last, count), center, search)


@kernel
def _set_units(data: Floats, units: Floats) -> float:
    return set_units(data, 0, data.shape[1], units)


@kernel
def _blend_all(squares: Floats, count: int, noise: float) -> None:
    level, trend = _normaliser(squares, 0, count, noise), _normaliser(squares, 1, count, noise)
    for i in range(0, count, LANES):
        store(_blend(squares, i, level, trend), squares, 0, i)


@kernel
def _rank_all(search: Search, count: int, neighbors: int, noise: float) -> None:
    rank(search, count, neighbors, noise)


def _measure_all(
    data: Floats, window: int, count: int, center: bool, neighbors: int
) -> tuple[Search, float]:
    search = new_search(len(data), window, 0, neighbors)._replace(
        squares=np.empty((2, count + _STRIDE))  # NumPy asks for huge pages; numba does not
    )
    noise = _set_units(data, search.units)
    work, blocks = count * window * len(data) / 8, count // BLOCK
    _measure_share(work, blocks, data, window, count, center, search.units, search.squares)
    return search, noise * math.sqrt(window)


def hybrid_distances(data: Floats, window: int, count: int, center: bool) -> Floats:
    """The distances from the last window of `data` to its first `count` windows."""
    search, noise = _measure_all(data, window, count, center, 0)
    _blend_all(search.squares, count, noise)
    return search.squares[0, :count]


def nearest_windows(data: Floats, window: int, count: int, center: bool, neighbors: int) -> Ints:
    """Where the `neighbors` nearest of the first `count` windows begin, nearest first."""
    search, noise = _measure_all(data, window, count, center, neighbors)
    search = search._replace(keys=np.empty(padded(count), np.int64))
    _rank_all(search, count, neighbors, noise)
    return search.keys[:neighbors].copy()

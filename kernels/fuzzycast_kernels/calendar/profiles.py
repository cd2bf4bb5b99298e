"""Seasons that are no whole number of steps: the year of daily or weekly data, and the month.

Each day falls in a cell of a table, with a row for each cycle, of which the oldest may be cut short.
The profile is the mean of the detrended rows, less whatever the rows do not agree on, which is
judged band by band of their spectrum. So it is smooth where the season is, and keeps a sharp peak
that comes back every time.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, inner, kernel
from ..compiler.simd import padded
from ..numerics.spectra import harmonic_powers
from ..numerics.summaries import dot, limits, mean_of, range_of
from .gains import fill_gains

NO_PROFILE = -1.0
_NOTHING_LEFT = 1e-9  # a detrended series this small beside its values is rounding


class Cycle(NamedTuple):
    """How many cycles a profile is taken from, and how likely a series is to have one."""

    fewest: float
    most: int
    log_odds: float


@inner
def _fill_cells(cells: Ints, values: Floats, out: Floats) -> None:
    """Write the value of each cell up to the last. One that has none lies on a line between two."""
    last = len(cells) - 1
    j = 0
    for t in range(len(out)):
        cell = cells[last] - (len(out) - 1 - t)
        while j < last and cells[j + 1] <= cell:
            j += 1
        out[t] = values[j]
        if cells[j] < cell:
            out[t] += (values[j + 1] - values[j]) / (cells[j + 1] - cells[j]) * (cell - cells[j])


@kernel
def _trend(series: Floats, width: int, relative: bool) -> Floats:
    """A moving mean of one cycle, which goes on straight at both ends."""
    sums = np.zeros(len(series) + 1)
    for t in range(len(series)):
        sums[t + 1] = sums[t] + (series[t] - series[0])
    last = len(series) - width
    means = np.empty(last + 1)
    for t in range(last + 1):
        means[t] = series[0] + (sums[t + width] - sums[t]) / width
    lowest, _ = limits(means)

    reach = min(width, last)
    trend = np.empty(len(series))
    for t in range(len(series)):
        place = t - (width - 1) / 2
        if place <= 0:
            trend[t] = means[0] + (means[reach] - means[0]) / reach * place
        elif place >= last:
            trend[t] = means[last] + (means[last] - means[last - reach]) / reach * (place - last)
        else:
            below = int(place)
            trend[t] = means[below] + (means[below + 1] - means[below]) * (place - below)
        if relative:
            trend[t] = max(trend[t], lowest / 2)
    return trend


@inner
def _fill_mean(gaps: Floats, mean: Floats) -> float:
    """Write the mean of the rows, which end with the last gap. Return the mean of 1 / their counts."""
    width = len(mean)
    inverses = 0.0
    for cell in range(width):
        total = 0.0
        count = 0
        for t in range(len(gaps) - width + cell, -1, -width):
            total += gaps[t]
            count += 1
        mean[cell] = total / count
        inverses += 1 / count
    return inverses / width


@inner
def _add_powers(row: Floats, weight: float, scratch: Floats, out: Floats) -> None:
    harmonic_powers(row, scratch)
    for k in range(len(out)):
        out[k] += weight * max(scratch[k], 0.0)


@kernel
def _filtered(mean: Floats, gains: Floats) -> Floats:
    """The cycle with each harmonic times its gain, by a convolution."""
    width = len(mean)
    cosines = np.empty(width)
    twice = np.empty(2 * width)
    for cell in range(width):
        cosines[cell] = math.cos(2 * math.pi * cell / width)
        twice[cell] = mean[cell]
        twice[cell + width] = mean[cell]

    weights = np.empty(width)
    for lag in range(len(gains)):
        total = 0.0
        turn = 0
        for k in range(1, len(gains)):
            turn += lag
            if turn >= width:
                turn -= width
            mirrors = 1.0 if 2 * k == width else 2.0
            total += mirrors * gains[k] * cosines[turn]
        weights[lag] = total / width
        weights[(width - lag) % width] = total / width

    out = np.empty(width)
    for cell in range(width):
        out[cell] = dot(weights, twice[cell:])
    return out


@kernel
def _fill_from_gaps(gaps: Floats, growth: float, log_odds: float, out: Floats) -> float:
    """`fill_profile` for detrended values, whose trend grew by `growth` in the last cycle."""
    width = len(out)
    cycles = len(gaps) / width
    harmonics = width // 2 + 1
    scratch = np.empty(padded(harmonics))
    mean = np.empty(width)
    common = np.zeros(harmonics)
    _add_powers(mean, 1 / _fill_mean(gaps, mean), scratch, common)

    row = np.empty(width)
    noise = np.zeros(harmonics)
    for stop in range(len(gaps), 0, -width):
        for cell in range(width):
            t = stop - width + cell
            row[cell] = gaps[t] - mean[cell] if t >= 0 else 0.0
        _add_powers(row, 1 / (cycles - 1), scratch, noise)

    # A step in a stretch that is seen only once leaves a sawtooth, which no other cycle contradicts.
    doubted = np.empty(harmonics)
    for k in range(harmonics):
        doubted[k] = noise[k]
    if cycles < 2:
        for cell in range(width):
            row[cell] = growth * cell / width
        _add_powers(row, 2 - cycles, scratch, doubted)

    gains = np.empty(harmonics)
    if not fill_gains(common, doubted, cycles - 1, log_odds, gains):
        return NO_PROFILE
    effects = _filtered(mean, gains)
    for cell in range(width):
        out[cell] = effects[cell]

    kept = 0.0
    total = 0.0
    for k in range(harmonics):
        weight = noise[k] + _NOTHING_LEFT * _NOTHING_LEFT
        kept += weight * gains[k]
        total += weight
    return kept / total / cycles


@kernel
def fill_profile(cells: Ints, values: Floats, cycle: Cycle, relative: bool, out: Floats) -> float:
    """Write the effect on each cell of a cycle: shares of the level if `relative`, or else amounts.

    Return the share of the noise's variance that went into them. If there is more likely no such
    season, return NO_PROFILE and leave `out` as it is.
    """
    if len(cells) == 0:
        return NO_PROFILE
    width = len(out)
    stop = cells[len(cells) - 1] + 1
    length = min(stop - cells[0], cycle.most * width)
    if length / width < cycle.fewest:
        return NO_PROFILE
    gaps = np.empty(length)
    _fill_cells(cells, values, gaps)
    trend = _trend(gaps, width, relative)
    low, high = limits(gaps)
    size = max(high, -low)
    for t in range(length):
        unit = trend[t] if relative else size
        gaps[t] = (gaps[t] - trend[t]) / unit if unit > 0 else 0.0
    if range_of(gaps) <= _NOTHING_LEFT:
        return NO_PROFILE

    growth = trend[length - 1] - trend[length - 1 - width]
    growth /= mean_of(trend) if relative else size
    effects = np.empty(width)
    absorbed = _fill_from_gaps(gaps, growth, cycle.log_odds, effects)
    if absorbed != NO_PROFILE:
        for cell in range(width):
            out[(stop + cell) % width] = effects[cell] * (1.0 if relative else size)
    return absorbed

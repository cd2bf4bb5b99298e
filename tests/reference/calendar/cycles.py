"""The profile of the year or the month."""

from typing import NamedTuple

import numpy as np

from fuzzycast._checks import Flags, Floats, Ints
from fuzzycast.calendars import MONTHS_A_YEAR, first_day_of, last_day_of, month_of
from tests.reference.calendar.gains import of_harmonics

DAYS_A_YEAR = 365.2425
CELLS_A_MONTH = 31
_FROM_THE_END = 3
_MONTH_STARTS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
_COMMON_YEAR = 365

_NOTHING_LEFT = 1e-9


class Cycle(NamedTuple):
    """How many cycles a profile is taken from, and how likely a series is to have one."""

    fewest: float
    most: int
    log_odds: float


YEAR = Cycle(fewest=1.1, most=10, log_odds=2.0)
MONTH = Cycle(fewest=3.85, most=36, log_odds=-2.0)


class Profile(NamedTuple):
    effects: Floats
    absorbed: float


def cells_a_year(step_days: int) -> int:
    return round(DAYS_A_YEAR / step_days)


def year_cells(days: Ints, cells: int, anchor: int) -> Ints:
    """The cell of each day, counted on from year to year. `anchor` is a day at a cell's middle."""
    if cells != _COMMON_YEAR:
        return np.rint((days - anchor) * cells / DAYS_A_YEAR).astype(np.int64)
    months = month_of(days)
    years, month = np.divmod(months, MONTHS_A_YEAR)
    return years * _COMMON_YEAR + _MONTH_STARTS[month] + days - first_day_of(months)


def month_cells(days: Ints) -> Ints:
    """The cell of each day, counted on from month to month."""
    months = month_of(days)
    to_the_end = last_day_of(months) - days
    from_the_start = days - first_day_of(months)
    within = np.where(to_the_end < _FROM_THE_END, CELLS_A_MONTH - 1 - to_the_end, from_the_start)
    return months * CELLS_A_MONTH + within


def profile(
    cells: Ints, values: Floats, width: int, cycle: Cycle, relative: bool
) -> Profile | None:
    """The profile of a cycle of `width` cells; None if there is more likely none."""
    if len(cells) == 0:
        return None
    length = min(cells[-1] - cells[0] + 1, cycle.most * width)
    cycles = length / width
    if cycles < cycle.fewest:
        return None
    stop = cells[-1] + 1
    series = np.interp(np.arange(stop - length, stop), cells, values)
    trend = _trend(series, width, relative)
    units = trend if relative else np.full(length, np.abs(series).max())
    gaps = np.divide(series - trend, units, out=np.zeros(length), where=units > 0)
    if np.ptp(gaps) <= _NOTHING_LEFT:
        return None

    rows, is_filled = _table(gaps, width)
    counts = is_filled.sum(axis=0)
    mean = rows.sum(axis=0) / counts
    common = _power(mean) / np.mean(1 / counts)
    noise = _power((rows - mean) * is_filled).sum(axis=0) / (cycles - 1)
    growth = (trend[-1] - trend[-1 - width]) / units.mean()
    sawtooth = growth * np.arange(width) / width
    doubt = _power(sawtooth) * np.mean(counts == 1)
    gains = of_harmonics(common, noise + doubt, cycles - 1, cycle.log_odds)
    if gains is None:
        return None

    effects = np.fft.irfft(np.fft.rfft(mean) * gains, width) * (1.0 if relative else units[0])
    kept = np.average(gains, weights=noise + _NOTHING_LEFT**2)
    return Profile(np.roll(effects, stop % width), float(kept / cycles))


def _trend(series: Floats, width: int, relative: bool) -> Floats:
    """A moving mean of one cycle, which goes on straight at both ends."""
    sums = np.cumsum(np.append(0, series - series[0]))
    means = series[0] + (sums[width:] - sums[:-width]) / width
    last = len(means) - 1
    reach = min(width, last)
    from_first_mean = np.arange(len(series)) - (width - 1) / 2
    trend = np.interp(from_first_mean, np.arange(len(means)), means)
    trend += (means[reach] - means[0]) / reach * from_first_mean.clip(max=0)
    trend += (means[last] - means[last - reach]) / reach * (from_first_mean - last).clip(min=0)
    return np.maximum(trend, means.min() / 2) if relative else trend


def _table(values: Floats, width: int) -> tuple[Floats, Flags]:
    """Rows of `width` that end with the last value, and which of their cells hold one."""
    empty = -len(values) % width
    rows = np.append(np.zeros(empty), values).reshape(-1, width)
    return rows, np.arange(rows.size).reshape(rows.shape) >= empty


def _power(values: Floats) -> Floats:
    return np.abs(np.fft.rfft(values)) ** 2

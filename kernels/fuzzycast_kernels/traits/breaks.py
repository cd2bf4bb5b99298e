"""Breaks: abrupt changes of level, and the history as it would have been without them.

After a break a series either comes back or settles at a new level. The passage until then is
replaced by the usual season, and the values before a new level are moved to it.
"""

import math

from ..compiler import Floats, Ints, inner
from ..numerics.summaries import (
    differences,
    limits,
    median,
    median_in_place,
    range_of,
    typical,
)
from . import steps
from .character import allows_logs, take_logs
from .lifetime import lasting
from .steps import END, NO_NOISE, SHIFT, START, Search, level_before

# These are tuned.
_FEWEST_VALUES = 20
_FEWEST_CYCLES = 3  # that show a season apart from a break
_READ_VALUES = 1200  # the latest, that are searched
_READ_CYCLES = 12  # of the longest season, if that is more
_SUSPECT = 3.3  # robust deviations of the changes over a season, without which there is no break
_SLOPE_PARTS = 20  # without a season, the slope is read over one part in so many of the values

# The rows of `work`, each one longer than the series.
_PATTERN = 0  # the season and the usual slope
_LEVEL = 1  # the series or its logs, less that
_MEANS = 2
_STEPS = 3
_SCRATCH = 4
WORK_ROWS = 5


@inner
def _set_season(x: Floats, levels: Floats, season: Floats, scratch: Floats) -> None:
    """Each phase's median gap from the `levels` of the whole cycles of `x`."""
    for phase in range(len(season)):
        for cycle in range(len(levels)):
            scratch[cycle] = x[cycle * len(season) + phase] - levels[cycle]
        season[phase] = median_in_place(scratch[: len(levels)])


@inner
def _move_season(level: Floats, period: int, work: Floats) -> None:
    """Move the season from the level to the pattern, by a median polish."""
    scratch = work[_SCRATCH]
    oldest = len(level) % period
    x = level[oldest:]
    season = work[_STEPS, :period]
    levels = work[_MEANS, : len(level) // period]
    for cycle in range(len(levels)):
        levels[cycle] = 0.0
    _set_season(x, levels, season, scratch)
    for cycle in range(len(levels)):
        for phase in range(period):
            scratch[phase] = x[cycle * period + phase] - season[phase]
        levels[cycle] = median_in_place(scratch[:period])
    _set_season(x, levels, season, scratch)

    for t in range(len(level)):
        index = season[(t + period - oldest) % period]
        work[_PATTERN, t] += index
        level[t] -= index


@inner
def _split(level: Floats, period: int, work: Floats) -> bool:
    """Move the pattern out of the level, by medians. False if no change is unusual."""
    scratch = work[_SCRATCH]
    surprises = scratch[: len(level) - period]
    differences(level, period, surprises)
    growth = median_in_place(surprises)
    for t in range(len(surprises)):
        surprises[t] = abs(surprises[t] - growth)
    _, largest = limits(surprises)
    if largest <= _SUSPECT * typical(surprises, scratch) + NO_NOISE * range_of(level):
        return False

    slope = growth / period
    if period == 1:  # the median of noisy single changes is no guide to the slope
        lag = len(level) // _SLOPE_PARTS + 1
        differences(level, lag, scratch)
        slope = median_in_place(scratch[: len(level) - lag]) / lag
    for t in range(len(level)):
        work[_PATTERN, t] = slope * t
        level[t] -= work[_PATTERN, t]
    if period > 1:
        _move_season(level, period, work)
    return True


@inner
def _value(level: float, t: int, log: bool, work: Floats) -> float:
    """What the series would be at this level."""
    x = work[_PATTERN, t] + level
    return math.exp(x) if log else x


@inner
def _repair(y: Floats, first: int, found: Floats, log: bool, search: Search, work: Floats) -> None:
    """Take one break out of `y`, whose values from `first` on were searched."""
    start = int(found[START])
    end = int(found[END])
    before = level_before(start, search)
    for t in range(start, end):
        y[first + t] = _value(before, t, log, work)
    if found[SHIFT] == 0:
        return

    # The season shows whether the shift multiplied the values or added to them.
    count = min(max(2 * search.width, search.period), len(search.level) - end)
    gaps = work[_STEPS, :count]
    actual_sum = 0.0
    expected_sum = 0.0
    for i in range(count):
        actual = _value(search.level[end + i], end + i, log, work)
        expected = _value(before, end + i, log, work)
        gaps[i] = actual - expected
        actual_sum += actual
        expected_sum += expected
    added = median(gaps, search.scratch)
    factor = 1.0
    low, _ = limits(y[: first + end])
    if low >= 0 and actual_sum > 0 and expected_sum > 0:
        ratio = actual_sum / expected_sum
        miss_if_added = 0.0
        miss_if_scaled = 0.0
        for i in range(count):
            miss_if_added += abs(gaps[i] - added)
            miss_if_scaled += abs(gaps[i] - _value(before, end + i, log, work) * (ratio - 1))
        rounding = NO_NOISE * count * abs(added)  # must not break a tie
        adds = search.period > 1 and miss_if_added + rounding < miss_if_scaled
        if not adds or low + added <= 0:
            factor = ratio
            added = 0.0
    for t in range(first + end):
        y[t] = y[t] * factor + added


@inner
def repair(y: Floats, seasons: Ints, found: Floats, work: Floats) -> int:
    """Take the breaks out of `y`, fill a row of `found` for each, and return how many."""
    period = 1
    for i in range(len(seasons)):
        if _FEWEST_CYCLES * seasons[i] <= len(y):
            period = seasons[i]
    if len(y) < _FEWEST_VALUES or (len(seasons) > 0 and period == 1):
        return 0
    first = max(len(y) - max(_READ_VALUES, _READ_CYCLES * period), 0)
    level = work[_LEVEL, : len(y) - first]
    log = allows_logs(y[first:])
    take_logs(y[first:], log, level)
    if not _split(level, period, work):
        return 0

    shortest = lasting(len(y), seasons)
    for width in (shortest, 2 * shortest - 1):  # a smaller break needs longer to show
        means = work[_MEANS, : len(level) - width + 1]
        search = Search(level, width, period, means, work[_STEPS, : len(means)], work[_SCRATCH])
        count = steps.find(search, seasons, found)
        if count == 0:
            continue

        low, _ = limits(y)
        for i in range(count):
            _repair(y, first, found[i], log, search, work)
            found[i, START] += first
            found[i, END] += first
        for t in range(len(y) if low >= 0 else 0):
            y[t] = max(y[t], 0.0)
        return count
    return 0

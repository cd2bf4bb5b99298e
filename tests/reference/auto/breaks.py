"""Abrupt changes of level, and the history as it would have been without them."""

from typing import NamedTuple

import numpy as np

from . import lifetime
from .character import allows_logs
from .outliers import typical

_FEWEST_VALUES = 20
_FEWEST_CYCLES = 3
_READ_VALUES = 1200
_READ_CYCLES = 12
_SUSPECT = 3.3
_BREAK = 5.5
_DEEP = 4.5
_WIDTHS_BEFORE = 2
_LOCAL_WIDTHS = 8
_SETTLED = 2.0
_BETTER_PART = 0.5
_MOST_BREAKS = 3
_LONGEST_PASSAGE = 0.35
_SLOPE_PARTS = 20
_NO_NOISE = 1e-6


class Break(NamedTuple):
    """The series left its level at `start`, and had settled by `end`."""

    start: int
    end: int
    depth: float  # of the first step, in logs if the series allows them
    shift: float  # of the level at which it settled, likewise; 0 if it came back


class _Parts(NamedTuple):
    """A series or its logs, as the sum of a regular pattern and a level."""

    pattern: np.ndarray  # the season and the usual slope
    level: np.ndarray
    log: bool

    def values(self, level, steps):
        x = self.pattern[steps] + level
        return np.exp(x) if self.log else x


def repaired(y, seasons):
    """The series without its breaks, and those. It is `y` itself if there are none."""
    period = max((each for each in seasons if _FEWEST_CYCLES * each <= len(y)), default=1)
    if len(y) < _FEWEST_VALUES or (seasons and period == 1):
        return y, []
    first = max(len(y) - max(_READ_VALUES, _READ_CYCLES * period), 0)
    parts = _parts(y[first:], period)
    if parts is None:
        return y, []
    shortest = lifetime.lasting(len(y), seasons)
    longer = [each for each in seasons if each > period]
    for width in (shortest, 2 * shortest - 1):  # a smaller break needs longer to show
        breaks = _find(parts.level, width, period)
        if breaks := [each for each in breaks if not _recurs(each, parts.level, width, longer)]:
            break
    else:
        return y, []

    lowest = 0.0 if y.min() >= 0 else -np.inf
    y = y.copy()
    for found in breaks:
        _repair(y, first, parts, found, width, period)
    y = y.clip(min=lowest)
    return y, [each._replace(start=first + each.start, end=first + each.end) for each in breaks]


def _parts(y, period):
    """Split the series by medians, which a break does not move. None if no change is unusual."""
    log = allows_logs(y)
    x = np.log(y) if log else y
    changes = x[period:] - x[:-period]
    growth = np.median(changes)
    surprises = changes - growth
    if np.abs(surprises).max() <= _SUSPECT * typical(surprises) + _NO_NOISE * np.ptp(x):
        return None

    times = np.arange(len(x), dtype=np.float64)
    if period == 1:  # the median of noisy single changes is no guide to the slope
        lag = len(x) // _SLOPE_PARTS + 1
        pattern = np.median(x[lag:] - x[:-lag]) / lag * times
        return _Parts(pattern, x - pattern, log)
    pattern = growth / period * times
    cycles = (x - pattern)[len(x) % period :].reshape(-1, period)
    season = np.median(cycles, axis=0)
    levels = np.median(cycles - season, axis=1, keepdims=True)
    season = np.median(cycles - levels, axis=0)
    pattern += season[np.arange(-len(x), 0) % period]
    return _Parts(pattern, x - pattern, log)


def _find(level, width, period):
    """The breaks in order of time, or none if there are too many or one is being repeated."""
    sums = np.append(0, (level - level[-1]).cumsum())
    means = (sums[width:] - sums[:-width]) / width + level[-1]  # of the values from each time on
    times = np.arange(width, len(means))
    firsts = np.maximum(times - _WIDTHS_BEFORE * width, 0)
    means_before = (sums[times] - sums[firsts]) / (times - firsts) + level[-1]
    steps = np.append(np.zeros(width), means[width:] - means_before)
    deviation = max(typical(steps[width:]), _NO_NOISE * np.ptp(level))
    suspects = np.flatnonzero(np.abs(steps) > _BREAK * deviation)

    breaks = []
    for _ in range(_MOST_BREAKS):
        if len(suspects) == 0:
            break
        onset = int(suspects[0])
        start = onset + int((steps[onset : onset + width] * np.sign(steps[onset])).argmax())
        lately = steps[width : onset + 1][-max(_LOCAL_WIDTHS * width, 2 * period) :]
        found = _follow(level, means, start, width, max(deviation, typical(lately)))
        if _may_pass(means[-1] - _level_before(level, start, width), len(level) - start, breaks):
            return []  # members need the earlier one, to see that the series comes back
        if found is not None:
            breaks.append(found)
        suspects = suspects[
            suspects >= (start if found is None else found.end) + _WIDTHS_BEFORE * width
        ]
    return [] if len(suspects) else breaks


def _follow(level, means, start, width, deviation):
    """What became of a step at `start`; None if it was a spike or a slope, or has not settled."""
    before = _level_before(level, start, width)
    depth = np.median(level[start : start + width]) - before
    if abs(depth) < _DEEP * deviation:
        return None
    tolerance = _SETTLED * deviation
    longest = int(_LONGEST_PASSAGE * len(level))
    distances = (means[start : start + longest] - before) * np.sign(depth)
    own_distances = (level[start : start + len(distances)] - before) * np.sign(depth)
    is_back = np.maximum(distances, own_distances) <= tolerance
    if is_back.any():
        return Break(start, start + int(is_back.argmax()), depth, shift=0.0)

    margin = (_BETTER_PART - _NO_NOISE) * distances.max()
    if abs(level[-1] - means[-1]) > margin:  # it is on the move again
        return None
    if np.abs(distances - abs(depth)).max() < margin:
        end = start
        is_believed = (level[start] - level[start - 1]) / depth >= _BETTER_PART
    else:
        worst = start + int(distances.argmax())
        is_settled = (means[worst:] - means[-1]) * np.sign(depth) <= tolerance
        end = worst + int(is_settled.argmax())
        is_believed = _BETTER_PART * (end - start) <= len(level) - end and end - start <= longest
    after = np.median(level[end : end + 2 * width])

    # The end of a peak that was no break itself only brings the series back to where it had been.
    long_before = np.median(level[max(start - _LOCAL_WIDTHS * width, 0) : start])
    if not is_believed or abs(after - long_before) < _BETTER_PART * abs(after - before):
        return None
    return Break(start, end, depth, shift=after - before)


def _level_before(level, start, width):
    return np.median(level[max(start - _WIDTHS_BEFORE * width, 0) : start])


def _may_pass(depth, age, earlier):
    """Whether the present level is like one that the series came back from, and has not outlasted it."""
    return any(
        other.shift == 0
        and _BETTER_PART < depth / other.depth < 1 / _BETTER_PART
        and other.end - other.start >= age
        for other in earlier
    )


def _recurs(found, level, width, seasons):
    """Whether a like step lies a cycle away, in `seasons` too long to have been taken out."""
    return any(
        (np.median(level[echo : echo + width]) - _level_before(level, echo, width)) / found.depth
        > _BETTER_PART
        for period in seasons
        for echo in (found.start - period, found.start + period)
        if 0 < echo < len(level)
    )


def _repair(y, first, parts, found, width, period):
    """Take one break out of `y`, whose values from `first` on are split into `parts`."""
    start, end, _, shift = found
    before = _level_before(parts.level, start, width)
    y[first + start : first + end] = parts.values(before, slice(start, end))
    if shift == 0:
        return

    # The season shows whether the shift multiplied the values or added to them.
    since = slice(end, end + max(2 * width, period))
    actual = parts.values(parts.level[since], since)
    expected = parts.values(before, since)
    added = np.median(actual - expected)
    past = y[: first + end]
    if past.min() >= 0 and actual.sum() > 0 and expected.sum() > 0:
        factor = actual.sum() / expected.sum()
        miss_if_added = np.abs(actual - expected - added).sum() + _NO_NOISE * len(actual) * abs(
            added
        )
        adds = period > 1 and miss_if_added < np.abs(actual - expected * factor).sum()
        if not adds or past.min() + added <= 0:
            past *= factor
            return
    past += added

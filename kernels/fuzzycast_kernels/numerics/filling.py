"""Estimating missing values from their season and their neighbours.

An estimate is the mean of the same phase in the last few cycles, plus what the values beside the
hole differ from theirs by. It reads nothing beyond the first value after the hole, so one pass
serves every origin that is not inside a hole.
"""

from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, inner, kernel

# The status of a value.
OBSERVED = 0
ESTIMATED = 1  # from earlier values alone
BRIDGED = 2  # with the help of a later value, which an origin just after this one has not seen

_CYCLES = 4  # that are averaged for a phase
_SAMPLES = 32  # of the past on which a period is judged
_FEWEST_SAMPLES = 4
_RECENT = 12  # values whose mean gap from the season is the level near a hole
_GAIN = 0.8  # a period must cut the loss to this share, so that neither noise nor rounding decides
_MOST_PERSISTENCE = 0.999  # keeps the weights of a bridge from becoming 0 / 0
_NO_SEASON = 0


class _Pattern(NamedTuple):
    """How the values before a hole behave."""

    period: int
    persistence: float  # the share of a gap from the season that is left a step later


@inner
def _usual(values: Floats, start: int, t: int, period: int) -> float:
    """The mean of the last cycles at the phase of `t`. There is at least one."""
    cycles = min((t - start) // period, _CYCLES)
    total = 0.0
    for back in range(1, cycles + 1):
        total += values[t - back * period]
    return total / cycles


@inner
def _pattern_before(values: Floats, start: int, hole: int, periods: Ints) -> _Pattern:
    """The period, if any, that predicts best both a step ahead and far ahead."""
    best = _Pattern(_NO_SEASON, 1.0)
    usable = 0
    while usable < len(periods) and hole - start > periods[usable] + _FEWEST_SAMPLES:
        usable += 1
    if usable == 0:
        return best

    # All are judged on the same samples, spread over two of the longest cycles.
    longest = periods[usable - 1]
    reach = min(max(2 * longest, _SAMPLES), hole - start - longest - 1)
    stride = (reach // _SAMPLES) | 1  # odd, so that it meets more phases
    newest = hole - 1
    count = (reach - 1) // stride + 1

    near = 0.0
    far = 0.0
    for i in range(count):
        t = newest - i * stride
        near += (values[t] - values[t - 1]) ** 2
        far += (values[t] - values[t - (periods[0] + 1) // 2]) ** 2
    least_loss = np.sqrt(near) * np.sqrt(far)

    for candidate in range(usable):
        period = periods[candidate]
        base = values[newest] - _usual(values, start, newest, period)  # keeps the squares exact
        total = 0.0
        squares = 0.0
        changes = 0.0
        for i in range(count):
            t = newest - i * stride
            gap = values[t] - _usual(values, start, t, period) - base
            gap_before = values[t - 1] - _usual(values, start, t - 1, period) - base
            total += gap
            squares += gap * gap
            changes += (gap - gap_before) ** 2
        far = max(squares - total * total / count, 0.0)
        near = min(changes, far)
        loss = np.sqrt(near) * np.sqrt(far)
        if loss < _GAIN * least_loss:
            least_loss = loss
            persistence = 1.0 - changes / (2 * far) if far > 0 else 0.0
            best = _Pattern(period, min(max(persistence, 0.0), _MOST_PERSISTENCE))
    return best


@inner
def _fill_by_line(values: Floats, hole: int, end: int, bridged: bool) -> None:
    before = values[hole - 1]
    slope = (values[end] - before) / (end - hole + 1) if bridged else 0.0
    for t in range(hole, end):
        values[t] = before + slope * (t - hole + 1)


@inner
def _fill_by_season(
    values: Floats, start: int, hole: int, end: int, bridged: bool, pattern: _Pattern
) -> None:
    """The gaps from the season are taken for an AR(1) process, pinned at the hole's ends."""
    period = pattern.period
    oldest = max(hole - _RECENT, start + period)
    level = 0.0
    for t in range(oldest, hole):
        level += (values[t] - _usual(values, start, t, period)) / (hole - oldest)
    left = values[hole - 1] - _usual(values, start, hole - 1, period) - level

    # Within a long hole, a cycle builds on the estimates of the one before.
    for t in range(hole, end):
        values[t] = _usual(values, start, t, period)
    right = values[end] - _usual(values, start, end, period) - level if bridged else 0.0

    across = pattern.persistence ** float(end - hole + 1)
    for t in range(hole, end):
        from_left = pattern.persistence ** float(t - hole + 1)
        gap = left * from_left
        if bridged:
            from_right = pattern.persistence ** float(end - t)
            surprise = right - left * across
            gap += surprise * (from_right - from_left * across) / (1 - across * across)
        estimate = values[t] + level + gap
        is_never_negative = values[t] >= 0 and values[hole - 1] >= 0
        values[t] = max(estimate, 0.0) if is_never_negative else estimate


@inner
def fill_row(
    values: Floats,
    status: np.ndarray,
    start: int,
    first: int,
    stop: int,
    periods: Ints,
    is_target: bool,
    lent: float,
) -> None:
    """`fill` for one variable of one series. If it was never observed, it becomes `lent`."""
    hole = first
    while hole < stop:
        if status[hole] == OBSERVED:
            hole += 1
            continue
        end = hole + 1
        while end < stop and status[end] != OBSERVED:
            end += 1

        bridged = is_target and end < stop
        if hole == start:
            bridged = True
            constant = values[end] if end < stop else lent
            for t in range(hole, end):
                values[t] = constant
        else:
            pattern = _pattern_before(values, start, hole, periods)
            if pattern.period == _NO_SEASON:
                _fill_by_line(values, hole, end, bridged)
            else:
                _fill_by_season(values, start, hole, end, bridged, pattern)
        for t in range(hole, end):
            status[t] = BRIDGED if bridged else ESTIMATED
        hole = end


@kernel
def fill(
    buffer: Floats, status: np.ndarray, starts: Ints, firsts: Ints, stops: Ints, periods: Ints
) -> None:
    """Overwrite the values that are not OBSERVED, and set their status.

    Series i is columns `starts[i]` to `stops[i]`, and its first target is there. Columns before
    `firsts[i]`, which must not cut a hole of the target, are left as they are. `periods` rise.
    Row 0 is the target. The covariates' holes are never bridged, except before their first value.
    """
    for series in range(len(starts)):
        start = starts[series]
        stop = stops[series]
        for row in range(len(buffer)):
            lent = buffer[0, start]  # any constant has no effect, so the target may lend one
            fill_row(buffer[row], status[row], start, firsts[series], stop, periods, row == 0, lent)

"""Learning how a holiday reshapes a weekday, hour by hour, as far as the holidays agree on it."""

import numpy as np

from ..compiler import Floats, Ints, Parallel, inner, kernel
from ..numerics.filling import OBSERVED
from ..traits.batch import TINY, Batch, status_of, values_of
from .coarse import LEAST_FACTOR, factor_of
from .marks import fill_totals, marks_on, on_weekday_holidays
from .records import DAYS_A_WEEK, HOURS_A_DAY, Almanacs, Occasions, Stamps, count_before

_FEWEST_HOLIDAYS = 2
_NONE = -1


@inner
def hour_of(wall: int, day: int) -> int:
    return wall % day * HOURS_A_DAY // day


@kernel
def _weeks_before(wall: Ints, day: int, is_holiday: np.ndarray, status: np.ndarray) -> Ints:
    """For each observed step of a holiday, the step a week earlier, if that was on no holiday."""
    latest = np.empty(len(wall), np.int64)  # the clocks may go back
    out = np.empty(len(wall), np.int64)
    for t in range(len(wall)):
        latest[t] = max(wall[t], latest[t - 1]) if t else wall[t]
        out[t] = _NONE
        if is_holiday[t] and (len(status) == 0 or status[t] == OBSERVED):
            wanted = wall[t] - DAYS_A_WEEK * day
            before = count_before(latest[:t], wanted)
            if wall[before] == wanted and not is_holiday[before]:
                out[t] = before
    return out


@inner
def _fill_agreed(gaps: Floats, units: Floats, out: Floats) -> bool:
    """Write each hour's gap for a unit, shrunk by how the rows differ, if they agree at all."""
    count = len(gaps)
    largest = TINY
    for hour in range(HOURS_A_DAY):
        total = 0.0
        for row in range(count):
            total += units[row, hour]
        out[hour] = max(total, TINY)
        largest = max(largest, total)

    signal = 0.0
    noise = 0.0
    for hour in range(HOURS_A_DAY):
        gap = 0.0
        for row in range(count):
            gap += gaps[row, hour]
        out[hour] = gap / out[hour]
        signal += (gap / largest) * (gap / largest)
        for row in range(count):
            error = (gaps[row, hour] - out[hour] * units[row, hour]) / largest
            noise += error * error * count / (count - 1)
    for hour in range(HOURS_A_DAY):
        out[hour] = out[hour] * (1 - noise / signal) if signal > noise else 0.0
    return signal > noise


@kernel
def _fill_hours(
    y: Floats, effects: Floats, wall: Ints, day: int, before: Ints, relative: bool, out: Floats
) -> bool:
    """Write the hours from what the days' `effects` leave, and return whether there are any."""
    rows = np.empty(len(y), np.int64)
    count = 0
    latest_day = 0
    for t in range(len(y)):
        if before[t] != _NONE:
            if count == 0 or wall[t] // day != latest_day:
                latest_day = wall[t] // day
                count += 1
            rows[t] = count - 1
    if count < _FEWEST_HOLIDAYS:
        return False

    gaps = np.zeros((count, HOURS_A_DAY))
    units = np.zeros((count, HOURS_A_DAY))
    for t in range(len(y)):
        earlier = before[t]
        if earlier == _NONE:
            continue
        hour = hour_of(wall[t], day)
        if relative:
            usual = y[earlier] / max(factor_of(effects[earlier]), LEAST_FACTOR)
            gaps[rows[t], hour] += y[t] - usual * factor_of(effects[t])
            units[rows[t], hour] += usual
        else:
            gaps[rows[t], hour] += y[t] - (y[earlier] - effects[earlier] + effects[t])
            units[rows[t], hour] += 1
    return _fill_agreed(gaps, units, out)


@Parallel
def learn(
    part: int,
    parts: int,
    batch: Batch,
    columns: Ints,
    stamps: Stamps,
    occasions: Occasions,
    out: Almanacs,
) -> None:
    """Add the hours to the holidays of series that start at these `columns` of the stamps."""
    for i in range(part, len(columns), parts):
        if not out.has_holidays[i]:
            continue
        y = values_of(batch, i)
        days = stamps.days[columns[i] : columns[i] + len(y)]
        wall = stamps.wall[columns[i] : columns[i] + len(y)]
        effects = np.empty(len(y))
        fill_totals(out.holidays[i], marks_on(days, days, occasions), days, effects)
        is_holiday = on_weekday_holidays(days, occasions)
        before = _weeks_before(wall, stamps.day, is_holiday, status_of(batch, i))
        relative = out.relative[i]
        out.has_hours[i] = _fill_hours(y, effects, wall, stamps.day, before, relative, out.hours[i])

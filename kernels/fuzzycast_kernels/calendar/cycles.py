"""Learning the profiles of the year and the month."""

import numpy as np

from ..compiler import Floats, Ints, Parallel, kernel
from ..numerics.summaries import mean_of
from .coarse import Coarse, copy_without, take_out
from .off_season import closures
from .profiles import NO_PROFILE, Cycle, fill_profile
from .records import (
    CELLS_A_MONTH,
    COMMON_YEAR,
    DAYS_A_WEEK,
    Almanacs,
    Cells,
    month_cell,
    weekday_of,
    year_cell,
)

# The odds are tuned: most dated series have a year, and few have a month.
YEAR = Cycle(fewest=1.1, most=10, log_odds=2.0)
MONTH = Cycle(fewest=3.85, most=36, log_odds=-2.0)  # four months, each of which may be short


@kernel
def _take_out_week(y: Floats, observed: np.ndarray, days: Ints, relative: bool) -> None:
    """Take out the mean effect of each weekday."""
    effects = np.empty(len(y))
    count = 0
    for t in range(len(y)):
        if observed[t]:
            effects[count] = y[t]
            count += 1
    mean = mean_of(effects[:count]) if count else 0.0

    gaps = np.zeros(DAYS_A_WEEK)
    counts = np.zeros(DAYS_A_WEEK)
    for t in range(len(y)):
        if observed[t]:
            weekday = weekday_of(days[t])
            gaps[weekday] += y[t] - mean
            counts[weekday] += 1
    unit = mean if relative and mean > 0 else 1.0
    for weekday in range(DAYS_A_WEEK):
        gaps[weekday] = gaps[weekday] / max(counts[weekday], 1.0) / unit
    for t in range(len(y)):
        effects[t] = gaps[weekday_of(days[t])]
    take_out(y, observed, effects, relative)


@kernel
def _learn_profile(
    cells: Ints, y: Floats, chosen: np.ndarray, cycle: Cycle, relative: bool, out: Floats
) -> float:
    """`fill_profile` from the chosen values."""
    own_cells = np.empty(len(y), np.int64)
    values = np.empty(len(y))
    count = 0
    for t in range(len(y)):
        if chosen[t]:
            own_cells[count] = cells[t]
            values[count] = y[t]
            count += 1
    return fill_profile(own_cells[:count], values[:count], cycle, relative, out)


@kernel
def _learn_month(
    y: Floats, observed: np.ndarray, days: Ints, table: Cells, relative: bool, out: Floats
) -> bool:
    """Write the month's profile and take it out of `y`, if there is one."""
    # A closure that begins on the same date each year would pass for a day of the month.
    is_closed = closures(y, days)
    is_open = np.empty(len(y), np.bool_)
    cells = np.empty(len(y), np.int64)
    for t in range(len(y)):
        is_open[t] = observed[t] and not is_closed[t]
        cells[t] = month_cell(table, days[t])
    if _learn_profile(cells, y, is_open, MONTH, relative, out) == NO_PROFILE:
        return False

    effects = np.empty(len(y))
    for t in range(len(y)):
        effects[t] = out[cells[t] % CELLS_A_MONTH]
    take_out(y, is_open, effects, relative)  # which leaves `observed` as it is for the year
    return True


@Parallel
def learn(
    part: int,
    parts: int,
    rows: Ints,
    coarse: Coarse,
    table: Cells,
    holidays: Floats,
    out: Almanacs,
    years: Floats,
    is_found: np.ndarray,
) -> None:
    """Learn the profiles of these rows' series, from what the effects of `holidays` leave of them.

    `years` gets the year's effects, and `is_found` whether there are any. A profile that is not
    found stays in `out` as it was.
    """
    width = out.year.shape[1]
    for place in range(part, len(rows), parts):
        i = rows[place]
        relative = out.relative[i]
        days = coarse.days[coarse.starts[i] : coarse.stops[i]]
        y = np.empty(len(days))
        observed = np.empty(len(days), np.bool_)
        copy_without(coarse, i, holidays, relative, y, observed)
        if width == COMMON_YEAR:  # the year holds twelve months, and takes what the month leaves
            _take_out_week(y, observed, days, relative)
            if _learn_month(y, observed, days, table, relative, out.month[i]):
                out.has_month[i] = True

        anchor = days[len(days) - 1]
        cells = np.empty(len(days), np.int64)
        for t in range(len(days)):
            cells[t] = year_cell(table, days[t], width, anchor)
        absorbed = _learn_profile(cells, y, observed, YEAR, relative, out.year[i])
        is_found[i] = absorbed != NO_PROFILE
        if is_found[i]:
            out.has_year[i] = True
            out.anchors[i] = anchor
            out.absorbed[i] = absorbed
        for t in range(len(days)):
            years[coarse.starts[i] + t] = out.year[i, cells[t] % width] if is_found[i] else 0.0

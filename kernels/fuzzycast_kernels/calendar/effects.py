"""Taking the calendar's effects out of series, and putting them back."""

import numpy as np

from ..compiler import Floats, Ints, Parallel, inner, kernel
from ..numerics.filling import ESTIMATED, OBSERVED, fill_row
from ..traits.batch import Batch, status_of, values_of
from .coarse import LEAST_FACTOR, factor_of
from .hours import hour_of
from .marks import fill_totals, marks_on, on_weekday_holidays
from .off_season import off_season
from .records import CELLS_A_MONTH, Almanacs, Cells, Occasions, Stamps, month_cell, year_cell

# The rows of a table of effects. Together the first three multiply a value, or add to it.
HOLIDAYS = 0
YEAR = 1
MONTH = 2
FACTOR = 3
AMOUNT = 4
ROWS = 5


@kernel
def _fill_holidays(
    almanacs: Almanacs, i: int, stamps: Stamps, start: int, occasions: Occasions, out: Floats
) -> None:
    stop = start + len(out)
    first_days = stamps.first_days[start:stop]
    marks = marks_on(first_days, stamps.last_days[start:stop], occasions)
    fill_totals(almanacs.holidays[i], marks, first_days, out)
    if almanacs.has_hours[i]:
        is_holiday = on_weekday_holidays(stamps.days[start:stop], occasions)
        for t in range(len(out)):
            if is_holiday[t]:
                out[t] += almanacs.hours[i, hour_of(stamps.wall[start + t], stamps.day)]


@inner
def _fill_rest(
    almanacs: Almanacs, i: int, days: Ints, cells: Cells, table: Floats, first: int
) -> None:
    """Write all but the holidays' own row, from column `first` on."""
    width = almanacs.year.shape[1]
    for t in range(len(days)):
        holidays = table[HOLIDAYS, first + t] if almanacs.has_holidays[i] else 0.0
        year = 0.0
        month = 0.0
        if almanacs.has_year[i]:
            year = almanacs.year[i, year_cell(cells, days[t], width, almanacs.anchors[i]) % width]
        if almanacs.has_month[i]:
            month = almanacs.month[i, month_cell(cells, days[t]) % CELLS_A_MONTH]
        table[HOLIDAYS, first + t] = holidays
        table[YEAR, first + t] = year
        table[MONTH, first + t] = month
        if almanacs.relative[i]:
            table[FACTOR, first + t] = factor_of(holidays) * factor_of(year) * factor_of(month)
            table[AMOUNT, first + t] = 0.0
        else:
            table[FACTOR, first + t] = 1.0
            table[AMOUNT, first + t] = holidays + year + month


@kernel
def _mark_off_season(y: Floats, days: Ints, year: Floats, status: np.ndarray) -> None:
    factors = np.empty(len(y))
    for t in range(len(y)):
        factors[t] = factor_of(year[t])
    is_off = off_season(y, days, factors)
    for t in range(len(y)):
        if is_off[t]:
            status[t] = ESTIMATED


@Parallel
def take_out(
    part: int,
    parts: int,
    given: Batch,
    columns: Ints,
    stamps: Stamps,
    cells: Cells,
    occasions: Occasions,
    almanacs: Almanacs,
    h: int,
    periods: Ints,
    table: Floats,
    out: Batch,
) -> None:
    """Write the series without their effects. They start at these `columns` of the stamps.

    Where that leaves nothing of use, a value is estimated by one of the seasons in `periods`.
    The `table` is laid out as `out` is, and gets the effects on each series and on `h` steps more.
    """
    for i in range(part, len(columns), parts):
        y = values_of(given, i)
        first = out.starts[i]
        days = stamps.days[columns[i] : columns[i] + len(y) + h]
        if almanacs.has_holidays[i]:
            holidays = table[HOLIDAYS, first : first + len(days)]
            _fill_holidays(almanacs, i, stamps, columns[i], occasions, holidays)
        _fill_rest(almanacs, i, days, cells, table, first)

        given_status = status_of(given, i)
        values = values_of(out, i)
        status = status_of(out, i)
        for t in range(len(y)):
            factor = table[FACTOR, first + t]
            values[t] = (y[t] - table[AMOUNT, first + t]) / max(factor, LEAST_FACTOR)
            status[t] = given_status[t] if len(given_status) else OBSERVED
            if factor < LEAST_FACTOR:
                status[t] = ESTIMATED
        if almanacs.has_year[i] and almanacs.relative[i]:
            _mark_off_season(y, days[: len(y)], table[YEAR, first:], status)
        if almanacs.has_holidays[i] or almanacs.has_year[i] or almanacs.has_month[i]:
            status[0] = OBSERVED  # estimates start from it
            fill_row(values, status, 0, 0, len(y), periods, True, values[0])


@Parallel
def tidy(
    part: int,
    parts: int,
    given: Batch,
    undated: Batch,
    table: Floats,
    before: Batch,
    after: Batch,
    out: Batch,
) -> None:
    """Write the given series as they would be without what cleaning has removed.

    They became `undated` by a `table` of effects, and their last values went from `before` to `after`.
    """
    for i in range(part, len(out.starts), parts):
        y = values_of(given, i)
        given_status = status_of(given, i)
        plain = values_of(undated, i)
        plain_status = status_of(undated, i)
        old = values_of(before, i)
        new = values_of(after, i)
        values = values_of(out, i)
        status = status_of(out, i)
        for t in range(len(y)):
            status[t] = given_status[t] if len(given_status) else OBSERVED
            values[t] = y[t]  # closed days keep their zeros
            if len(plain_status) == 0 or plain_status[t] == OBSERVED:
                late = t - (len(y) - len(new))
                value = plain[t] + (new[late] - old[late] if late >= 0 else 0.0)
                column = undated.starts[i] + t
                values[t] = value * table[FACTOR, column] + table[AMOUNT, column]

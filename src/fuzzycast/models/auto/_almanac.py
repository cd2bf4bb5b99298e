"""What the calendar does to a batch of series: its holidays, its year and its month.

Auto takes these effects out before its members see a series, and puts them back into the forecasts.
They multiply a series that is never negative, and are added to any other.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.calendar import coarse, cycles, effects, holidays, hours
from fuzzycast_kernels.calendar.coarse import Coarse
from fuzzycast_kernels.calendar.effects import AMOUNT, FACTOR
from fuzzycast_kernels.calendar.records import (
    CELLS_A_MONTH,
    DAYS_A_YEAR,
    HOURS_A_DAY,
    Almanacs,
    Cells,
    Occasions,
    Stamps,
)
from fuzzycast_kernels.traits.batch import Batch

from ..._checks import Flags, Floats, Ints
from ...calendars import Dates
from ...core import periods_for
from . import _cycles, _holidays
from ._batches import for_each, sizes_of
from ._periods import is_sub_daily, periods_at, step_days

_MOST_PERIODS = 3660  # the latest days, weeks or months, that effects are learned from
_FEWEST_PERIODS = 2  # that were observed
_ROUNDS = 2  # of learning the holidays and the year in turn
_FEW_YEARS = 4  # show a broad peak better than they show its holidays, so the year goes first
_DOUBT = 3.0  # a holiday's effect fades unless its squared t-statistic is above this; tuned
# Half of all weeks lie next to a holiday, and a few years cannot tell its effect from chance. Tuned.
_DOUBT_IN_FEW_WEEKS = 8.0
_COST_OF_A_PERIOD = 200  # rough nanoseconds in learning


class Calendar(NamedTuple):
    """Some dates as kernels take them."""

    dates: Dates
    stamps: Stamps
    cells: Cells  # none, if neither the year nor the month is wanted
    occasions: Occasions
    names: list[str]  # of the holidays that have rows of their own
    cycle: int  # periods in a week or in a year, or else 1

    @property
    def shape_of_holidays(self) -> tuple[int, int, int]:
        return _holidays.shape_of_effects(len(self.names), len(self.occasions.distances))


class Adjusted(NamedTuple):
    """Series without the calendar's effects."""

    batch: Batch
    table: Floats  # of the effects; laid out as the values are, with some steps after each series

    def ahead(self, h: int) -> Floats:
        """The (rows, series, h) effects on those steps."""
        return self.table.take(self.batch.stops[:, None] + np.arange(h), axis=1)


def calendar_of(
    dates: Dates, starts: Ints, stops: Ints, with_cycles: bool, names: list[str] | None = None
) -> Calendar:
    """The calendar for these spans of columns, whose stamps name their periods in the same way."""
    wall = np.require(dates.wall, np.int64, ["C", "W"])
    days = wall // dates.day
    stamps = Stamps(wall, int(dates.day), days, days, days)
    cells = _cycles.NO_CELLS
    if with_cycles:
        cells = _cycles.cells_between(int(days[starts].min()), int(days[stops - 1].max()))
    if dates.holidays is None:
        return Calendar(dates, stamps, cells, _holidays.NO_OCCASIONS, [], cycle=1)

    first_days, last_days, distances, cycle = periods_at(days, dates, int(starts[0]))
    occasions, names = _holidays.occasions_near(
        first_days[starts].min(), last_days[stops - 1].max(), dates.holidays, distances, names
    )
    stamps = stamps._replace(first_days=first_days, last_days=last_days)
    return Calendar(dates, stamps, cells, occasions, names, cycle)


def blank(calendar: Calendar, relative: Flags) -> Almanacs:
    """Almanacs without any effect."""
    count = len(relative)
    has_holidays, has_hours, has_month, has_year = np.zeros((4, count), bool)
    return Almanacs(
        relative=relative,
        has_holidays=has_holidays,
        holidays=np.zeros((count, math.prod(calendar.shape_of_holidays))),
        has_hours=has_hours,
        hours=np.zeros((count, HOURS_A_DAY)),
        has_month=has_month,
        month=np.zeros((count, CELLS_A_MONTH)),
        has_year=has_year,
        year=np.zeros((count, _cycles.cells_a_year(calendar.dates))),
        anchors=np.zeros(count, np.int64),
        absorbed=np.zeros(count),
    )


def learn(
    batch: Batch, columns: Ints, calendar: Calendar, relative: Flags
) -> tuple[Almanacs, Coarse]:
    """The effects on series that start at these `columns`, and what they were learned from."""
    dates = calendar.dates
    out = blank(calendar, relative)
    series, rows = _coarsened(batch, columns, calendar)
    with_cycles = calendar.cells is not _cycles.NO_CELLS
    on_holidays, of_year = np.zeros((2, len(series.y)))

    def work(rows: Ints) -> int:
        return _COST_OF_A_PERIOD * int((series.stops - series.starts)[rows].sum())

    def learn_cycles(rows: Ints) -> Ints:
        """Return the rows that have a year."""
        is_found = np.zeros(len(columns), bool)
        if with_cycles and len(rows):
            arguments = (rows, series, calendar.cells, on_holidays, out, of_year, is_found)
            cycles.learn(work(rows), len(rows), *arguments)
        return np.flatnonzero(is_found)

    if dates.holidays is None:
        learn_cycles(rows)
        return out, series

    spanned = series.days[series.stops[rows] - 1] - series.days[series.starts[rows]]
    with_few_years = rows[spanned < _FEW_YEARS * DAYS_A_YEAR]
    doubts = np.full(len(columns), _DOUBT)
    if step_days(dates) > 1:
        doubts[with_few_years] = _DOUBT_IN_FEW_WEEKS
    # The year and the holidays overlap, so each is learned in turn from what the other leaves.
    learn_cycles(with_few_years)
    for _ in range(_ROUNDS):
        given = (rows, series, calendar.occasions, calendar.cycle, doubts, of_year)
        holidays.learn(work(rows), len(rows), *given, out, on_holidays)
        rows = learn_cycles(rows)
    if is_sub_daily(dates):
        for_each(hours.learn, batch, columns, calendar.stamps, calendar.occasions, out)
    return out, series


def _coarsened(batch: Batch, columns: Ints, calendar: Calendar) -> tuple[Coarse, Ints]:
    """The series by days or longer steps, and the rows of those that are long enough to learn from."""
    room = np.minimum(sizes_of(batch), _MOST_PERIODS)
    stops = room.cumsum()
    size = stops[-1]
    days = np.empty((3, size), np.int64)
    series = Coarse(stops - room, stops, np.empty(size), np.empty(size, bool), *days)
    seen = np.empty_like(stops)
    by_days = is_sub_daily(calendar.dates)
    for_each(coarse.coarsen, batch, columns, calendar.stamps, by_days, series, seen)
    return series, np.flatnonzero(seen >= _FEWEST_PERIODS)


def adjusted(
    batch: Batch, columns: Ints, calendar: Calendar, almanacs: Almanacs, h: int
) -> Adjusted:
    """Take the effects out of series that start at these `columns`, and find them on `h` steps more."""
    out = _room_for(batch, h)
    table = np.empty((effects.ROWS, len(out.values)))
    dates, stamps, cells, occasions, *_ = calendar
    periods = periods_for(dates.frequency, dates.day)
    given = (batch, columns, stamps, cells, occasions, almanacs, int(h), periods)
    for_each(effects.take_out, *given, table, out)
    return Adjusted(out, table)


def tidied(given: Batch, plain: Adjusted, before: Batch, after: Batch) -> Batch:
    """The given series, changed as cleaning changed their last `plain` values from `before`."""
    out = _room_for(given, h=0)
    for_each(effects.tidy, given, *plain, before, after, out)
    return out


def put_into(values: Floats, table: Floats | None) -> Floats:
    """The values with the effects in some columns of a table, if there are any."""
    return values if table is None else values * table[FACTOR] + table[AMOUNT]


def inflation(absorbed: Floats) -> Floats:
    """Of errors ahead over those in the past.

    The past lacks the noise that went into the year's profile, and the future gets it twice.
    """
    return np.sqrt((1 + absorbed) / (1 - absorbed))


def _room_for(batch: Batch, h: int) -> Batch:
    """An empty batch of series as long as these, with `h` places after each."""
    sizes = sizes_of(batch)
    ends = (sizes + h).cumsum()
    values = np.empty(ends[-1])
    return Batch(values, np.empty(len(values), np.int8), ends - h - sizes, ends - h, batch.seasons)

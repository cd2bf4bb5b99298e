"""The almanac of one history, as a model keeps it. The kernels take it as a batch of one."""

from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.calendar import effects
from fuzzycast_kernels.calendar.coarse import Coarse
from fuzzycast_kernels.calendar.marks import ANY_HOLIDAY
from fuzzycast_kernels.calendar.records import CELLS_A_MONTH, HOURS_A_DAY, Almanacs
from fuzzycast_kernels.numerics.filling import OBSERVED
from fuzzycast_kernels.traits.batch import Batch

from ... import _checks
from ..._checks import Floats
from ...calendars import Dates
from ...core import Gaps, History, Learned, periods_for
from . import _almanac, _cycles, _holidays
from ._almanac import Adjusted, Calendar
from ._batches import Series
from ._cleaning import Cleaned
from ._periods import is_sub_daily, periods_at


class Effects(NamedTuple):
    """The calendar's effects on some steps: shares of the level if `relative`, else amounts."""

    relative: bool
    table: Floats  # with the rows of `effects`

    def at(self, steps: slice) -> "Effects":
        return Effects(self.relative, self.table[:, steps])

    def put_into(self, values: Floats) -> Floats:
        return _almanac.put_into(values, self.table)


class Options(NamedTuple):
    with_cycles: bool  # whether to look for the year and the month
    relative: bool  # whether effects multiply


def learn(history: History, dates: Dates, options: Options) -> Learned:
    """The effects that the series shows, if any."""
    with_cycles = options.with_cycles and _cycles.has_year(dates)
    may_cycle = with_cycles and _cycles.span_enough_months(dates, history.start, history.stop)
    if dates.holidays is None and not may_cycle:
        return {}
    calendar = _calendar(history, dates, h=0, with_cycles=with_cycles)
    if is_sub_daily(dates):  # whose whole days show the length of its week
        whole_days = np.unique(calendar.stamps.days)[1:-1]
        calendar = calendar._replace(cycle=periods_at(whole_days, dates).cycle)
    batch = _batch(history)
    almanacs, coarse = _almanac.learn(batch, batch.starts, calendar, np.array([options.relative]))
    return _as_learned(almanacs, coarse, calendar)


def adjusted(
    history: History, dates: Dates, learned: Learned, h: int
) -> tuple[History, Effects | None]:
    """The history without any effects that were learned, and those on it and on `h` steps more."""
    if "calendar_relative" not in learned:
        return history, None
    names = []
    if "holiday_effects" in learned and dates.holidays is not None:
        saved_names = learned["holiday_names"].tolist()
        names = _holidays.present_names(saved_names, learned["holiday_days"], dates.holidays)
    with_cycles = "year_profile" in learned or "month_profile" in learned
    calendar = _calendar(history, dates, h, with_cycles, names)
    almanacs = _from_learned(learned, calendar)
    given = _batch(history)
    batch, table = _almanac.adjusted(given, given.starts, calendar, almanacs, h)

    buffer = history.buffer[:, history.start : history.stop + h].copy()
    own = History(buffer, 0, history.size, history.known)
    own.y[:] = batch.values[: own.size]
    status = batch.status[None, : own.size]
    if (status != OBSERVED).any():
        own = own._replace(gaps=Gaps(status, periods_for(dates.frequency, dates.day)))
    return own, Effects(bool(almanacs.relative[0]), table)


def tidied(history: History, plain: History, found: Effects | None, clean: Cleaned) -> Floats:
    """The history's values without what was cleaned out of the `plain` ones that the effects left."""
    if found is None:
        table = np.zeros((effects.ROWS, history.size))
        table[effects.FACTOR] = 1
    else:
        table = found.table
    rest = Adjusted(_batch(plain), table)
    return _almanac.tidied(_batch(history), rest, clean.uncleaned, clean.batch).values


def verify(learned: Learned, dates: Dates | None) -> None:
    """Check loaded effects."""
    if "calendar_relative" not in learned:
        return
    if dates is None:
        raise ValueError("it has effects of a calendar, but no calendar")
    _checks.layout(learned, np.bool_, calendar_relative=())
    if "holiday_effects" in learned:
        periods = periods_at(dates.wall[:1] // dates.day, dates)
        shape = _holidays.shape_of_effects(len(learned["holiday_names"]), len(periods.distances))
        _checks.layout(learned, holiday_effects=shape)
        _checks.layout(learned, np.int64, holiday_days=learned["holiday_names"].shape)
    if "holiday_hours" in learned:
        _checks.layout(learned, holiday_hours=(HOURS_A_DAY,))
    if "year_profile" in learned:
        _checks.layout(learned, year_profile=(_cycles.cells_a_year(dates),))
        _checks.layout(learned, np.int64, year_anchor=())
        _checks.layout(learned, year_absorbed=())
        if not 0 <= learned["year_absorbed"] < 1:
            raise ValueError("array year_absorbed should be a share under 1")
    if "month_profile" in learned:
        _checks.layout(learned, month_profile=(CELLS_A_MONTH,))


def _batch(history: History) -> Batch:
    return Series(history.y, history.observed).batch(seasons=())


def _calendar(
    history: History, dates: Dates, h: int, with_cycles: bool, names: list[str] | None = None
) -> Calendar:
    own = dates._replace(wall=dates.wall[history.start : history.stop + h])
    starts, stops = np.array([[0], [history.size + h]])
    return _almanac.calendar_of(own, starts, stops, with_cycles, names)


def _as_learned(almanacs: Almanacs, coarse: Coarse, calendar: Calendar) -> Learned:
    learned: Learned = {}
    if almanacs.has_holidays[0]:
        days, rows, _ = calendar.occasions
        is_seen = (coarse.first_days[coarse.starts[0]] <= days) & (days <= coarse.last_days[-1])
        last_days = dict(zip(rows[is_seen].tolist(), days[is_seen].tolist(), strict=True))
        named = sorted(last_days)
        by_name = almanacs.holidays.reshape(calendar.shape_of_holidays)
        learned["holiday_names"] = np.array([calendar.names[row - 1] for row in named], str)
        learned["holiday_days"] = np.array([last_days[row] for row in named], np.int64)
        learned["holiday_effects"] = by_name[[ANY_HOLIDAY, *named]]
    if almanacs.has_hours[0]:
        learned["holiday_hours"] = almanacs.hours[0]
    if almanacs.has_month[0]:
        learned["month_profile"] = almanacs.month[0]
    if almanacs.has_year[0]:
        learned["year_profile"] = almanacs.year[0]
        learned["year_anchor"] = np.array(almanacs.anchors[0])
        learned["year_absorbed"] = np.array(almanacs.absorbed[0])
    return {"calendar_relative": np.array(almanacs.relative[0]), **learned} if learned else {}


def _from_learned(learned: Learned, calendar: Calendar) -> Almanacs:
    almanacs = _almanac.blank(calendar, np.array([learned["calendar_relative"]]))
    if "holiday_effects" in learned and calendar.dates.holidays is not None:
        almanacs.has_holidays[0] = True
        almanacs.holidays[0] = learned["holiday_effects"].ravel()
    if "holiday_hours" in learned:
        almanacs.has_hours[0] = True
        almanacs.hours[0] = learned["holiday_hours"]
    if "month_profile" in learned:
        almanacs.has_month[0] = True
        almanacs.month[0] = learned["month_profile"]
    if "year_profile" in learned:
        almanacs.has_year[0] = True
        almanacs.anchors[0] = learned["year_anchor"]
        almanacs = almanacs._replace(year=np.array([learned["year_profile"]]))
    return almanacs

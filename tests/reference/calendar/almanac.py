"""Learning the calendar's effects on one history, and taking them out."""

from typing import NamedTuple

import numpy as np

from fuzzycast._checks import Flags, Floats, Ints
from fuzzycast.calendars import (
    DAYS_A_WEEK,
    Dates,
    weekday_of,
)
from fuzzycast.core import History, Learned
from fuzzycast.models.auto._periods import Periods, is_sub_daily, periods_at, step_days
from fuzzycast.models.auto._steps import estimated
from tests.reference.calendar import cycles, off_season
from tests.reference.calendar import holidays as regression

_MOST_PERIODS = 3660
_LONGEST_STEP_WITH_A_YEAR = 14
_LEAST_FACTOR = 0.2
_ROUNDS = 2
_FEW_YEARS = 4
_DOUBT_IN_FEW_WEEKS = 8.0
_HOURS = 24


class Effects(NamedTuple):
    """The calendar's effects on some steps: shares of the level if `relative`, else amounts."""

    relative: bool
    holidays: Floats
    year: Floats
    month: Floats

    def at(self, steps: slice) -> "Effects":
        return Effects(self.relative, self.holidays[steps], self.year[steps], self.month[steps])

    @property
    def factors(self) -> Floats:
        return _factor(self.holidays) * _factor(self.year) * _factor(self.month)

    def put_into(self, values: Floats) -> Floats:
        if self.relative:
            return values * self.factors
        return values + self.holidays + self.year + self.month


class Options(NamedTuple):
    with_cycles: bool
    relative: bool


class _Coarse(NamedTuple):
    """A series by days, or by its own steps if those are longer."""

    y: Floats
    observed: Flags
    days: Ints
    periods: Periods

    @property
    def has_few_years(self) -> bool:
        return bool(np.ptp(self.days) < _FEW_YEARS * cycles.DAYS_A_YEAR)


def has_year(dates: Dates) -> bool:
    """Whether the year is a season of the almanac, rather than one of whole steps."""
    return 0 < step_days(dates) <= _LONGEST_STEP_WITH_A_YEAR


def learn(history: History, dates: Dates, options: Options) -> Learned:
    """The effects that the series shows, if any."""
    with_cycles = options.with_cycles and has_year(dates)
    may_cycle = with_cycles and span_enough_months(dates, history.start, history.stop)
    if dates.holidays is None and not may_cycle:
        return {}
    coarse = _coarse(history, dates)
    if coarse.observed.sum() < 2:
        return {}
    relative = options.relative
    learned: Learned = {"calendar_relative": np.array(relative)}

    year = np.zeros(len(coarse.y))
    if with_cycles and (dates.holidays is None or coarse.has_few_years):
        year = _learn_cycles(coarse, dates, relative, learned)
    for _ in range(0 if dates.holidays is None else _ROUNDS):
        holidays = _learn_holidays(_without(coarse, year, relative), dates, relative, learned)
        if not with_cycles:
            break
        year = _learn_cycles(_without(coarse, holidays, relative), dates, relative, learned)
        if not year.any():
            break
    if dates.holidays is not None and is_sub_daily(dates):
        _learn_hours(history, dates, learned)
    return learned if len(learned) > 1 else {}


def effects_on(dates: Dates, learned: Learned, start: int, stop: int) -> Effects | None:
    """The effects on a range of columns; None if none were learned."""
    if "calendar_relative" not in learned:
        return None
    wall = dates.wall[start:stop]
    days = wall // dates.day
    holidays = year = month = np.zeros(len(wall))
    if "holiday_effects" in learned and dates.holidays is not None:
        distinct, places = np.unique(days, return_inverse=True)
        names = learned["holiday_names"].tolist()
        periods = periods_at(distinct, dates)
        holidays = regression.total(learned["holiday_effects"], periods, dates.holidays, names)[
            places
        ]
    if "holiday_hours" in learned:
        hours = learned["holiday_hours"][_hours_of(wall, dates)]
        holidays = holidays + hours * _on_weekday_holidays(days, dates)
    if "year_profile" in learned:
        profile = learned["year_profile"]
        cells = cycles.year_cells(days, len(profile), int(learned["year_anchor"]))
        year = profile[cells % len(profile)]
    if "month_profile" in learned:
        profile = learned["month_profile"]
        month = profile[cycles.month_cells(days) % len(profile)]
    return Effects(bool(learned["calendar_relative"]), holidays, year, month)


def adjusted(history: History, dates: Dates, effects: Effects, h: int) -> History:
    """A copy of the history, and of `h` steps of its known rows, without the effects on its past."""
    buffer = history.buffer[:, history.start : history.stop + h].copy()
    own = History(buffer, 0, history.size, history.known)
    y, is_usable = _taken_out(history.y, effects)
    own.y[:] = y
    if effects.relative and effects.year.any():
        days = dates.wall[history.start : history.stop] // dates.day
        is_usable &= ~off_season.off_season(history.y, days, _factor(effects.year))
    if history.observed is not None:
        is_usable &= history.observed
    is_usable[0] = True
    return estimated(own, ~is_usable, dates)


def _factor(shares: Floats) -> Floats:
    return np.maximum(1 + shares, 0.0)


def _taken_out(y: Floats, effects: Effects) -> tuple[Floats, Flags]:
    """The values without the effects, and where that leaves something of use."""
    if not effects.relative:
        return y - effects.holidays - effects.year - effects.month, np.ones(len(y), bool)
    factors = effects.factors
    return y / np.maximum(factors, _LEAST_FACTOR), factors >= _LEAST_FACTOR


def _without(coarse: _Coarse, effect: Floats, relative: bool) -> _Coarse:
    nothing = np.zeros(len(effect))
    y, is_usable = _taken_out(coarse.y, Effects(relative, effect, nothing, nothing))
    if is_usable.any():
        y = np.interp(np.arange(len(y)), np.flatnonzero(is_usable), y[is_usable])
    return coarse._replace(y=y, observed=coarse.observed & is_usable)


def span_enough_months(dates: Dates, starts: Ints | int, stops: Ints | int) -> Flags:
    """Whether these columns are long enough to show a cycle."""
    days = (dates.wall[stops - 1] - dates.wall[starts]) // dates.day
    return days >= (cycles.MONTH.fewest - 1) * cycles.CELLS_A_MONTH


def _coarse(history: History, dates: Dates) -> _Coarse:
    y = history.y
    observed = np.ones(len(y), bool) if history.observed is None else history.observed
    days = dates.wall[history.start : history.stop] // dates.day
    if is_sub_daily(dates):
        days, places, counts = np.unique(days, return_inverse=True, return_counts=True)
        whole = slice(1, -1)
        y = (np.bincount(places, y) / counts)[whole]
        observed = (2 * np.bincount(places, observed) > counts)[whole]
        days = days[whole]
    recent = slice(-_MOST_PERIODS, None)
    return _Coarse(y[recent], observed[recent], days[recent], periods_at(days[recent], dates))


def _learn_holidays(coarse: _Coarse, dates: Dates, relative: bool, learned: Learned) -> Floats:
    """Add the holidays' effects to `learned`, and return their sum on each period."""
    assert dates.holidays is not None
    y, observed, _, periods = coarse
    last_days = regression.names_in(periods, dates.holidays)
    names = list(last_days)
    is_vague = step_days(dates) > 1 and coarse.has_few_years
    doubt = _DOUBT_IN_FEW_WEEKS if is_vague else regression.DOUBT
    effects = regression.learn(y, observed, periods, dates.holidays, names, relative, doubt)
    learned["holiday_names"] = np.array(names, str)
    learned["holiday_days"] = np.array(list(last_days.values()), np.int64)
    learned["holiday_effects"] = effects
    return regression.total(effects, periods, dates.holidays, names)


def _learn_cycles(coarse: _Coarse, dates: Dates, relative: bool, learned: Learned) -> Floats:
    """Add the profiles of the year and the month to `learned`; return the year's effects."""
    is_daily = step_days(dates) == 1
    days = coarse.days
    if is_daily:
        coarse = _without(coarse, _week_of(coarse, days, relative), relative)
    if coarse.observed.sum() < 2:
        return np.zeros(len(days))

    seen = coarse.observed
    if is_daily:
        width = cycles.CELLS_A_MONTH
        cells = cycles.month_cells(days)
        is_open = seen & ~off_season.closures(coarse.y, days)
        month = cycles.profile(cells[is_open], coarse.y[is_open], width, cycles.MONTH, relative)
        if month is not None:
            learned["month_profile"] = month.effects
            coarse = _without(coarse, month.effects[cells % width], relative)

    width = cycles.cells_a_year(step_days(dates))
    cells = cycles.year_cells(days, width, anchor=days[-1])
    year = cycles.profile(cells[seen], coarse.y[seen], width, cycles.YEAR, relative)
    if year is None:
        return np.zeros(len(days))
    learned["year_profile"] = year.effects
    learned["year_anchor"] = np.array(days[-1])
    learned["year_absorbed"] = np.array(year.absorbed)
    return year.effects[cells % width]


def _week_of(coarse: _Coarse, days: Ints, relative: bool) -> Floats:
    """The mean effect of each day's weekday."""
    weekdays = weekday_of(days)
    counts = np.bincount(weekdays, coarse.observed, DAYS_A_WEEK)
    mean = coarse.y[coarse.observed].mean() if counts.any() else 0.0
    gaps = np.bincount(weekdays, (coarse.y - mean) * coarse.observed, DAYS_A_WEEK)
    effects = (gaps / np.maximum(counts, 1))[weekdays]
    return effects / mean if relative and mean > 0 else effects


def _hours_of(wall: Ints, dates: Dates) -> Ints:
    return wall % dates.day // (dates.day // _HOURS)


def _on_weekday_holidays(days: Ints, dates: Dates) -> Flags:
    assert dates.holidays is not None
    holidays, _ = dates.holidays.between(days.min(), days.max())
    return np.isin(days, holidays[np.is_busday(holidays.astype("M8[D]"))])


def _learn_hours(history: History, dates: Dates, learned: Learned) -> None:
    """Add how a holiday reshapes a weekday, hour by hour, as far as the holidays agree on it."""
    wall = dates.wall[history.start : history.stop]
    effects = effects_on(dates, learned, history.start, history.stop)
    assert effects is not None
    days = wall // dates.day
    is_holiday = _on_weekday_holidays(days, dates)
    week_before = np.searchsorted(np.maximum.accumulate(wall), wall - DAYS_A_WEEK * dates.day)
    chosen = (
        is_holiday
        & ~is_holiday[week_before]
        & (wall[week_before] == wall - DAYS_A_WEEK * dates.day)
    )
    if history.observed is not None:
        chosen &= history.observed
    occasions = np.unique(days[chosen], return_inverse=True)[1]
    count = occasions.max(initial=-1) + 1
    if count < 2:
        return

    usual = _taken_out(history.y, effects)[0][week_before[chosen]]
    expected = (
        usual * effects.factors[chosen] if effects.relative else usual + effects.holidays[chosen]
    )
    cells = occasions * _HOURS + _hours_of(wall[chosen], dates)
    gaps = np.bincount(cells, history.y[chosen] - expected, count * _HOURS).reshape(count, _HOURS)
    units = np.bincount(cells, usual if effects.relative else None, count * _HOURS)
    units = units.reshape(count, _HOURS)

    totals = np.maximum(units.sum(axis=0), np.finfo(float).tiny)
    hours = gaps.sum(axis=0) / totals
    signal = np.square(gaps.sum(axis=0) / totals.max()).sum()
    noise = np.square((gaps - hours * units) / totals.max()).sum() * count / (count - 1)
    if signal > noise:
        learned["holiday_hours"] = hours * (1 - noise / signal)

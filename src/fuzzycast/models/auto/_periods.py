"""The days that each stamp stands for, so that a week or a month can count its holidays."""

from typing import NamedTuple

import numpy as np

from ..._checks import Flags, Ints
from ...calendars import (
    DAYS_A_WEEK,
    MONTHS_A_YEAR,
    Dates,
    first_day_of,
    last_day_of,
    month_of,
    weekday_of,
)

_RECENT_DAYS = 31  # that show which weekdays a business opens on
_MIDDLE_OF_MONTH = 15
_DAYS_A_HALF_MONTH = 15
_LAST_DAYS = 3  # of a month, among which a weekend may move its end
_ENDING_SHARE = 0.3  # of half-monthly stamps; half of them are month ends, if any are meant to be
_DAYS_A_FISCAL_MONTH = 28
_MONDAY = 0

# The distances in days at which a holiday may act.
_NEAR_DAYS = (-2, -1, 0, 1, 2)
_NEAR_WORKING_DAYS = (-3, -2, -1, 0, 1, 2, 3)  # they reach across a weekend
_NEAR_WEEKS = (-7, 0, 7)
_SAME_PERIOD = (0,)


class Periods(NamedTuple):
    """Days, weeks or months in rising order, and the distances at which holidays may act on them."""

    first_days: Ints
    last_days: Ints
    distances: tuple[int, ...]  # in days, from the holiday to the day that it acts on
    cycle: int  # periods in a week or in a year, or else 1


def is_sub_daily(dates: Dates) -> bool:
    frequency = dates.frequency
    return frequency.unit in ("tick", "opening") and frequency.step < dates.day


def step_days(dates: Dates) -> int:
    """The whole days in a step; 0 for shorter steps, and for those that follow months."""
    if dates.frequency.unit == "workday":
        return 1
    return dates.frequency.step // dates.day if dates.frequency.unit == "tick" else 0


def are_mondays(days: Ints) -> Flags:
    return weekday_of(days) == _MONDAY


def periods_at(days: Ints, dates: Dates, start: int = 0) -> Periods:
    """The periods that have these stamps. A stamp may name the start of its period, or the end.

    Periods of a fixed length may be those of several series, of which one begins at `start`.
    """
    frequency = dates.frequency
    if frequency.opens_and_closes:
        open_days = len(np.unique(weekday_of(days[-_RECENT_DAYS:])))
        return Periods(days, days, _NEAR_WORKING_DAYS, cycle=max(open_days, 1))
    starts_on_mondays = bool(are_mondays(days[start : start + 1]).all())
    if frequency.unit == "month" and frequency.step == 1 and _are_whole_weeks_apart(days):
        return _between_stamps(days, not starts_on_mondays, _DAYS_A_FISCAL_MONTH, MONTHS_A_YEAR)
    if frequency.unit == "month":
        months = month_of(days)
        names_the_end = days - first_day_of(months) >= _MIDDLE_OF_MONTH
        first_months = months - names_the_end * (frequency.step - 1)
        last_days = first_day_of(first_months + frequency.step) - 1
        cycle = MONTHS_A_YEAR // frequency.step if MONTHS_A_YEAR % frequency.step == 0 else 1
        return Periods(first_day_of(first_months), last_days, _SAME_PERIOD, cycle)
    if frequency.unit == "halfmonth":
        ends = (last_day_of(month_of(days)) - days < _LAST_DAYS).mean() > _ENDING_SHARE
        return _between_stamps(days, bool(ends), _DAYS_A_HALF_MONTH, cycle=2)
    length = step_days(dates)
    if length <= 1:
        return Periods(days, days, _NEAR_DAYS, cycle=DAYS_A_WEEK)
    names_the_start = length % DAYS_A_WEEK != 0 or starts_on_mondays
    first_days = days if names_the_start else days - length + 1
    return Periods(first_days, first_days + length - 1, _NEAR_WEEKS, cycle=1)


def _are_whole_weeks_apart(days: Ints) -> bool:
    """As fiscal months are. Two calendar months may be so too, across a February."""
    return len(days) > 2 and not (np.diff(days) % DAYS_A_WEEK).any()


def _between_stamps(days: Ints, stamps_end: bool, usual_length: int, cycle: int) -> Periods:
    """Periods that each reach to the next stamp or, if their `stamps_end` them, from the one before."""
    if stamps_end:
        first_days = np.append(days[:1] - usual_length, days[:-1]) + 1
        return Periods(first_days, days, _SAME_PERIOD, cycle)
    last_days = np.append(days[1:], days[-1:] + usual_length) - 1
    return Periods(days, last_days, _SAME_PERIOD, cycle)

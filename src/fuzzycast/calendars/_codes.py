"""Whole numbers that spell dates: 202412 for a month, 202452 for an ISO week, 20241231 for a day."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._checks import Ints
from .._notices import warn
from ._days import DAYS_A_WEEK, MONTHS_A_YEAR, first_day_of, month_of, weekday_of
from ._frequencies import is_step_count, parse_frequency

_YEARS = range(1900, 2101)  # numbers outside these are taken for plain steps
_EPOCH_YEAR = 1970
_FIELD = 100  # a month, a week or a day takes two digits
_THURSDAY = 3  # an ISO week belongs to the year of its Thursday


class Code(NamedTuple):
    """A way of spelling days, which are counted from 1970."""

    to_days: Callable[[Ints], Ints]
    from_days: Callable[[Ints], Ints]
    year_unit: int  # what one year adds to a number


def _days_of_months(numbers: Ints) -> Ints:
    years, months = np.divmod(numbers, _FIELD)
    return first_day_of((years - _EPOCH_YEAR) * MONTHS_A_YEAR + months - 1)


def _months_of_days(days: Ints) -> Ints:
    years, months = np.divmod(month_of(days), MONTHS_A_YEAR)
    return (years + _EPOCH_YEAR) * _FIELD + months + 1


def _days_of_dates(numbers: Ints) -> Ints:
    months, days = np.divmod(numbers, _FIELD)
    return _days_of_months(months) + days - 1


def _dates_of_days(days: Ints) -> Ints:
    return _months_of_days(days) * _FIELD + days - first_day_of(month_of(days)) + 1


def _first_monday_of(years: Ints) -> Ints:
    """The start of week 1, which holds 4 January."""
    fourth = first_day_of((years - _EPOCH_YEAR) * MONTHS_A_YEAR) + 3
    return fourth - weekday_of(fourth)


def _days_of_weeks(numbers: Ints) -> Ints:
    years, weeks = np.divmod(numbers, _FIELD)
    return _first_monday_of(years) + (weeks - 1) * DAYS_A_WEEK


def _weeks_of_days(days: Ints) -> Ints:
    thursdays = days - weekday_of(days) + _THURSDAY
    years = month_of(thursdays) // MONTHS_A_YEAR + _EPOCH_YEAR
    return years * _FIELD + (days - _first_monday_of(years)) // DAYS_A_WEEK + 1


_MONTHS = Code(_days_of_months, _months_of_days, year_unit=_FIELD)
_WEEKS = Code(_days_of_weeks, _weeks_of_days, year_unit=_FIELD)
_DATES = Code(_days_of_dates, _dates_of_days, year_unit=_FIELD * _FIELD)


def find_code(numbers: Ints, freq: Any) -> Code | None:
    """The code that every number is valid in, if any. A whole number as `freq` means plain steps."""
    if is_step_count(freq):
        return None
    low = int(numbers.min())
    high = int(numbers.max())
    codes = [
        code
        for code in (_MONTHS, _WEEKS, _DATES)
        if low // code.year_unit in _YEARS and high // code.year_unit in _YEARS
    ]
    if not codes:
        return None
    distinct = np.unique(numbers)
    codes = [
        code for code in codes if np.array_equal(code.from_days(code.to_days(distinct)), distinct)
    ]
    if len(codes) < 2:
        return codes[0] if codes else None

    frequency = parse_frequency(freq, day=1)
    if frequency is not None:
        return _MONTHS if frequency.unit == "month" else _WEEKS
    if low // _FIELD == high // _FIELD:  # no new year shows which it is
        warn(
            UserWarning(
                f"the time stamps {low} to {high} are taken for months; pass freq='W' if they are "
                "weeks, freq=1 if they are plain steps, or freq='MS' to confirm"
            )
        )
    return _MONTHS

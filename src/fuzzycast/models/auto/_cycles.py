"""The cells of the year and of the month that each day falls in."""

import functools

import numpy as np

from fuzzycast_kernels.calendar.cycles import MONTH
from fuzzycast_kernels.calendar.records import CELLS_A_MONTH, COMMON_YEAR, DAYS_A_YEAR, Cells

from ..._checks import Flags, Ints
from ...calendars import MONTHS_A_YEAR, Dates, first_day_of, last_day_of, month_of
from ._periods import step_days

_LONGEST_STEP_WITH_A_YEAR = 14  # days; monthly data has a season of twelve steps instead
_FROM_THE_END = 3  # so many last days of a month are counted back from its end
_MONTH_STARTS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])  # in a common year
_BLOCK = 1024  # days; tables hold whole blocks, so that one serves many series and origins

NO_CELLS = Cells(0, np.empty(0, np.int64), np.empty(0, np.int64))


def has_year(dates: Dates) -> bool:
    """Whether the year is a season of the almanac, rather than one of whole steps."""
    return 0 < step_days(dates) <= _LONGEST_STEP_WITH_A_YEAR


def span_enough_months(dates: Dates, starts: Ints | int, stops: Ints | int) -> Flags:
    """Whether these columns are long enough to show a cycle."""
    days = (dates.wall[stops - 1] - dates.wall[starts]) // dates.day
    return days >= (MONTH.fewest - 1) * CELLS_A_MONTH


def cells_a_year(dates: Dates) -> int:
    return round(DAYS_A_YEAR / max(step_days(dates), 1))


def cells_between(first_day: int, last_day: int) -> Cells:
    """A table that holds these days. It must not be written to."""
    return _cells_in(first_day // _BLOCK, last_day // _BLOCK + 1)


@functools.lru_cache(maxsize=16)
def _cells_in(first_block: int, end_block: int) -> Cells:
    days = np.arange(first_block * _BLOCK, end_block * _BLOCK)
    months = month_of(days)
    to_the_end = last_day_of(months) - days
    from_the_start = days - first_day_of(months)
    within = np.where(to_the_end < _FROM_THE_END, CELLS_A_MONTH - 1 - to_the_end, from_the_start)
    years, month = np.divmod(months, MONTHS_A_YEAR)
    return Cells(
        first_day=first_block * _BLOCK,
        of_month=months * CELLS_A_MONTH + within,
        # 29 February shares the cell of 1 March.
        of_year=years * COMMON_YEAR + _MONTH_STARTS[month] + from_the_start,
    )

"""The tables of a calendar, and what is learned of it."""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, inner

DAYS_A_YEAR = 365.2425
COMMON_YEAR = 365
CELLS_A_MONTH = 31
DAYS_A_WEEK = 7
HOURS_A_DAY = 24

_FIRST_MONDAY = 4  # 5 January 1970
_WORKING_DAYS = 5


class Stamps(NamedTuple):
    """When each column falls. Days count from the start of 1970, and do not fall within a series."""

    wall: Ints  # the local time, in ticks
    day: int  # the ticks in a day
    days: Ints
    first_days: Ints  # of the period that the column stands for
    last_days: Ints


class Cells(NamedTuple):
    """The cells of each day from the first on, counted on from cycle to cycle."""

    first_day: int
    of_month: Ints
    of_year: Ints  # if that has a cell for each day


class Occasions(NamedTuple):
    """The holidays in order of time."""

    days: Ints
    rows: Ints  # of each one's name in the table of effects
    distances: Ints  # rising, in days from a holiday to a day that it may act on


class Almanacs(NamedTuple):
    """The effects on each of some series. Those that a series does not have are zeros."""

    relative: np.ndarray  # whether they are shares of the level, or else amounts
    has_holidays: np.ndarray
    holidays: Floats  # a row of features, as in `marks`
    has_hours: np.ndarray
    hours: Floats  # what a holiday on a weekday adds to each
    has_month: np.ndarray
    month: Floats
    has_year: np.ndarray
    year: Floats
    anchors: Ints  # a day at the middle of a cell of the year
    absorbed: Floats  # the share of the noise's variance that went into the year


@inner
def weekday_of(day: int) -> int:
    """From 0 for Monday."""
    return (day - _FIRST_MONDAY) % DAYS_A_WEEK


@inner
def is_weekend(day: int) -> bool:
    return weekday_of(day) >= _WORKING_DAYS


@inner
def month_cell(cells: Cells, day: int) -> int:
    return cells.of_month[day - cells.first_day]


@inner
def year_cell(cells: Cells, day: int, width: int, anchor: int) -> int:
    """In a year of `width` cells."""
    if width == COMMON_YEAR:
        return cells.of_year[day - cells.first_day]
    return math.floor((day - anchor) * width / DAYS_A_YEAR + 0.5)


@inner
def count_before(rising: Ints, limit: int) -> int:
    """How many of the values are under the limit."""
    low = 0
    high = len(rising)
    while low < high:
        middle = (low + high) >> 1
        if rising[middle] < limit:
            low = middle + 1
        else:
            high = middle
    return low

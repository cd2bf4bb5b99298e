"""Finding the grids that follow months: monthly, semi-monthly, and fiscal periods of whole weeks."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from .._checks import Ints
from ._days import DAYS_A_WEEK, MONTHS_A_YEAR, first_day_of, last_day_of, month_of, weekday_of
from ._grids import (
    LAST_DAY,
    LAST_WEEK,
    ON_DAY,
    ON_FIRST_WORKING_DAY,
    ON_LAST_WORKING_DAY,
    ON_WEEKDAY,
    Fiscal,
    Monthly,
    Repeating,
    SemiMonthly,
)

_MONTHLY_SLACK = 6  # days by which weekends and holidays may move a monthly stamp

_HALF_MONTH = range(13, 18)  # days from the first stamp of a month to the second
_HALF_MONTHLY_SLACK = 3  # days by which a weekend may move a pay day
_EXACT_SHARE = 0.5  # of semi-monthly stamps must be unmoved
_FEWEST_HALF_MONTHS = 4

_QUARTERS = [(4, 4, 5), (4, 5, 4), (5, 4, 4)]  # the weeks in three fiscal periods
_FEWEST_PERIODS = 4
# A fiscal year ends on the last such weekday of a month, or on the nearest to the month's end. These
# are the latest days, from the first of the next month, for its last day and for the day after.
_USUAL_YEAR_LIMITS = (-1, 2, 0, 3)


def like_months(days: Ints) -> bool:
    """Whether no two days share a month, and all lie near one day of the month."""
    # Steps of four or of fifty-two weeks also stay near one day of the month, for a while.
    steps = np.diff(days)
    whole_weeks = (steps == steps[0]).all() and steps[0] % DAYS_A_WEEK == 0
    slack = 0 if whole_weeks else _MONTHLY_SLACK

    months = month_of(days)
    spread_from_start = np.ptp(days - first_day_of(months))
    spread_from_end = np.ptp(last_day_of(months) - days)
    return bool(np.diff(months).all() and min(spread_from_start, spread_from_end) <= slack)


def monthly_grid(days: Ints, step: int) -> Monthly:
    """The way of picking a day in each month that best fits `days`. A tie goes to the first."""
    months = month_of(days)
    slots = (months - months[0]) // step
    misses = {}
    for grid in _monthly_grids(days, months, step):
        misses[grid] = np.abs(grid.at(slots) - days).sum()
        if misses[grid] == 0:  # a panel asks this of each of its series
            break
    return min(misses, key=misses.__getitem__)


def _monthly_grids(days: Ints, months: Ints, step: int) -> Iterator[Monthly]:
    origin = int(months[0])
    yield Monthly(origin, step, ON_DAY, LAST_DAY)
    into_month = days - first_day_of(months)
    # The latest day is the true one: short months pull the others back.
    yield Monthly(origin, step, ON_DAY, int(into_month.max()))
    yield Monthly(origin, step, ON_LAST_WORKING_DAY)
    yield Monthly(origin, step, ON_FIRST_WORKING_DAY)
    weekday = int(np.bincount(weekday_of(days)).argmax())
    yield Monthly(origin, step, ON_WEEKDAY, LAST_WEEK, weekday)
    yield Monthly(origin, step, ON_WEEKDAY, int(np.median(into_month // DAYS_A_WEEK)), weekday)


def semi_monthly_grid(days: Ints) -> SemiMonthly | None:
    """Two days of each month, if the stamps keep to such."""
    months = month_of(days)
    into_month = np.where(days == last_day_of(months), LAST_DAY, days - first_day_of(months))
    commonest = Counter(into_month.tolist()).most_common(2)
    if len(days) < _FEWEST_HALF_MONTHS or len(commonest) < 2:
        return None
    first, second = sorted(day for day, _ in commonest)
    if second - first not in _HALF_MONTH:
        return None

    grid = SemiMonthly((first, second))
    slots = grid.slots(days)
    moves = np.abs(grid.at(slots) - days)
    fits = moves.max() <= _HALF_MONTHLY_SLACK and (moves == 0).mean() > _EXACT_SHARE
    return grid if fits and np.diff(slots).all() else None


def fiscal_grid(days: Ints) -> Repeating | Fiscal | None:
    """Periods of four and five weeks, if the stamps keep to such. Some periods may be missing."""
    steps = np.diff(days)
    if len(days) < _FEWEST_PERIODS or (steps % DAYS_A_WEEK).any() or (steps == steps[0]).all():
        return None
    if np.median(steps) > max(_QUARTERS[0]) * DAYS_A_WEEK:
        return None
    grids: list[Repeating | Fiscal] = [*_even_quarters(days), *_years_with_leap_weeks(days)]
    for grid in grids:
        if np.array_equal(grid.at(grid.slots(days)), days):
            return grid
    return None


def _period_offsets(weeks: tuple[int, ...]) -> tuple[int, ...]:
    """The days from the start of the first period to the start of each."""
    return tuple((np.cumsum([0, *weeks[:-1]]) * DAYS_A_WEEK).tolist())


def _even_quarters(days: Ints) -> list[Repeating]:
    """Until a year of 53 weeks is seen, nothing shows where the years end."""
    return [
        Repeating(int(days[0]), cycle=sum(weeks) * DAYS_A_WEEK, offsets=_period_offsets(weeks))
        for weeks in _QUARTERS
    ]


def _years_with_leap_weeks(days: Ints) -> list[Fiscal]:
    """The grids whose years start near a month's start, by the usual rules first."""
    limits = [*_USUAL_YEAR_LIMITS, *range(1, DAYS_A_WEEK)]
    weekday = int(weekday_of(days[0]))
    quarters_a_year = MONTHS_A_YEAR // len(_QUARTERS[0])
    return [
        Fiscal(month, limit, weekday, _period_offsets(weeks * quarters_a_year))
        for limit in dict.fromkeys(limits)
        for month in range(MONTHS_A_YEAR)
        for weeks in _QUARTERS
    ]

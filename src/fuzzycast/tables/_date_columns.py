"""A column of dates. Whether the day or the month comes first is decided from all of it."""

import datetime as dt
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ..calendars import MONTHS_A_YEAR
from ._dates import (
    ANY_ORDER,
    DAY_FIRST,
    MONTH_FIRST,
    MONTH_YEAR,
    YEAR_FIRST,
    Stamp,
    split_clock,
    stamps,
)
from ._messages import AmbiguousError, BadCellError, option

ORDER_NAMES = {DAY_FIRST: "day first", MONTH_FIRST: "month first", YEAR_FIRST: "year first"}
_NO_TIME = "or take the rows as consecutive with --no-time (time=False in Python)"
_USUAL_MONTH_STEPS = {1, 2, 3}  # from monthly to quarterly


class DateColumn(NamedTuple):
    stamps: list[dt.date]  # dates if every time is midnight, else datetimes; in UTC if zoned
    order: str


def _days_under(order: str, read: list[Stamp]) -> list[dt.date]:
    return [stamp.days.get(order) or stamp.days[ANY_ORDER] for stamp in read]


def _is_sorted(days: list[dt.date]) -> bool:
    """Whether the days run oldest first or newest first."""
    return days == sorted(days) or days == sorted(days, reverse=True)


def _month_steps(days: list[dt.date]) -> set[int]:
    months = [MONTHS_A_YEAR * day.year + day.month for day in sorted(set(days))]
    return {later - earlier for earlier, later in pairwise(months)}


def _is_regular(days: list[dt.date]) -> bool:
    """Whether the days are a fixed number of days apart, or a fixed number of months."""
    day_steps = {later - earlier for earlier, later in pairwise(sorted(set(days)))}
    if len(day_steps) == 1:
        return True
    month_steps = _month_steps(days)
    return len(month_steps) == 1 and 0 not in month_steps


def _orders_that_fit(cells: Sequence[str], read: list[Stamp], dayfirst: bool | None) -> list[str]:
    """The orders that the user allows and under which every cell is a date."""
    if dayfirst is None:
        orders = [MONTH_YEAR, DAY_FIRST, MONTH_FIRST, YEAR_FIRST]
    elif dayfirst:
        orders = [MONTH_YEAR, DAY_FIRST]
    else:
        orders = [MONTH_YEAR, MONTH_FIRST]
    for cell, stamp in zip(cells, read, strict=True):
        if not stamp.days:
            advice = f"correct it, or set {option('date_format')}, {_NO_TIME}"
            raise BadCellError(cell, f"is not a date; {advice}")
        if ANY_ORDER in stamp.days:
            continue
        fitting = [order for order in orders if order in stamp.days]
        if not fitting:
            way = ORDER_NAMES.get(orders[-1], "as a month")
            raise BadCellError(cell, f"cannot be read {way}, as the others are")
        orders = fitting
    return orders


def _only_regular_order(cells: Sequence[str], readings: dict[str, list[dt.date]]) -> str:
    """Among orders that give different days, the one that alone makes a regular series."""
    regular = [order for order, days in readings.items() if _is_regular(days)]
    # Twelve dates or fewer prove nothing: the days of one month are also the months of one year.
    if len(regular) == 1 and len(set(readings[regular[0]])) > MONTHS_A_YEAR:
        return regular[0]
    example = next(
        cell for i, cell in enumerate(cells) if len({days[i] for days in readings.values()}) > 1
    )
    ways = " or ".join(ORDER_NAMES[order] for order in readings)
    raise AmbiguousError(
        f"{example!r} may be {ways}; "
        "set --dayfirst or --monthfirst (dayfirst= in Python), or --date-format"
    )


def _choose_order(cells: Sequence[str], read: list[Stamp], dayfirst: bool | None) -> str:
    orders = _orders_that_fit(cells, read, dayfirst)
    if all(ANY_ORDER in stamp.days for stamp in read):
        return ANY_ORDER
    readings = {order: _days_under(order, read) for order in orders}

    if orders == [MONTH_YEAR]:
        months = readings[MONTH_YEAR]
        if _month_steps(months) <= _USUAL_MONTH_STEPS and _is_regular(months):
            return MONTH_YEAR
        raise AmbiguousError(f"{cells[0]!r} may hold a year or a day; set {option('date_format')}")

    # A two-digit year seldom comes first, so that order competes only if it sorts the rows.
    if YEAR_FIRST in readings and len(readings) > 1 and not _is_sorted(readings[YEAR_FIRST]):
        del readings[YEAR_FIRST]
    first, *others = readings
    if all(readings[other] == readings[first] for other in others):
        return first
    return _only_regular_order(cells, readings)


def _by_format(cell: str, pattern: str) -> Stamp:
    try:
        found = dt.datetime.strptime(cell, pattern)
    except (ValueError, re.error):
        problem = f"does not match the date format {pattern!r}; correct that, {_NO_TIME}"
        raise BadCellError(cell, problem) from None
    midnight = found.replace(hour=0, minute=0, second=0, microsecond=0)
    return Stamp({ANY_ORDER: found.date()}, time=found - midnight, offset=found.utcoffset())


def fits(cell: str, pattern: str | None) -> bool:
    """Whether the user has given a `strptime` pattern that reads all of the cell."""
    try:
        return bool(pattern and _by_format(cell, pattern))
    except BadCellError:
        return False


def _with_times(cells: Sequence[str], read: list[Stamp], days: list[dt.date]) -> list[dt.date]:
    is_zoned = read[0].offset is not None
    moments: list[dt.date] = []
    for cell, stamp, day in zip(cells, read, days, strict=True):
        if (stamp.offset is not None) != is_zoned:
            raise BadCellError(cell, f"and {cells[0]!r} must both have a UTC offset, or neither")
        moment = dt.datetime(day.year, day.month, day.day) + stamp.time
        if stamp.offset is not None:
            moment = (moment - stamp.offset).replace(tzinfo=dt.UTC)
        moments.append(moment)
    return moments


def parse(
    cells: Sequence[str],
    dayfirst: bool | None,
    pattern: str | None,
    *,
    keep_midnights: bool = False,
) -> DateColumn:
    """Read every cell in one order, or by the user's `strptime` pattern if there is one."""
    read = [_by_format(cell, pattern) for cell in cells] if pattern else stamps(cells)
    order = _choose_order(cells, read, dayfirst)
    days = _days_under(order, read)
    if any(stamp.time for stamp in read) or (keep_midnights and split_clock(cells[0])):
        return DateColumn(_with_times(cells, read, days), order)
    return DateColumn(days, order)

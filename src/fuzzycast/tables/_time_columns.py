"""Which columns tell the time."""

import re
from typing import Any

import numpy as np
import polars as pl

from .._checks import Floats
from ..calendars import MONTHS_A_YEAR, find_code
from . import _dates, _spans
from ._cells import Cells
from ._kinds import DATE, NUMBER, TEXT
from ._messages import AmbiguousError, listing, option
from ._names import key, matching, part_of, suggests_date, suggests_time

_PLAINEST_NAMES = ("date", "time", "timestamp", "datetime")
_COMPACT_DATE = re.compile(r"(19|20)\d{4}(\d\d)?\.0")  # 202401 or 20240131, printed as a float
_PERIOD_CODE = re.compile(r"[MQSHAW]\d\d?|annual", re.IGNORECASE)
_WHOLE_YEARS = ({f"M{month:02}" for month in range(1, 13)}, {"Q1", "Q2", "Q3", "Q4"})
_YEARS = (1500, 2200)
_MAX_DAY = 31

# How many of a column's first cells each question looks at.
_CLOCK_CELLS = 50
_COUNTER_CELLS = 1000
_CELLS_TO_SPOT_COMPACT_DATES = 200
_LABEL_CELLS = 20


def is_clock(cells: Cells, name: str) -> bool:
    """Whether the column has times of day without dates."""
    first_cells = cells.column(name).head(_CLOCK_CELLS).drop_nulls()
    if first_cells.dtype != pl.String:
        return False
    for cell in first_cells:
        mark = _spans.range_mark(cell)
        clocked = _dates.split_clock(cell.partition(mark)[0] if mark else cell)
        if clocked and not clocked.before:
            return True
    return False


def _has_time_of_day(cells: Cells, name: str) -> bool:
    """Whether a column of dates has any time other than midnight."""
    column = cells.column(name).drop_nulls()
    sample = column.head(_CLOCK_CELLS).append(column.gather_every(1 + len(column) // _CLOCK_CELLS))
    clocks = map(_dates.split_clock, sample.cast(pl.String))
    return any(clocked and clocked.time for clocked in clocks)


def _divides_the_year(cells: Cells, name: str) -> bool:
    """Whether the column has months' names, or codes such as M01 or Q1 that are not mere ids."""

    def is_period(cell: str) -> bool:
        return bool(_PERIOD_CODE.fullmatch(cell) or _dates.month_number(cell))

    if not is_period(str(cells.column(name)[0]).strip()):
        return False
    codes = set(cells.text(name).unique())
    if not all(map(is_period, codes)):
        return False
    months = set(map(_dates.month_number, codes)) - {None}
    fills_a_year = len(months) == MONTHS_A_YEAR or any(year <= codes for year in _WHOLE_YEARS)
    return fills_a_year or suggests_time(name) or "period" in key(name)


def _are_weeks(values: Floats) -> bool:
    """Whether all are such as 202452. Half of all numbers are, so they must mostly be in turn."""
    if not (values % 1 == 0).all() or np.median(np.abs(np.diff(values))) > 1:
        return False
    return find_code(values.astype(np.int64), freq="W") is not None


def _is_counter(cells: Cells, name: str) -> bool:
    """Whether the column has whole numbers that step by one, or are all dates such as 20240131."""
    values = cells.column(name).head(_COUNTER_CELLS).cast(pl.Float64, strict=False).to_numpy()
    steps = np.diff(values)
    if len(steps) < 2:
        return False
    if _COMPACT_DATE.fullmatch(str(values[0])):
        first_cells = cells.text(name).head(_CELLS_TO_SPOT_COMPACT_DATES).to_list()
        return _dates.are_dates(first_cells) or _are_weeks(values)
    steps_by_one = (steps == 1).all() or (steps == -1).all()
    return bool(steps_by_one and values[0] % 1 == 0)


def _given_columns(cells: Cells, given: Any) -> list[str]:
    if given is False:
        return []
    names = [given] if isinstance(given, str) else given
    if len(names) == 1 and not matching(names[0], cells.names):
        names = names[0].split(",")
    return [cells.find(name, "time") for name in names]


def _part_columns(cells: Cells, free: list[str]) -> dict[str, str]:
    """For each part of a stamp, such as "year", the first column that is named after it."""
    parts: dict[str, str] = {}
    for name in free:
        part = part_of(name)
        if part and cells.kind(name) != DATE:
            parts.setdefault(part, name)
    if "year" in parts and not parts.keys() & {"quarter", "month", "week"}:
        for name in cells.of_kind(TEXT, free):
            if _divides_the_year(cells, name):
                parts.setdefault("month", name)
    return parts


def _date_column(cells: Cells, candidates: list[str], clocks: list[str]) -> str | None:
    """The column named ds; else the one that holds dates; else the first that is named so."""
    without_clocks = [name for name in candidates if name not in clocks]
    dates = [name for name in candidates if key(name) == "ds"]
    if not dates:
        dates = cells.of_kind(DATE, without_clocks)
    if not dates:
        return next(filter(suggests_date, without_clocks), None)
    plainest = [name for name in dates if key(name) in _PLAINEST_NAMES]
    if plainest:
        dates = plainest
    if len(dates) > 1:
        raise AmbiguousError(f"{listing(dates)} all hold dates; choose with {option('time')}")
    return dates[0]


def _time_of_day_columns(parts: dict[str, str], clocks: list[str]) -> list[str]:
    """What goes with a column of dates: a clock, or else the hour and any minute."""
    if clocks:
        return clocks[:1]
    if "hour" not in parts:
        return []
    return [parts[part] for part in ("hour", "minute") if part in parts]


def _year_and_finer_columns(parts: dict[str, str], clocks: list[str]) -> list[str]:
    if "month" in parts:
        wanted = ["year", "month", "day", "hour", "minute", "second"]
    elif "week" in parts:
        wanted = ["year", "week"]
    else:
        wanted = ["year", "quarter"]
    names = [parts[part] for part in wanted if part in parts]
    if "day" in parts:
        names += clocks[:1]
    return names


def _numbers_the_steps(cells: Cells, name: str) -> bool:
    """Whether a column of numbers is the time, by its name or as a leading counter."""
    if suggests_time(name):
        # Short names such as T or x may well be measurements.
        return len(name) > 1 or _is_counter(cells, name)
    return name == cells.names[0] and _is_counter(cells, name)


def _unreadable_time_columns(cells: Cells, free: list[str]) -> list[str]:
    """Columns of text that seem meant as stamps. Reading one gives an error that says why not."""
    return [
        name
        for name in cells.of_kind(TEXT, free)
        if suggests_time(name) and cells.text(name).head(_LABEL_CELLS).str.contains(r"\d").all()
    ]


def _hint_at_unnamed_parts(cells: Cells, numeric: list[str]) -> None:
    """Say so if the first columns could be a year, a month and a day, which only names prove."""
    spans = [_YEARS, (1, MONTHS_A_YEAR), (1, _MAX_DAY)]
    names: list[str] = []
    for name, span in zip(numeric, spans, strict=False):
        values = cells.text(name).cast(pl.Int64, strict=False)
        if values.null_count() or not values.is_between(*span).all():
            return
        names.append(name)
        if len(names) > 1 and cells.names_each_row(names):
            hint = f"if {listing(names)} make a date, set --time {','.join(names)}"
            if hint not in cells.table.notes:
                cells.table.notes.append(hint)
            return


def time_columns(cells: Cells, taken: list[str]) -> list[str]:
    """The columns that together make the stamps, or none at all for an undated table."""
    if cells.options.time is not None:
        return _given_columns(cells, cells.options.time)
    free = cells.others(taken)
    parts = _part_columns(cells, free)
    clocks = [name for name in cells.of_kind(DATE, free) if is_clock(cells, name)]

    date = _date_column(cells, free, clocks)
    if date is not None:
        # Beside a year and a month, a "date" that is a number is a decimal year or the like.
        parts_are_better = "year" in parts and "month" in parts and cells.kind(date) == NUMBER
        if _has_time_of_day(cells, date):
            return [date]
        if not parts_are_better:
            return [date, *_time_of_day_columns(parts, clocks)]
    if "year" in parts:
        return _year_and_finer_columns(parts, clocks)

    numeric = cells.of_kind(NUMBER, free)
    if len(numeric) + len(taken) > 1:  # a lone column of numbers is the target
        for name in numeric:
            if _numbers_the_steps(cells, name):
                return [name]
    if clocks:
        return clocks[:1]
    _hint_at_unnamed_parts(cells, numeric)
    return _unreadable_time_columns(cells, free)[:1]

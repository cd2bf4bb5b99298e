"""The stamps that the time columns make."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from ..calendars import SECONDS_A_DAY
from . import _dates, _spans
from ._cells import Cells
from ._kinds import NUMBER
from ._messages import BadCellError, option
from ._names import STAMP_PARTS, key, part_of, suggests_date, suggests_weeks
from ._time_columns import is_clock, time_columns


class _Range(NamedTuple):
    low: float
    high: float

    def is_within(self, other: "_Range") -> bool:
        return other.low <= self.low and self.high <= other.high

    def is_strictly_within(self, other: "_Range", scale: int = 1) -> bool:
        return other.low * scale < self.low and self.high < other.high * scale


# The numbers that are taken for each way of writing a date as a number.
_COMPACT_MONTHS = _Range(1500_01, 2200_12)
_COMPACT_DAYS = _Range(1500_01_01, 2200_12_31)
_UNIX_SECONDS = _Range(1e8, 5e9)  # 1973 to 2128
_SPREADSHEET_DAYS = _Range(10_000, 80_000)  # 1927 to 2119
_RECENT_SPREADSHEET_DAYS = _Range(30_000, 60_000)  # 1982 to 2064
_DECIMAL_YEARS = _Range(1000, 2200)

_CELLS_TO_CONFIRM_COMPACT_DATES = 500  # the first so many must be dates
_MIN_MONTHS_TO_PROVE_DAYS = 3
_UNIX_TICKS_A_SECOND = {"seconds": 1, "milliseconds": 1000}
_MICROSECONDS_A_SECOND = 1_000_000
_EPOCH_YEAR = 1970
_EPOCH_SPREADSHEET_DAY = 25_569  # 1 January 1970

# Both in months. A rounded decimal year may fall just short of its month's start, and monthly
# stamps lie at about the same point of each month.
_ROUNDING_SLACK = 0.1
_MAX_SPREAD_IN_MONTH = 0.3


def _from_spreadsheet_days(days: pl.Series, is_whole: bool) -> pl.Series:
    seconds = ((days - _EPOCH_SPREADSHEET_DAY) * SECONDS_A_DAY).round().cast(pl.Int64)
    stamps = (seconds * _MICROSECONDS_A_SECOND).cast(pl.Datetime("us"))
    return stamps.cast(pl.Date) if is_whole else stamps


def _are_spreadsheet_days(name: str, values: pl.Series, span: _Range) -> bool:
    """Whether the name says so, or else every number is the first or the last day of a month."""
    if not span.is_strictly_within(_SPREADSHEET_DAYS):
        return False
    if suggests_date(name):
        return True
    names_a_period = part_of(key(name).partition(" ")[0]) in ("quarter", "month", "week", "day")
    if names_a_period and span.is_within(_RECENT_SPREADSHEET_DAYS):
        return True
    days = _from_spreadsheet_days(values.unique(), is_whole=True)
    at_an_edge = (days == days.dt.month_start()).all() or (days == days.dt.month_end()).all()
    return at_an_edge and len(days) >= _MIN_MONTHS_TO_PROVE_DAYS


def _from_decimal_years(years: pl.Series) -> pl.Series | None:
    """The months that numbers such as 1958.2083 stand for, or None unless they are monthly."""
    numbers = years.to_numpy()
    exact_months = numbers * 12
    months = np.floor(exact_months + _ROUNDING_SLACK).astype(np.int64)
    is_one_a_month = len(np.unique(months)) == len(np.unique(numbers))
    if not is_one_a_month or np.ptp(exact_months - months) >= _MAX_SPREAD_IN_MONTH:
        return None
    since_epoch = months - _EPOCH_YEAR * 12
    return pl.Series(since_epoch.astype("datetime64[M]").astype("datetime64[D]"))


def _from_whole_numbers(cells: Cells, name: str, values: pl.Series, span: _Range) -> pl.Series:
    """Dates if the numbers are such as 202401 or 20240131. Weeks and plain steps stay numbers."""
    integers = values.cast(pl.Int64)
    may_be_weeks = cells.options.keep_codes or suggests_weeks(name)
    may_be_months = span.is_within(_COMPACT_MONTHS) and not may_be_weeks
    if (may_be_months or span.is_within(_COMPACT_DAYS)) and key(name) != "ds":
        # Distinct ones, since many series can fill the first rows with a year's first weeks.
        first = integers.unique(maintain_order=True).head(_CELLS_TO_CONFIRM_COMPACT_DATES)
        if _dates.are_dates(first.cast(pl.String).to_list()):
            return cells.dates(name, integers.cast(pl.String))
    return integers


def _from_numbers(cells: Cells, name: str) -> pl.Series:
    """The stamps of one column of numbers. Its name and its range tell what they count."""
    column = cells.column(name)
    is_integer = column.dtype.is_integer()
    values = column.cast(pl.Int64) if is_integer else cells.numbers(name)
    if values.null_count():
        place = cells.table.first_place(values.is_null())
        raise ValueError(f"{place} has no value in column {name!r}")
    low, high = np.array([values.min(), values.max()], float)
    span = _Range(low, high)
    is_whole = is_integer or (values % 1).sum() == 0

    if suggests_date(name) or "time" in key(name):
        for unit, ticks in _UNIX_TICKS_A_SECOND.items():
            if span.is_strictly_within(_UNIX_SECONDS, scale=ticks):
                cells.table.notes.append(f"Unix {unit}")
                microseconds = values * (_MICROSECONDS_A_SECOND // ticks)
                zone = "UTC" if cells.options.timezone else None  # they are no local times
                return microseconds.cast(pl.Int64).cast(pl.Datetime("us", zone))
    if _are_spreadsheet_days(name, values, span):
        cells.table.notes.append("spreadsheet day numbers")
        return _from_spreadsheet_days(values, is_whole)
    if is_whole:
        return _from_whole_numbers(cells, name, values, span)
    if span.is_strictly_within(_DECIMAL_YEARS):
        months = _from_decimal_years(values)
        if months is not None:
            cells.table.notes.append("decimal years")
            return months
    raise ValueError(
        f"column {name!r} holds fractions, which are not time stamps; "
        f"set {option('time')}, or use --no-time"
    )


def _coarseness_rank(name: str) -> int:
    """Years come first. A column that names no part, such as a clock, goes with the seconds."""
    return list(STAMP_PARTS).index(part_of(name) or "second")


def _piece(cells: Cells, name: str, *, is_first: bool, has_year: bool) -> pl.Series:
    """A column as it is spelled within a stamp of several columns."""
    text = cells.text(name).str.replace(r"\.0+$", "")
    if is_first or cells.column(name).dtype == pl.Datetime:
        text = text.str.replace(r"[T ]00:00:00$", "")  # another column has the time of day
    part = part_of(name)
    if has_year and part in ("quarter", "week"):
        letter = "q" if part == "quarter" else "w"
        text = letter + text.str.replace(r"^\D+", "")
    return text


def _joined(cells: Cells, names: list[str]) -> pl.Series:
    """Several columns as one text, such as 2020 3 15 07:00."""
    has_year = any(part_of(name) == "year" for name in names)
    if has_year:
        names = sorted(names, key=_coarseness_rank)
    pieces = [_piece(cells, names[0], is_first=True, has_year=has_year)]
    for name in names[1:]:
        text = _piece(cells, name, is_first=False, has_year=has_year)
        part = part_of(name)
        if part in ("hour", "minute", "second") and cells.kind(name) == NUMBER:
            text = text.str.zfill(2)
            if part == "hour" and name == names[-1]:
                text = text + ":00"
        joint = ":" if part in ("minute", "second") else " "
        pieces.append(joint + text)
    return pl.select(pl.concat_str(pieces)).to_series()


def without_flags(cells: Cells) -> Cells:
    """The table without the marks on provisional or revised periods, as in 2012-13 (P)."""
    names = time_columns(cells, taken=cells.given("id") + cells.given("target"))
    bare = [_spans.unflagged_column(cells.column(name)) for name in names]
    changed = [column for column in bare if column is not None]
    if not changed or cells.options.date_format:
        return cells
    cells.table.notes.append("flags on periods dropped")
    return Cells(replace(cells.table, frame=cells.table.frame.with_columns(changed)), cells.options)


def without_totals(cells: Cells) -> Cells:
    """The table with only its shortest periods, if years or quarters stand among them."""
    names = time_columns(cells, taken=cells.given("id") + cells.given("target"))
    is_text = any(cells.column(name).dtype == pl.String for name in names)
    if not is_text or len(names) > 2 or cells.options.date_format:
        return cells
    if len(names) == 2 and not any(part_of(name) == "year" for name in names):
        return cells
    first_row = Cells(replace(cells.table, frame=cells.table.frame.head(1)), cells.options)
    if not _spans.begins_with_a_period(_joined(first_row, names)):  # only to save time
        return cells
    periods = _joined(cells, names)
    coarser = _spans.coarser_periods(periods)
    if not coarser:
        return cells
    table = cells.table
    rows = {grain: periods.is_in(totals.to_list()) for grain, totals in coarser.items()}
    counts = ", ".join(f"{flags.sum()} {grain}" for grain, flags in rows.items())
    table.notes.append(f"skipped rows of longer periods: {counts}")
    is_kept = ~pl.DataFrame(rows).select(pl.any_horizontal(pl.all())).to_series()
    lines = table.line_numbers().filter(is_kept)
    return Cells(replace(table, frame=table.frame.filter(is_kept), lines=lines), cells.options)


def timeline(cells: Cells, names: list[str]) -> pl.Series:
    """A stamp for each row, from the columns that tell the time."""
    if len(names) > 1:
        return cells.dates(" + ".join(names), _joined(cells, names))
    (name,) = names
    if not cells.options.date_format and cells.kind(name) == NUMBER:
        return _from_numbers(cells, name)
    column = cells.column(name)
    if column.dtype in (pl.Date, pl.Datetime):
        if column.null_count():
            with cells.blaming(name, cells.text(name)):
                raise BadCellError("", "is not a date")
        return column
    if is_clock(cells, name):
        raise ValueError(
            f"column {name!r} holds times without dates; set {option('time')}, or use --no-time"
        )
    return cells.dates(name, cells.text(name))

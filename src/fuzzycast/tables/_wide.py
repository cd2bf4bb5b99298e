"""Tables with years, dates, months, hours or steps as columns, turned to one row a value."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from ._cells import Cells
from ._dates import month_number
from ._hours import hour_columns
from ._kinds import EMPTY, NUMBER, TEXT, bare_period, period_labels
from ._messages import AmbiguousError, left_out, listing
from ._names import key, matching, part_of
from ._spans import fiscal_years
from ._steps import step_columns, with_step_header
from ._time_columns import time_columns
from ._timeline import timeline

_MONTH_NUMBERS = [str(month) for month in range(1, 13)]
_QUARTERS_A_YEAR = 4
_HOURS_LAYOUT = "a row a day, with its times as columns"
_STEPS_LAYOUT = "a series a row, with steps as columns"


class _Wide(NamedTuple):
    """The roles of a wide table's columns."""

    periods: dict[str, str] | dict[str, int]  # the columns of values: each one's date, or step
    labels: list[str]  # the columns that together name each row's series
    times: tuple[str, ...] = ()  # the columns that date each row, if the periods divide that
    starts: pl.Series | None = None  # what they say: each row's year or day, as text
    next_year: tuple[str, ...] = ()  # the months that fall in the year after the row's
    layout: str = "periods as columns"


def _month_columns(names: list[str]) -> dict[str, str]:
    """Column names, and how a date spells each: every month, or every quarter."""
    months = {name: str(month_number(name)) for name in names if month_number(name)}
    if not months and "13" not in names:  # or else the numbers count something longer
        numbers = {name: name.removeprefix("M").lstrip("0") for name in names}
        months = {name: number for name, number in numbers.items() if number in _MONTH_NUMBERS}
    if sorted(months.values()) == sorted(_MONTH_NUMBERS):
        return months
    quarters = {name: key(name) for name in names if re.fullmatch("q[1-4]", key(name))}
    return quarters if len(quarters) == _QUARTERS_A_YEAR else {}


def _holds_years(cells: Cells, name: str) -> bool:
    if cells.kind(name) != NUMBER:
        return False
    return part_of(name) == "year" or cells.text(name).str.contains(r"^[12]\d{3}$").all()


def _months_of_next_year(months: dict[str, str]) -> list[str]:
    """The columns from January on, if the months are in turn but start later, as April to March."""
    spellings = list(months.values())
    if "1" not in spellings[1:]:
        return []
    january = spellings.index("1")
    is_in_turn = spellings[january:] + spellings[:january] == _MONTH_NUMBERS
    return list(months)[january:] if is_in_turn else []


def _years_by_months(cells: Cells, months: dict[str, str]) -> _Wide | None:
    """The roles in a table with a row for each year, or None if no column holds the years."""
    later = _months_of_next_year(months)
    others = [name for name in cells.names if name not in months]
    years = [name for name in others if _holds_years(cells, name)]
    if later:
        years += [name for name in others if fiscal_years(cells.text(name)) is not None]
    if not years:
        return None
    year = years[0]
    labels = cells.given("id")
    if not labels and not cells.names_each_row([year]):  # so there are several series
        labels = cells.of_kind(TEXT, cells.names)[:1]
    layout = "months as columns"
    if later:
        layout += f", with {later[0]!r} to {later[-1]!r} in the year after the first one written"
    return _Wide(months, labels, (year,), cells.text(year), tuple(later), layout)


def _days_by_hours(cells: Cells, hours: dict[str, str]) -> _Wide | None:
    """The roles in a table with a row for each day, or None if no columns hold the days."""
    labels = cells.given("id")
    times = time_columns(cells, taken=[*hours, *labels])
    days = timeline(cells, times) if times else None
    if days is None or not days.dtype.is_temporal():
        return None
    if days.dtype == pl.Datetime and (days != days.dt.truncate("1d")).any():
        return None
    if not labels and not cells.names_each_row(times):  # so there are several series
        labels = _label_columns(cells, cells.others([*hours, *times]), beside=times)
    starts = days.cast(pl.Date).cast(pl.String)
    return _Wide(hours, labels, tuple(times), starts, layout=_HOURS_LAYOUT)


def _label_columns(cells: Cells, others: list[str], beside: Sequence[str] = ()) -> list[str]:
    """What tells the rows apart: a column of text, else all of them, else any, else all."""
    if given := cells.given("id"):
        return given
    texts = cells.of_kind(TEXT, others)
    choices = [*([name] for name in texts), texts, *([name] for name in others), others]
    for labels in choices:
        if labels and cells.names_each_row([*labels, *beside]):
            return labels
    if others and cells.options.aggregate:
        return texts or others
    if others:
        raise AmbiguousError(
            f"its periods are columns, and some rows are alike in {listing(others)}; "
            "name them apart, or add them up with --aggregate sum (aggregate= in Python)"
        )
    return []


def _series_by_periods(cells: Cells) -> _Wide | None:
    """The roles in a table with a row for each series, or None if its header names no periods."""
    places = period_labels(cells.names, however_few=cells.options.earlier.has_ids)
    names = [cells.names[place] for place in places]
    if not names:
        return None
    periods = {name: bare_period(name) for name in names}
    labels = _label_columns(cells, cells.others(periods))
    for edge in {names[0], names[-1]}:
        if cells.kind(edge) == EMPTY:  # such as a year that is not yet published
            del periods[edge]
    return _Wide(periods, labels) if periods else None


def _series_by_steps(cells: Cells) -> _Wide | None:
    steps = step_columns(cells)
    if not steps:
        return None
    return _Wide(steps, _label_columns(cells, cells.others(steps)), layout=_STEPS_LAYOUT)


def _find_roles(cells: Cells) -> _Wide | None:
    months = _month_columns(cells.names)
    dated = None
    if not matching(cells.options.target or "", cells.names):  # else that column is the series
        if hours := hour_columns(cells.names):
            dated = _days_by_hours(cells, hours)
        elif months:
            dated = _years_by_months(cells, months)
        else:
            dated = _series_by_periods(cells)
    return dated or _series_by_steps(cells)


def _series_names(cells: Cells, wide: _Wide) -> pl.Series:
    height = cells.table.frame.height
    if wide.labels:
        columns = [cells.text(name) for name in wide.labels]
        return pl.select(pl.concat_str(columns, separator=" / ")).to_series()
    if wide.times or height == 1:
        return pl.repeat("y", height, eager=True)
    return "row" + pl.int_range(1, height + 1, eager=True).cast(pl.String)


def _values(cells: Cells, names: list[str]) -> pl.Series:
    """The columns one after another: as numbers if all are typed so, and else as text."""
    columns = [cells.column(name) for name in names]
    if all(column.dtype.is_numeric() for column in columns):
        return pl.concat([column.cast(pl.Float64) for column in columns], rechunk=True)
    return pl.concat([cells.text(name) for name in names], rechunk=True)


def _stacked(cells: Cells, wide: _Wide, series: pl.Series) -> pl.DataFrame:
    """A row of series, value, line and period for each value, in the order of the file."""
    values = _values(cells, list(wide.periods))
    is_kept = np.ones((len(series), len(wide.periods)), bool)
    if wide.layout == _STEPS_LAYOUT:  # a shorter series is padded, and ends at its last value
        is_filled = ~cells.are_missing(values).to_numpy().reshape(-1, len(series))
        is_kept = np.logical_or.accumulate(is_filled[::-1])[::-1].T
    rows, places = np.nonzero(is_kept)
    periods = pl.Series(list(wide.periods.values())).gather(places)
    if wide.starts is not None:
        starts = wide.starts.gather(rows)
        if wide.next_year:
            is_later = np.isin(list(wide.periods), wide.next_year)[places]
            years = starts.str.extract(r"(\d{4})").cast(pl.Int64) + pl.Series(is_later)
            starts = years.cast(pl.String).fill_null(starts)
        periods = starts + " " + periods
    return pl.DataFrame(
        {
            "series": series.gather(rows),
            "value": values.gather(places * len(series) + rows),
            "line": cells.table.line_numbers().gather(rows),
            "period": periods,
        }
    )


def lengthened(cells: Cells) -> tuple[Cells, list[str]] | None:
    """A wide table with the columns series, period and value, and those that named its series."""
    cells = with_step_header(cells)
    wide = _find_roles(cells)
    if wide is None:
        return None
    table = cells.table
    series = _series_names(cells, wide)
    long = _stacked(cells, wide, series)

    target = cells.options.target
    if target is not None and wide.labels:
        long = long.filter(pl.col("series").str.to_lowercase() == target.strip().lower())
        if not long.height:
            raise ValueError(f"it has no series {target!r}; it has {listing(series.to_list())}")

    table.notes.append(wide.layout)
    unused = cells.others([*wide.periods, *wide.labels, *wide.times])
    if unused:
        table.notes.append(left_out(unused))
    long_table = replace(table, frame=long.drop("line"), lines=long["line"])
    options = cells.options._replace(target="value", time="period", id="series")
    if wide.layout == _HOURS_LAYOUT:  # the days have been read, and are now spelled plainly
        options = options._replace(dayfirst=cells.dayfirst, date_format=None)
    if cells.options.id is False and options.aggregate:
        options = options._replace(id=False)
    return Cells(long_table, options), wide.labels

"""Long columns of numbers and of times, with polars converting the cells that are written alike.

The rules stay in `_numbers` and `_dates`, which see every kind of cell but not every cell.
"""

import datetime as dt
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from . import _dates, _numbers

_MIN_CELLS = 2000  # below which there is little time to gain
_SAMPLED_CELLS = 200
_OTHER_MARK = {".": ",", ",": "."}
_GROUP_MARKS = "' \u2019\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}"
_AFFIXES = re.compile(r"(?P<prefix>[^\d.,]*)\d(?:.*\d)?(?P<suffix>\D*)")
_FITS_EITHER_MARK = r"[1-9][0-9]{0,2}[.,][0-9]{3}"
_WHOLE = r"[0-9]{1,30}"
_CLOCK_START = r"[ T_,]+(?:at )?[0-9][0-9]?:[0-9][0-9]"
_MICROSECOND = dt.timedelta(microseconds=1)


class Numbers(NamedTuple):
    """A column of text. Its usual cells are numbers in one style, and the rest are anything."""

    column: pl.Series
    witnesses: pl.Series  # the distinct cells to judge: all but the usual, and some of those
    is_usual: pl.Series | None = None
    prefix: str = ""
    suffix: str = ""
    marks: Sequence[str] = ()  # that the usual cells may have among their digits

    def converted(self, values: dict[str, float], decimal: str) -> pl.Series:
        """The column as Float64, given its decimal mark and the values of the witnesses."""
        if self.is_usual is None:
            return _looked_up(self.column, values)
        text = self.column
        if self.suffix:
            text = text.str.strip_suffix(self.suffix)
        if self.prefix:
            text = text.str.replace(self.prefix, "", literal=True)
        for mark in set(self.marks) - {decimal}:
            text = text.str.replace_all(mark, "", literal=True)
        if decimal == ",":
            text = text.str.replace(",", ".", literal=True)
        numbers = text.cast(pl.Float64, strict=False)
        others = (~self.is_usual).arg_true()
        return numbers.scatter(others, _looked_up(self.column.gather(others), values))


def _looked_up(column: pl.Series, values: dict[str, float]) -> pl.Series:
    if not values:
        return column.clear(len(column)).cast(pl.Float64)
    return column.replace_strict(values, default=None, return_dtype=pl.Float64)


def _affixes(sample: dict[str, _numbers.Written]) -> tuple[str, str]:
    """What stands before and after the digits, if that is a unit and nothing more."""
    for cell, number in sample.items():
        found = _AFFIXES.fullmatch(cell)
        if found and number.digits.strip("0.,") and not number.negative and not number.power:
            prefix, suffix = found.groups()
            if prefix.strip() + suffix.strip() == number.unit:
                return prefix, suffix
    return "", ""


def _first_of_each_shape(column: pl.Series, is_usual: pl.Series) -> pl.Series:
    """Where no cell proves the decimal mark, the cells' lengths may still tell."""
    cell = pl.col("cell")
    has_marks = [cell.str.contains(mark, literal=True).alias(mark) for mark in "-.,"]
    shape = pl.struct(cell.str.len_bytes(), "is_usual", *has_marks)
    frame = pl.DataFrame({"cell": column, "is_usual": is_usual})
    return frame.select(shape.is_first_distinct()).to_series()


def numbers_of(column: pl.Series, missing: Sequence[str]) -> Numbers:
    """Find the usual style of a column of trimmed text from some evenly spread cells."""
    if len(column) < _MIN_CELLS:
        return Numbers(column, column.unique(maintain_order=True))
    stride = 1 + len(column) // _SAMPLED_CELLS
    cells = [cell for cell in column.gather_every(stride) if not _numbers.is_missing(cell, missing)]
    sample = {cell: number for cell in cells if (number := _numbers.written(cell))}
    prefix, suffix = _affixes(sample)

    decimal = _numbers.proven_mark(sample.values())
    if decimal:
        seen = "".join(cell.removesuffix(suffix).removeprefix(prefix) for cell in sample)
        marks = [mark for mark in _OTHER_MARK[decimal] + _GROUP_MARKS if mark in seen]
        grouped = [rf"[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}}){{1,9}}" for mark in marks]
        digits = rf"(?:{'|'.join([_WHOLE, *grouped])})(?:[{decimal}][0-9]+)?"
    else:
        marks = [".", ","]
        digits = f"(?:{_WHOLE}|{_FITS_EITHER_MARK})"
    is_usual = column.str.contains(
        f"^-?{pl.escape_regex(prefix)}{digits}{pl.escape_regex(suffix)}$"
    )
    if missing:
        is_usual &= ~column.is_in(missing)

    is_witness = (~is_usual).scatter(np.arange(0, len(column), stride), True)
    if not decimal:
        is_witness |= _first_of_each_shape(column, is_usual)
    witnesses = column.filter(is_witness).unique(maintain_order=True)
    return Numbers(column, witnesses, is_usual, prefix, suffix, marks)


class Times(NamedTuple):
    """A column of stamps in two parts, each of which has few distinct values."""

    days: pl.Series  # as text
    microseconds: (
        pl.Series | None
    )  # from the day's start, in UTC if zoned; None if all are midnight
    zone: str | None

    def added_to(self, days: pl.Series) -> pl.Series:
        if self.microseconds is None:
            return days
        midnights = days.cast(pl.Int64) * (dt.timedelta(days=1) // _MICROSECOND)
        return (midnights + self.microseconds).cast(pl.Datetime("us", self.zone))


def _days_and_clocks(column: pl.Series, first: _dates.Clocked) -> tuple[pl.Series, pl.Series]:
    sizes = column.str.len_bytes()
    if sizes.min() == sizes.max() and column[0].isascii():
        return column.str.head(len(first.before)), column.str.slice(len(first.before))
    clock_lengths = (sizes - column.str.find(_CLOCK_START)).fill_null(0).cast(pl.Int64)
    day_lengths = column.str.len_chars().cast(pl.Int64) - clock_lengths
    return column.str.head(pl.lit(day_lengths)), column.str.slice(pl.lit(day_lengths))


def translated(column: pl.Series, cells: list[str], values: pl.Series) -> pl.Series:
    """The value of each of the column's cells. This takes less time than `replace_strict`."""
    return values.gather(column.cast(pl.Enum(cells)).to_physical()).alias(column.name)


def times_of(column: pl.Series, *, keep_midnights: bool = False) -> Times | None:
    """A long column's days and times of day, or None unless all its clocks are sound and alike."""
    first = _dates.split_clock(column[0]) if len(column) >= _MIN_CELLS else None
    if first is None or not first.before or _dates.split_clock(first.before):
        return None
    days, clocks = _days_and_clocks(column, first)
    texts = clocks.unique().to_list()
    if "" in texts and any(map(_dates.split_clock, days.unique())):  # such as 3 pm, not found
        return None
    microseconds = {}
    has_times = keep_midnights
    for text in texts:
        # After a digit, as in its cell, a clock must be set apart to be found whole.
        clock = (
            _dates.split_clock("0" + text) if text else _dates.Clocked("0", dt.timedelta(), None)
        )
        if clock is None or clock.before != "0" or (clock.offset is None) != (first.offset is None):
            return None
        has_times |= bool(clock.time)
        microseconds[text] = (clock.time - (clock.offset or dt.timedelta())) // _MICROSECOND
    values = pl.Series(list(microseconds.values()))
    times = translated(clocks, list(microseconds), values) if has_times else None
    return Times(days, times, zone=None if first.offset is None else "UTC")

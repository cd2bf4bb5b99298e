"""The periods into which rows are gathered. Each has a number, and its start as its stamp."""

import re
from typing import NamedTuple

import polars as pl

from .._checks import Ints
from ..calendars import (
    DAYS_A_WEEK,
    MONTHS_A_YEAR,
    SATURDAY,
    SECONDS_A_DAY,
    Frequency,
    LocalTime,
    Repeating,
    find_code,
    first_day_of,
    month_of,
    parse_frequency,
)
from ._messages import option

_DAY = SECONDS_A_DAY * 10**6  # in microseconds, as are all ticks here
_HOUR = _DAY // 24
_WEEKDAYS = ("THU", "FRI", "SAT", "SUN", "MON", "TUE", "WED")  # from 1 January 1970
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_MONDAY = _WEEKDAYS.index("MON")
_STARTS_THERE = re.compile(r"\d*B?[QYA]S-.*")  # pandas' other anchors name the last month


class _Months(NamedTuple):
    """A grid of ticks, like `Repeating`."""

    origin: int
    step: int

    def at(self, slots: Ints) -> Ints:
        return first_day_of(self.origin + slots * self.step) * _DAY

    def slots(self, stamps: Ints) -> Ints:
        return (month_of(stamps // _DAY) - self.origin) // self.step


class Periods:
    """Periods of one frequency, by the local clock.

    Attributes
    ----------
    ticks : each row's stamp
    numbers : each row's period
    """

    def __init__(self, stamps: pl.Series, freq: str | int) -> None:
        if stamps.dtype.is_integer() and not str(freq).isdecimal():
            stamps = _decoded(stamps, freq)
        self._dtype = stamps.dtype
        self._time = LocalTime("us")  # the clock that the grid keeps to
        self._are_days = False
        if stamps.dtype.is_integer():
            self.ticks = stamps.to_numpy()
            self._grid: Repeating | _Months = Repeating(int(self.ticks.min()), _step_of(freq))
        else:
            self.ticks = stamps.dt.epoch("us").to_numpy()
            self._follow_calendar(freq)
        self.numbers = self._grid.slots(self._time.wall(self.ticks))

    def starts(self, numbers: Ints) -> Ints:
        """The first tick of each of these periods."""
        return self._time.from_wall(self._grid.at(numbers))

    def stamps(self, numbers: Ints) -> pl.Series:
        """Their stamps: dates if they are whole days, and otherwise of the file's type."""
        if self._are_days:
            return pl.Series(self._grid.at(numbers) // _DAY).cast(pl.Date)
        ticks = pl.Series(self.starts(numbers))
        if self._dtype.is_integer():
            return ticks
        return ticks.cast(pl.Datetime("us", getattr(self._dtype, "time_zone", None)))

    def _follow_calendar(self, freq: str | int) -> None:
        frequency = parse_frequency(freq, _DAY)
        assert frequency is not None
        self._are_days = frequency.unit != "tick" or frequency.step % _DAY == 0
        if self._dtype == pl.Date and not self._are_days:
            raise ValueError(f"it has no times of day; give a longer {option('freq')}, such as D")
        local = LocalTime("us", getattr(self._dtype, "time_zone", None))
        if self._are_days or frequency.step > _HOUR:
            self._time = local
            self._grid = _grid_of(frequency, str(freq))
            return
        # Short periods run straight through a change of the clocks, so a repeated hour stays apart.
        offset = local.wall(self.ticks[:1]) - self.ticks[:1]
        self._grid = Repeating(-int(offset[0]), frequency.step)


def _decoded(stamps: pl.Series, freq: str | int) -> pl.Series:
    """The days that numbers such as the week 202452 stand for. Plain steps stay as they are."""
    code = find_code(stamps.to_numpy(), freq)
    return stamps if code is None else pl.Series(code.to_days(stamps.to_numpy())).cast(pl.Date)


def _step_of(freq: str | int) -> int:
    if not str(freq).isdecimal() or int(freq) == 0:
        raise ValueError(
            f"its time stamps are plain numbers; leave out {option('freq')}, or give a whole number"
        )
    return int(freq)


def _grid_of(frequency: Frequency, spelling: str) -> Repeating | _Months:
    anchor = spelling.partition("-")[2]
    if frequency.unit == "workday":  # a weekend goes with its Friday
        return Repeating(
            _MONDAY * _DAY, DAYS_A_WEEK * _DAY, tuple(day * _DAY for day in range(SATURDAY))
        )
    if frequency.unit == "month" and anchor in ("", *_MONTHS):
        first = _MONTHS.index(anchor or "DEC") + (_STARTS_THERE.fullmatch(spelling) is None)
        return _Months(first % MONTHS_A_YEAR, frequency.step)
    if frequency.unit == "tick" and anchor in ("", *_WEEKDAYS):
        return Repeating(_WEEKDAYS.index(anchor or "MON") * _DAY, frequency.step)
    raise ValueError(
        f"rows cannot be gathered by {spelling!r}; give {option('freq')} as one such as "
        "15min, h, D, B, W, MS, QS or YS"
    )

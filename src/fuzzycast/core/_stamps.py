"""When the steps of a fitted history fall, for explanations and pictures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._digits import counted
from ..calendars import DAYS_A_WEEK, MONTHS_A_YEAR
from ._history import History

_MONTHLY_UNITS = {"year": MONTHS_A_YEAR, "quarter": 3, "month": 1}
_PARTS_OF_A_DAY = {"hour": 24, "minute": 24 * 60, "second": 24 * 60 * 60}
_MIDNIGHT = " 00:00"

# The seasons that have names.
TIME_OF_DAY = "time of day"
DAY_OF_WEEK = "day of the week"
TIME_OF_YEAR = "time of year"


class Stamps:
    """The stamps of a history's steps and of `h` more. Without a calendar they are positions."""

    def __init__(self, history: History, h: int = 0) -> None:
        self._length = history.size + h
        timeline = history.timeline
        self._timeline = None if timeline is None else timeline.reaching(self._length)
        self._dates = None
        if self._timeline is not None:
            self._dates = self._timeline.dates_for(self._timeline.utc[:0])

    @property
    def are_positions(self) -> bool:
        return self._timeline is None

    def values(self) -> NDArray[Any]:
        """Local dates and times, or else whole numbers."""
        if self._timeline is None:
            return np.arange(self._length)
        time = self._timeline.time
        wall = time.wall(self._timeline.utc[: self._length])
        return wall if time.unit is None else wall.astype(f"M8[{time.unit}]")

    def at(self, position: int) -> str:
        """A stamp as the user wrote it, or as precisely as its frequency needs."""
        if self._timeline is None:
            return f"position {position}"
        time = self._timeline.time
        stamp = self._timeline.utc[position]
        if time.code is not None:
            return str(time.code.from_days(np.array([stamp]))[0])
        text = time.show(int(stamp))
        if self._dates is None or " " in text:
            return text
        frequency = self._dates.frequency
        if frequency.unit == "month":
            return _without_plain_days(text, frequency.step)
        is_sub_daily = frequency.unit in ("tick", "opening") and frequency.step < self._dates.day
        return text + _MIDNIGHT if is_sub_daily else text

    def between(self, first: int, last: int) -> str:
        if first == last:
            return self.at(first)
        if self._timeline is None:
            return f"positions {first} to {last}"
        return f"{self.at(first)} to {self.at(last)}"

    def lasting(self, steps: int) -> str:
        """So many steps in the calendar's own unit, such as "3 days"."""
        noun, count = self._unit(steps)
        return counted(count, noun)

    @property
    def unit(self) -> str:
        """What one step is called, such as "day"."""
        noun, count = self._unit(steps=1)
        return noun if count == 1 else "step"

    def season(self, period: int) -> str:
        """The name of a season of `period` steps."""
        dates = self._dates
        if dates is not None:
            frequency = dates.frequency
            if frequency.unit == "month" and period * frequency.step == MONTHS_A_YEAR:
                return TIME_OF_YEAR
            if dates.duration(period) == dates.day:
                return TIME_OF_DAY
            if dates.duration(period) == DAYS_A_WEEK * dates.day:
                return DAY_OF_WEEK
        return f"season of {self.lasting(period)}"

    def _unit(self, steps: int) -> tuple[str, int]:
        """The longest unit that suits these steps, and how many of it they make."""
        if self._dates is None:
            return "step", steps
        frequency = self._dates.frequency
        day = self._dates.day
        if frequency.unit == "workday":
            return "working day", steps
        span = steps * frequency.step
        lengths = {}
        if frequency.unit == "month":
            lengths = _MONTHLY_UNITS
        elif frequency.unit == "tick":
            lengths = {"week": DAYS_A_WEEK * day, "day": day}
            lengths |= {noun: day // parts for noun, parts in _PARTS_OF_A_DAY.items()}
        for noun, length in lengths.items():
            # Daily data counts days and not weeks, but nobody counts hundreds of minutes.
            whole = span if noun in _PARTS_OF_A_DAY else frequency.step
            if length and whole % length == 0:
                return noun, span // length
        return "step", steps


def _without_plain_days(date: str, months: int) -> str:
    """The year or the month alone, if the date is just where that begins or ends."""
    day = np.datetime64(date, "D")
    for unit, length in (("Y", MONTHS_A_YEAR), ("M", 1)):
        before, own, after = (day + np.arange(-1, 2)).astype(f"M8[{unit}]")
        if months == length and before != after:
            return str(own)
    return date

"""The columns of a table that has a row a day: its hours, or its times of day."""

import datetime as dt
import re

from . import _dates
from ._names import key

_HOUR = re.compile(r"(?:h|he|hr|hour|hour ending) ?(\d\d?)|(\d\d?) ?h")
_HOURS_A_DAY = 24
_MIN_CLOCKS = 3
_MINUTE = dt.timedelta(minutes=1)


def _numbered_hours(names: list[str]) -> dict[str, str]:
    """A whole day's, counted from 0 or from 1. Either way, the first starts at midnight."""
    found = {name: _HOUR.fullmatch(key(name)) for name in names}
    numbers = {name: int(hour[1] or hour[2]) for name, hour in found.items() if hour}
    first = min(numbers.values(), default=0)
    if first > 1 or sorted(numbers.values()) != list(range(first, first + _HOURS_A_DAY)):
        return {}
    return {name: f"{number - first:02}:00" for name, number in numbers.items()}


def _clocks(names: list[str]) -> dict[str, str]:
    """Rising times of day. A midnight that comes last is the end of the day."""
    found = {name: _dates.split_clock(name) for name in names}
    times = {name: clock.time for name, clock in found.items() if clock and not clock.before}
    if len(times) < _MIN_CLOCKS:
        return {}
    *_, last = times
    times[last] = times[last] or dt.timedelta(days=1)
    if list(times.values()) != sorted(set(times.values())):
        return {}
    return {
        name: "{:02}:{:02}".format(*divmod(time // _MINUTE, 60)) for name, time in times.items()
    }


def hour_columns(names: list[str]) -> dict[str, str]:
    """The columns that divide a day, and each one's time, such as 07:00."""
    return _numbered_hours(names) or _clocks(names)

"""The local wall clock, for whole arrays of stamps and with no frame library."""

import contextlib
import datetime as dt
import os
import re
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from .._checks import Ints
from ._codes import Code
from ._days import DAYS_A_WEEK, SECONDS_A_DAY

TICKS_A_DAY = {
    "D": 1,
    "s": SECONDS_A_DAY,
    "ms": SECONDS_A_DAY * 10**3,
    "us": SECONDS_A_DAY * 10**6,
    "ns": SECONDS_A_DAY * 10**9,
}

_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_PROBE = DAYS_A_WEEK * SECONDS_A_DAY  # no zone has changed its clocks, and back, within a week
_MARGIN = 104 * _PROBE  # looked at beyond what is asked, so that the next steps are covered too
_EARLIEST = -170 * 365 * SECONDS_A_DAY  # about 1800, before any clock was changed
_LATEST = 1000 * 365 * SECONDS_A_DAY
_SYSTEM_ZONE = "/etc/localtime"  # as a rule, a link into the database of zones
_FIXED_OFFSET = re.compile(r"(UTC)?(?P<offset>[+-]\d\d:\d\d)")


class _Changes(NamedTuple):
    """A zone's offsets from `starts[0]` up to `stop`, all in seconds."""

    starts: Ints
    offsets: Ints
    stop: int


class LocalTime:
    """How stamps count time: in a NumPy `unit` (None for plain steps), and in which zone."""

    def __init__(
        self, unit: str | None, zone: dt.tzinfo | str | None = None, code: Code | None = None
    ) -> None:
        self.unit = unit
        self.code = code  # in which the user spelled the dates, if any
        self.day = None if unit is None else TICKS_A_DAY[unit]
        self.zone = _named_zone(zone) if isinstance(zone, str) else zone
        self._changes: _Changes | None = None

    def wall(self, utc: Ints) -> Ints:
        """What the local clock shows at these stamps."""
        if self.zone is None or self.day is None or not utc.size:
            return utc
        ticks_a_second = self.day // SECONDS_A_DAY
        seconds = (utc // ticks_a_second).clip(_EARLIEST, _LATEST)
        changes = self._changes_over(int(seconds.min()), int(seconds.max()))
        latest = np.searchsorted(changes.starts, seconds, "right") - 1
        return utc + changes.offsets[latest] * ticks_a_second

    def from_wall(self, wall: Ints) -> Ints:
        """The inverse of `wall`. A time that the clocks skip moves forward."""
        if self.zone is None:
            return wall

        def corrected(guess: Ints) -> Ints:
            return guess + wall - self.wall(guess)

        # Two corrections settle a real time. A skipped one swings from side to side of the jump.
        settled = corrected(corrected(wall))
        return np.maximum(settled, corrected(settled))

    def show(self, utc: int) -> str:
        """One stamp in local time, for a message."""
        if self.unit is None:
            return str(utc)
        wall = self.wall(np.array([utc])).astype(f"M8[{self.unit}]")
        return str(np.datetime_as_string(wall, "auto")[0]).replace("T", " ")

    def zone_name(self, utc: int) -> str | None:
        """A name that gives this zone again. One without a name gives its offset at `utc`."""
        if self.zone is None or self.day is None:
            return None
        name = _database_name(self.zone)
        if name is not None:
            return name
        offset = self._offset(utc // (self.day // SECONDS_A_DAY))
        hours, minutes = divmod(abs(offset) // 60, 60)
        sign = "-" if offset < 0 else "+"
        return f"{sign}{hours:02}:{minutes:02}"

    def _offset(self, second: int) -> int:
        moment: Any = (_EPOCH + dt.timedelta(seconds=second)).astimezone(self.zone)
        return int(moment.utcoffset().total_seconds())

    def _changes_over(self, first: int, last: int) -> _Changes:
        known = self._changes
        if known is not None:
            if known.starts[0] <= first and last <= known.stop:
                return known
            first = min(first, int(known.starts[0]) + _MARGIN)
            last = max(last, known.stop - _MARGIN)

        starts = [first - _MARGIN]
        offsets = [self._offset(starts[0])]
        for probe in range(starts[0], last + _MARGIN + _PROBE, _PROBE):
            offset = self._offset(probe)
            if offset != offsets[-1]:
                starts.append(self._moment_of_change(probe - _PROBE, probe))
                offsets.append(offset)
        changes = _Changes(np.array(starts), np.array(offsets), stop=last + _MARGIN)
        self._changes = changes
        return changes

    def _moment_of_change(self, before: int, after: int) -> int:
        """The first second that has the offset of `after`, by bisection."""
        new_offset = self._offset(after)
        while after - before > 1:
            middle = (before + after) // 2
            if self._offset(middle) == new_offset:
                after = middle
            else:
                before = middle
        return after


def _database_name(zone: dt.tzinfo) -> str | None:
    """The name under which `ZoneInfo` finds this zone, if there is one."""
    # zoneinfo, pytz and dateutil each keep the name in a place of their own.
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    name = name or getattr(zone, "_filename", None)
    if type(zone).__name__ == "tzlocal":
        name = os.environ.get("TZ", _SYSTEM_ZONE).removeprefix(":")
    if not isinstance(name, str):
        return None
    if name.endswith("localtime"):
        name = os.path.realpath(name)
    parts = name.split("/")
    for first in range(len(parts)):  # a path ends in the name
        ending = "/".join(parts[first:])
        with contextlib.suppress(ValueError, OSError, ZoneInfoNotFoundError):
            return ZoneInfo(ending).key
    return None


def _named_zone(name: str) -> dt.tzinfo | None:
    if name == "UTC":
        return dt.UTC
    fixed = _FIXED_OFFSET.fullmatch(name)
    if fixed:
        return dt.datetime.strptime(fixed["offset"], "%z").tzinfo
    return ZoneInfo(name)

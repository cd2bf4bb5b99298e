"""Frequencies, and their spellings in pandas and polars."""

import datetime as dt
import re
from typing import Any, Literal, NamedTuple

import numpy as np

from ._days import DAYS_A_WEEK, MONTHS_A_YEAR, SATURDAY, SECONDS_A_DAY

_SECONDS_IN = {
    "ns": 1e-9,
    "us": 1e-6,
    "ms": 1e-3,
    "s": 1,
    "min": 60,
    "m": 60,
    "t": 60,
    "h": 3600,
    "d": SECONDS_A_DAY,
    "w": DAYS_A_WEEK * SECONDS_A_DAY,
}
_MONTHS_IN = {"mo": 1, "q": 3, "y": MONTHS_A_YEAR, "a": MONTHS_A_YEAR}
_STEP_LIMIT = 2**62  # leaves room in a 64-bit stamp

# Such as "15min", "W-MON" or "SMS-15". The anchor after the dash is left to the stamps.
_SPELLING = re.compile(r"(?P<count>[1-9]\d{0,8})?(?P<name>[A-Za-z]+)(-[A-Z]{3}|-15)?")
# pandas' months, quarters and years, such as "MS" or "BQE". In lower case, "ms" is milliseconds.
_PANDAS_PERIOD = re.compile(r"B?(?P<period>[MQYA])[SE]?")
# The arguments of pandas' DateOffset, as in DateOffset(months=3).
_OFFSET_UNITS = {
    "years": "y",
    "months": "mo",
    "weeks": "w",
    "days": "d",
    "hours": "h",
    "minutes": "min",
    "seconds": "s",
}


class Frequency(NamedTuple):
    """The distance from one stamp to the next: `step` of the `unit`."""

    unit: Literal["tick", "month", "halfmonth", "workday", "opening"]
    step: int  # with opening hours, in ticks
    # For working days and opening hours. The first is 0 if the open days differ in length.
    steps_a_day: int = 0
    steps_a_week: int = 0

    @property
    def opens_and_closes(self) -> bool:
        return self.steps_a_week > 0


def parse_frequency(freq: Any, day: int | None) -> Frequency | None:
    """The frequency that a user's `freq` argument names, or None if none was given."""
    if freq is None:
        return None
    if day is None:
        return _integer_frequency(freq)
    frequency = _spelled_frequency(_as_text(freq), day)
    if frequency is None:
        raise ValueError(
            f"freq={freq!r} is not understood; "
            "use one such as '15min', 'h', 'D', 'B', 'W', 'MS' or '1q'"
        )
    return frequency


def spell(frequency: Frequency, day: int | None) -> str | int:
    """The argument `freq` that names a frequency."""
    if day is None:
        return frequency.step
    if frequency.unit == "month":
        return f"{frequency.step}mo"
    if frequency.unit == "halfmonth":
        return "SMS"
    if frequency.unit == "workday":
        return "B"
    for name in ("D", "h", "min", "s", "ms", "us"):
        ticks = round(_SECONDS_IN[name.lower()] * day) // SECONDS_A_DAY
        if ticks and frequency.step % ticks == 0:
            count = frequency.step // ticks
            return name if count == 1 else f"{count}{name}"
    return f"{frequency.step}ns"


def _integer_frequency(freq: Any) -> Frequency:
    is_whole = isinstance(freq, int | np.integer) and not isinstance(freq, bool)
    if not (is_whole and 0 < freq < _STEP_LIMIT):
        raise ValueError(f"freq must be a positive whole number for integer stamps, got {freq!r}")
    return Frequency("tick", int(freq))


def _as_text(freq: Any) -> str:
    """The spelling of a pandas offset or a length of time; empty for what has none."""
    if isinstance(freq, str):
        return freq
    if isinstance(freq, np.timedelta64):
        unit, count = np.datetime_data(freq.dtype)
        return f"{count * freq.astype(np.int64)}{unit}"
    if isinstance(freq, dt.timedelta):
        if freq.microseconds:
            return f"{freq // dt.timedelta(microseconds=1)}us"
        return f"{freq // dt.timedelta(seconds=1)}s"
    if type(freq).__name__ == "DateOffset" and len(freq.kwds) == 1:
        [(unit, count)] = freq.kwds.items()
        return f"{freq.n * count}{_OFFSET_UNITS.get(unit, '')}"
    return getattr(freq, "freqstr", "")


def _spelled_frequency(spelling: str, day: int) -> Frequency | None:
    """None if the spelling is unknown, or names less than one tick."""
    parts = _SPELLING.fullmatch(spelling)
    if parts is None:
        return None
    count = int(parts["count"]) if parts["count"] else 1
    name = _unit_name(parts["name"])

    if name == "b" and count == 1:
        return Frequency("workday", 1, steps_a_day=1, steps_a_week=SATURDAY)
    if name in ("sm", "sms", "sme") and count == 1:
        return Frequency("halfmonth", 1)
    if name in _MONTHS_IN:
        return Frequency("month", count * _MONTHS_IN[name])
    if name not in _SECONDS_IN:
        return None
    ticks = round(count * _SECONDS_IN[name] * day) // SECONDS_A_DAY
    return Frequency("tick", ticks) if ticks else None


def _unit_name(name: str) -> str:
    """The name as the tables of units have it."""
    pandas_name = _PANDAS_PERIOD.fullmatch(name)
    if pandas_name is None:
        return name.lower()
    if pandas_name["period"] == "M":
        return "mo"
    return pandas_name["period"].lower()

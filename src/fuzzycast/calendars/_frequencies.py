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
# The arguments of pandas' DateOffset that add time, as in DateOffset(hours=1, minutes=30).
_OFFSET_MONTHS = {"years", "months"}
_OFFSET_LENGTHS = {"weeks", "days", "hours", "minutes", "seconds", "milliseconds", "microseconds"}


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


def is_step_count(freq: Any) -> bool:
    """Whether `freq` is a whole number. NumPy counts its lengths of time among the integers."""
    return isinstance(freq, int | np.integer) and not isinstance(freq, bool | np.timedelta64)


def _integer_frequency(freq: Any) -> Frequency:
    if not (is_step_count(freq) and 0 < freq < _STEP_LIMIT):
        raise ValueError(f"freq must be a positive whole number for integer stamps, got {freq!r}")
    return Frequency("tick", int(freq))


def _as_text(freq: Any) -> str:
    """The spelling of a pandas offset or a length of time; empty for what has none."""
    if isinstance(freq, str):
        return freq
    if isinstance(freq, np.timedelta64):
        return _length_as_text(freq)
    if hasattr(freq, "to_timedelta64"):  # pandas' Timedelta, which may hold nanoseconds
        return _length_as_text(freq.to_timedelta64())
    if isinstance(freq, dt.timedelta):
        return _length_as_text(np.timedelta64(freq))
    if type(freq).__name__ == "DateOffset":
        return _date_offset_as_text(freq)
    return getattr(freq, "freqstr", "")


def _length_as_text(length: np.timedelta64) -> str:
    """In whole seconds or milliseconds if it can be, since a spelling has few digits."""
    unit, _ = np.datetime_data(length.dtype)
    if unit in ("ms", "us", "ns"):
        coarsest_first = ("s", "ms", "us", "ns")
        exact = (each for each in coarsest_first if length.astype(f"m8[{each}]") == length)
        unit = next(exact, unit)
    return f"{length.astype(f'm8[{unit}]').astype(np.int64)}{unit}"


def _date_offset_as_text(offset: Any) -> str:
    parts = offset.kwds or {"days": 1}  # pandas' default
    if parts.keys() <= _OFFSET_MONTHS:
        months = parts.get("years", 0) * MONTHS_A_YEAR + parts.get("months", 0)
        return f"{offset.n * months}mo"
    if parts.keys() <= _OFFSET_LENGTHS:
        lengths = {name: float(count) for name, count in parts.items()}
        return _as_text(offset.n * dt.timedelta(**lengths))
    return ""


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

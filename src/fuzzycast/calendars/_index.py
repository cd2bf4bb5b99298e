"""The dated index of a pandas Series, read without importing pandas, or of a stand-in for one."""

import datetime as dt
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._checks import Floats, Ints
from ._zones import LocalTime


class DatedIndex(NamedTuple):
    utc: Ints
    time: LocalTime
    freq: str | None  # what pandas holds its frequency to be


@dataclass(frozen=True)
class DatedValues:
    """What a model takes for a dated Series, where there is no pandas. NaN is a missing value."""

    values: Floats
    index: DatedIndex
    name: str

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype)

    def __len__(self) -> int:
        return len(self.values)


def read_index(series: Any) -> DatedIndex | None:
    """The stamps of a Series with dates, times or periods as its index; None for anything else."""
    if isinstance(series, DatedValues):
        return series.index
    index: Any = getattr(series, "index", None)
    if not hasattr(index, "inferred_type") or not len(index):
        return None
    if index.nlevels == 1:
        return _read_level(index)
    # Beside an id, say. With several ids the stamps do not rise, which a model points out.
    levels = [_read_level(index.get_level_values(level)) for level in range(index.nlevels)]
    dated = [level for level in levels if level is not None]
    return dated[0] if len(dated) == 1 else None


def _read_level(index: Any) -> DatedIndex | None:
    if str(index.dtype).startswith("period"):
        try:
            stamps = period_stamps(index)
        except ValueError:  # periods reach further than pandas' time stamps
            return None
    elif hasattr(index, "tz_localize"):
        stamps = (index if index.tz is None else index.tz_convert(None)).to_numpy()
    elif index.dtype.kind == "M" or type(index[0]) is dt.date:  # Arrow's types, or date objects
        return _from_objects(index)
    else:
        return None
    if index.hasnans:
        return None
    unit, _ = np.datetime_data(stamps.dtype)
    time = LocalTime(unit, getattr(index, "tz", None))
    return DatedIndex(stamps.view(np.int64), time, index.freqstr)


def period_stamps(periods: Any) -> Any:
    """The starts of pandas periods, as NumPy datetimes."""
    return periods.to_timestamp(how="start").to_numpy()


def _from_objects(index: Any) -> DatedIndex | None:
    if not all(isinstance(item, dt.date) for item in index):
        return None
    if type(index[0]) is dt.date:
        return DatedIndex(np.array(list(index), "M8[D]").view(np.int64), LocalTime("D"), None)
    stamps = np.array([item.to_datetime64() for item in index], "M8[us]")
    return DatedIndex(stamps.view(np.int64), LocalTime("us", index[0].tzinfo), None)

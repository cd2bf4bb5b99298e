"""Columns of a pandas, polars or Arrow frame as NumPy arrays, and back in the same type."""

import datetime
from typing import Any

import narwhals as nw
import numpy as np

from .._checks import Floats, Ints

_TICKS_A_DAY = {"D": 1, "s": 86400, "ms": 86400 * 10**3, "us": 86400 * 10**6, "ns": 86400 * 10**9}


def as_frame(name: str, df: Any, columns: list[str]) -> Any:
    """An eager narwhals frame of the columns."""
    frame = nw.from_native(df, pass_through=True)
    if not isinstance(frame, nw.DataFrame | nw.LazyFrame):
        raise ValueError(
            f"{name} must be a pandas, polars, Arrow or Dask frame, got {type(df).__name__}"
        )
    require_columns(name, frame.collect_schema().names(), columns)
    frame = frame.select(columns).collect() if isinstance(frame, nw.LazyFrame) else frame[columns]
    if not len(frame):
        raise ValueError(f"{name} is empty")
    return frame


def require_columns(name: str, present: list[str], columns: list[str]) -> None:
    if missing := [column for column in columns if column not in present]:
        raise ValueError(
            f"{name} has no column {missing[0]!r}; it has {present[:20]}. "
            "Name the columns with id_col, time_col and target_col"
        )
    if len(set(columns)) < len(columns):
        raise ValueError(f"a column has two roles among {columns}")


def numbers(column: Any) -> Floats:
    """With NaN for what is missing. The array may be the frame's own memory."""
    if not (column.dtype.is_numeric() or column.dtype == nw.Boolean):
        raise ValueError(f"column {column.name!r} must be numeric, but its type is {column.dtype}")
    values = (column if column.dtype == nw.Float64 else column.cast(nw.Float64)).to_numpy()
    return np.asarray(values, np.float64)


def without_nulls(column: Any) -> Any:
    if missing := column.null_count():
        raise ValueError(
            f"column {column.name!r} has {missing} missing values; every row needs one"
        )
    return column


class Clock:
    """A time column as integers. `day` is the ticks in a day, or None for integer steps."""

    def __init__(self, column: Any) -> None:
        self._model = without_nulls(column).head(1)
        native = column.to_native()
        self._date_objects = column.dtype == nw.Object and all(
            type(item) is datetime.date for item in native
        )
        self._zone = getattr(column.dtype, "time_zone", None)
        if column.dtype.is_integer():
            stamps = column.to_numpy()
        elif self._date_objects or column.dtype == nw.Date:
            stamps = column.to_numpy().astype("M8[D]")
        elif column.dtype == nw.Datetime:
            stamps = self._naive(column.dt.convert_time_zone("UTC") if self._zone else column)
        else:
            raise ValueError(
                f"column {column.name!r} must hold integers, dates or datetimes, but its type is "
                f"{column.dtype}; convert it first, or read the file with fc.read_table"
            )
        self._type = stamps.dtype
        self.day = (
            _TICKS_A_DAY[np.datetime_data(stamps.dtype)[0]] if stamps.dtype.kind == "M" else None
        )
        self.utc = np.require(stamps.view(np.int64) if self.day else stamps, np.int64, ["C", "A"])

    def _naive(self, column: Any) -> Any:
        values = (column.dt.replace_time_zone(None) if self._zone else column).to_numpy()
        return values.astype(f"M8[{column.dtype.time_unit}]", copy=False)

    def column(self, utc: Ints) -> Any:
        """A narwhals series of the original type."""
        stamps, model = utc.astype(self._type), self._model
        if not np.array_equal(stamps.astype(np.int64), utc):
            raise ValueError(
                f"the next time stamps do not fit column {model.name!r}, of type {model.dtype}"
            )
        if model.implementation.is_pandas_like():
            pandas, like = nw.get_native_namespace(model), model.to_native()
            native = pandas.Series(
                stamps.astype(object) if self._date_objects else stamps, name=model.name
            )
            if self._zone:
                native = native.dt.tz_localize("UTC").dt.tz_convert(like.dt.tz)
            return nw.from_native(native.astype(like.dtype), series_only=True)
        column = nw.new_series(model.name, stamps, backend=model.implementation)
        if self._zone:
            column = column.dt.replace_time_zone("UTC").dt.convert_time_zone(self._zone)
        return column.cast(model.dtype)

    def wall(self, utc: Ints) -> Ints:
        """What the local clock shows."""
        return self._naive(self.column(utc)).view(np.int64) if self._zone else utc

    def from_wall(self, wall: Ints) -> Ints:
        """The inverse. A time that the clocks skip moves forward."""
        if not self._zone:
            return wall
        first = 2 * wall - self.wall(wall)
        second = first + wall - self.wall(first)
        third = second + wall - self.wall(second)
        return np.maximum(second, third)

    def show(self, stamp: int) -> str:
        return str(self.column(np.array([stamp]))[0])

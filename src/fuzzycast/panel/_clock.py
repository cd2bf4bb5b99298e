"""A time column as integers, and integers back as a column of the same type."""

import datetime
from typing import Any

import narwhals as nw
import numpy as np
from numpy.typing import NDArray

from .._checks import Ints
from ..calendars import Code, LocalTime, find_code, period_stamps
from ._columns import without_nulls


class Clock:
    """A time column's stamps, type and zone.

    Attributes
    ----------
    utc : each row's stamp, as plain steps or as ticks since 1970
    time : how those are counted
    has_periods : whether they are pandas periods
    code : how the column's whole numbers spell dates, if they do
    """

    def __init__(self, column: Any, code: Code | None = None) -> None:
        self._template = without_nulls(column).head(1)
        self._has_date_objects = _holds_date_objects(column)
        self.has_periods = _holds_periods(column)
        self._zone = _pandas_zone(column) or getattr(column.dtype, "time_zone", None)

        stamps = self._as_array(column)
        self._array_type = stamps.dtype
        self.code: Code | None = None
        if stamps.dtype.kind == "M":
            unit, _ = np.datetime_data(stamps.dtype)
            self.time = LocalTime(unit, self._zone)
            self.utc = np.require(stamps.view(np.int64), requirements=["C", "A"])
        else:
            self.time = LocalTime(None)
            self.utc = np.require(stamps, np.int64, ["C", "A"])
            self.decode(code)

    @property
    def day(self) -> int | None:
        """The ticks in a day, or None for plain steps."""
        return self.time.day

    def find_code(self, freq: Any) -> Code | None:
        """The way in which plain steps spell dates, such as YYYYMM, if they do."""
        return find_code(self.utc, freq) if self.day is None else None

    def decode(self, code: Code | None) -> None:
        """Take plain steps for dates in this code."""
        if code is not None:
            self.code = code
            self.time = LocalTime("D", code=code)
            self.utc = code.to_days(self.utc)

    def column(self, utc: Ints) -> Any:
        """The stamps as a narwhals series of the original type."""
        template = self._template
        numbers = utc if self.code is None else self.code.from_days(utc)
        stamps = numbers.astype(self._array_type)
        if not np.array_equal(stamps.astype(np.int64), numbers):
            raise ValueError(
                f"the next time stamps do not fit column {template.name!r}, "
                f"of type {template.dtype}"
            )
        if template.implementation.is_pandas_like():
            return self._pandas_column(stamps)
        column = nw.new_series(template.name, stamps, backend=template.implementation)
        if self._zone:
            column = column.dt.replace_time_zone("UTC").dt.convert_time_zone(self._zone)
        return column.cast(template.dtype)

    def show(self, stamp: int) -> str:
        """One stamp, for a message."""
        return str(self.column(np.array([stamp]))[0])

    def _as_array(self, column: Any) -> NDArray[Any]:
        """The column as NumPy integers, or as NumPy datetimes in UTC."""
        if column.dtype.is_integer():
            return column.to_numpy()
        if self._has_date_objects or column.dtype == nw.Date:
            return column.to_numpy().astype("M8[D]")
        if _pandas_zone(column):
            return column.to_native().dt.tz_convert(None).to_numpy()
        if self.has_periods:
            return period_stamps(column.to_native().array)
        if column.dtype == nw.Datetime:
            if self._zone:
                column = column.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
            return column.to_numpy().astype(f"M8[{column.dtype.time_unit}]", copy=False)
        raise ValueError(
            f"column {column.name!r} must hold integers, dates or datetimes, but its type is "
            f"{column.dtype}; convert it first, or read the file with fc.read_table"
        )

    def _pandas_column(self, stamps: NDArray[Any]) -> Any:
        """Built in pandas itself, which has more time types than narwhals tells apart."""
        pandas = nw.get_native_namespace(self._template)
        original = self._template.to_native()
        if self._has_date_objects:
            stamps = stamps.astype(object)
        column = pandas.Series(stamps, name=self._template.name)
        if self._zone:
            column = column.dt.tz_localize("UTC").dt.tz_convert(original.dt.tz)
        return nw.from_native(column.astype(original.dtype), series_only=True)


def _pandas_zone(column: Any) -> Any:
    """The zone of a pandas column, if any. narwhals does not recognise every zone."""
    if not column.implementation.is_pandas_like():
        return None
    return getattr(column.to_native().dtype, "tz", None)


def _holds_periods(column: Any) -> bool:
    return column.implementation.is_pandas() and str(column.to_native().dtype).startswith("period")


def _holds_date_objects(column: Any) -> bool:
    if column.dtype != nw.Object:
        return False
    return all(type(item) is datetime.date for item in column.to_native())

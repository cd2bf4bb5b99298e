"""Reading the frames that `fc.forecast` and `fc.cross_validation` return."""

from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats
from .._notices import silenced
from ..calendars import find_code, period_stamps
from ..core import Wanted, bound_columns

Columns = dict[str, NDArray[Any]]
Bands = dict[float, tuple[Floats, Floats]]  # the lower and upper bounds at each level


def instants(column: Any) -> NDArray[Any]:
    """The column in a type that can be drawn, which periods and decimals are not. Times are in UTC."""
    native = column.to_native()
    if str(getattr(native, "dtype", "")).startswith("period"):
        return period_stamps(native.array)
    values = column.to_numpy()
    if len(values) and isinstance(values[0], Decimal):
        return values.astype(float)
    return values


def _as_array(column: Any) -> NDArray[Any]:
    """The same with times by their local clock."""
    if getattr(column.dtype, "time_zone", None):
        column = column.dt.replace_time_zone(None)
    return instants(column)


def as_arrays(frame: Any) -> Columns:
    return {name: _as_array(frame[name]) for name in frame.columns}


def as_dates(*stamps: NDArray[Any]) -> list[NDArray[Any]]:
    """The stamps, as dates if they are all whole numbers that spell some, such as 202452."""
    code = None
    if all(each.dtype.kind in "iu" for each in stamps):
        with silenced():  # the forecast has said so already, if they might be months or weeks
            code = find_code(np.concatenate(stamps).astype(np.int64), freq=None)
    if code is None:
        return list(stamps)
    return [code.to_days(each.astype(np.int64)).astype("M8[D]") for each in stamps]


def model_names(columns: Columns, *, excluding: list[str]) -> list[str]:
    """The columns that hold a model's forecasts, rather than its bounds or quantiles."""
    taken = set(excluding)
    for name in columns:
        if name not in taken:
            taken.update(Wanted.among(columns, name).columns(name))
    return [name for name in columns if name not in taken]


def bands_of(model: str, columns: Columns) -> Bands:
    bands = {}
    for level in Wanted.among(columns, model).levels:
        low, high = bound_columns(model, level)
        bands[level] = (columns[low], columns[high])
    return bands

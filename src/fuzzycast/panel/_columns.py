"""Taking checked columns from a pandas, polars or Arrow frame."""

from typing import Any

import narwhals as nw
import numpy as np

from .._checks import Floats
from ..core import Levels, count_values, encode, find_levels
from ._native import plain_frame

_MOST_LISTED = 20  # column names in one message


def as_frame(name: str, df: Any, columns: list[str]) -> Any:
    """An eager narwhals frame that has the columns. Others stay, since pandas would copy."""
    frame = nw.from_native(plain_frame(df, columns), pass_through=True)
    if not isinstance(frame, nw.DataFrame | nw.LazyFrame):
        raise ValueError(
            f"{name} must be a pandas, polars, Arrow or Dask frame, got {type(df).__name__}"
        )
    require_columns(name, frame.collect_schema().names(), columns)
    if isinstance(frame, nw.LazyFrame):
        frame = frame.select(columns).collect()
    if not len(frame):
        raise ValueError(f"{name} is empty")
    return frame


def require_columns(name: str, present: list[str], columns: list[str]) -> None:
    for column in columns:
        if column not in present:
            raise ValueError(
                f"{name} has no column {column!r}; it has {present[:_MOST_LISTED]}. "
                "Name the columns with id_col, time_col and target_col"
            )
    if len(set(columns)) < len(columns):
        raise ValueError(f"a column has two roles among {columns}")


def numbers(column: Any) -> Floats:
    """The column's values, with NaN for what is missing. It may be the frame's own memory."""
    if holds_objects(column):  # such as Decimals
        return encode(subject(column.name), column.to_list(), levels=())[0]
    if not (column.dtype.is_numeric() or column.dtype == nw.Boolean):
        raise ValueError(f"column {column.name!r} must be numeric, but its type is {column.dtype}")
    if column.dtype != nw.Float64:
        column = column.cast(nw.Float64)
    return np.asarray(column.to_numpy(), np.float64)


def may_hold_text(column: Any) -> bool:
    """Whether the column's type allows for it."""
    return column.dtype == nw.String or is_categorical(column) or holds_objects(column)


def is_categorical(column: Any) -> bool:
    return column.dtype in (nw.Categorical, nw.Enum)


def levels_in(column: Any) -> Levels:
    """The levels of a covariate; none if it holds numbers."""
    if not may_hold_text(column):
        return ()
    name = subject(column.name)
    counts = count_values(name, column.to_list())
    return find_levels(name, counts, is_categorical=is_categorical(column))


def covariate_rows(column: Any, levels: Levels, name: str) -> Floats:
    """A covariate as (rows, values): an indicator for each level, or else its numbers."""
    if levels or may_hold_text(column):
        return encode(name, column.to_list(), levels)
    return numbers(column)[None]


def subject(name: str) -> str:
    """What a message calls the column."""
    return f"column {name!r}"


def holds_objects(column: Any) -> bool:
    """narwhals guesses the type of such a pandas column from its first values."""
    return column.implementation.is_pandas_like() and column.to_native().dtype == object


def without_nulls(column: Any) -> Any:
    """The column itself, which must have no missing values."""
    missing = column.null_count()
    if missing:
        raise ValueError(
            f"column {column.name!r} has {missing} missing values; every row needs one"
        )
    return column

"""The types in which a fitted panel keeps its rows, and giving new rows those types."""

from typing import Any

import narwhals as nw
import numpy as np

from ._categories import decoded
from ._columns import holds_objects, is_categorical, numbers
from ._options import Layout


def with_floats(frame: Any, layout: Layout) -> Any:
    """So that whole numbers can be followed by fractions."""
    names = [name for name in layout.covariate_columns if not _holds_text(frame[name])]
    return frame.with_columns(*(_as_floats(frame[name]) for name in (layout.target_col, *names)))


def _holds_text(column: Any) -> bool:
    if holds_objects(column):
        return any(isinstance(value, str) for value in column.to_native())
    return is_categorical(column) or (column.dtype == nw.String and not _is_blank(column))


def _is_blank(column: Any) -> bool:
    """Whether all is missing. The type of such a column is an accident."""
    if column.dtype == nw.Float64:
        return bool(np.isnan(numbers(column)).all())
    return column.null_count() == len(column)


def _as_floats(column: Any) -> Any:
    values = np.full(len(column), np.nan) if _is_blank(column) else numbers(column)
    return nw.new_series(column.name, values, backend=column.implementation)


def in_types_of(rows: Any, new: Any, layout: Layout) -> Any:
    """The `new` rows in the library and the types of the first. Both have been `with_floats`."""
    if new.implementation != rows.implementation:
        new = _in_library_of(rows, new, layout)
    keys = [_key_like(rows[name], new[name]) for name in layout.key_columns]
    covariates = [_covariate_like(rows[name], new[name]) for name in layout.covariate_columns]
    return stored_as(rows, new.with_columns(*keys, *covariates))


def _in_library_of(rows: Any, new: Any, layout: Layout) -> Any:
    try:
        table = new.to_arrow()
    except ImportError:
        raise ValueError(
            f"new_rows must be a {rows.implementation} frame, as the first rows were, unless "
            f"pyarrow is installed; got one of {new.implementation}"
        ) from None
    if rows.implementation.is_pandas():
        has_date_objects = rows[layout.time_col].dtype == nw.Object
        return decoded(nw.from_native(table.to_pandas(date_as_object=has_date_objects)))
    return decoded(nw.from_arrow(table, backend=rows.implementation))


def stored_as(rows: Any, new: Any) -> Any:
    """Arrow does not join types that narwhals takes for one, such as its two for text."""
    if not rows.implementation.is_pyarrow():
        return new
    fields = [field.with_nullable(True) for field in rows.to_native().schema]
    return nw.from_native(new.to_native().cast(nw.get_native_namespace(new).schema(fields)))


def _key_like(first: Any, given: Any) -> Any:
    _require_kind(first, given)
    if first.implementation.is_pandas_like():
        return _cast_in_pandas(given, first.to_native().dtype)
    return _cast(given, first.dtype)


def _covariate_like(first: Any, given: Any) -> Any:
    if _is_blank(given):
        return _blank_like(first, len(given))
    if first.dtype == nw.Float64 and given.dtype.is_integer():  # codes, of which one was missing
        return _as_floats(given)
    _require_kind(first, given)
    return _cast(given, first.dtype)


def _blank_like(column: Any, length: int) -> Any:
    """So many missing values of the column's type."""
    if column.dtype == nw.Float64:
        return nw.new_series(column.name, np.full(length, np.nan), backend=column.implementation)
    if column.implementation.is_pandas_like() and column.dtype != nw.String:
        column = nw.from_native(column.to_native().convert_dtypes(), series_only=True)
    return nw.maybe_reset_index(column[[0] * length].shift(length))


def _kind_of(dtype: Any) -> str:
    """Types of one kind can stand for each other."""
    if dtype.is_integer():
        return "whole numbers"
    if dtype == nw.Float64:
        return "numbers"
    if dtype == nw.Date:  # which pandas holds as midnights
        return "times without a zone"
    if dtype == nw.Datetime:
        return "times without a zone" if dtype.time_zone is None else "times with a zone"
    return "text" if dtype in (nw.String, nw.Categorical, nw.Enum) else str(dtype)


def _require_kind(first: Any, given: Any) -> None:
    if _kind_of(given.dtype) != _kind_of(first.dtype):
        raise ValueError(
            f"column {given.name!r} of new_rows holds {_kind_of(given.dtype)}, but the first rows "
            f"held {_kind_of(first.dtype)}; convert it"
        )


def _misfit(column: Any, dtype: Any) -> ValueError:
    return ValueError(f"column {column.name!r} of new_rows does not fit the type {dtype}")


def _cast_in_pandas(column: Any, dtype: Any) -> Any:
    """As `_cast`. pandas has more zones, periods and storages than narwhals tells apart."""
    native = column.to_native()
    if native.dtype == dtype:
        return column
    try:
        cast = native.astype(dtype)
    except (TypeError, ValueError, OverflowError):
        raise _misfit(column, dtype) from None
    if not (cast.astype(object) == native.astype(object)).all():
        raise _misfit(column, dtype)
    return nw.from_native(cast, series_only=True)


def _cast(column: Any, dtype: Any) -> Any:
    """The column in a type of its kind, which must hold its values exactly."""
    if column.dtype == dtype:
        return column
    refusal = _misfit(column, dtype)
    if dtype == nw.Datetime and dtype.time_zone is not None:
        column = column.dt.convert_time_zone(dtype.time_zone)
    try:
        cast = column.cast(dtype)
    except Exception:  # each library has errors of its own
        raise refusal from None
    if column.dtype.is_temporal():  # Python's own times compare badly in a repeated hour
        is_exact = (cast.cast(column.dtype) == column).all()
    else:
        is_exact = cast.to_list() == column.to_list()
    if not is_exact:
        raise refusal
    return cast

"""Keeping a categorical column so, which pandas and Arrow do not when rows are joined or saved.

It matters for a covariate: categories that are numbers are levels, and plain numbers are not.
"""

from typing import Any

import narwhals as nw
from narwhals.dependencies import get_pyarrow


def categorical_columns(frame: Any) -> list[str]:
    """None in polars, which keeps them itself."""
    if frame.implementation.is_polars():
        return []
    return [name for name, dtype in frame.schema.items() if dtype in (nw.Categorical, nw.Enum)]


def decoded(frame: Any) -> Any:
    """The frame, with plain values in place of its categories."""
    return frame.with_columns(*(_plain(frame[name]) for name in categorical_columns(frame)))


def encoded(frame: Any, names: list[str]) -> Any:
    """The frame, with these columns as categories."""
    plain = [name for name in names if name not in categorical_columns(frame)]
    return frame.with_columns(*(_categorical(frame[name]) for name in plain))


def encoded_like(first: Any, frame: Any) -> Any:
    """The frame, categorical where `first` is. In pandas, new categories follow the first ones."""
    names = categorical_columns(first)
    frame = encoded(frame, names)
    for name in names:
        kind = first[name].to_native().dtype if first.implementation.is_pandas_like() else None
        if kind is not None and hasattr(kind, "categories"):
            column = frame[name].to_native().cat
            categories = kind.categories.append(column.categories).unique()
            native = column.set_categories(categories, ordered=kind.ordered)
            frame = frame.with_columns(_like(frame[name], native))
    return frame


def _plain(column: Any) -> Any:
    native = column.to_native()
    if column.implementation.is_pyarrow():
        return _like(column, native.cast(native.type.value_type))
    if hasattr(native.dtype, "pyarrow_dtype"):
        values = get_pyarrow().array(native).cast(native.dtype.pyarrow_dtype.value_type)
        return _like(column, type(native)(type(native.array)(values)))
    kind = native.dtype.categories.dtype
    if kind.kind in "iub" and native.hasnans:  # NumPy's types for these have no missing value
        return _like(column, native.astype(object).convert_dtypes())
    return _like(column, native.astype(kind))


def _categorical(column: Any) -> Any:
    native = column.to_native()
    if column.implementation.is_pyarrow():
        return _like(column, native.dictionary_encode())
    return _like(column, native.astype("category"))


def _like(column: Any, native: Any) -> Any:
    return nw.from_native(native, series_only=True).alias(column.name)

"""Turning the text columns that a user passes to a model into numbers."""

from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ._categories import Categories, Levels, count_values, encode, find_levels, given_columns
from ._intake import column_names, require_labels

# How the names of types start in pandas, polars and Arrow, none of which is imported for this.
_CATEGORICAL_TYPES = ("category", "dictionary", "Categorical", "Enum")
_TEXT_TYPES = ("object", "str", "large_string", "Object", "String", *_CATEGORICAL_TYPES)


def encode_covariates(X: Any, known: Any) -> tuple[Any, Any, Categories]:
    """The covariates of a fit, with indicators for their text columns, and the levels of those."""
    if X is None and known is None:
        return X, known, {}
    X, past = _encode_table("X", X)
    known, ahead = _encode_table("known", known)
    categories = {1 + row: levels for row, levels in past.items()}
    if ahead:
        first_known = 1 + _width(X)
        categories |= {first_known + row: levels for row, levels in ahead.items()}
    return X, known, categories


def encode_as_fitted(
    name: str, given: Any, names: Sequence[str], categories: Categories, rows: range
) -> Any:
    """More values of the covariates in these `rows` of a history, with indicators for any text."""
    if not any(row in categories for row in rows):
        return given
    columns = given_columns(names, categories, rows)
    require_labels(name, given, [label for label, _ in columns])

    # Left to itself, NumPy would turn the numbers in a list that also holds text into text.
    cells = np.array(given, object) if isinstance(given, list | tuple) else np.asarray(given)
    if cells.ndim < 2:  # one covariate, or else one row of several
        cells = cells.reshape((-1, 1) if len(columns) == 1 else (1, -1))
    if cells.shape[1:] != (len(columns),):
        raise ValueError(
            f"{name} has shape {cells.shape}, but the model was fitted with {len(columns)} columns"
        )
    blocks = [
        encode(f"column {label!r} of {name}", values, levels)
        for (label, levels), values in zip(columns, cells.T.tolist(), strict=True)
    ]
    return np.vstack(blocks).T


def _encode_table(name: str, table: Any) -> tuple[Any, Categories]:
    """A frame or a series that may hold text as an array; anything else as it is."""
    types = _type_names(table)
    if not any(dtype.startswith(_TEXT_TYPES) for dtype in types) or not len(table):
        return table, {}

    labels = column_names(table) or range(len(types))
    columns = np.asarray(table).reshape(len(table), -1).T.tolist()
    categories = {}
    rows: list[Any] = []
    for label, dtype, values in zip(labels, types, columns, strict=True):
        subject = f"column {label!r} of {name}"
        levels = _levels_of(subject, values, dtype)
        if levels:
            categories[len(rows)] = levels
        rows.extend(encode(subject, values, levels))
    return np.array(rows).T, categories


def _type_names(table: Any) -> list[str]:
    """Those of the columns of a frame or a series; none for anything else."""
    if not hasattr(table, "shape"):
        return []
    if len(table.shape) == 1 and hasattr(table, "name") and hasattr(table, "dtype"):
        return [str(table.dtype)]
    if hasattr(type(table), "column_names"):  # an Arrow table
        return [str(dtype) for dtype in table.schema.types]
    return [str(dtype) for dtype in getattr(table, "dtypes", ())]


def _levels_of(name: str, values: list[Any], dtype: str) -> Levels:
    """Categories that are numbers stay numbers, as in any array made from them."""
    counts = count_values(name, values)
    is_numeric = all(isinstance(value, Real | Decimal) for value in counts)
    is_categorical = dtype.startswith(_CATEGORICAL_TYPES) and not is_numeric
    return find_levels(name, counts, is_categorical=is_categorical)


def _width(covariates: Any) -> int:
    if covariates is None:
        return 0
    shape = np.shape(covariates)
    return shape[1] if len(shape) > 1 else 1

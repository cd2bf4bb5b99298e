"""Checking the arrays that a user passes to a model, and stacking them as a history's rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Floats
from ._categories import first_rows, row_names
from ._history import History


def stack(y: Any, X: Any, known: Any) -> History:
    """The checked series and covariates. The buffer may be `y` itself, so it must not be written."""
    y = _checks.series("y", y)
    if X is None and known is None:
        return History(y[None], 0, len(y))
    past_rows = _as_rows("X", X, len(y))
    known_rows = _as_rows("known", known, len(y))
    buffer = np.ascontiguousarray(np.vstack([y, past_rows, known_rows]))
    return History(buffer, 0, len(y), len(known_rows))


def _as_rows(name: str, covariates: Any, size: int) -> Floats:
    if covariates is None:
        return np.empty((0, size))
    return _checks.matrix(name, covariates, size).T


def covariate_rows(name: str, given: Any, count: int, other: str, labels: Sequence[str]) -> Floats:
    """`count` more values of the covariates `labels`, checked: (covariates, count)."""
    if given is None and not labels:
        return np.empty((0, count))
    require_labels(name, given, labels)
    rows = _checks.as_floats(name, given)
    if count == 1 and rows.ndim < 2:  # one row of several covariates
        rows = rows.reshape(1, -1)
    rows = _checks.matrix(name, rows, count, other)
    if rows.shape[1] != len(labels):
        raise ValueError(
            f"{name} has {rows.shape[1]} columns, but the model was fitted with {len(labels)}"
        )
    return rows.T


def require_labels(name: str, given: Any, labels: Sequence[str]) -> None:
    """Refuse covariates that are absent, unexpected, or labelled in another order."""
    if given is None:
        raise ValueError(f"{name} is missing: the model was fitted with {', '.join(labels)}")
    if not labels:
        raise ValueError(f"{name} was given, but the model was fitted without such covariates")
    columns = column_names(given)
    if columns != list(labels) and set(columns) & set(labels):
        raise ValueError(
            f"{name} has columns {columns}, but the model was fitted with {list(labels)}"
        )


def stack_new(y: Any, X: Any, known: Any, names: Sequence[str], variables: int) -> Floats:
    """One or more new observations, checked, as columns for the buffer."""
    y = _checks.vector("y_new", np.atleast_1d(_checks.as_floats("y_new", y)))
    X = covariate_rows("X_new", X, len(y), "y_new", names[1:variables])
    known = covariate_rows("known_new", known, len(y), "y_new", names[variables:])
    return np.vstack([y, X, known])


def column_names(table: Any) -> list[str]:
    """The labels of a frame or of a named series; empty for anything else."""
    labels = list(getattr(table, "columns", [getattr(table, "name", None)]))
    if hasattr(type(table), "column_names"):  # an Arrow table, whose `columns` are arrays
        labels = table.column_names
    return labels if all(isinstance(label, str) and label for label in labels) else []


def variable_names(
    y: Any, X: Any, known: Any, history: History, given: Sequence[str] | None
) -> tuple[str, ...]:
    """A name for each row of the history. Those `given` are for the columns that it came from."""
    if given is None and len(history.buffer) == 1:
        return tuple(column_names(y) or ["y"])
    categories = history.categories or {}
    past = len(first_rows(categories, history.past_rows))
    ahead = len(first_rows(categories, history.known_rows))
    if given is None:
        columns = (
            *(column_names(y) or ["y"]),
            *(column_names(X) or [f"x{i + 1}" for i in range(past)]),
            *(column_names(known) or [f"known{i + 1}" for i in range(ahead)]),
        )
        return row_names(columns, categories)
    count = 1 + past + ahead
    if not _checks.is_list(given) or len(given) != count:
        raise ValueError(
            f"names must list the target and each covariate ({count} in all), got {given!r}"
        )
    return row_names([_checks.text("each of names", name) for name in given], categories)

"""The observations that a model holds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import _checks
from .._checks import Floats


class History(NamedTuple):
    """The span start..stop-1 of a variables-by-time buffer whose row 0 is the target.

    Backtests and panels point many of these at one buffer. Nothing past `stop` may be read.
    """

    buffer: Floats
    start: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start

    @property
    def variables(self) -> int:
        return len(self.buffer)

    @property
    def y(self) -> Floats:
        return self.buffer[0, self.start : self.stop]

    @property
    def values(self) -> Floats:
        return self.buffer[:, self.start : self.stop]

    def extended(self, columns: Floats | float, count: int) -> "History":
        """With `count` more observations, written in place. A full buffer is doubled first."""
        buffer, start, stop = (
            self if self.stop + count <= self.buffer.shape[1] else roomy(self.values, count)
        )
        buffer[:, stop : stop + count] = columns
        return History(buffer, start, stop + count)


def roomy(values: Floats, more: int = 0) -> History:
    """A copy with room to grow. Untouched room takes no physical memory."""
    variables, size = values.shape
    buffer = np.empty((variables, 2 * (size + more) + 1024))
    buffer[:, :size] = values
    return History(buffer, 0, size)


def stack(y: Any, X: Any) -> Floats:
    """Checked y and X as a variables-by-time matrix."""
    y = _checks.series("y", y)
    if X is None:
        return y[None]
    return np.ascontiguousarray(np.vstack([y, _checks.matrix("X", X, len(y)).T]))


def stack_new(y: Any, X: Any, names: Sequence[str]) -> Floats:
    """The same for new observations, or for one, of the variables `names`."""
    y = _checks.vector("y_new", np.atleast_1d(_checks.as_floats("y_new", y)))
    wanted = len(names) - 1
    if X is None:
        if wanted:
            raise ValueError(f"X_new is missing: the model was fitted with {wanted} covariates")
        return y[None]
    if not wanted:
        raise ValueError("X_new was given, but the model was fitted without covariates")
    labels = column_names(X)
    if labels and labels != list(names[1:]) and set(labels) & set(names[1:]):
        raise ValueError(
            f"X_new has columns {labels}, but the model was fitted with {list(names[1:])}"
        )
    X = _checks.as_floats("X_new", X)
    X = _checks.matrix(
        "X_new", X.reshape(1, -1) if len(y) == 1 and X.ndim < 2 else X, len(y), "y_new"
    )
    if X.shape[1] != wanted:
        raise ValueError(f"X_new has {X.shape[1]} columns, but the model was fitted with {wanted}")
    return np.vstack([y, X.T])


def column_names(table: Any) -> list[str]:
    """The labels of a frame or of a named series; empty for anything else."""
    labels = list(getattr(table, "columns", [getattr(table, "name", None)]))
    return labels if all(isinstance(label, str) and label for label in labels) else []


def variable_names(y: Any, X: Any, variables: int, given: Sequence[str] | None) -> tuple[str, ...]:
    """The target's name and then the covariates'."""
    if given is None:
        covariates = column_names(X) or [f"x{i}" for i in range(1, variables)]
        return (*(column_names(y) or ["y"]), *covariates)
    if not _checks.is_list(given) or len(given) != variables:
        raise ValueError(
            f"names must list the target and each covariate ({variables} in all), got {given!r}"
        )
    return tuple(_checks.text("each of names", name) for name in given)

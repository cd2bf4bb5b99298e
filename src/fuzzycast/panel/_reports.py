"""Telling the user what went wrong with which series."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .._notices import warn

_SHOWN = 5


class SeriesFailure(NamedTuple):
    """A series that a model could not forecast. `model` is None if no model could."""

    series: Any
    model: str | None
    reason: str

    def __str__(self) -> str:
        return f"series {self.series!r}{f', {self.model}' if self.model else ''}: {self.reason}"


class SeriesWarning(UserWarning):
    """Some series could not be forecast. `failures` lists them all."""

    failures: Sequence[SeriesFailure] = ()


class GapWarning(UserWarning):
    """Missing stamps or values were filled, or skipped."""


OnError = str | Callable[[list[SeriesFailure]], object]


def report(
    failures: list[SeriesFailure], total: int, on_error: OnError, fallback: str | None
) -> None:
    if not failures:
        return
    if callable(on_error):
        on_error(failures)
        return
    count, rest = len({failure.series for failure in failures}), len(failures) - _SHOWN
    listing = "; ".join(map(str, failures[:_SHOWN])) + f"; and {rest} more" * (rest > 0)
    if on_error == "raise":
        raise ValueError(f"{count} of {total} series failed: {listing}")
    instead = f"{fallback} stands in where it can" if fallback else "their forecasts are missing"
    warning = SeriesWarning(f"{count} of {total} series failed, and {instead}: {listing}")
    warning.failures = failures
    warn(warning)

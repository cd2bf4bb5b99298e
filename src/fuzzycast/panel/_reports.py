"""Telling the user what went wrong with which series."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .._notices import warn

_MOST_LISTED = 5  # failures in one message


class SeriesFailure(NamedTuple):
    """A series that a model could not forecast.

    Attributes
    ----------
    series
        The series' id.
    model : str or None
        The model's name, or None if no model could forecast the series.
    reason : str
        What went wrong.

    Examples
    --------
    >>> failures = []
    >>> two_days = fc.datasets.sales()[:2]
    >>> forecast = fc.forecast(two_days, fc.Auto(), h=1, on_error=failures.extend)
    >>> failures[0].series, failures[0].model
    ('Harbor', 'Auto')
    """

    series: Any
    model: str | None
    reason: str

    def __str__(self) -> str:
        if self.model:
            return f"series {self.series!r}, {self.model}: {self.reason}"
        return f"series {self.series!r}: {self.reason}"


class SeriesWarning(UserWarning):
    """Some series could not be forecast.

    Attributes
    ----------
    failures : list of SeriesFailure
        All of them, whereas the message names only the first few.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     forecast = fc.forecast(fc.datasets.sales()[:2], fc.Auto(), h=1)
    >>> [failure.series for failure in caught[0].message.failures]
    ['Harbor']
    """

    failures: Sequence[SeriesFailure] = ()


OnError = str | Callable[[list[SeriesFailure]], object]


def report(
    failures: list[SeriesFailure], total: int, on_error: OnError, fallback: str | None
) -> None:
    """Warn of the failures among `total` series, raise, or hand them over, as `on_error` says."""
    if not failures:
        return
    if callable(on_error):
        on_error(failures)
        return

    count = len({failure.series for failure in failures})
    headline = f"{count} of {total} series failed"
    if on_error == "raise":
        raise ValueError(f"{headline}: {_listing(failures)}")
    instead = f"{fallback} stands in where it can" if fallback else "their forecasts are missing"
    warning = SeriesWarning(f"{headline}, and {instead}: {_listing(failures)}")
    warning.failures = failures
    warn(warning)


def _listing(failures: list[SeriesFailure]) -> str:
    items = [str(failure) for failure in failures[:_MOST_LISTED]]
    if len(failures) > _MOST_LISTED:
        items.append(f"and {len(failures) - _MOST_LISTED} more")
    return "; ".join(items)

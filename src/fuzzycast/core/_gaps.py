"""Values that were not observed, and their estimates."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzycast_kernels.numerics import filling

from .._checks import Flags, Floats, Ints
from ..calendars import Frequency, likely_seasons

# Plain steps have no calendar to propose seasons, so those of the usual frequencies are tried.
_USUAL_PERIODS = (4, 7, 12, 24, 52, 168)
_YEAR_OF_DAYS = 365  # it would mix the days of the week

NO_GAPS = np.empty(0, np.int8)  # the status that tells a kernel that all was observed


class GapWarning(UserWarning):
    """Missing stamps or values were estimated, or skipped.

    Examples
    --------
    >>> import warnings
    >>> sales = fc.datasets.sales()
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     forecast = fc.forecast(sales[:50].vstack(sales[51:]), fc.Naive(), h=1)
    >>> caught[0].category is fc.GapWarning
    True
    """


class Gaps(NamedTuple):
    """Which values of a buffer are estimates, and the seasons that those may follow."""

    status: NDArray[np.int8]  # shaped like the buffer, with the codes of `filling`
    periods: Ints

    @staticmethod
    def of(buffer: Floats, periods: Ints) -> "Gaps":
        """Those of a buffer that has NaN for them."""
        status = np.where(np.isnan(buffer), np.int8(filling.ESTIMATED), np.int8(filling.OBSERVED))
        return Gaps(status, periods)

    def observed(self, columns: slice | Ints | int) -> Flags:
        """Whether the target was observed in these columns."""
        return self.status[0, columns] == filling.OBSERVED

    def bridged(self, columns: Ints | int) -> Flags:
        """Whether any estimate in each of these columns leans on a later value."""
        return (self.status[:, columns] == filling.BRIDGED).any(axis=0)

    def bridges_target(self) -> Flags:
        """Whether the target's estimate in each column leans on a later value."""
        return self.status[0] == filling.BRIDGED

    def missing(self, columns: Ints) -> Flags:
        """Whether each variable was not observed in these columns."""
        return self.status[:, columns] != filling.OBSERVED

    def with_room(self, places: Ints) -> "Gaps":
        """With a column inserted before each of the places, for a step that is still to come."""
        status = np.insert(self.status, places, filling.ESTIMATED, axis=1)
        return Gaps(np.ascontiguousarray(status), self.periods)

    def columns(self, which: slice) -> "Gaps":
        return Gaps(self.status[:, which].copy(), self.periods)

    def followed_by(self, status: NDArray[np.int8]) -> "Gaps":
        return Gaps(np.hstack([self.status, status]), self.periods)

    def estimate(self, buffer: Floats, starts: Ints, stops: Ints) -> None:
        """Write the estimates of whole series into the buffer."""
        filling.fill(buffer, self.status, starts, starts, stops, self.periods)

    def estimate_again(self, buffer: Floats, seen: int, stop: int) -> None:
        """Redo the estimates of columns 0..stop-1 that were not final once `seen` were in."""
        first = int(np.flatnonzero(self.observed(slice(seen)))[-1]) + 1
        covariates_started = (self.status[1:, first - 1] != filling.BRIDGED).all()
        if not covariates_started:
            first = 0
        start, first_column, end = np.array([[0], [first], [stop]])
        filling.fill(buffer, self.status, start, first_column, end, self.periods)


def periods_for(frequency: Frequency, day: int | None) -> Ints:
    """The seasons that estimates at this frequency may follow."""
    if day is None:
        return np.array(_USUAL_PERIODS)
    seasons = likely_seasons(frequency, day)
    return np.array([period for period in seasons if period != _YEAR_OF_DAYS], np.int64)


def gap_finding(missing_stamps: int, missing_values: int) -> str:
    return f"found {missing_stamps} missing time stamps and {missing_values} missing values"


def gap_warning(finding: str, missing_stamps: int) -> GapWarning:
    """The warning for gaps that were estimated, with what the user may have meant instead."""
    policy = (
        "Each is estimated from its season and its neighbours, and is neither learned nor scored; "
        "those at a start are dropped."
    )
    if missing_stamps:
        policy += " If an absent row means that nothing happened, pass gaps='zero'."
    return GapWarning(f"{finding}. {policy}")

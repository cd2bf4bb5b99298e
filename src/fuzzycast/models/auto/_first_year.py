"""A late surge in a series that is too short to tell it from a season."""

import numpy as np

from fuzzycast_kernels.calendar.records import DAYS_A_YEAR
from fuzzycast_kernels.ensemble import first_year
from fuzzycast_kernels.ensemble.first_year import LEAST_SEEN, QUARTERS

from ... import _checks
from ..._checks import Flags, Floats, Ints
from ...calendars import Dates
from ._batches import for_each, sizes_of
from ._cleaning import Cleaned

_USUAL_YEARS = np.array([12, 52, 364])  # in months, weeks and days, for a series without dates


def possible_years(dates: Dates | None, starts: Ints, stops: Ints, given: tuple[int, ...]) -> Ints:
    """A row for each span: the lengths in steps that its year may have, or 0 for one seen twice.

    A series whose `given` season is 1 has none.
    """
    sizes = (stops - starts)[:, None]
    years = _USUAL_YEARS
    if dates is not None:
        days = (dates.wall[stops - 1] - dates.wall[starts])[:, None] / dates.day
        years = np.rint(DAYS_A_YEAR * (sizes - 1) / np.maximum(days, 1)).astype(np.int64)
    return np.where((np.maximum(sizes / 2, QUARTERS) <= years) & (given != (1,)), years, 0)


def verify(years: Ints) -> None:
    """Check loaded years."""
    _checks.layout({"years": years}, np.int64, years=(len(years),))
    if (years < QUARTERS).any():
        raise ValueError(f"array years should hold no value under {QUARTERS}")


def hold(forecasts: Floats, clean: Cleaned, years: Ints) -> Flags:
    """Keep each series' forecasts from going further than a late surge has; return whose did."""
    is_held = np.zeros(len(forecasts), bool)
    if years.any() and ((years > 0) & (LEAST_SEEN * years <= sizes_of(clean.batch)[:, None])).any():
        batch = clean.batch._replace(values=clean.unrepaired)
        for_each(first_year.hold, batch, years, forecasts, is_held)
    return is_held

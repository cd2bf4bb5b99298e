"""A late surge in a series that is too short to tell it from a season."""

import numpy as np

from ... import _checks
from ..._checks import Floats, Ints
from ...calendars import MONTHS_A_YEAR
from ...core import History
from . import _preparation
from ._cycles import DAYS_A_YEAR
from ._outliers import median

_USUAL_YEARS = (12, 52, 364)  # in months, weeks and days, for a series without dates
_QUARTERS = 4
NO_YEARS = np.empty(0, np.int64)

# These are tuned.
_LEAST_SEEN = 0.75  # of a year
_TREND = 0.15  # of the surge; if the year had already moved further that way, it is a trend
_ECHO = 0.3  # of the surge, that must also show a year before if the series reaches so far
_WEEKS = 50  # the end of a year is the last of this many parts of it


def possible_years(history: History) -> Ints:
    """The lengths in steps that the year may have, of those that the series has not seen twice."""
    dates = history.dates
    years: tuple[int, ...] = _USUAL_YEARS
    if dates is not None:
        days = (dates.wall[history.stop - 1] - dates.wall[history.start]) / dates.day
        years = (round(DAYS_A_YEAR * (history.size - 1) / max(days, 1)),)
    return np.array([year for year in years if max(history.size / 2, _QUARTERS) <= year], np.int64)


def verify(years: Ints) -> None:
    """Check loaded years."""
    _checks.layout({"years": years}, np.int64, years=(len(years),))
    if (years < _QUARTERS).any():
        raise ValueError(f"array years should hold no value under {_QUARTERS}")


def held(forecasts: Floats, y: Floats, years: Ints) -> Floats:
    """The forecasts of `y`, kept from going further than a surge at its end has gone.

    They are the `forecasts` themselves if none does.
    """
    for year in years.tolist():
        if not _LEAST_SEEN * year <= len(y) <= 2 * year:
            continue
        if forecasts.max() > y.max() and _surge(y, year) > 0:
            return np.minimum(forecasts, y.max())
        if forecasts.min() < y.min() and _surge(y, year) < 0:
            return np.maximum(forecasts, y.min())
    return forecasts


def _surge(y: Floats, year: int) -> float:
    """How far the series ends from its usual level; 0 if that is a trend, or surely no season."""
    if len(y) > 2 * MONTHS_A_YEAR and _preparation.is_cumulative(y):
        return 0.0
    latest = y[-year:]
    usual = median(latest)
    end = year // _WEEKS + 1
    surge = float(latest[-end:].mean()) - usual

    quarter = max(len(latest) // _QUARTERS, 1)
    trend = median(latest[-2 * quarter : -quarter]) - median(latest[:quarter])
    if trend * np.sign(surge) >= _TREND * abs(surge):
        return 0.0
    if len(y) >= year + end:
        echo = y[-year - end : -year].mean() - usual
        if echo * np.sign(surge) < _ECHO * abs(surge):
            return 0.0
    return surge

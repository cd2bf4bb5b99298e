"""A late surge in a series that is too short to tell it from a season."""

import math

import numpy as np

from ..compiler import Floats, Ints, Parallel, inner, kernel
from ..numerics.summaries import limits, mean_of, median
from ..traits.batch import Batch, values_of
from ..traits.character import is_cumulative

QUARTERS = 4
_TWO_YEARS_OF_MONTHS = 24

# These are tuned.
LEAST_SEEN = 0.75  # of a year
_TREND = 0.15  # of the surge; if the year had already moved further that way, it is a trend
_ECHO = 0.3  # of the surge, that must also show a year before if the series reaches so far
_WEEKS = 50  # the end of a year is the last of this many parts of it


@kernel
def _surge(y: Floats, year: int) -> float:
    """How far the series ends from its usual level; 0 if that is a trend, or surely no season."""
    if len(y) > _TWO_YEARS_OF_MONTHS and is_cumulative(y):
        return 0.0
    latest = y[max(len(y) - year, 0) :]
    count = len(latest)
    scratch = np.empty(count)
    usual = median(latest, scratch)
    end = year // _WEEKS + 1
    surge = mean_of(latest[count - end :]) - usual
    sign = math.copysign(1.0, surge)

    quarter = max(count // QUARTERS, 1)
    third_quarter = median(latest[count - 2 * quarter : count - quarter], scratch)
    if (third_quarter - median(latest[:quarter], scratch)) * sign >= _TREND * abs(surge):
        return 0.0
    if len(y) >= year + end:
        echo = mean_of(y[len(y) - year - end : len(y) - year]) - usual
        if echo * sign < _ECHO * abs(surge):
            return 0.0
    return surge


@inner
def _clip(values: Floats, low: float, high: float) -> None:
    for step in range(len(values)):
        values[step] = min(max(values[step], low), high)


@Parallel
def hold(
    part: int, parts: int, batch: Batch, years: Ints, forecasts: Floats, is_held: np.ndarray
) -> None:
    """Keep each series' forecasts from going further than a surge at its end has gone.

    A row of `years` has the lengths that its year may have, and zeros.
    """
    for i in range(part, len(years), parts):
        y = values_of(batch, i)
        low, high = limits(y)
        lowest, highest = limits(forecasts[i])
        for column in range(years.shape[1]):
            year = years[i, column]
            if not LEAST_SEEN * year <= len(y) <= 2 * year:
                continue
            surge = _surge(y, year)
            if highest > high and surge > 0:
                _clip(forecasts[i], -math.inf, high)
            elif lowest < low and surge < 0:
                _clip(forecasts[i], low, math.inf)
            else:
                continue
            is_held[i] = True
            break

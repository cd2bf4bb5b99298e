"""A late surge in a series that is too short to tell it from a season."""

import numpy as np

from . import character

_MONTHS_A_YEAR = 12
_QUARTERS = 4

_LEAST_SEEN = 0.75
_TREND = 0.15
_ECHO = 0.3
_WEEKS = 50


def held(forecasts, y, years):
    """The forecasts of `y`, kept from going further than a surge at its end has gone.

    They are the `forecasts` themselves if none does.
    """
    for year in years:
        if not _LEAST_SEEN * year <= len(y) <= 2 * year:
            continue
        if forecasts.max() > y.max() and _surge(y, year) > 0:
            return np.minimum(forecasts, y.max())
        if forecasts.min() < y.min() and _surge(y, year) < 0:
            return np.maximum(forecasts, y.min())
    return forecasts


def _surge(y, year):
    """How far the series ends from its usual level; 0 if that is a trend, or surely no season."""
    if len(y) > 2 * _MONTHS_A_YEAR and character.is_cumulative(y):
        return 0.0
    latest = y[-year:]
    usual = np.median(latest)
    end = year // _WEEKS + 1
    surge = float(latest[-end:].mean()) - usual

    quarter = max(len(latest) // _QUARTERS, 1)
    trend = np.median(latest[-2 * quarter : -quarter]) - np.median(latest[:quarter])
    if trend * np.sign(surge) >= _TREND * abs(surge):
        return 0.0
    if len(y) >= year + end:
        echo = y[-year - end : -year].mean() - usual
        if echo * np.sign(surge) < _ECHO * abs(surge):
            return 0.0
    return surge

"""Invented daily sales of a few stores."""

from typing import TYPE_CHECKING

import numpy as np

from .._checks import Floats, Ints
from ..calendars import weekday_of

if TYPE_CHECKING:
    import polars as pl

_FIRST_DAY = "2022-01-01"
_DAY_AFTER = "2025-12-01"
_DAYS_A_YEAR = 365.25
_NOISE = 0.05  # of the logarithm

# Each store's usual sales, its growth a year, and its summer's rise over its mean.
_STORES = {"Harbor": (420, 0.06, 0.2), "Market": (260, 0.0, 0.05), "Station": (150, 0.12, -0.1)}
_WEEK = np.array([0.85, 0.85, 0.9, 1.0, 1.2, 1.35, 0.85])  # from Monday
_MIDSUMMER = 196  # the day of the year

# The factors on days of the year, as month and day.
_HOLIDAYS = {"01-01": 0.5, "07-04": 0.6, "12-23": 1.4, "12-24": 1.6, "12-25": 0.25}


def _holiday_factors(days: Ints) -> Floats:
    dates = np.datetime_as_string(days.astype("M8[D]")).tolist()
    return np.array([_HOLIDAYS.get(date.partition("-")[2], 1.0) for date in dates])


def sales() -> "pl.DataFrame":
    """Invented daily sales of three stores, from January 2022 to November 2025.

    They have a week, a year, growth, noise, and effects of some US holidays.

    Returns
    -------
    polars frame
        It has unique_id, ds and y, as `fc.forecast` takes them.

    Examples
    --------
    >>> fc.datasets.sales().shape
    (4290, 3)
    """
    import polars as pl

    dates = np.arange(_FIRST_DAY, _DAY_AFTER, dtype="M8[D]")
    days = dates.astype(np.int64)
    years = (days - days[0]) / _DAYS_A_YEAR
    summer = np.cos(2 * np.pi * (years - _MIDSUMMER / _DAYS_A_YEAR))
    calendar = _WEEK[weekday_of(days)] * _holiday_factors(days)

    rng = np.random.default_rng(0)
    frames = []
    for name, (usual, growth, rise) in _STORES.items():
        logs = growth * years + rise * summer + rng.normal(0, _NOISE, len(days))
        y = (usual * calendar * np.exp(logs)).round()
        frames.append(pl.DataFrame({"unique_id": name, "ds": dates, "y": y}))
    return pl.concat(frames)

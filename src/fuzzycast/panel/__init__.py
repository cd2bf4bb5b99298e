"""Forecasts and cross-validation of frames that hold many series, here or on Dask.

These names are for the other packages. The public ones among them are exported by `fuzzycast`.
"""

from ._api import cross_validation, forecast
from ._clock import Clock
from ._forecaster import Forecaster, load
from ._options import CUTOFF_COLUMN, Layout
from ._panel import Panel
from ._reports import SeriesFailure, SeriesWarning, report

__all__ = [
    "CUTOFF_COLUMN",
    "Clock",
    "Forecaster",
    "Layout",
    "Panel",
    "SeriesFailure",
    "SeriesWarning",
    "cross_validation",
    "forecast",
    "load",
    "report",
]

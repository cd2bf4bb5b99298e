"""Forecasts and cross-validation of frames that hold many series, here or on Dask.

These names are for the other packages. The public ones among them are exported by `fuzzycast`.
"""

from ._api import cross_validation, forecast
from ._clock import Clock
from ._forecaster import Forecaster
from ._loading import LONE_SERIES, load, load_panel
from ._options import CUTOFF_COLUMN, Layout
from ._panel import Panel
from ._reports import OnError, SeriesFailure, SeriesWarning, report
from ._saving import holds_a_panel

__all__ = [
    "CUTOFF_COLUMN",
    "LONE_SERIES",
    "Clock",
    "Forecaster",
    "Layout",
    "OnError",
    "Panel",
    "SeriesFailure",
    "SeriesWarning",
    "cross_validation",
    "forecast",
    "holds_a_panel",
    "load",
    "load_panel",
    "report",
]

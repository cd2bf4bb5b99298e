"""Forecasts and cross-validation of frames that hold many series, here or on Dask.

These names are for the other packages. The public ones among them are exported by `fuzzycast`.
"""

from ._api import cross_validation, forecast
from ._clock import Clock
from ._fitted import FittedPanel
from ._forecaster import Forecaster
from ._loading import LONE_SERIES, load, load_panel
from ._options import CUTOFF_COLUMN, Layout, Options, fitting_options
from ._panel import Panel
from ._reports import SeriesFailure, SeriesWarning, report
from ._saving import holds_a_panel

__all__ = [
    "CUTOFF_COLUMN",
    "LONE_SERIES",
    "Clock",
    "FittedPanel",
    "Forecaster",
    "Layout",
    "Options",
    "Panel",
    "SeriesFailure",
    "SeriesWarning",
    "cross_validation",
    "fitting_options",
    "forecast",
    "holds_a_panel",
    "load",
    "load_panel",
    "report",
]

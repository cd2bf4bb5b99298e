"""Pictures of forecasts and of their workings. Needs the `plot` extra.

Each function returns a matplotlib `Figure` and, given a `path` ending in .png, .svg or .pdf, also
writes it. None needs a display.
"""

from ._backtests import backtest, cross_validation
from ._calibration import calibration
from ._forecasts import forecast, forecasts
from ._parts import parts
from ._rules import rules
from ._workings import convergence, members, neighbors, partition

__all__ = [
    "backtest",
    "calibration",
    "convergence",
    "cross_validation",
    "forecast",
    "forecasts",
    "members",
    "neighbors",
    "partition",
    "parts",
    "rules",
]

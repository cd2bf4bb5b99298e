"""Fuzzy and neuro-fuzzy time series forecasting on numba kernels.

Names are imported on first use, so `import fuzzycast` loads nothing else.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import datasets as datasets
    from . import ops as ops
    from . import plot as plot
    from ._runtime import get_threads as get_threads
    from ._runtime import set_threads as set_threads
    from ._warmup import warmup as warmup
    from .evaluation import metrics as metrics
    from .evaluation._backtest import BacktestResult as BacktestResult
    from .evaluation._backtest import backtest as backtest
    from .evaluation._comparison import diebold_mariano as diebold_mariano
    from .evaluation._intervals import IntervalWarning as IntervalWarning
    from .io._models import load as load
    from .io._tables import read_table as read_table
    from .models import *  # noqa: F403
    from .panel._api import cross_validation as cross_validation
    from .panel._api import forecast as forecast
    from .panel._reports import GapWarning as GapWarning
    from .panel._reports import SeriesFailure as SeriesFailure
    from .panel._reports import SeriesWarning as SeriesWarning

__version__ = "0.1.0"

_MODULES = {
    "datasets": ".datasets",
    "metrics": ".evaluation.metrics",
    "ops": ".ops",
    "plot": ".plot",
}
_HOMES = {
    "BacktestResult": ".evaluation._backtest",
    "backtest": ".evaluation._backtest",
    "cross_validation": ".panel._api",
    "diebold_mariano": ".evaluation._comparison",
    "forecast": ".panel._api",
    "GapWarning": ".panel._reports",
    "IntervalWarning": ".evaluation._intervals",
    "load": ".io._models",
    "read_table": ".io._tables",
    "SeriesFailure": ".panel._reports",
    "SeriesWarning": ".panel._reports",
    "get_threads": "._runtime",
    "set_threads": "._runtime",
    "warmup": "._warmup",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        value: Any = import_module(_MODULES[name], __name__)
    elif name in _HOMES:
        value = getattr(import_module(_HOMES[name], __name__), name)
    elif name == "__all__":
        value = sorted(
            [*_MODULES.keys() - {"plot"}, *_HOMES, *import_module(".models", __name__).__all__]
        )
    elif name[:1].isupper() and name in import_module(".models", __name__).__all__:
        value = getattr(import_module(".models", __name__), name)
    else:
        raise AttributeError(f"module 'fuzzycast' has no attribute {name!r}")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]

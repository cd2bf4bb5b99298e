"""Fuzzy and neuro-fuzzy time series forecasting on numba kernels.

Names are imported on first use, so `import fuzzycast` loads nothing else.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__ as __version__

if TYPE_CHECKING:
    from . import datasets as datasets
    from . import ops as ops
    from . import plot as plot
    from ._runtime import get_threads as get_threads
    from ._runtime import set_threads as set_threads
    from ._warmup import warmup as warmup
    from .core import GapWarning as GapWarning
    from .core import IntervalWarning as IntervalWarning
    from .evaluation import BacktestResult as BacktestResult
    from .evaluation import backtest as backtest
    from .evaluation import diebold_mariano as diebold_mariano
    from .evaluation import metrics as metrics
    from .models import *  # noqa: F403
    from .panel import Forecaster as Forecaster
    from .panel import SeriesFailure as SeriesFailure
    from .panel import SeriesWarning as SeriesWarning
    from .panel import cross_validation as cross_validation
    from .panel import forecast as forecast
    from .panel import load as load
    from .tables import read_table as read_table

_MODULES = {
    "datasets": ".datasets",
    "metrics": ".evaluation.metrics",
    "ops": ".ops",
    "plot": ".plot",
}
_HOMES = {
    "BacktestResult": ".evaluation",
    "backtest": ".evaluation",
    "cross_validation": ".panel",
    "diebold_mariano": ".evaluation",
    "forecast": ".panel",
    "GapWarning": ".core",
    "IntervalWarning": ".core",
    "Forecaster": ".panel",
    "load": ".panel",
    "read_table": ".tables",
    "SeriesFailure": ".panel",
    "SeriesWarning": ".panel",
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
        modules = _MODULES.keys() - {"plot"}  # it needs matplotlib, which `import *` must not
        value = sorted({*modules, *_HOMES, *import_module(".models", __name__).__all__})
    elif name[:1].isupper() and name in import_module(".models", __name__).__all__:
        value = getattr(import_module(".models", __name__), name)
    else:
        raise AttributeError(f"module 'fuzzycast' has no attribute {name!r}")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]

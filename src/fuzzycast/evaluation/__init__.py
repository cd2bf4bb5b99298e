"""Backtests and the measures of their errors.

`metrics` is public. The other names are for the other packages, or are exported by `fuzzycast`.
"""

from ._backtest import backtest
from ._comparison import diebold_mariano
from ._engine import execute
from ._jobs import Job
from ._plan import check_refit, plan
from ._result import BacktestResult
from ._workers import Versioned, check_client
from .metrics import mae, rmse, smape, wql

__all__ = [
    "BacktestResult",
    "Job",
    "Versioned",
    "backtest",
    "check_client",
    "check_refit",
    "diebold_mariano",
    "execute",
    "mae",
    "plan",
    "rmse",
    "smape",
    "wql",
]

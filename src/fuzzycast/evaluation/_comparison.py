"""Is one forecaster really better than another?"""

import math
from typing import NamedTuple

import numpy as np

from .. import _checks
from .._checks import Floats
from ._result import BacktestResult

_POWER_OF_LOSS = {"squared": 2, "absolute": 1}


class Comparison(NamedTuple):
    """A negative `statistic` favours the first backtest. `pvalue` is two-sided."""

    statistic: float
    pvalue: float


def diebold_mariano(
    first: BacktestResult, second: BacktestResult, loss: str = "squared"
) -> Comparison:
    """The Diebold-Mariano test that two backtests of one series are equally accurate.

    An origin's loss is the mean "squared" or "absolute" error over its steps. The variance allows
    for the overlap of horizons, with Bartlett weights if it would not be positive otherwise. The
    small-sample correction and the t distribution are Harvey, Leybourne and Newbold's.

    Parameters
    ----------
    first, second : BacktestResult
        Two backtests from the same origins.
    loss : "squared" or "absolute"
        How an error counts.

    Returns
    -------
    named tuple
        It holds `statistic`, which is negative if `first` did better, and the two-sided `pvalue`.

    Examples
    --------
    >>> y = fc.datasets.sunspots()
    >>> first, second = (fc.backtest(model, y) for model in (fc.Naive(), fc.SeasonalNaive(5)))
    >>> bool(fc.diebold_mariano(first, second).statistic < 0)
    True
    """
    from scipy.special import stdtr  # slow to import, and needed only here

    _checks.one_of(*_POWER_OF_LOSS)("loss", loss)
    _require_comparable(first, second)
    count = len(first.actuals)
    overlap = _overlap(first)
    if count <= 2 * overlap:
        raise ValueError(f"too few origins: the test needs at least {2 * overlap + 1}, got {count}")

    differences = _loss_differences(first.errors, second.errors, _POWER_OF_LOSS[loss])
    variance = _long_run_variance(differences, overlap)
    if variance <= 0:  # the difference is the same at every origin
        if differences.any():
            return Comparison(statistic=math.copysign(math.inf, differences[0]), pvalue=0.0)
        return Comparison(statistic=0.0, pvalue=1.0)

    corrected_count = count + 1 - 2 * overlap + overlap * (overlap - 1) / count
    statistic = float(differences.mean() * math.sqrt(corrected_count / variance))
    one_tail = float(stdtr(count - 1, -abs(statistic)))
    return Comparison(statistic, pvalue=2 * one_tail)


def _require_comparable(first: BacktestResult, second: BacktestResult) -> None:
    if not (isinstance(first, BacktestResult) and isinstance(second, BacktestResult)):
        raise ValueError("first and second must be results of fc.backtest")
    same_origins = np.array_equal(first.origins, second.origins)
    same_actuals = np.array_equal(first.actuals, second.actuals)
    if not (same_origins and same_actuals):
        raise ValueError(
            "the backtests must share their series, origins and horizon; pass both the same start"
        )


def _overlap(result: BacktestResult) -> int:
    """How many consecutive origins can forecast one and the same value."""
    count, h = result.actuals.shape
    if count <= 1:
        return 1
    step = result.origins[1] - result.origins[0]
    return math.ceil(h / step)


def _loss_differences(first: Floats, second: Floats, power: int) -> Floats:
    """At each origin, the loss of the `first` errors less that of the `second`."""
    # The statistic has no units, and those of the largest error keep its powers from overflowing.
    unit = max(np.abs(first).max(), np.abs(second).max())
    if unit == 0:
        unit = 1.0
    first_losses = np.abs(first / unit) ** power
    second_losses = np.abs(second / unit) ** power
    return (first_losses - second_losses).mean(axis=1)


def _long_run_variance(values: Floats, overlap: int) -> float:
    """The sum of the autocovariances at all lags under `overlap`, both forward and back."""
    count = len(values)
    centred = values - values.mean()
    lags = np.arange(overlap)
    products = np.array([centred[lag:] @ centred[: count - lag] for lag in lags])
    directions = np.where(lags == 0, 1, 2)
    terms = products * directions / count
    if terms.sum() > 0:
        return terms.sum()
    bartlett_weights = 1 - lags / overlap
    return terms @ bartlett_weights

"""Is one forecaster really better than another?"""

import math
from typing import NamedTuple

import numpy as np

from .. import _checks
from ._backtest import BacktestResult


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
    """
    from scipy.special import stdtr

    power = 2 if _checks.one_of("squared", "absolute")("loss", loss) == "squared" else 1
    if not (isinstance(first, BacktestResult) and isinstance(second, BacktestResult)):
        raise ValueError("first and second must be results of fc.backtest")
    if not (
        np.array_equal(first.origins, second.origins)
        and np.array_equal(first.actuals, second.actuals)
    ):
        raise ValueError(
            "the backtests must share their series, origins and horizon; pass both the same start"
        )
    count, h = first.actuals.shape
    overlap = math.ceil(h / (first.origins[1] - first.origins[0])) if count > 1 else 1
    if count <= 2 * overlap:
        raise ValueError(f"too few origins: the test needs at least {2 * overlap + 1}, got {count}")
    unit = max(np.abs(first.errors).max(), np.abs(second.errors).max()) or 1.0
    gaps = (np.abs(first.errors / unit) ** power - np.abs(second.errors / unit) ** power).mean(
        axis=1
    )
    centred, lags = gaps - gaps.mean(), np.arange(overlap)
    terms = (
        np.array([centred[lag:] @ centred[: count - lag] for lag in lags])
        * np.where(lags, 2, 1)
        / count
    )
    variance = terms.sum() if terms.sum() > 0 else terms @ (1 - lags / overlap)
    if variance <= 0:
        return (
            Comparison(math.copysign(math.inf, gaps[0]), 0.0)
            if gaps.any()
            else Comparison(0.0, 1.0)
        )
    statistic = gaps.mean() * math.sqrt(
        (count + 1 - 2 * overlap + overlap * (overlap - 1) / count) / variance
    )
    return Comparison(float(statistic), 2 * float(stdtr(count - 1, -abs(statistic))))

"""Measures of forecast error. Each takes the actual values first, then the forecasts.

The arrays have one shape: (n,), or (origins, h). A measure that is undefined on the data, such as
AFER where an actual is zero, raises ValueError when called alone and is NaN in `summary`.
The measures from `afer` on are Table 2.1 of Singh, "Applications of Soft Computing in Time
Series Forecasting".
"""

import functools
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from ..core import check_quantiles

__all__ = [
    "afer",
    "coverage",
    "delta_r",
    "directional_accuracy",
    "interval_score",
    "mae",
    "mase",
    "mse",
    "msis",
    "pinball",
    "pp",
    "r",
    "r2",
    "rmse",
    "smape",
    "summary",
    "theil_u",
    "tracking_signal",
    "wql",
]


class _UndefinedError(ValueError):
    """A measure has no value on this data. `summary` gives NaN for it."""


def _pair(actual: ArrayLike, forecast: ArrayLike) -> tuple[Floats, Floats]:
    """Both arrays, checked, and of one shape."""
    actual = _checks.finite("actual", actual)
    forecast = _checks.finite("forecast", forecast)
    if actual.shape != forecast.shape:
        raise ValueError(f"actual has shape {actual.shape} but forecast has {forecast.shape}")
    return np.atleast_1d(actual), np.atleast_1d(forecast)


def _measure(formula: Callable[[Floats, Floats], float]) -> Callable[[ArrayLike, ArrayLike], float]:
    """Turn a formula on checked arrays into a measure that takes any input."""

    @functools.wraps(formula)
    def measure(actual: ArrayLike, forecast: ArrayLike) -> float:
        actual, forecast = _pair(actual, forecast)
        return float(formula(actual, forecast))

    return measure


def _with_bounds(
    actual: ArrayLike, lower: ArrayLike, upper: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """All three arrays, checked, and of one shape."""
    actual, lower = _pair(actual, lower)
    actual, upper = _pair(actual, upper)
    return actual, lower, upper


def _spread(values: Floats, name: str) -> float:
    """The standard deviation, for a measure that divides by it."""
    spread = float(values.std())
    if values.min() == values.max() or spread == 0:  # the squares of tiny gaps underflow
        raise _UndefinedError(f"this measure is undefined: {name} is constant")
    return spread


@_measure
def mae(actual: Floats, forecast: Floats) -> float:
    """Mean absolute error.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.mae([10, 20, 30], [12, 18, 33]), 3)
    2.333
    """
    return np.abs(forecast - actual).mean()


@_measure
def mse(actual: Floats, forecast: Floats) -> float:
    """Mean squared error.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.mse([10, 20, 30], [12, 18, 33]), 3)
    5.667
    """
    return np.square(forecast - actual).mean()


@_measure
def rmse(actual: Floats, forecast: Floats) -> float:
    """Root mean squared error.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.rmse([10, 20, 30], [12, 18, 33]), 3)
    2.38
    """
    return mse(actual, forecast) ** 0.5


@_measure
def smape(actual: Floats, forecast: Floats) -> float:
    """Mean of ``200 |F - A| / (|A| + |F|)``, in percent. Forecasting a zero as zero counts 0.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.smape([10, 20, 30], [12, 18, 33]), 3)
    12.744
    """
    size = np.abs(actual) + np.abs(forecast)
    return 200 * (np.abs(forecast - actual) / np.where(size > 0, size, 1)).mean()


def mase(actual: ArrayLike, forecast: ArrayLike, train: ArrayLike, season_length: int = 1) -> float:
    """MAE over that of the seasonal naive forecast within the training series `train`.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.
    train : (n,) array
        The values that came before, whose changes give the scale.
    season_length : int
        The lag of those changes.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> fc.metrics.mase([8, 10], [7, 9], train=[2, 4, 6])
    0.5
    """
    return mae(actual, forecast) / _naive_error("MASE", train, season_length)


def _naive_error(measure: str, train: ArrayLike, season_length: int) -> float:
    """The MAE of the seasonal naive forecast, for a measure that divides by it."""
    train = _checks.vector("train", train)
    season_length = _checks.whole(1)("season_length", season_length)
    naive_errors = np.abs(train[season_length:] - train[:-season_length])
    if not naive_errors.any():
        raise _UndefinedError(
            f"{measure} is undefined: train never changes over season_length={season_length} steps"
        )
    return float(naive_errors.mean())


@_measure
def afer(actual: Floats, forecast: Floats) -> float:
    """Average forecasting error rate: the mean of ``100 |F - A| / |A|``, in percent.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.afer([10, 20, 30], [12, 18, 33]), 3)
    13.333
    """
    if not actual.all():
        raise _UndefinedError("AFER is undefined: an actual value is zero; use smape or mase")
    return 100 * np.abs((forecast - actual) / actual).mean()


@_measure
def theil_u(actual: Floats, forecast: Floats) -> float:
    """Theil's ``|F - A| / (|A| + |F|)`` in Euclidean norms: 0 is perfect and 1 the worst.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.theil_u([10, 20, 30], [12, 18, 33]), 3)
    0.054
    """
    error = float(np.linalg.norm(forecast - actual))
    size = float(np.linalg.norm(actual) + np.linalg.norm(forecast))
    if size == 0:
        return error
    return error / size


@_measure
def tracking_signal(actual: Floats, forecast: Floats) -> float:
    """The sum of F - A over the MAE. Positive when the forecasts run high.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.tracking_signal([10, 20, 30], [12, 18, 33]), 3)
    1.286
    """
    total_error = (forecast - actual).sum()
    mean_error = mae(actual, forecast)
    if mean_error == 0:
        return total_error
    return total_error / mean_error


def directional_accuracy(
    actual: ArrayLike, forecast: ArrayLike, last: ArrayLike | None = None
) -> float:
    """The percentage of forecasts that lie on the actual value's side of the last one known.

    `last` holds that value for each row; by default it is the actual value of the row before.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.
    last : array, optional
        The last value that each forecast had seen.

    Returns
    -------
    float
        The percentage.

    Examples
    --------
    >>> fc.metrics.directional_accuracy([11, 9], [12, 12], last=[10, 10])
    50.0
    """
    actual, forecast = _pair(actual, forecast)
    if last is None:
        last = actual[:-1]
        actual = actual[1:]
        forecast = forecast[1:]
    else:
        last = _checks.matrix("last", last, len(actual), "actual")
        actual = actual.reshape(len(last), -1)
        forecast = forecast.reshape(len(last), -1)
    if not len(actual):
        raise _UndefinedError("directional accuracy needs at least two values")
    same_side = np.sign(actual - last) * np.sign(forecast - last) > 0
    return 100 * float(same_side.mean())


@_measure
def delta_r(actual: Floats, forecast: Floats) -> float:
    """MAE over the standard deviation of the actual values.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.delta_r([10, 20, 30], [12, 18, 33]), 3)
    0.286
    """
    return mae(actual, forecast) / _spread(actual, "actual")


@_measure
def r(actual: Floats, forecast: Floats) -> float:
    """Pearson's correlation.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.r([10, 20, 30], [12, 18, 33]), 3)
    0.971
    """
    covariance = ((actual - actual.mean()) * (forecast - forecast.mean())).mean()
    return covariance / _spread(actual, "actual") / _spread(forecast, "forecast")


@_measure
def r2(actual: Floats, forecast: Floats) -> float:
    """The square of `r`, as in the book. It is not 1 - MSE / variance.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.r2([10, 20, 30], [12, 18, 33]), 3)
    0.942
    """
    return r(actual, forecast) ** 2


@_measure
def pp(actual: Floats, forecast: Floats) -> float:
    """Performance parameter: 1 - RMSE / standard deviation of the actual values.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.pp([10, 20, 30], [12, 18, 33]), 3)
    0.708
    """
    return 1 - rmse(actual, forecast) / _spread(actual, "actual")


def coverage(actual: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> float:
    """The percentage of actual values within their bounds.

    Parameters
    ----------
    actual, lower, upper : arrays of one shape
        The true values, and the bounds for them.

    Returns
    -------
    float
        The percentage.

    Examples
    --------
    >>> fc.metrics.coverage([10, 20], lower=[8, 21], upper=[12, 25])
    50.0
    """
    actual, lower, upper = _with_bounds(actual, lower, upper)
    within = (lower <= actual) & (actual <= upper)
    return 100 * float(within.mean())


def interval_score(actual: ArrayLike, lower: ArrayLike, upper: ArrayLike, level: float) -> float:
    """The mean of the width plus ``2 / (1 - level / 100)`` times any miss. Lower is better.

    Parameters
    ----------
    actual, lower, upper : arrays of one shape
        The true values, and the bounds for them.
    level : float
        The percentage that the bounds should hold.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.interval_score([10, 20], lower=[8, 21], upper=[12, 25], level=80), 3)
    9.0
    """
    actual, lower, upper = _with_bounds(actual, lower, upper)
    miss = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    penalty = 200 / (100 - _checks.level("level", level))
    return float((upper - lower + penalty * miss).mean())


def msis(
    actual: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    train: ArrayLike,
    level: float = 95,
    season_length: int = 1,
) -> float:
    """The `interval_score` over the seasonal naive MAE within `train`, as in the M4 competition.

    Parameters
    ----------
    actual, lower, upper : arrays of one shape
        The true values, and the bounds for them.
    train : (n,) array
        The values that came before, whose changes give the scale.
    level : float
        The percentage that the bounds should hold.
    season_length : int
        The lag of those changes.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> fc.metrics.msis([8, 10], lower=[7, 8], upper=[9, 12], train=[2, 4, 6])
    1.5
    """
    return interval_score(actual, lower, upper, level) / _naive_error("MSIS", train, season_length)


def pinball(actual: ArrayLike, forecast: ArrayLike, quantiles: float | Sequence[float]) -> float:
    """The mean of ``q (A - F)`` where A > F, and of ``(1 - q) (F - A)`` elsewhere.

    For one quantile q, `forecast` has the shape of `actual`. For a list, it has a last axis more,
    as `predict_quantiles` gives it.

    Parameters
    ----------
    actual : array
        The true values.
    forecast : array
        Their quantiles.
    quantiles : number or list of numbers
        Each above 0 and below 1.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.pinball([10, 20], [12, 18], 0.9), 3)
    1.0
    """
    shares = np.array(check_quantiles(quantiles))
    actual = _checks.finite("actual", actual)
    forecast = _checks.finite("forecast", forecast)
    expected = (*actual.shape, len(shares)) if _checks.is_list(quantiles) else actual.shape
    if forecast.shape != expected:
        raise ValueError(f"forecast must have shape {expected}, got {forecast.shape}")
    errors = actual.reshape(-1, 1) - forecast.reshape(-1, len(shares))
    return float(np.maximum(shares * errors, (shares - 1) * errors).mean())


def wql(actual: ArrayLike, forecast: ArrayLike, quantiles: float | Sequence[float]) -> float:
    """Weighted quantile loss: twice the `pinball` loss over the mean absolute actual value.

    Parameters
    ----------
    actual : array
        The true values.
    forecast : array
        Their quantiles.
    quantiles : number or list of numbers
        Each above 0 and below 1.

    Returns
    -------
    float
        The score.

    Examples
    --------
    >>> round(fc.metrics.wql([10, 20], [12, 18], 0.9), 3)
    0.133
    """
    loss = pinball(actual, forecast, quantiles)
    size = float(np.abs(_checks.finite("actual", actual)).mean())
    if size == 0:
        raise _UndefinedError("WQL is undefined: every actual value is zero; use pinball")
    return 2 * loss / size


def summary(
    actual: ArrayLike,
    forecast: ArrayLike,
    *,
    train: ArrayLike | None = None,
    season_length: int = 1,
    last: ArrayLike | None = None,
) -> dict[str, float]:
    """Every measure by name, with the means and deviations. MASE is there if `train` is given.

    Parameters
    ----------
    actual, forecast : arrays of one shape
        The true values, and the forecasts of them.
    train : (n,) array, optional
        The values that came before, whose changes give the scale.
    season_length : int
        The lag of those changes.
    last : array, optional
        The last value that each forecast had seen.

    Returns
    -------
    dict
        Each measure by its name.

    Examples
    --------
    >>> fc.metrics.summary([10, 20, 30], [12, 18, 32])["mae"]
    2.0
    """
    actual, forecast = _pair(actual, forecast)
    measures: dict[str, Callable[[Floats, Floats], float]] = {
        "mae": mae,
        "mse": mse,
        "rmse": rmse,
        "smape": smape,
    }
    if train is not None:
        measures["mase"] = functools.partial(mase, train=train, season_length=season_length)
    measures |= {
        "afer": afer,
        "theil_u": theil_u,
        "tracking_signal": tracking_signal,
        "delta_r": delta_r,
        "r": r,
        "r2": r2,
        "pp": pp,
        "directional_accuracy": functools.partial(directional_accuracy, last=last),
    }

    scores = {}
    for name, measure in measures.items():
        try:
            scores[name] = measure(actual, forecast)
        except _UndefinedError:
            scores[name] = float("nan")
    scores["actual_mean"] = float(actual.mean())
    scores["actual_sd"] = float(actual.std())
    scores["forecast_mean"] = float(forecast.mean())
    scores["forecast_sd"] = float(forecast.std())
    return scores

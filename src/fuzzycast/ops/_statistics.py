"""Tests for a unit root and for autocorrelation."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from fuzzycast_kernels.numerics import lstsq
from fuzzycast_kernels.numerics.columns import NOISE

from .. import _checks
from .._checks import Floats

# MacKinnon's 1994 approximation, for a regression with a constant: between these statistics, the
# p-value is the normal distribution at one of two polynomials, given from the highest power down.
_LEAST_STATISTIC = -18.83
_GREATEST_STATISTIC = 2.74
_LEFT_TAIL_END = -1.61
_LEFT_TAIL_CURVE = (0.038269, 1.4412, 2.1659)
_MAIN_CURVE = (-0.010368, -0.12745, 0.93202, 1.7339)

# The columns of the Dickey-Fuller regression are a constant, the level, the lagged differences,
# and last the difference that they predict.
_LEVEL = 1
_FIRST_LAG = 2
_TARGET = -1

_MAX_LAGS = 1000
_SHORTEST_SERIES = 5  # for a test without lags; each lag takes a row and adds a column
_NOISE_A_ROW = 1e-16  # a smaller mean square of standardised values is rounding noise
_LEAST_REVERSION = 1e-6  # the slope of an exact fit must be this far under zero to count


class UnitRootTest(NamedTuple):
    """A small `pvalue` speaks against a unit root. `lags` counts the lagged differences used."""

    statistic: float
    pvalue: float
    lags: int


class AutocorrelationTest(NamedTuple):
    """A small `pvalue` speaks against white noise. `correlations` starts at lag 1."""

    statistic: float
    pvalue: float
    correlations: Floats


def _mackinnon_pvalue(statistic: float) -> float:
    if statistic > _GREATEST_STATISTIC:
        return 1.0
    if statistic >= _LEAST_STATISTIC:
        curve = _LEFT_TAIL_CURVE if statistic <= _LEFT_TAIL_END else _MAIN_CURVE
        normal_score = np.polyval(curve, statistic)
        return 0.5 * math.erfc(-normal_score / math.sqrt(2))
    return 0.0


def _regression_factor(z: Floats, lags: int) -> tuple[Floats, int]:
    """The triangular factor R of the Dickey-Fuller regression's columns, and its number of rows."""
    differences = sliding_window_view(np.diff(z), lags + 1)[:, ::-1]  # the newest comes first
    rows = len(differences)
    constant = np.ones(rows)
    level = z[lags:-1]
    lagged = differences[:, 1:]
    target = differences[:, 0]
    table = np.ascontiguousarray(np.column_stack([constant, level, lagged, target]))

    # The target goes in as a column, so that the factor also holds the residuals' length.
    columns = table.shape[1]
    summary = lstsq.new_summary(columns)
    lstsq.add_rows(summary, table, targets=np.zeros(rows), normal=False)
    return summary[:columns, :columns], rows


def _default_max_lags(length: int) -> int:
    """Schwert's rule, cut to what a short series can bear."""
    schwert = math.ceil(12 * (length / 100) ** 0.25)
    return min(schwert, length // 2 - 2)


def _choose_lags(z: Floats, max_lags: int, criterion: str, noise: float) -> int:
    """The number of lagged differences with the best criterion, all judged on the same rows."""
    factor, rows = _regression_factor(z, max_lags)
    # Entry j is the sum of squares that the columns before j leave unexplained.
    unexplained = np.cumsum(factor[::-1, _TARGET] ** 2)[::-1]
    squares = np.maximum(unexplained[_FIRST_LAG:], noise)  # left by 0, 1, ... lags
    penalty = 2 if criterion == "aic" else math.log(rows)
    scores = rows * np.log(squares) + penalty * np.arange(max_lags + 1)

    # The choice ends before the first column that the earlier ones determine.
    is_independent = np.diag(factor)[_LEVEL:_TARGET] ** 2 > noise
    usable = max(np.cumprod(is_independent).sum(), 1)
    return int(np.argmin(scores[:usable]))


def _level_statistic(z: Floats, lags: int, noise: float) -> float:
    """The t statistic of the level's coefficient. A sum of squares up to `noise` counts as zero."""
    factor, rows = _regression_factor(z, lags)
    if factor[_LEVEL, _LEVEL] ** 2 <= noise:  # only the last value differs from the rest
        return 0.0

    level_weights = np.linalg.inv(factor[:_TARGET, :_TARGET])[_LEVEL]
    slope = level_weights @ factor[:_TARGET, _TARGET]
    residual_squares = factor[_TARGET, _TARGET] ** 2
    if residual_squares <= noise:  # an exact fit has no standard error
        return -math.inf if slope < -_LEAST_REVERSION else 0.0

    coefficients = _FIRST_LAG + lags
    variance = (level_weights @ level_weights) * residual_squares / (rows - coefficients)
    return float(slope / math.sqrt(variance))


def adf(y: ArrayLike, max_lags: int | None = None, criterion: str = "aic") -> UnitRootTest:
    """The augmented Dickey-Fuller test with a constant, its lags chosen by "aic" or "bic".

    `max_lags` is ``12 (n / 100) ** 0.25`` by default. A series that the regression fits exactly
    scores -inf if it reverts to a mean (a constant does) and 0 if it does not.

    Parameters
    ----------
    y : (n,) array
        The series.
    max_lags : int, optional
        The most lagged changes in the regression.
    criterion : "aic" or "bic"
        How their number is chosen.

    Returns
    -------
    named tuple
        It holds `statistic`, `pvalue` and `lags`. A small `pvalue` speaks against a unit root.

    Examples
    --------
    >>> y = fc.datasets.sunspots()
    >>> bool(fc.ops.adf(np.diff(y)).pvalue < 0.01)
    True
    """
    y = _checks.series("y", y)
    max_lags = _checks.optional(_checks.whole(0, _MAX_LAGS))("max_lags", max_lags)
    criterion = _checks.one_of("aic", "bic")("criterion", criterion)
    needed = _SHORTEST_SERIES
    if max_lags is None:
        max_lags = _default_max_lags(len(y))
    else:
        needed += 2 * max_lags
    if len(y) < needed:
        raise ValueError(f"y is too short: the test needs at least {needed} values, got {len(y)}")
    if y.std() <= NOISE * abs(y.mean()):
        return UnitRootTest(statistic=-math.inf, pvalue=0.0, lags=0)

    z = (y - y.mean()) / y.std()
    common_rows = len(z) - 1 - max_lags
    noise = _NOISE_A_ROW * common_rows
    lags = _choose_lags(z, max_lags, criterion, noise)
    statistic = _level_statistic(z, lags, noise)
    return UnitRootTest(statistic, _mackinnon_pvalue(statistic), lags)


def _autocorrelations(values: Floats, lags: int) -> Floats:
    """The autocorrelations from lag 1 on. Those of a constant are zero."""
    centred = values - values.mean()
    products = np.array([centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)])
    squares = centred @ centred
    if squares == 0:
        return products
    return products / squares


def ljung_box(residuals: ArrayLike, lags: int = 20) -> AutocorrelationTest:
    """The Ljung-Box test of the first `lags` autocorrelations.

    Parameters
    ----------
    residuals : (n,) array
        The values to test.
    lags : int
        How many autocorrelations count.

    Returns
    -------
    named tuple
        It holds `statistic`, `pvalue` and `correlations`. A small `pvalue` says that the values are
        correlated.

    Examples
    --------
    >>> y = fc.datasets.sunspots()
    >>> bool(fc.ops.ljung_box(y).pvalue < 0.01)
    True
    """
    from scipy.special import chdtrc  # slow to import, and needed only here

    errors = _checks.vector("residuals", residuals)
    lags = _checks.whole(1, _checks.MAX_WINDOW)("lags", lags)
    count = len(errors)
    if count <= lags:
        raise ValueError(
            f"residuals is too short: lags={lags} needs at least {lags + 1} values, got {count}"
        )

    correlations = _autocorrelations(errors, lags)
    pairs = count - np.arange(1, lags + 1)
    statistic = count * (count + 2) * float((correlations**2 / pairs).sum())
    pvalue = float(chdtrc(lags, statistic))  # the upper tail of chi-squared
    return AutocorrelationTest(statistic, pvalue, correlations)

"""The sorts of series: intermittent, a running total, a walk."""

from enum import Enum, auto

import numpy as np

TINY = 1e-300
_LEAST_FOR_LOGS = 1e-3

_MANY_ZEROS = 0.3
_IRREGULAR_ZEROS = 0.15
_RECURRING_ORDERS = 0.5
_RECENT_VALUES = 36
_RECENT_CYCLES = 4

_FEWEST_TOTALS = 8
_ONE_STEP = 0.5
_CORRECTIONS = 0.08

_TESTED_VALUES = 2000
_JOINT_LAGS = 12
_JOINT_LIMIT = 30
_FIRST_LAGS = 2
_FIRST_LIMIT = 10
_ECHO_LAGS = 60
_ECHO_LIMIT = 4.5
_STRAIGHT = 1e-9


class Character(Enum):
    """The sorts of series that get members of their own."""

    INTERMITTENT = auto()
    CUMULATIVE = auto()
    WALK = auto()
    OTHER = auto()


def character(y, seasons):
    """The sort of a series. One with a season is never a walk."""
    if is_intermittent(y, seasons) and y.any():  # zeros alone may yet become anything
        return Character.INTERMITTENT
    if is_cumulative(y):
        return Character.CUMULATIVE
    if not seasons and _is_walk(y):
        return Character.WALK
    return Character.OTHER


def allows_logs(y):
    return bool(y.min() > _LEAST_FOR_LOGS * y.mean() > 0)


def is_cumulative(y):
    """Whether the series is a running total: it rises, and falls only by small corrections."""
    if len(y) < _FEWEST_TOTALS or y[-1] <= y[0]:
        return False
    changes = np.diff(y)
    rise = y[-1] - y[0]
    falls = -np.minimum(changes, 0).sum()
    return bool(falls <= _CORRECTIONS * rise and changes.max() < _ONE_STEP * rise)


def is_intermittent(y, seasons):
    """Whether the series is often zero, at times that its shortest season does not explain."""
    if y.min() != 0:
        return False
    is_zero = y == 0
    has_many = bool(is_zero.mean() > _MANY_ZEROS)
    if seasons:
        return has_many and (
            _are_irregular(is_zero, seasons[0]) or _seldom_recur(~is_zero, seasons[-1])
        )
    return has_many or _are_irregular(is_zero, period=1)


def is_intermittent_lately(y, seasons):
    recent = y[-max(_RECENT_VALUES, _RECENT_CYCLES * min(seasons, default=1)) :]
    return is_intermittent(recent, [period for period in seasons[:1] if period < len(recent)])


def _are_irregular(is_zero, period):
    breaks_pattern = int(np.count_nonzero(is_zero[period:] != is_zero[:-period]))
    return breaks_pattern > _IRREGULAR_ZEROS * max(len(is_zero) - period, 0)


def _seldom_recur(is_order, period):
    """Whether most orders have none a season later. Rare ones are too few to show as irregular."""
    recurring = np.count_nonzero(is_order[period:] & is_order[:-period])
    return bool(recurring < _RECURRING_ORDERS * np.count_nonzero(is_order[:-period]))


def _is_walk(y):
    """Whether the changes of the series look like noise."""
    changes = np.diff(y[-_TESTED_VALUES:])
    if len(changes) < _ECHO_LAGS or np.ptp(changes) <= _STRAIGHT * np.ptp(y):
        return False
    changes = changes - changes.mean()
    scores = np.array([_lag_score(changes, lag) for lag in range(1, _JOINT_LAGS + 1)])
    return bool(
        scores.sum() < _JOINT_LIMIT
        and scores[:_FIRST_LAGS].max() < _FIRST_LIMIT
        and _loudest_echo(changes) < _ECHO_LIMIT
    )


def _lag_score(changes, lag):
    """The squared t-statistic of a lag, with a variance that allows for spells of volatility."""
    products = changes[lag:] * changes[:-lag]
    return products.sum() ** 2 / (products @ products + TINY)


def _loudest_echo(changes):
    """The largest autocorrelation of the centred changes, in standard errors."""
    spectrum = np.abs(np.fft.rfft(changes, 2 * len(changes))) ** 2
    covariances = np.fft.irfft(spectrum)[1 : _ECHO_LAGS + 1]
    return covariances.max() / (changes @ changes) * len(changes) ** 0.5

"""What is left of a series to judge a period by, and the evidence that it gives."""

import math

from ..compiler import Floats, Ints, inner
from ..numerics.summaries import center, copy, lagged_products, limits
from .character import take_logs

_NOTHING_BUT_TREND = 1e-9  # a deviation under this share of the values' size
_NOTHING_BUT_SEASONS = 1e-6  # a deviation under this share of what the trend left
_DAMPING = 1e-12  # keeps the autocorrelation defined where seasons explain everything
_CLIP = 4  # in deviations, so that no outlier passes for a season
_LEAST_VARIANCE = 1e-9  # keeps the evidence for an exact fit finite


@inner
def phase_means(x: Floats, period: int, means: Floats) -> float:
    """Fill `means[:period]`, and return the sum of squares that they explain."""
    for phase in range(period):
        means[phase] = 0.0
    for first in range(0, len(x), period):
        for phase in range(min(period, len(x) - first)):
            means[phase] += x[first + phase]

    cycles = len(x) // period
    longer = len(x) % period  # phases have one more value
    explained = 0.0
    for phase in range(period):
        count = cycles + (phase < longer)
        means[phase] /= max(count, 1)
        explained += means[phase] * means[phase] * count
    return explained


@inner
def _remove_seasons(x: Floats, periods: Ints, means: Floats) -> None:
    for i in range(len(periods)):
        phase_means(x, periods[i], means)
        for first in range(0, len(x), periods[i]):
            for phase in range(min(periods[i], len(x) - first)):
                x[first + phase] -= means[phase]


@inner
def _remove_trend(x: Floats) -> float:
    """Take out the least-squares line, and return the deviation of the rest."""
    center(x)
    count = float(len(x))
    middle = (count - 1) / 2
    moment = 0.0
    for t in range(len(x)):
        moment += (t - middle) * x[t]
    slope = 12 * moment / (count * (count * count - 1))  # over the squares of the centred times
    for t in range(len(x)):
        x[t] -= (t - middle) * slope
    return center(x)


@inner
def whiten(y: Floats, found: Ints, out: Floats, rest: Floats, means: Floats) -> bool:
    """Write the series less its trend, seasons and first autocorrelation, standardised and clipped.

    The result is one value shorter, and a positive series is taken in logs. Returns whether
    anything is left. `rest` and `means` are overwritten.
    """
    x = out[: len(y)]
    low, _ = limits(y)
    take_logs(y, low > 0, x)
    low, high = limits(x)
    spread = _remove_trend(x)
    if spread <= _NOTHING_BUT_TREND * max(-low, high):
        return False

    rest = rest[: len(y)]
    copy(x, rest)
    _remove_seasons(rest, found, means)
    squares = lagged_products(rest, 0) + _DAMPING * lagged_products(x, 0)
    correlation = max(lagged_products(rest, 1) / squares, 0.0)
    for t in range(len(y) - 1):
        x[t] = x[t + 1] - correlation * x[t]
    x = out[: len(y) - 1]
    center(x)
    _remove_seasons(x, found, means)
    deviation = center(x)
    if deviation <= _NOTHING_BUT_SEASONS * spread:
        return False

    for t in range(len(x)):
        x[t] = min(max(x[t], -_CLIP * deviation), _CLIP * deviation)
    deviation = center(x)
    for t in range(len(x)):
        x[t] /= deviation
    return deviation > 0


@inner
def evidence(x: Floats, period: int, found: Ints, price: float, means: Floats) -> float:
    """Twice the log-likelihood that seasonal means add, less `price` for each new one."""
    squares = lagged_products(x, 0)
    left = max(squares - phase_means(x, period, means), 0.0)
    floor = _LEAST_VARIANCE * len(x)
    known_means = 1
    for i in range(len(found)):
        if period % found[i] == 0:
            known_means = max(known_means, found[i])
    log_ratio = math.log((squares + floor) / (left + floor))
    return (len(x) - period) * log_ratio - price * (period - known_means)

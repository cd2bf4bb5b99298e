"""The signs of how far a pool's forecast will miss, from which its spread is predicted.

Each step has a base: the pool's own past error at that horizon. Most signs are the logarithm of some
other measure of error over that base, so a spread made from them scales with the series. The signs
of a step do not depend on how many steps follow it.
"""

import math

import numpy as np

from ..compiler import Floats, inner, kernel

# The columns of `signs`.
CONSTANT = 0
PAST_ERROR = 1  # of the pool, near this step
RELATIVE_ERROR = 2  # the same as a share of the forecast, times this forecast
FIRST_ERROR = 3  # one step ahead
DISAGREEMENT = 4  # of the members at this step
MEAN_DISAGREEMENT = 5  # and up to it
RECENT_CHANGE = 6  # from step to step, lately
USUAL_CHANGE = 7  # and over a longer past
RECENT_GROWTH = 8  # from season to season, lately
USUAL_GROWTH = 9
LONG_CHANGE = 10  # over as many steps as this one is ahead
DEVIATION = 11  # of the series from its mean
SIZE = 12  # of the forecast
MOVE = 13  # from the last value of the same phase to the forecast
PHASE = 14  # how unsteady this phase of the season is beside the others
DIRECTION = 15  # of that move, from -1 to 1
STEP = 16  # its logarithm
BEYOND_TRIALS = 17  # the logarithm of how far the step lies past the horizon that was tried
REACH = 18  # the step as a share of the series' length
SHORTNESS = 19  # one over the root of that length
SEASON = 20  # the logarithm of the period
POOL = 21  # the logarithm of its size: a small pool is one of like members, which always agree
COLUMNS = 22

# The columns of `trials`, which has a row for each step that was tried.
ABSOLUTE = 0
RELATIVE = 1
TRIAL_COLUMNS = 2

_RECENT = 6  # values, or a season if that is longer
_USUAL = 120  # values, or _CYCLES seasons if that is longer
_CYCLES = 6
_FLOOR = 0.1  # of the base, added to each measure, so that a zero says little
_CEILING = 100.0  # times the base; a series far from zero must not get a spread to match
_CHANGE_SHARE = 0.2  # of the recent change that joins the base, which so follows later updates
_FEW_VALUES = 8
_BLIND_SHARE = 0.3  # of their size, over their number, by which so few values may be off
_USUAL_POOL = 16  # members
_PHASE_PRIOR = 3.0  # cycles' worth of belief that all phases are alike


@inner
def _mean_change(y: Floats, lag: int, count: int) -> float:
    """The mean absolute change over `lag` steps, among the last `count` values."""
    first = max(len(y) - count, lag)
    total = 0.0
    for t in range(first, len(y)):
        total += abs(y[t] - y[t - lag])
    return total / (len(y) - first)


@inner
def _deviation(y: Floats, count: int) -> float:
    first = max(len(y) - count, 0)
    mean = 0.0
    for t in range(first, len(y)):
        mean += (y[t] - y[first]) / (len(y) - first)
    total = 0.0
    for t in range(first, len(y)):
        total += abs(y[t] - y[first] - mean)
    return total / (len(y) - first)


@inner
def _unsteadiness(y: Floats, latest: int, period: int, usual: float) -> float:
    """The change from season to season at the phase of `latest`, drawn toward the `usual` one."""
    total = _PHASE_PRIOR * usual
    count = _PHASE_PRIOR
    for cycle in range(2 * _CYCLES):
        t = latest - cycle * period
        if t >= period:
            total += abs(y[t] - y[t - period])
            count += 1
    return total / count


@inner
def _near(trials: Floats, column: int, step: int) -> float:
    """A trial's error around a step from 1, grown as a random walk's would beyond the last."""
    tried = len(trials)
    center = min(step, tried)
    total = 0.0
    weights = 0.0
    for other in range(max(center - center // 2, 1), min(center + center // 2, tried) + 1):
        total += trials[other - 1, column]
        weights += math.sqrt(other)
    return total / weights * math.sqrt(step)


@inner
def _disagreement(by_member: Floats, weights: Floats, step: int, forecast: float) -> float:
    """The members' mean distance from the forecast. Roots of the weights keep the weak ones heard."""
    total = 0.0
    whole = 0.0
    for member in range(len(by_member)):
        weight = math.sqrt(weights[member, min(step, weights.shape[1] - 1)])
        total += weight * abs(by_member[member, step] - forecast)
        whole += weight
    return total / whole


@inner
def _log_ratio(measure: float, base: float, blind: float) -> float:
    return math.log(min(max(measure, blind) / base, _CEILING) + _FLOOR)


@kernel
def read(
    y: Floats, period: int, forecasts: Floats, by_member: Floats, weights: Floats, trials: Floats
) -> tuple[Floats, Floats]:
    """The base and the (steps, COLUMNS) signs of the `forecasts`. A base of zero has no signs.

    `y` has at least two values, and more than `period`. `trials` may have no row. `by_member` and
    `weights` are (members, steps), and steps past the last weights keep those.
    """
    n = len(y)
    recent = max(_RECENT, period)
    usual = max(_USUAL, _CYCLES * period)
    recent_change = _mean_change(y, 1, recent)
    usual_change = _mean_change(y, 1, usual)
    recent_growth = _mean_change(y, period, recent)
    usual_growth = _mean_change(y, period, usual)
    deviation = _deviation(y, usual)
    blind = _BLIND_SHARE * abs(y[n - 1]) / n if n < _FEW_VALUES else 0.0
    tried = len(trials)
    has_floor = True  # at zero; a series without one behaves as if it were far from it
    for t in range(max(n - usual, 0), n):
        has_floor &= y[t] >= 0

    bases = np.zeros(len(forecasts))
    signs = np.zeros((len(forecasts), COLUMNS))
    disagreements = 0.0
    for s in range(len(forecasts)):
        step = s + 1
        forecast = forecasts[s]
        disagreement = _disagreement(by_member, weights, s, forecast)
        disagreements += disagreement
        past_error = usual_change * math.sqrt(step)
        relative_error = past_error
        first_error = usual_change
        if tried:
            past_error = _near(trials, ABSOLUTE, step)
            relative_error = _near(trials, RELATIVE, step) * abs(forecast)
            first_error = trials[0, ABSOLUTE]
        if relative_error == 0:  # the series has no level that errors could be a share of
            relative_error = past_error
        base = past_error + _CHANGE_SHARE * min(recent_change, recent_growth)
        base = max(base, blind)
        if base == 0:
            continue

        latest = n - period + s % period
        move = forecast - y[latest]
        lag = min(step, n // 2)
        long_change = _mean_change(y, lag, _USUAL) * math.sqrt(step / lag)
        bases[s] = base
        signs[s, CONSTANT] = 1.0
        signs[s, PAST_ERROR] = _log_ratio(past_error, base, blind)
        signs[s, RELATIVE_ERROR] = _log_ratio(relative_error, base, blind)
        signs[s, FIRST_ERROR] = _log_ratio(first_error, base, blind)
        signs[s, DISAGREEMENT] = _log_ratio(disagreement, base, blind)
        signs[s, MEAN_DISAGREEMENT] = _log_ratio(disagreements / step, base, blind)
        signs[s, RECENT_CHANGE] = _log_ratio(recent_change, base, blind)
        signs[s, USUAL_CHANGE] = _log_ratio(usual_change, base, blind)
        signs[s, RECENT_GROWTH] = _log_ratio(recent_growth, base, blind)
        signs[s, USUAL_GROWTH] = _log_ratio(usual_growth, base, blind)
        signs[s, LONG_CHANGE] = _log_ratio(long_change, base, blind)
        signs[s, DEVIATION] = _log_ratio(deviation, base, blind)
        signs[s, SIZE] = _log_ratio(abs(forecast) if has_floor else np.inf, base, blind)
        signs[s, MOVE] = _log_ratio(abs(move), base, blind)
        if period > 1:
            unsteadiness = _unsteadiness(y, latest, period, usual_growth)
            signs[s, PHASE] = _log_ratio(unsteadiness, base, blind) - signs[s, USUAL_GROWTH]
        signs[s, DIRECTION] = move / (abs(move) + base)
        signs[s, STEP] = math.log(step)
        signs[s, BEYOND_TRIALS] = math.log(max(step / max(tried, 1), 1.0))
        signs[s, REACH] = step / (step + n)
        signs[s, SHORTNESS] = 1 / math.sqrt(n)
        signs[s, SEASON] = math.log(period)
        signs[s, POOL] = math.log(len(by_member) / _USUAL_POOL)
    return bases, signs

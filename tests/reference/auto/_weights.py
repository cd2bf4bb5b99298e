"""Weighing members by their errors on the series' own recent past."""

import numpy as np

from fuzzycast_kernels.ensemble import orbits, pool, signs

from ... import _checks
from ..._checks import Flags, Floats, Ints
from ...core import Learned
from . import _orbits
from ._preparation import TINY, Character
from ._running import Series, errors_of, one_rule_forecasts, orbit_forecasts

MIN_LENGTH = 3  # the fewest values that members forecast from
NO_TRIALS = np.empty((signs.TRIAL_ROWS, 0))

# The trials are backtests of the members. Their horizon is two cycles, within these tuned limits.
_TRIAL_CYCLES = 2
_SHORT_HORIZON = 8
_LONG_HORIZON = 48
_HORIZONS_IN_SERIES = 6

# Their origins, also tuned.
_ORIGINS = 16
_MORE_ORIGINS = 32  # for a short horizon on a series of _AMPLE_LENGTH or more
_AMPLE_LENGTH = 200
_WIDEST_STRIDE = 101  # without a season; a prime, so that it keeps step with no hidden cycle
_STRIDE_MARGIN = 3  # with a season, the widest stride is half the horizon and this much

_ORBIT_PRIOR = 1.0  # that of a member with one rule; more lets a chance winner do harm

# Losses under these shares of the series' range and size are rounding, and must not decide.
_RANGE_NOISE = 1e-7
_SIZE_NOISE = 1e-11


def learn(
    series: Series, members: Floats, priors: Floats, seasons: tuple[int, ...], character: Character
) -> Learned:
    """The `orbits` that earn a place beside `members`, and the `weights` of them all.

    A value that was not `observed` is neither scored, nor the last that a trial sees.
    """
    y, observed = series
    seasonal = len(seasons) > 0
    steps = _trial_steps(len(y), cycle=min(seasons, default=1))
    origins = _trial_origins(len(y), steps, seasonal)
    if observed is not None:
        origins = origins[observed[origins - 1] & observed[origins]]
    if len(origins) == 0:
        return {
            "orbits": _orbits.NONE,
            "weights": priors[None] / priors.sum(),
            "trial_errors": NO_TRIALS,
        }

    errors = errors_of(one_rule_forecasts, members, series, origins, steps)
    floor = _RANGE_NOISE * np.ptp(y) + _SIZE_NOISE * np.abs(y).max() + TINY

    nonlinear = _orbits.NONE
    if character is Character.OTHER:
        nonlinear = _orbits.choose(series, origins, errors, floor, seasonal)
    if len(nonlinear):
        priors = np.append(priors, np.full(len(nonlinear), _ORBIT_PRIOR))
        more_errors = errors_of(orbit_forecasts, nonlinear, series, origins, steps)
        errors = np.concatenate([errors, more_errors], axis=1)

    if character is Character.INTERMITTENT:  # absolute errors would reward a forecast of zero
        losses = np.square(errors).mean(axis=0) ** 0.5
    else:
        losses = np.abs(errors).mean(axis=0)
    independent_trials = min(len(origins), np.ptp(origins) / steps + 1)
    weights = _weigh(losses + floor, priors, independent_trials)
    targets = origins[:, None] + np.arange(steps)
    trial_errors = _pool_errors(errors, weights, y, targets, observed)
    if np.ptp(y) == 0:  # that a constant was never missed says nothing of the updates to come
        trial_errors = NO_TRIALS
    return {"orbits": nonlinear, "weights": weights, "trial_errors": trial_errors}


def verify(learned: Learned) -> None:
    """Check loaded weights, and the members and trials that come with them."""
    nonlinear = learned["orbits"]
    _checks.layout(learned, orbits=(len(nonlinear), orbits.COLUMNS))
    _orbits.verify(nonlinear)
    steps = max(len(learned["weights"]), 1)
    _checks.layout(learned, weights=(steps, len(learned["members"]) + len(nonlinear)))
    _checks.layout(learned, trial_errors=(signs.TRIAL_ROWS, learned["trial_errors"].shape[-1]))


def _pool_errors(
    errors: Floats, weights: Floats, y: Floats, targets: Ints, observed: Flags | None
) -> Floats:
    """The pool's mean error at each step of the trials: as it is, and as a share of the level."""
    pooled = np.einsum("oms,sm->os", errors, weights)
    misses = np.abs(pooled)
    scored = len(misses) if observed is None else np.maximum(observed[targets].sum(axis=0), 1)
    means = np.zeros((signs.TRIAL_ROWS, len(weights)))
    means[signs.ABSOLUTE] = misses.sum(axis=0) / scored
    if y.min() >= 0:
        levels = np.abs(y[targets] + pooled).mean(axis=0)
        np.divide(means[signs.ABSOLUTE], levels, out=means[signs.RELATIVE], where=levels > 0)
    return means


def shares(forecasts: Floats, weights: Floats) -> Floats:
    """Each member's share of the combination; both arguments are (cases, members)."""
    out = np.empty(forecasts.shape)
    pool.combine(np.ascontiguousarray(forecasts), np.ascontiguousarray(weights), out)
    return out


def _trial_steps(length: int, cycle: int) -> int:
    """The horizon of the trials."""
    wanted = max(_TRIAL_CYCLES * cycle, _SHORT_HORIZON)
    affordable = max(length // _HORIZONS_IN_SERIES, 1)
    return min(wanted, affordable, _LONG_HORIZON)


def _trial_origins(length: int, steps: int, seasonal: bool) -> Ints:
    """Rising origins in the newer half. With a season they are recent, and meet every phase of it."""
    oldest = max(length // 2, MIN_LENGTH)
    newest = length - steps
    count = _ORIGINS
    if steps <= _SHORT_HORIZON and length >= _AMPLE_LENGTH:
        count = _MORE_ORIGINS

    widest = steps // 2 + _STRIDE_MARGIN if seasonal else _WIDEST_STRIDE
    stride = max(min((newest - oldest) // count, widest), 1)
    if stride > 1 and steps % stride == 0:  # it would meet the same few phases again and again
        stride += 1
    newest_first = np.arange(newest, oldest - 1, -stride)[:count]
    return newest_first[::-1].copy()


def _weigh(losses: Floats, priors: Floats, independent_trials: float) -> Floats:
    """The (steps, members) weights, from positive (members, steps) losses.

    A weight is the prior times a power of the member's loss at that step and those near it. The
    power grows with the evidence, so a short series stays near the priors.
    """
    steps = np.arange(1, losses.shape[1] + 1)
    nearness = np.exp(-np.abs(np.log(steps[:, None] / steps))) / steps
    log_losses = np.log(losses / losses.min(axis=0))
    smoothed = nearness @ log_losses.T / nearness.sum(axis=1, keepdims=True)
    behind_best = smoothed - smoothed.min(axis=1, keepdims=True)

    power = independent_trials**0.5
    weights = priors * np.exp(-power * behind_best)
    return weights / weights.sum(axis=1, keepdims=True)

"""Weighing members by their errors on the series' own recent past."""

import numpy as np

from fuzzycast_kernels.ensemble import pool, signs

from ... import _checks
from ..._checks import Flags, Floats, Ints
from ...core import Learned
from ..neurofuzzy import LocalNeuroFuzzy
from ._preparation import TINY, Character
from ._running import MULTI_RULE, Series, local_forecasts, multi_rule_forecasts, one_rule_forecasts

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

# When the members with several rules join, and on what terms. These are tuned.
_MULTI_RULE_LENGTH = 200  # the fewest values
_MULTI_RULE_OBSERVED = 0.75  # the least share of them that is no estimate
_MULTI_RULE_GAIN = 0.9  # of the error of the same model with one rule
_MULTI_RULE_ORIGINS = 128  # that test for the gain, if there is no season
_MULTI_RULE_STEPS = 4  # the horizon of their trials, which are costly
_MULTI_RULE_PRIOR = 3.0

# Losses under these shares of the series' range and size are rounding, and must not decide.
_RANGE_NOISE = 1e-7
_SIZE_NOISE = 1e-11


def learn(
    series: Series, members: Floats, priors: Floats, seasons: tuple[int, ...], character: Character
) -> Learned:
    """The `multi_rule` members that earn a place beside `members`, and the `weights` of them all.

    A value that was not `observed` is neither scored, nor the last that a trial sees.
    """
    y, observed = series
    multi_rule = np.empty(0, np.int64)
    seasonal = len(seasons) > 0
    steps = _trial_steps(len(y), cycle=min(seasons, default=1))
    origins = _trial_origins(len(y), steps, seasonal)
    if observed is not None:
        origins = origins[observed[origins - 1] & observed[origins]]
    if len(origins) == 0:
        return {
            "multi_rule": multi_rule,
            "weights": priors[None] / priors.sum(),
            "trial_errors": NO_TRIALS,
        }

    # Errors are (origins, members, steps).
    targets = (origins[:, None] + np.arange(steps))[:, None]
    actuals = y[targets]
    errors = one_rule_forecasts(members, series, origins, steps) - actuals
    floor = _RANGE_NOISE * np.ptp(y) + _SIZE_NOISE * np.abs(y).max() + TINY

    may_be_nonlinear = character is Character.OTHER and len(y) >= _MULTI_RULE_LENGTH
    if may_be_nonlinear and _is_nonlinear(series, origins, errors[:, :, 0], floor, seasonal):
        multi_rule = np.arange(len(MULTI_RULE))
        priors = np.append(priors, np.full(len(multi_rule), _MULTI_RULE_PRIOR))
        steps = min(steps, _MULTI_RULE_STEPS)
        more_errors = (
            multi_rule_forecasts(multi_rule, series, origins, steps) - actuals[:, :, :steps]
        )
        errors = np.concatenate([errors[:, :, :steps], more_errors], axis=1)

    if observed is not None:  # only the members' ratios count, so a mean may include zeros
        errors *= observed[targets[:, :, :steps]]
    if character is Character.INTERMITTENT:  # absolute errors would reward a forecast of zero
        losses = np.square(errors).mean(axis=0) ** 0.5
    else:
        losses = np.abs(errors).mean(axis=0)
    independent_trials = min(len(origins), np.ptp(origins) / steps + 1)
    weights = _weigh(losses + floor, priors, independent_trials)
    trial_errors = _pool_errors(errors, weights, y, targets[:, 0, :steps], observed)
    if np.ptp(y) == 0:  # that a constant was never missed says nothing of the updates to come
        trial_errors = NO_TRIALS
    return {"multi_rule": multi_rule, "weights": weights, "trial_errors": trial_errors}


def verify(learned: Learned) -> None:
    """Check loaded weights, and the members and trials that come with them."""
    multi_rule = learned["multi_rule"]
    _checks.layout(learned, np.int64, multi_rule=(len(multi_rule),))
    if len(multi_rule):
        _checks.indices("multi_rule", multi_rule, 0, len(MULTI_RULE))
    steps = max(len(learned["weights"]), 1)
    _checks.layout(learned, weights=(steps, len(learned["members"]) + len(multi_rule)))
    if "trial_errors" in learned:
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


def _is_nonlinear(
    series: Series, origins: Ints, errors: Floats, floor: float, seasonal: bool
) -> bool:
    """Whether several rules clearly beat one, a step ahead.

    With a season they must also beat the pool's (origins, members) `errors`, since they see too
    little to know it. Without, more origins are tried, because rare bursts decide.
    """
    y, observed = series
    if observed is not None and observed[: origins[0]].mean() < _MULTI_RULE_OBSERVED:
        return False
    if not seasonal:
        spread_out = np.linspace(origins[0], origins[-1], _MULTI_RULE_ORIGINS)
        origins = np.unique(spread_out.astype(np.int64))
        if observed is not None:
            origins = origins[observed[origins - 1] & observed[origins]]

    def loss(model: LocalNeuroFuzzy) -> float:
        forecasts = local_forecasts(model, series, origins, h=1)[:, 0]
        return np.abs(forecasts - y[origins]).mean() + floor

    probe = MULTI_RULE[0]
    with_several = loss(probe)
    if seasonal:
        best_of_pool = np.abs(errors).mean(axis=0).min()
        if with_several > best_of_pool:
            return False
    with_one = loss(probe.clone(max_rules=1))
    return bool(with_several < _MULTI_RULE_GAIN * with_one)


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

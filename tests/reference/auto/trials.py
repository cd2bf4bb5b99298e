"""Weighing members by their errors on the series' own recent past."""

import numpy as np

from .character import TINY, Character, character
from .lifetime import FEWEST_STEPS

_TRIAL_CYCLES = 2
_SHORT_HORIZON = 8
_LONG_HORIZON = 48
_HORIZONS_IN_SERIES = 6

_ORIGINS = 16
_MORE_ORIGINS = 32
_AMPLE_LENGTH = 200
_WIDEST_STRIDE = 101
_STRIDE_MARGIN = 3

_RANGE_NOISE = 1e-7
_SIZE_NOISE = 1e-11


def plan(observed, seasons):
    """The origins and the horizon. An estimate is neither the first target nor the last value seen."""
    steps = _trial_steps(len(observed), cycle=min(seasons, default=1))
    origins = _trial_origins(len(observed), steps, seasonal=len(seasons) > 0)
    return origins[observed[origins - 1] & observed[origins]], steps


def errors_of(forecasts, y, observed, origins):
    """The errors of (origins, members, steps) forecasts. Those at an estimate are zero."""
    targets = origins[:, None, None] + np.arange(forecasts.shape[2])
    return (forecasts - y[targets]) * observed[targets]


def weights_of(errors, priors, y, seasons, origins):
    """The (steps, members) weights."""
    if character(y, seasons) is Character.INTERMITTENT:
        losses = np.square(errors).mean(axis=0) ** 0.5
    else:
        losses = np.abs(errors).mean(axis=0)
    floor = _RANGE_NOISE * np.ptp(y) + _SIZE_NOISE * np.abs(y).max() + TINY
    independent_trials = min(len(origins), np.ptp(origins) / errors.shape[2] + 1)
    return _weigh(losses + floor, priors, independent_trials)


def pool_errors(errors, weights, y, observed, origins):
    """A row for each step: the pool's mean error as it is, and as a share of the level."""
    targets = origins[:, None] + np.arange(len(weights))
    pooled = np.einsum("oms,sm->os", errors, weights)
    absolute = np.abs(pooled).sum(axis=0) / np.maximum(observed[targets].sum(axis=0), 1)
    levels = np.abs(y[targets] + pooled).mean(axis=0)
    has_level = (levels > 0) & (y.min() >= 0)
    relative = np.divide(absolute, levels, out=np.zeros(len(levels)), where=has_level)
    return np.column_stack([absolute, relative])


def _trial_steps(length, cycle):
    """The horizon of the trials."""
    wanted = max(_TRIAL_CYCLES * cycle, _SHORT_HORIZON)
    affordable = max(length // _HORIZONS_IN_SERIES, 1)
    return min(wanted, affordable, _LONG_HORIZON)


def _trial_origins(length, steps, seasonal):
    """Rising origins in the newer half. With a season they are recent, and meet every phase of it."""
    oldest = max(length // 2, FEWEST_STEPS)
    newest = length - steps
    count = _ORIGINS
    if steps <= _SHORT_HORIZON and length >= _AMPLE_LENGTH:
        count = _MORE_ORIGINS

    widest = steps // 2 + _STRIDE_MARGIN if seasonal else _WIDEST_STRIDE
    stride = max(min((newest - oldest) // count, widest), 1)
    if stride > 1 and steps % stride == 0:  # it would meet the same few phases again and again
        stride += 1
    newest_first = np.arange(newest, oldest - 1, -stride)[:count]
    return newest_first[::-1]


def _weigh(losses, priors, independent_trials):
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

"""Weighing members by their errors on the series' own recent past.

The trials are runs in order of series and then of origin. A value that was not observed has an error
of zero, which leaves the members' ratios as they are.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, Parallel, inner, kernel
from ..numerics.filling import OBSERVED
from ..numerics.summaries import limits
from ..traits.batch import TINY, Batch, seasons_of, values_of
from ..traits.character import INTERMITTENT, OTHER, allows_logs, character_of
from . import orbits
from .signs import ABSOLUTE, RELATIVE

# Losses under these shares of the series' range and size are rounding, and must not decide.
_RANGE_NOISE = 1e-7
_SIZE_NOISE = 1e-11


class Traits(NamedTuple):
    """What decides the members of each series."""

    characters: Ints
    logs: Ints  # 1 if it allows them
    delays: Ints  # of the members that follow orbits; 0 if it can have none
    floors: Floats  # the losses that are mere rounding


class Trials(NamedTuple):
    """Series i has the runs `bounds[i]` to `bounds[i + 1] - 1`, each of `steps[i]` steps."""

    bounds: Ints
    origins: Ints  # of each run
    steps: Ints


class Weighed(NamedTuple):
    """The results for each series. They start at zero."""

    weights: Floats  # (series, members, steps); steps past the trials have the weights of the last
    errors: Floats  # (series, steps, signs.TRIAL_COLUMNS), of the pool
    tried: Ints  # the steps that have errors


@Parallel
def describe(part: int, parts: int, batch: Batch, out: Traits) -> None:
    for i in range(part, len(batch.starts), parts):
        y = values_of(batch, i)
        scratch = np.empty(len(y))
        out.characters[i] = character_of(y, seasons_of(batch, i), scratch)
        out.logs[i] = allows_logs(y)
        out.delays[i] = orbits.delay_of(y, scratch) if out.characters[i] == OTHER else 0
        low, high = limits(y)
        out.floors[i] = _RANGE_NOISE * (high - low) + _SIZE_NOISE * max(-low, high) + TINY


@Parallel
def score(
    part: int,
    parts: int,
    batch: Batch,
    trials: Trials,
    counts: Ints,
    forecasts: Floats,
    losses: Floats,
    naive: Floats,
) -> None:
    """Fill (series, members) `losses` with the mean absolute errors of each tried series' members.

    `naive` starts at zero, and gets that of the naive forecast.
    """
    for i in range(part, len(counts), parts):
        cells = (trials.bounds[i + 1] - trials.bounds[i]) * trials.steps[i]
        for member in range(counts[i] if cells else 0):
            losses[i, member] = 0.0
        for run in range(trials.bounds[i], trials.bounds[i + 1]):
            origin = batch.starts[i] + trials.origins[run]
            for step in range(trials.steps[i]):
                actual = batch.values[origin + step]
                naive[i] += abs(actual - batch.values[origin - 1]) / cells
                share = (batch.status[origin + step] == OBSERVED) / cells
                for member in range(counts[i]):
                    losses[i, member] += abs(forecasts[run, member, step] - actual) * share


@inner
def _set_losses(batch: Batch, firsts: Ints, forecasts: Floats, squared: bool, out: Floats) -> None:
    """The (members, steps) mean errors of the runs whose targets begin at `firsts`."""
    for run in range(len(firsts)):
        for member in range(out.shape[0]):
            for step in range(out.shape[1]):
                t = firsts[run] + step
                miss = abs(forecasts[run, member, step] - batch.values[t])
                miss *= batch.status[t] == OBSERVED
                out[member, step] += miss * miss if squared else miss
    for member in range(out.shape[0]):
        for step in range(out.shape[1]):
            mean = out[member, step] / len(firsts)
            out[member, step] = math.sqrt(mean) if squared else mean


@inner
def _smooth(losses: Floats, floor: float, out: Floats) -> None:
    """The mean log of a member's `losses` near each step. They are overwritten.

    Step k counts for step s by the ratio of the lesser to the greater, over k.
    """
    later = 0.0
    later_weights = 0.0
    for k in range(1, len(losses) + 1):
        losses[k - 1] = math.log(losses[k - 1] + floor)
        later += losses[k - 1] / (k * k)
        later_weights += 1 / (k * k)
    earlier = 0.0
    for s in range(1, len(losses) + 1):
        earlier += losses[s - 1]
        later -= losses[s - 1] / (s * s)
        later_weights -= 1 / (s * s)
        out[s - 1] = (earlier / s + s * later) / (1 + s * later_weights)


@inner
def _set_weights(priors: Floats, steps: int, power: float, weights: Floats) -> None:
    """Turn smoothed log losses into weights: the prior times a power of the loss."""
    for step in range(steps):
        best = math.inf
        for member in range(len(priors)):
            best = min(best, weights[member, step])
        whole = 0.0
        for member in range(len(priors)):
            behind_best = weights[member, step] - best
            weights[member, step] = priors[member] * math.exp(-power * behind_best)
            whole += weights[member, step]
        for member in range(len(priors)):
            weights[member, step] /= whole
    for member in range(len(priors)):
        for step in range(steps, weights.shape[1]):
            weights[member, step] = weights[member, steps - 1]


@inner
def _set_errors(
    batch: Batch, firsts: Ints, forecasts: Floats, weights: Floats, has_level: bool, out: Floats
) -> None:
    """The pool's mean error at each step: as it is and, if it `has_level`, as a share of that."""
    for step in range(len(out)):
        misses = 0.0
        scored = 0
        level = 0.0
        for run in range(len(firsts)):
            actual = batch.values[firsts[run] + step]
            error = 0.0
            if batch.status[firsts[run] + step] == OBSERVED:
                scored += 1
                for member in range(len(weights)):
                    error += weights[member, step] * (forecasts[run, member, step] - actual)
            misses += abs(error)
            level += abs(actual + error) / len(firsts)
        out[step, ABSOLUTE] = misses / max(scored, 1)
        if has_level and level > 0:
            out[step, RELATIVE] = out[step, ABSOLUTE] / level


@kernel
def _weigh_one(
    i: int,
    batch: Batch,
    traits: Traits,
    trials: Trials,
    priors: Floats,
    forecasts: Floats,
    out: Weighed,
) -> None:
    steps = trials.steps[i]
    weights = out.weights[i, : len(priors)]
    firsts = np.empty(len(forecasts), np.int64)
    for run in range(len(firsts)):
        firsts[run] = batch.starts[i] + trials.origins[trials.bounds[i] + run]

    losses = np.zeros((len(priors), steps))
    # Absolute errors would reward a forecast of zero.
    squared = traits.characters[i] == INTERMITTENT
    _set_losses(batch, firsts, forecasts, squared, losses)
    for member in range(len(priors)):
        _smooth(losses[member], traits.floors[i], weights[member])

    # The power grows with the evidence, so a short series stays near the priors.
    independent_trials = min(len(firsts), (firsts[len(firsts) - 1] - firsts[0]) / steps + 1)
    _set_weights(priors, steps, math.sqrt(independent_trials), weights)

    low, high = limits(values_of(batch, i))
    if high > low:  # that a constant was never missed says nothing of the updates to come
        out.tried[i] = steps
        _set_errors(batch, firsts, forecasts, weights, low >= 0, out.errors[i, :steps])


@Parallel
def weigh(
    part: int,
    parts: int,
    batch: Batch,
    traits: Traits,
    trials: Trials,
    counts: Ints,
    priors: Floats,
    forecasts: Floats,
    out: Weighed,
) -> None:
    """Weigh each series' `counts` members. Without a trial they get their (series, members) `priors`."""
    for i in range(part, len(counts), parts):
        own_priors = priors[i, : counts[i]]
        own_forecasts = forecasts[trials.bounds[i] : trials.bounds[i + 1]]
        if len(own_forecasts):
            _weigh_one(i, batch, traits, trials, own_priors, own_forecasts, out)
        else:
            _set_weights(own_priors, 1, 0.0, out.weights[i])

"""Choosing blocks of regressors one by one, for a series whose errors persist.

As in Cochrane and Orcutt's method, what the errors pass on from season to season is taken out of
both sides, since the members will forecast that. So is each phase's mean.
"""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ... import ops
from ..._checks import Flags, Floats, Ints

# These are tuned.
_RIDGE = 1e-3  # for each sample
_FEWEST_CYCLES = 3  # of a season, for errors to be compared with those a season before
_HALF_AGE = 200  # cycles back, at which a sample's weight has fallen to one half
_SHORTEST_CYCLE = 2  # steps, for that age
_OUTLIER = 2.0  # mean absolute errors, beyond which a sample's weight falls, as in Huber's loss
_DOUBT = 4.0  # twice the log-likelihood that a block must add, beyond its size and the search's

_FEWEST_SAMPLES = 12
_UNDERSTATED = 1.6  # the errors of a fit persist less than the true ones, by about this factor
_ECHO_CYCLES = 2  # over which errors may be correlated
_LEAST_REACH = 8  # steps, for the same
_NO_ERROR = 1e-9  # a smaller mean squared error of a standardised series is rounding


class Choice(NamedTuple):
    slopes: dict[int, Floats]  # of each chosen block
    error: float  # the mean absolute error that is left, in the given units
    confidence: float = 0.0  # 0 if the evidence barely suffices, and near 1 if it is ample


class Sample(NamedTuple):
    z: Floats
    observed: Flags
    seasons: tuple[int, ...]
    units: Floats  # what a change of one in `z` is worth at each time
    has_outliers: bool  # whether large errors are accidents, rather than the series itself


class _Filter(NamedTuple):
    lags: list[int]
    shares: Floats  # that persist over each lag
    usable: Flags  # of the samples after the longest lag

    def innovations(self, values: Floats) -> Floats:
        """Time is the last axis. Samples that are not usable are zero."""
        period = self.lags[-1]
        fresh = values[..., period:].copy()
        for lag, share in zip(self.lags, self.shares, strict=True):
            fresh -= share * values[..., period - lag : -lag]
        return _less_phase_means(fresh, period, self.usable)


def lags_of(seasons: tuple[int, ...], length: int) -> list[int]:
    return [period for period in seasons if _FEWEST_CYCLES * period <= length] or [1]


def choose(blocks: dict[int, Floats], sample: Sample, start: Choice | None = None) -> Choice:
    """The blocks, each (regressors, times), that earn their place, and their slopes.

    The errors' persistence comes from the fit at the `start`, or else from a first, rough choice.
    """
    lags = lags_of(sample.seasons, len(sample.z))
    period = lags[-1]
    usable = sample.observed[period:].copy()
    for lag in lags:
        usable &= sample.observed[period - lag : -lag]
    deviation = sample.z.std()
    if not blocks or usable.sum() < _FEWEST_SAMPLES + period or deviation == 0:
        return Choice({}, np.inf)

    z = (sample.z - sample.z.mean()) / deviation
    residuals = z - _fit_of(blocks, start.slopes) / deviation if start else z
    whitening = _filter_for(residuals, sample.observed, lags, usable)
    errors = whitening.innovations(residuals)
    ages = np.arange(len(usable))[::-1] / max(lags[0], _SHORTEST_CYCLE)
    weights = usable / (1 + ages / _HALF_AGE)
    if start and sample.has_outliers:
        limit = _OUTLIER * np.abs(errors[usable]).mean() + _NO_ERROR
        weights /= np.maximum(np.abs(errors) / limit, 1)
    roots = np.sqrt(weights * weights.sum() / (weights @ weights))

    edges = list(accumulate((len(block) for block in blocks.values()), initial=0))
    places = [np.arange(first, stop) for first, stop in pairwise(edges)]
    system = np.empty((edges[-1] + 1, len(usable)))
    for own, block in zip(places, blocks.values(), strict=True):
        system[own] = whitening.innovations(block) * roots
    system[-1] = whitening.innovations(z) * roots
    inflations = np.ones(len(places))
    if start:  # before any fit, the errors' persistence is mostly that of the effects
        inflations = _inflations(system[edges[:-1]], errors * roots, _ECHO_CYCLES * period)
    chosen, slopes, confidence = _forward(system, places, roots @ roots - period, inflations)

    keys = list(blocks)
    found = {keys[i]: slopes[places[i]] * deviation for i in sorted(chosen)}
    errors = whitening.innovations(sample.z - _fit_of(blocks, found)) * sample.units[period:]
    choice = Choice(found, float(np.abs(errors[usable]).mean()), confidence)
    return choose(blocks, sample, choice) if found and not start else choice


def _fit_of(blocks: dict[int, Floats], slopes: dict[int, Floats]) -> Floats | float:
    return sum((slopes[key] @ blocks[key] for key in slopes), 0.0)


def _less_phase_means(values: Floats, period: int, usable: Flags) -> Floats:
    values = values * usable
    length = len(usable)
    whole = length - length % period
    sums = values[..., :whole].reshape(*values.shape[:-1], -1, period).sum(axis=-2)
    sums[..., : length - whole] += values[..., whole:]
    phases = np.arange(length) % period
    means = sums / np.bincount(phases, usable).clip(min=1)
    values -= np.take(means, phases, axis=-1)
    values *= usable
    return values


def _filter_for(residuals: Floats, observed: Flags, lags: list[int], usable: Flags) -> _Filter:
    period = lags[-1]
    centred = _less_phase_means(residuals, period, observed)
    earlier = np.column_stack([centred[period - lag : -lag][usable] for lag in lags])
    shares = ops.least_squares(earlier, centred[period:][usable], _NO_ERROR * len(earlier))
    return _Filter(lags, shares.clip(0, 1), usable)


def _inflations(regressors: Floats, errors: Floats, reach: int) -> Floats:
    """By how much the samples count for less, where a regressor and the errors both persist.

    This is Bartlett's formula, over the autocorrelations up to the lag `reach`.
    """
    reach = min(max(reach, _LEAST_REACH), len(errors) // 2)
    size = 1 << (len(errors) + reach).bit_length()
    spectra = np.fft.rfft(np.vstack([regressors, errors]), size)
    covariances = np.fft.irfft(spectra.real**2 + spectra.imag**2, size)
    correlations = covariances[:, 1 : reach + 1] / (covariances[:, :1] + _NO_ERROR)
    return np.maximum(1 + 2 * _UNDERSTATED * correlations[:-1] @ correlations[-1], 1)


def _forward(
    system: Floats, places: list[Ints], samples: float, inflations: Floats
) -> tuple[list[int], Floats, float]:
    """Orthogonal least squares by blocks, on a system whose last row is the target."""
    gram = system @ system.T
    unknowns = np.arange(len(system) - 1)
    gram[unknowns, unknowns] += _RIDGE * samples
    costs = np.array([_DOUBT + 2 * np.log(len(places)) + 2 * len(own) for own in places])

    left = gram.copy()  # the products of what the chosen blocks leave
    chosen: list[int] = []
    merit_so_far = 0.0

    def merit(block: int) -> float:
        own = places[block]
        with_target = left[own, -1]
        gain = with_target @ np.linalg.solve(left[own[:, None], own], with_target)
        squares = left[-1, -1] + _NO_ERROR * samples
        evidence = -(samples - len(own)) * np.log(max(1 - gain / squares, _NO_ERROR))
        return evidence / inflations[block] - costs[block]

    while merits := {block: merit(block) for block in range(len(places)) if block not in chosen}:
        best = max(merits, key=merits.__getitem__)
        if merits[best] <= 0:
            break
        own = places[best]
        left -= left[:, own] @ np.linalg.solve(left[own[:, None], own], left[own])
        samples -= len(own)
        chosen.append(best)
        merit_so_far += merits[best]

    slopes = np.zeros(len(unknowns))
    if not chosen:
        return chosen, slopes, 0.0
    used = np.concatenate([places[block] for block in chosen])
    slopes[used] = np.linalg.solve(gram[used[:, None], used], gram[used, -1])
    cost = costs[chosen].sum()
    return chosen, slopes, 1 - (cost / (cost + merit_so_far)) ** 2

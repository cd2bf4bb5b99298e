"""Auto's misses at the ends of the league's training parts, and on simulated series.

Nothing here reads a test part.
"""

import warnings
from typing import NamedTuple

import numpy as np

import fuzzycast as fc
from fuzzycast.models.auto import _preparation
from fuzzycast_kernels.ensemble import spread

SERIES_A_TASK = 1500
STEPS_A_TASK = 14_000  # forecast, at most
HISTORY_A_TASK = 20_000_000  # values times steps, which bounds the time for long series
WINDOWS_A_SERIES = 3  # times the task's own number
SHORTEST = 4  # history to forecast from
SIMULATED = 6000  # series


class Sample(NamedTuple):
    """Forecast steps, with their misses in units of the base."""

    signs: np.ndarray
    misses: np.ndarray
    weights: np.ndarray


def joined(samples):
    """One sample, whose weights add up to one."""
    sample = Sample(*map(np.concatenate, zip(*samples, strict=True)))
    return sample._replace(weights=sample.weights / sample.weights.sum())


def of_task(task):
    with warnings.catch_warnings(action="ignore"):
        return joined(filter(None, (_of_case(task, *case) for case in _cases(task))))


def simulated():
    """Plain processes, some of them below zero, which the league's series seldom are."""
    rng = np.random.default_rng(0)
    samples = []
    for _ in range(SIMULATED):
        n = int(np.exp(rng.uniform(np.log(12), np.log(600))))
        h = int(rng.integers(1, max(min(n // 2, 30), 2)))
        period = int(rng.choice([1, 1, 1, 4, 7, 12]))
        y = _process(rng, n + h, period)
        samples.append(_read(fc.Auto(period if period > 1 else None).fit(y[:n]), y[n:], known=None))
    return joined(filter(None, samples))


def _process(rng, length, period):
    shocks = rng.standard_t(rng.choice([4, 30]), length)
    persistence = rng.choice([0.0, 0.0, 0.5, 0.9, 1.0, 1.0])
    y = np.zeros(length)
    for t in range(length):
        y[t] = persistence * y[t - 1] + shocks[t]
    y += rng.choice([2, 8]) * np.resize(rng.normal(size=period), length)
    if rng.random() < 0.3:  # growth, with noise that keeps pace
        y += rng.choice([0, 0.05, 0.5, 1.5]) * np.arange(length)
        return 100 * np.exp(0.05 * y * min(100 / np.ptp(y), 1))
    y += rng.choice([0, 0, 0, 0.05, 0.5]) * np.arange(length)
    return y + rng.choice([0, 30, 200])


def _cases(task):
    """Yield (the series, its known columns, an origin) from the training parts."""
    groups = task.frame(earlier=1, most_series=SERIES_A_TASK).partition_by("unique_id")
    length = np.median([len(group) for group in groups])
    affordable = max(int(HISTORY_A_TASK / task.h / length), 2 * task.windows)
    wanted = min(STEPS_A_TASK // task.h, affordable)
    groups = groups[:: max(len(groups) // wanted, 1)]
    origins_each = min(max(wanted // len(groups), 1), WINDOWS_A_SERIES * task.windows)
    rng = np.random.default_rng(0)
    for group in groups:
        frame = group.to_pandas().set_index("ds")
        # Series that end together share one stretch of time, so their origins are staggered.
        lead = int(rng.integers(min(task.h, len(frame) // 8) + 1))
        for turn in range(1, origins_each + 1):
            origin = len(frame) - lead - turn * task.h
            if origin >= max(SHORTEST, len(frame) // 3):
                yield frame["y"], frame[task.known].astype(float), origin


def _of_case(task, y, known, origin):
    ahead = slice(origin, origin + task.h)
    actuals = y.to_numpy()[ahead]
    if task.seasons is not None:
        return _read(task.model().fit(y.to_numpy()[:origin]), actuals, known=None)
    past_known = known[:origin] if task.known else None
    model = task.model().fit(y[:origin], known=past_known, holidays=task.holidays)
    return _read(model, actuals, known[ahead] if task.known else None)


def _read(model, actuals, known):
    """The signs of one forecast and its misses; None where Auto would not use its network."""
    h = len(actuals)
    state = model._ready(h, known)
    undated, pooled = model._pooled(state.history, state.learned, h)
    if undated.h != h or _preparation.is_intermittent_lately(undated.history.y, pooled.seasons):
        return None

    bases, readings = spread.read_signs(pooled.clean.batch, 0, pooled.blended)
    forecasts = undated.dated_forecasts(pooled.forecasts)
    bases = (
        undated.dated_forecasts(pooled.forecasts + pooled.moved(bases * undated.inflation))
        - forecasts
    )
    errors = actuals - forecasts
    usable = (bases > 0) & ~np.isnan(errors)
    if not usable.any():
        return None
    # Among the steps of one forecast, the league counts each by its size.
    return Sample(readings[usable], errors[usable] / bases[usable], bases[usable] / bases.mean())

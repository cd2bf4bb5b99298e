"""Whether a series follows a nonlinear law, and the members that trace it best.

The constants were tuned on earlier windows of chaotic systems, and on simulated maps and flows.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.ensemble import orbits

from ... import _checks
from ..._checks import Floats, Ints
from ._running import Series, errors_of, orbit_forecasts

NONE = np.empty((0, orbits.COLUMNS))


class _Row(NamedTuple):
    """A member. The fields are the columns of `orbits`, in order."""

    lags: int
    delay: int
    rules: int
    width: float
    ridge: float
    changes: bool


# The candidates are all combinations of these, at the series' own delay.
_LAGS = (2, 4, 7, 10, 14)
_WIDTHS = (1.0, 3.0)
_RIDGES = (1e-8, 1e-5, 1e-2)
_RULES = 20
_KEPT = 8
_DELAYS_TRIED = 3  # the horizon at which members are compared

_DELAYS_IN_MEMORY = 4  # the memory is the lag at which the autocorrelation falls to one half
_LONGEST_DELAY = 16

# The gate. A law can be learned only from a series that comes back to where it has been.
_FEWEST_VALUES = 50
_FEWEST_CROSSINGS = 4  # of the mean
_PROBE_GAIN = 0.95  # the better probe's loss must be under this share of the loss to beat
_GAIN = 0.75  # and the best candidate's under this, since one of so many may win by chance
_NAIVE_WEIGHT = 0.25  # of the naive forecast in the loss to beat, if there is no season


def choose(series: Series, origins: Ints, rivals: Floats, floor: float, seasonal: bool) -> Floats:
    """The table of members, which is empty unless they promise to beat the others.

    `rivals` are the others' (origins, members, steps) errors. Losses under `floor` are rounding.
    """
    y = series.y
    if len(y) < _FEWEST_VALUES:
        return NONE
    centred = y - y.mean()
    above = centred > 0
    if np.count_nonzero(above[1:] != above[:-1]) < _FEWEST_CROSSINGS:
        return NONE

    delay = _delay(centred)
    steps = min(_DELAYS_TRIED * delay, rivals.shape[2])
    to_beat = _loss_to_beat(y, origins, rivals[:, :, :steps], seasonal)

    def losses_of(members: Floats) -> Floats:
        return _losses(errors_of(orbit_forecasts, members, series, origins, steps)) + floor

    if losses_of(_probes(delay)).min() >= _PROBE_GAIN * to_beat:
        return NONE

    candidates = _candidates(delay)
    losses = losses_of(candidates)
    if losses.min() >= _GAIN * to_beat:
        return NONE
    ranking = np.argsort(np.round(losses / floor), kind="stable")  # rounding must not break ties
    return candidates[np.sort(ranking[:_KEPT])]


def verify(members: Floats) -> None:
    """Check a loaded table."""
    if len(members) == 0:
        return
    _checks.indices("orbits", members[:, orbits.DELAY], 1, _LONGEST_DELAY + 1)
    _checks.indices("orbits", members[:, [orbits.LAGS, orbits.RULES]], 1, _RULES + 1)
    _checks.indices("orbits", members[:, orbits.CHANGES], 0, 2)
    if not (members[:, [orbits.WIDTH, orbits.RIDGE]] >= min(_RIDGES)).all():
        raise ValueError(f"array orbits should have no width or ridge under {min(_RIDGES):g}")


def _loss_to_beat(y: Floats, origins: Ints, rivals: Floats, seasonal: bool) -> float:
    """The best rival's loss. Without a season, its geometric mean with the naive forecast's.

    A series that is very predictable without a season has a law. The trials may still miss the rare
    bursts in which it counts, so there a draw with the rivals is enough.
    """
    best = float(_losses(rivals).min())
    if seasonal:
        return best
    actuals = y[origins[:, None] + np.arange(rivals.shape[2])]
    naive = np.abs(actuals - y[origins - 1, None]).mean()
    return naive**_NAIVE_WEIGHT * best ** (1 - _NAIVE_WEIGHT)


def _delay(centred: Floats) -> int:
    """The steps between the values of a state, which grow as a flow is sampled more finely."""
    half = centred @ centred / 2
    memory = 1
    while memory < _DELAYS_IN_MEMORY * _LONGEST_DELAY:
        if centred[memory:] @ centred[:-memory] <= half:
            break
        memory += 1
    return max(round(memory / _DELAYS_IN_MEMORY), 1)


@cache
def _probes(delay: int) -> Floats:
    """A member that suits rough or noisy series, and one that suits smooth flows."""
    rough = _Row(lags=7, delay=delay, rules=10, width=1.0, ridge=1e-3, changes=True)
    smooth = _Row(lags=7, delay=delay, rules=15, width=3.0, ridge=1e-7, changes=True)
    return np.array([rough, smooth])


@cache
def _candidates(delay: int) -> Floats:
    rows = [
        _Row(lags, delay, _RULES, width, ridge, changes)
        for lags, width, ridge, changes in product(_LAGS, _WIDTHS, _RIDGES, (False, True))
    ]
    return np.array(rows)


def _losses(errors: Floats) -> Floats:
    """Each member's mean absolute value of (origins, members, steps) errors."""
    return np.abs(errors).mean(axis=(0, 2))

"""Whether a series follows a nonlinear law, and the members that trace it best.

The constants were tuned on earlier windows of chaotic systems, and on simulated maps and flows.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.ensemble import orbits
from fuzzycast_kernels.ensemble.orbits import LONGEST_DELAY
from fuzzycast_kernels.ensemble.runs import Tables
from fuzzycast_kernels.ensemble.trials import Traits, Trials
from fuzzycast_kernels.traits.batch import Batch

from ... import _checks
from ..._checks import Flags, Floats, Ints
from . import _running, _trials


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
KEPT = 8
_DELAYS_TRIED = 3  # the horizon at which members are compared

# The gate.
_PROBE_GAIN = 0.95  # the better probe's loss must be under this share of the loss to beat
_GAIN = 0.75  # and the best candidate's under this, since one of so many may win by chance
_NAIVE_WEIGHT = 0.25  # of the naive forecast in the loss to beat, if there is no season


def choose(batch: Batch, traits: Traits, planned: Trials, counts: Ints, rivals: Floats) -> Tables:
    """Each series' members. It has none unless they promise to beat the others.

    `rivals` are the forecasts in the trials of the others, of which each series has `counts`.
    """
    is_hopeful = (traits.delays > 0) & (_trials.counts_of(planned) > 0)
    rows = np.empty((0, orbits.COLUMNS))
    if is_hopeful.any():
        steps = np.minimum(_DELAYS_TRIED * traits.delays, planned.steps)
        planned = planned._replace(steps=steps * is_hopeful)
        to_beat = _losses_to_beat(batch, planned, counts, rivals)
        losses = _try(_probes(), is_hopeful, batch, traits, planned)
        is_hopeful = losses.min(axis=1) < _PROBE_GAIN * to_beat
    if is_hopeful.any():
        losses = _try(_candidates(), is_hopeful, batch, traits, planned)
        is_hopeful = losses.min(axis=1) < _GAIN * to_beat
        # In whole floors, so that rounding errors break no ties.
        rounded = np.round(losses[is_hopeful] / traits.floors[is_hopeful, None])
        best = np.sort(np.argsort(rounded, kind="stable")[:, :KEPT])
        rows = _candidates()[traits.delays[is_hopeful, None] - 1, best].reshape(-1, orbits.COLUMNS)
    kept = KEPT * is_hopeful
    return Tables(rows, firsts=kept.cumsum() - kept, counts=kept, places=counts)


def verify(members: Floats) -> None:
    """Check a loaded table."""
    if len(members) == 0:
        return
    _checks.indices("orbits", members[:, orbits.DELAY], 1, LONGEST_DELAY + 1)
    _checks.indices("orbits", members[:, [orbits.LAGS, orbits.RULES]], 1, _RULES + 1)
    _checks.indices("orbits", members[:, orbits.CHANGES], 0, 2)
    if not (members[:, [orbits.WIDTH, orbits.RIDGE]] >= min(_RIDGES)).all():
        raise ValueError(f"array orbits should have no width or ridge under {min(_RIDGES):g}")


def _losses_to_beat(batch: Batch, planned: Trials, counts: Ints, rivals: Floats) -> Floats:
    """The best rival's loss. Without a season, its geometric mean with the naive forecast's.

    A series that is very predictable without a season has a law. The trials may still miss the rare
    bursts in which it counts, so there a draw with the rivals is enough.
    """
    losses, naive = _trials.losses(batch, planned, counts, rivals)
    best = np.where(planned.steps > 0, losses.min(axis=1), 0.0)
    has_season = batch.seasons[:, 0] > 0
    return np.where(has_season, best, naive**_NAIVE_WEIGHT * best ** (1 - _NAIVE_WEIGHT))


def _try(by_delay: Floats, chosen: Flags, batch: Batch, traits: Traits, planned: Trials) -> Floats:
    """The (series, members) losses of the chosen series, with the members for their own delays."""
    count = by_delay.shape[1]
    tables = Tables(
        rows=by_delay.reshape(-1, orbits.COLUMNS),
        firsts=(traits.delays - 1) * count,
        counts=count * chosen,
        places=np.zeros_like(traits.delays),
    )
    planned = _trials.of_series(planned, chosen)
    runs = _trials.runs_of(planned)
    forecasts = _running.new_forecasts(runs, count)
    _running.run_orbits(batch, tables, runs, forecasts)
    losses, _ = _trials.losses(batch, planned, tables.counts, forecasts)
    return losses + traits.floors[:, None]


def _at_each_delay(rows: list[_Row]) -> Floats:
    """The (delays, members, columns) tables of these members, from a delay of 1 up."""
    tables = np.tile(np.array(rows), (LONGEST_DELAY, 1, 1))
    tables[:, :, orbits.DELAY] = np.arange(1, LONGEST_DELAY + 1)[:, None]
    return tables


@cache
def _probes() -> Floats:
    """A member that suits rough or noisy series, and one that suits smooth flows."""
    rough = _Row(lags=7, delay=1, rules=10, width=1.0, ridge=1e-3, changes=True)
    smooth = _Row(lags=7, delay=1, rules=15, width=3.0, ridge=1e-7, changes=True)
    return _at_each_delay([rough, smooth])


@cache
def _candidates() -> Floats:
    rows = [
        _Row(lags=lags, delay=1, rules=_RULES, width=width, ridge=ridge, changes=changes)
        for lags, width, ridge, changes in product(_LAGS, _WIDTHS, _RIDGES, (False, True))
    ]
    return _at_each_delay(rows)

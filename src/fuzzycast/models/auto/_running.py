"""Running a fitted pool's members."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzycast_kernels.compiler import Parallel
from fuzzycast_kernels.ensemble import orbits, pool
from fuzzycast_kernels.numerics.filling import ESTIMATED, OBSERVED

from ..._checks import Flags, Floats, Ints
from ..._runtime import paced
from ...core import NO_GAPS, Learned

# Rough costs in nanoseconds for one member at one origin, which decide whether threads are started.
_COST_OF_A_STEP = 50
_COST_OF_A_VALUE = 20
_COST_OF_RULES = 2000  # at each search along an orbit
_COST_OF_A_STATE = 2  # likewise, for each value of the series
_BRIEF_JOB = 40_000_000  # up to this cost, a job ends too soon to be worth pacing


class Series(NamedTuple):
    """What the members model."""

    y: Floats
    observed: Flags | None = None  # False where `y` is an estimate

    @property
    def status(self) -> NDArray[np.int8]:
        """The same as kernels take it: empty if all was observed."""
        if self.observed is None:
            return NO_GAPS
        return np.where(self.observed, OBSERVED, ESTIMATED).astype(np.int8)


def member_forecasts(series: Series, origins: Ints, h: int, learned: Learned) -> Floats:
    """The (origins, members, h) forecasts from rising origins. The one-rule members come first."""
    one_rule = one_rule_forecasts(learned["members"], series, origins, h)
    if len(learned["orbits"]) == 0:
        return one_rule
    several_rules = orbit_forecasts(learned["orbits"], series, origins, h)
    return np.concatenate([one_rule, several_rules], axis=1)


def one_rule_forecasts(members: Floats, series: Series, origins: Ints, h: int) -> Floats:
    """The (origins, members, h) forecasts of a table of members."""
    cost = h * _COST_OF_A_STEP + len(series.y) * _COST_OF_A_VALUE
    return _run(pool.forecast, cost, members, series, origins, h)


def orbit_forecasts(members: Floats, series: Series, origins: Ints, h: int) -> Floats:
    """The same for a table of members that follow orbits."""
    searches = math.ceil(h / members[0, orbits.DELAY])
    cost = searches * (_COST_OF_RULES + len(series.y) * _COST_OF_A_STATE)
    return _run(orbits.forecast, cost, members, series, origins, h)


def errors_of(
    run: Callable[[Floats, Series, Ints, int], Floats],
    members: Floats,
    series: Series,
    origins: Ints,
    steps: int,
) -> Floats:
    """The (origins, members, steps) errors of the forecasts that `run` makes.

    They are zero where the value is an estimate, which leaves the members' ratios as they are.
    """
    targets = (origins[:, None] + np.arange(steps))[:, None]
    errors = run(members, series, origins, steps) - series.y[targets]
    if series.observed is not None:
        errors *= series.observed[targets]
    return errors


def _run(
    job: Parallel, cost: int, members: Floats, series: Series, origins: Ints, h: int
) -> Floats:
    """Run a kernel on a table of members. `cost` is that of one member at one origin."""
    data = series.y[None]
    status = series.status
    out = np.empty((len(origins), len(members), h))
    cost_of_an_origin = len(members) * cost
    parts: Iterable[slice] = [slice(None)]
    if len(origins) * cost_of_an_origin > _BRIEF_JOB:
        parts = paced(len(origins))

    for part in parts:
        stops = origins[part]
        job(len(stops) * cost_of_an_origin, len(stops), data, status, stops, members, out[part])
    return out

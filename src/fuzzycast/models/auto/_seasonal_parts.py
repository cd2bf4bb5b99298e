"""How much of the members' forecast is level, and how much is each season.

It is read from their own forecasts. A season's part in a member's forecast is how far that lies from
the mean of its forecasts over a cycle about it. A member that does not use a season has no such part.
"""

from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.ensemble import table

from ..._checks import Floats
from ...core import Learned
from . import _pools, _precedents
from ._forecasting import Pooled

_CYCLES_AHEAD = 2  # past the step: one for the mean about it, and one for the trend of that mean


class Split(NamedTuple):
    """The members' forecast of the last step, in their own units."""

    level: float
    seasons: dict[int, float]  # the amounts of those that were used, the longest first
    law: float | None  # what the members for nonlinear series add to the series' mean


def of(pooled: Pooled, learned: Learned) -> Split:
    h = len(pooled.own)
    one_rule = len(learned["members"])
    lasts = pooled.blended.by_member[0, :, -1]
    amounts: dict[int, float] = {}
    paths = None
    for i in np.flatnonzero(pooled.shares[:one_rule]):
        used = _seasons_used(learned["members"][i], pooled)
        if not used:
            continue
        if paths is None:
            paths = _paths(pooled, learned, h + _CYCLES_AHEAD * sum(pooled.seasons))
        path = paths[i]
        for period in used:
            smooth = _without_season(path, period)
            amount = float(pooled.shares[i] * (path[h - 1] - smooth[h - 1]))
            amounts[period] = amounts.get(period, 0.0) + amount
            path = smooth

    law = None
    if pooled.shares[one_rule:].any():
        law = float(pooled.shares[one_rule:] @ (lasts[one_rule:] - pooled.y.mean()))
    level = float(pooled.shares @ lasts) - sum(amounts.values()) - (law or 0.0)
    return Split(level, dict(sorted(amounts.items(), reverse=True)), law)


def _seasons_used(row: Floats, pooled: Pooled) -> list[int]:
    """Those that a member takes out, repeats or spans with its windows, the shortest first."""
    view = _precedents.view_used(row, pooled.y)
    is_treated = view.treatment != table.PLAIN or row[table.KIND] == table.REPEATING
    window = row[table.WINDOW] if row[table.KIND] == table.ANALOGUE else 0
    used = []
    for period in pooled.seasons:
        is_in_view = is_treated and view.period % period == 0
        # A window that is sized for one season does not keep in step with an unrelated one.
        is_in_window = window >= period and period % pooled.seasons[0] == 0
        if is_in_view or is_in_window:
            used.append(period)
    return used


def _paths(pooled: Pooled, learned: Learned, h: int) -> Floats:
    """The forecasts of the one-rule members."""
    pools = _pools.from_learned(learned)
    no_orbits = pools.orbits._replace(counts=np.zeros(1, np.int64))
    blended, _ = _pools.forecast_ends(pooled.clean.batch, pools._replace(orbits=no_orbits), h)
    return blended.by_member[0]


def _without_season(path: Floats, period: int) -> Floats:
    """The mean of a cycle about each step. Before the first whole cycle, their trend is run back."""
    sums = np.append(0.0, np.cumsum(path - path[0]))
    means = path[0] + (sums[period:] - sums[:-period]) / period
    centers = np.arange(len(means)) + (period - 1) / 2
    steps = np.arange(len(path) - period // 2)
    slope = (means[period] - means[0]) / period
    return np.interp(steps, centers, means) + slope * np.minimum(steps - centers[0], 0)

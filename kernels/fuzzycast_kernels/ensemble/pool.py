"""A pool of one-rule members, run from many origins.

A pool is a `table` with a row for each member. Adjacent rows that have the same view share the
work of making it, and adjacent analogues with the same window share their search.
"""

import numpy as np

from ..compiler import Floats, Parallel, inner, kernel
from ..compiler.simd import LANES
from ..numerics.columns import guard
from ..numerics.summaries import limits
from ..traits.batch import Batch, estimates_in, values_of
from . import analogues, smoothing, views
from .runs import Runs, Tables
from .table import (
    ANALOGUE,
    CENTER,
    DRIFTING,
    KIND,
    LOG,
    PARAMETER,
    PERIOD,
    REPEATING,
    TREATMENT,
    WINDOW,
)

_SEARCH_COLUMNS = (WINDOW, CENTER, KIND, LOG, TREATMENT, PERIOD)


@inner
def _end_of_group(members: Floats, first: int) -> int:
    """The row after the last one that runs together with row `first`."""
    if int(members[first, KIND]) != ANALOGUE:
        return first + 1
    for row in range(first + 1, len(members)):
        for column in _SEARCH_COLUMNS:
            if members[row, column] != members[first, column]:
                return row
    return len(members)


@inner
def _extrapolate(z: Floats, length: int, member: Floats, scratch: Floats, out: Floats) -> None:
    """Fill `out` by a member that is no analogue, from the standardised series `z[0, :length]`."""
    kind = int(member[KIND])
    if kind == REPEATING:
        lag = min(int(member[PERIOD]), length)
        for step in range(len(out)):
            out[step] = z[0, length - lag + step % lag]
        return

    if kind == DRIFTING and member[WINDOW] >= 1:
        damping = 0.0
        level = smoothing.fading_mean(z, length, member[WINDOW])
        trend = 0.0
    elif kind == DRIFTING:
        damping = 1.0
        level, trend = smoothing.drifting(z, length, member[PARAMETER], scratch)
    else:
        damping = member[PARAMETER]
        level, trend = smoothing.damped(z, length, damping, scratch)
    for step in range(len(out)):
        trend *= damping
        level += trend
        out[step] = level


@kernel
def _run(y: Floats, status: np.ndarray, members: Floats, h: int, forecasts: Floats) -> None:
    """Fill `forecasts[member, :h]` from `y`, whose `status` may be empty."""
    stop = len(y)
    longest_period = 1
    for member in range(len(members)):
        longest_period = max(longest_period, int(members[member, PERIOD]))
    view = views.new_view(stop, h, longest_period)
    scratch = np.empty((smoothing.SCRATCH_ROWS, LANES))
    low, high = limits(y)

    # What the view holds. No member has a period of 0, so the first one fills it.
    held_log = False
    held_treatment = 0
    held_period = 0
    length = 0
    shift = 0.0
    scale = 0.0

    first = 0
    while first < len(members):
        log = members[first, LOG] > 0 and low > 0
        period = int(members[first, PERIOD])
        treatment = views.usable(int(members[first, TREATMENT]), period, stop)
        if log != held_log or treatment != held_treatment or period != held_period:
            length, shift, scale = views.transform(y, log, treatment, period, view)
            held_log = log
            held_treatment = treatment
            held_period = period

        end = _end_of_group(members, first)
        if int(members[first, KIND]) == ANALOGUE:
            in_view = status[stop - length : stop]  # differences lack the first values
            analogues.forecast(view.z, length, in_view, members[first:end], h, forecasts[first:end])
        else:
            _extrapolate(view.z, length, members[first], scratch, forecasts[first, :h])

        # Back to the units of the series.
        for member in range(first, end):
            for step in range(h):
                value = forecasts[member, step] * scale + shift
                value = views.restore(value, stop + step, log, treatment, period, view)
                forecasts[member, step] = guard(value, low, high, step + 1, stop)
        first = end


@Parallel
def forecast(part: int, parts: int, batch: Batch, tables: Tables, runs: Runs, out: Floats) -> None:
    """Fill `out[run, member]` for the runs' members."""
    for run in range(part, len(runs.series), parts):
        i = runs.series[run]
        y = values_of(batch, i)[: runs.origins[run]]
        members = tables.rows[tables.firsts[i] : tables.firsts[i] + tables.counts[i]]
        status = estimates_in(batch, i, len(y))
        _run(y, status, members, runs.steps[run], out[run, tables.places[i] :])

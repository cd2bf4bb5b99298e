"""A pool of one-rule members, run from many origins, and the combination of their forecasts.

A pool is a `table` with a row for each member. Adjacent rows that have the same view share the
work of making it, and adjacent analogues with the same window share their search.
"""

import numpy as np

from ..compiler import Floats, Ints, Parallel, inner, kernel
from ..compiler.simd import LANES
from ..numerics.columns import extent, guard
from . import analogues, smoothing, views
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

TRIM = 0.15  # of the weight, from each end; set on hold-outs (see docs/auto.md)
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


@Parallel
def forecast(
    part: int,
    parts: int,
    data: Floats,
    status: np.ndarray,
    stops: Ints,
    members: Floats,
    out: Floats,
) -> None:
    """Fill `out[origin, member]` from `data[0, :stops[origin]]`, whose `status` may be empty."""
    h = out.shape[2]
    longest_period = 1
    for member in range(len(members)):
        longest_period = max(longest_period, int(members[member, PERIOD]))
    view = views.new_view(data.shape[1], h, longest_period)
    scratch = np.empty((smoothing.SCRATCH_ROWS, LANES))

    for origin in range(part, len(stops), parts):
        stop = stops[origin]
        forecasts = out[origin]
        low, high = extent(data, 0, 0, stop)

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
                length, shift, scale = views.transform(data[0, :stop], log, treatment, period, view)
                held_log = log
                held_treatment = treatment
                held_period = period

            end = _end_of_group(members, first)
            if int(members[first, KIND]) == ANALOGUE:
                in_view = status[stop - length : stop]  # differences lack the first values
                analogues.forecast(
                    view.z, length, in_view, members[first:end], forecasts[first:end]
                )
            else:
                _extrapolate(view.z, length, members[first], scratch, forecasts[first])

            # Back to the units of the series.
            for member in range(first, end):
                for step in range(h):
                    value = forecasts[member, step] * scale + shift
                    value = views.restore(value, stop + step, log, treatment, period, view)
                    forecasts[member, step] = guard(value, low, high, step + 1, stop)
            first = end


@kernel
def combine(forecasts: Floats, weights: Floats, shares: Floats) -> None:
    """Fill in each member's share of a weighted, trimmed mean. All three are (cases, members).

    The members are lined up by forecast, and TRIM of the weight is cut from each end.
    """
    cases, members = forecasts.shape
    for case in range(cases):
        whole = 0.0
        for i in range(members):
            whole += weights[case, i]
        for i in range(members):
            below = 0.0
            for j in range(members):
                gap = forecasts[case, i] - forecasts[case, j]
                is_below = (gap > 0) | ((gap == 0) & (j < i))  # ties stay in the table's order
                below += weights[case, j] * is_below
            bottom = max(below, TRIM * whole)
            top = min(below + weights[case, i], (1 - TRIM) * whole)
            shares[case, i] = max(top - bottom, 0.0) / ((1 - 2 * TRIM) * whole)

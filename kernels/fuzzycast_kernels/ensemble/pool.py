"""A pool of one-rule members, run from many origins.

A pool is a `table` with a row for each member. Adjacent rows that have the same view share the
work of making it, and adjacent analogues with the same window share their search.
"""

from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Parallel, inner, kernel
from ..compiler.simd import LANES
from ..numerics.columns import guard
from ..traits.batch import Batch, estimates_in, values_of
from . import analogues, likeness, smoothing, views
from .runs import Runs, Tables
from .table import (
    ANALOGUE,
    CENTER,
    DRIFTING,
    KIND,
    LOG,
    NEIGHBORS,
    NONE,
    PARAMETER,
    PERIOD,
    REPEATING,
    TREATMENT,
    WINDOW,
)

_VIEW_COLUMNS = (LOG, TREATMENT, PERIOD)

# Rough costs, which divide the members of one run among threads.
_COST_OF_A_SEARCH = 30  # for each value, beside one for each lag
_COST_OF_A_PRODUCT = 0.5


class _Work(NamedTuple):
    series: views.View
    near: likeness.Likeness
    scratch: Floats  # of the smoothers


@inner
def _end_of_view(members: Floats, first: int) -> int:
    """The row after the last one that has the view of row `first`."""
    for row in range(first + 1, len(members)):
        for column in _VIEW_COLUMNS:
            if members[row, column] != members[first, column]:
                return row
    return len(members)


@inner
def _end_of_search(members: Floats, first: int) -> int:
    """The row after the last analogue that shares the search of row `first`, on one view."""
    for row in range(first + 1, len(members)):
        is_centred_alike = (members[row, CENTER] == NONE) == (members[first, CENTER] == NONE)
        has_its_window = members[row, WINDOW] == members[first, WINDOW]
        if not (members[row, KIND] == ANALOGUE and is_centred_alike and has_its_window):
            return row
    return len(members)


@inner
def _cost(members: Floats, length: int) -> float:
    """Of the members on one view."""
    longest = 0.0
    cost = 1.0
    for row in range(len(members)):
        if members[row, KIND] == ANALOGUE:
            window = members[row, WINDOW]
            neighbors = members[row, NEIGHBORS]
            longest = max(longest, window)
            cost += _COST_OF_A_SEARCH * length
            cost += _COST_OF_A_PRODUCT * window * neighbors * min(window, neighbors)
    return cost + longest * length


@inner
def _extrapolate(z: Floats, length: int, member: Floats, scratch: Floats, out: Floats) -> None:
    """Fill `out` by a smoother, from the standardised series `z[0, :length]`."""
    kind = int(member[KIND])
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


@inner
def _repeat(y: Floats, period: int, out: Floats) -> None:
    lag = min(period, len(y))
    for step in range(len(out)):
        out[step] = y[len(y) - lag + step] if step < lag else out[step - lag]


@kernel
def _run_view(
    y: Floats, status: np.ndarray, members: Floats, work: _Work, h: int, out: Floats
) -> None:
    """Fill `out[member, :h]` for the members on one view."""
    view = work.series
    log = members[0, LOG] > 0 and view.low > 0
    period = int(members[0, PERIOD])
    treatment = views.usable(int(members[0, TREATMENT]), period, len(y))
    length = 0  # until the view is filled
    shift = 0.0
    scale = 0.0
    done = 1
    first = 0
    while first < len(members):
        kind = int(members[first, KIND])
        if kind == REPEATING:
            _repeat(y, period, out[first, :h])
            first += 1
            continue

        if length == 0:
            length, shift, scale = views.transform(log, treatment, period, view)
        end = _end_of_search(members, first) if kind == ANALOGUE else first + 1
        if kind == ANALOGUE:
            in_view = status[len(y) - length :]  # differences lack the first values
            group = members[first:end]
            done = analogues.forecast(
                view.z, length, in_view, group, done, work.near, h, out[first:]
            )
        else:
            _extrapolate(view.z, length, members[first], work.scratch, out[first, :h])

        # Back to the units of the series.
        for member in range(first, end):
            for step in range(h):
                value = out[member, step] * scale + shift
                value = views.restore(value, len(y) + step, log, treatment, period, view)
                out[member, step] = guard(value, view.low, view.high, step + 1, len(y))
        first = end


@kernel
def _new_work(y: Floats, status: np.ndarray, members: Floats, h: int) -> _Work:
    period = 1
    neighbors = 1
    for member in range(len(members)):
        period = max(period, int(members[member, PERIOD]))
        neighbors = max(neighbors, min(int(members[member, NEIGHBORS]), len(y)))
    near = likeness.new_likeness(len(y), neighbors, len(status) > 0)
    return _Work(views.new_view(y, h, period), near, np.empty((smoothing.SCRATCH_ROWS, LANES)))


@inner
def _start_of_share(members: Floats, length: int, share: int, shares: int) -> int:
    """The first row of a share of the views, which are cut into runs of about equal cost."""
    if share == 0 or share == shares:
        return len(members) if share else 0
    before = 0.0
    wanted = 0.0
    first = 0
    while first < len(members):
        end = _end_of_view(members, first)
        wanted += _cost(members[first:end], length) * share / shares
        first = end
    first = 0
    while first < len(members):
        end = _end_of_view(members, first)
        cost = _cost(members[first:end], length)
        if before + cost / 2 > wanted:
            break
        before += cost
        first = end
    return first


@Parallel
def forecast(part: int, parts: int, batch: Batch, tables: Tables, runs: Runs, out: Floats) -> None:
    """Fill `out[run, member]` for the runs' members. With more parts than runs, they share views."""
    count = len(runs.series)
    shares = max(parts // max(count, 1), 1)
    for piece in range(part, count * shares, parts):
        run = piece // shares
        i = runs.series[run]
        y = values_of(batch, i)[: runs.origins[run]]
        members = tables.rows[tables.firsts[i] : tables.firsts[i] + tables.counts[i]]
        first = _start_of_share(members, len(y), piece % shares, shares)
        last = _start_of_share(members, len(y), piece % shares + 1, shares)
        if first == last:
            continue

        status = estimates_in(batch, i, len(y))
        h = runs.steps[run]
        work = _new_work(y, status, members[first:last], h)
        while first < last:
            end = _end_of_view(members, first)
            _run_view(y, status, members[first:end], work, h, out[run, tables.places[i] + first :])
            first = end

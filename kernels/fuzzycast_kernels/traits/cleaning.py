"""From a series to what the members model: without spikes, bulk orders and breaks."""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, Parallel, inner, kernel
from ..numerics.filling import ESTIMATED, OBSERVED
from ..numerics.summaries import copy
from . import breaks, bulk, outliers
from .batch import Batch, longest_of, seasons_of, status_of, values_of
from .character import is_cumulative, is_intermittent
from .lifetime import FEWEST_STEPS, stopped_for
from .steps import END, SHIFT, START


class Removed(NamedTuple):
    """What was taken out of each series of a batch. The counts and chances start at zero."""

    outliers: Ints  # how many
    order_counts: Ints  # of the sizes
    order_sizes: Floats  # (series, bulk.RECENT), rising
    order_chances: Floats  # at a step of business
    break_counts: Ints
    breaks: Floats  # (series, steps.MOST_BREAKS, steps.COLUMNS)


@inner
def _rest_on_estimates(found: Floats, status: np.ndarray) -> bool:
    """Whether a new level is mostly the estimates for a gap, which only repeat the values beside it."""
    for i in range(len(found)):
        observed = 0
        for t in range(int(found[i, END]), len(status)):
            observed += status[t] == OBSERVED
        if found[i, SHIFT] != 0 and observed < FEWEST_STEPS:
            return True
    return False


@inner
def _repair_again(
    usual: Floats, seasons: Ints, found: Floats, count: int, mended: Floats, y: Floats, work: Floats
) -> int:
    """Judge the outliers after the first shift at the new level, since the limit is that of the old.

    Overwrites `usual`, which is the series with its outliers. Returns the new number of breaks.
    """
    for i in range(count):
        if found[i, SHIFT] != 0:
            start = int(found[i, START])
            copy(usual[start:], mended[start:])
            copy(mended, usual)
            count = breaks.repair(usual, seasons, found, work)
            outliers.mend(usual, outliers.spike_limit(usual, work[0]), seasons, y)
            break
    return count


@kernel
def _clean_one(
    i: int, given: Batch, limit: float, out: Batch, mended: Floats, removed: Removed, work: Floats
) -> None:
    y = values_of(out, i)
    seasons = seasons_of(out, i)
    usual = work[breaks.WORK_ROWS, : len(y)]
    sizes = removed.order_sizes[i]
    orders, chance = bulk.split(values_of(given, i), seasons, usual, sizes, mended, work[0])
    removed.order_counts[i] = orders
    removed.order_chances[i] = chance
    removed.outliers[i] = outliers.mend(usual, limit, seasons, mended)
    copy(mended, y)

    # The level of a running total moves all the time, and a series that has stopped has none.
    if is_cumulative(y) or stopped_for(y, seasons):
        return
    found = removed.breaks[i]
    count = breaks.repair(y, seasons, found, work)
    if removed.outliers[i]:
        count = _repair_again(usual, seasons, found, count, mended, y, work)
    status = status_of(out, i)
    if _rest_on_estimates(found[:count], status):
        copy(mended, y)
        return
    removed.break_counts[i] = count
    for k in range(count):
        for t in range(int(found[k, START]), int(found[k, END])):
            status[t] = ESTIMATED


@Parallel
def clean(
    part: int,
    parts: int,
    given: Batch,
    limits: Floats,
    out: Batch,
    unrepaired: Floats,
    removed: Removed,
) -> None:
    """Fill `out`, whose series do not overlap and whose status starts as OBSERVED.

    `unrepaired` is laid out likewise, and gets the values before the breaks were taken out. What
    bridges a break is an estimate. `limits` are the heights of outliers; each NaN is worked out.
    """
    work = np.empty((breaks.WORK_ROWS + 1, longest_of(given) + 1))
    for i in range(part, len(limits), parts):
        y = values_of(given, i)
        mended = unrepaired[out.starts[i] : out.stops[i]]
        status = status_of(given, i)
        for t in range(len(status)):
            out.status[out.starts[i] + t] = status[t]

        has_only_spikes = is_intermittent(y, seasons_of(given, i))
        if math.isnan(limits[i]):
            limits[i] = math.inf if has_only_spikes else outliers.spike_limit(y, work[0])
        if has_only_spikes:
            copy(y, mended)
            copy(y, values_of(out, i))
        else:
            _clean_one(i, given, limits[i], out, mended, removed, work)

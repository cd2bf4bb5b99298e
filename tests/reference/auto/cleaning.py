"""From a series to what the members model: without spikes, bulk orders and breaks."""

from typing import NamedTuple

import numpy as np

from . import bulk, character, lifetime, outliers
from .breaks import repaired as without_breaks


class Cleaned(NamedTuple):
    """A series as the members model it, and what was taken out."""

    y: np.ndarray
    observed: np.ndarray
    unrepaired: np.ndarray  # the values before the breaks were taken out
    outliers: int
    orders: bulk.Orders | None
    breaks: list


def spike_limit(y, seasons):
    """The height of an outlier. The spikes of an intermittent series are all that it has."""
    return np.inf if character.is_intermittent(y, seasons) else outliers.spike_limit(y)


def cleaned(y, observed, limit, seasons):
    """Clean a series whose outliers stick out by `limit`. What bridges a break is an estimate."""
    if character.is_intermittent(y, seasons):
        return Cleaned(y, observed, y, outliers=0, orders=None, breaks=[])
    usual, orders = bulk.split(y, seasons)
    mended = outliers.mended(usual, limit, seasons)
    spikes = np.count_nonzero(mended != usual)

    # The level of a running total moves all the time, and a series that has stopped has none.
    if character.is_cumulative(mended) or lifetime.stopped_for(mended, seasons):
        return Cleaned(mended, observed, mended, spikes, orders, breaks=[])
    repaired, breaks = without_breaks(mended, seasons)
    if spikes and (shifts := [each.start for each in breaks if each.shift]):
        # The limit is that of the old level, so what follows a shift is judged again at the new one.
        mended = np.append(mended[: shifts[0]], usual[shifts[0] :])
        repaired, breaks = without_breaks(mended, seasons)
        repaired = outliers.mended(repaired, outliers.spike_limit(repaired), seasons)
    if any(_rests_on_estimates(each, observed) for each in breaks):
        return Cleaned(mended, observed, mended, spikes, orders, breaks=[])
    observed = observed.copy()
    for start, end, *_ in breaks:
        observed[start:end] = False
    return Cleaned(repaired, observed, mended, spikes, orders, breaks)


def _rests_on_estimates(found, observed):
    """Whether a new level is mostly the estimates for a gap, which only repeat the values beside it."""
    return found.shift != 0 and observed[found.end :].sum() < lifetime.FEWEST_STEPS

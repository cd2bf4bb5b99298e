"""From a series to what the members model: without spikes, bulk orders and breaks."""

from typing import NamedTuple

import numpy as np

from ..._checks import Flags, Floats
from . import _breaks, _bulk, _lifetime, _outliers, _preparation
from ._breaks import Break
from ._bulk import Orders
from ._running import Series


class Cleaned(NamedTuple):
    """A series as the members model it, and what was taken out."""

    series: Series
    unrepaired: Floats  # the values before the breaks were taken out
    outliers: int
    orders: Orders | None
    breaks: list[Break]


def spike_limit(y: Floats, seasons: tuple[int, ...]) -> float:
    """The height of an outlier. The spikes of an intermittent series are all that it has."""
    return np.inf if _preparation.is_intermittent(y, seasons) else _outliers.spike_limit(y)


def cleaned(series: Series, limit: float, seasons: tuple[int, ...]) -> Cleaned:
    """Clean a series whose outliers stick out by `limit`. What bridges a break is an estimate."""
    y, observed = series
    if _preparation.is_intermittent(y, seasons):
        return Cleaned(series, y, outliers=0, orders=None, breaks=[])
    usual, orders = _bulk.split(y, seasons)
    mended = _outliers.mended(usual, limit, seasons)
    outliers = 0 if mended is usual else int(np.count_nonzero(mended != usual))

    # The level of a running total moves all the time, and a series that has stopped has none.
    if _preparation.is_cumulative(mended) or _lifetime.stopped_for(mended, seasons):
        return Cleaned(Series(mended, observed), mended, outliers, orders, breaks=[])
    repaired, breaks = _breaks.repaired(mended, seasons)
    if outliers and (shifts := [each.start for each in breaks if each.shift]):
        # The limit is that of the old level, so what follows a shift is judged again at the new one.
        mended = np.append(mended[: shifts[0]], usual[shifts[0] :])
        repaired, breaks = _breaks.repaired(mended, seasons)
        repaired = _outliers.mended(repaired, _outliers.spike_limit(repaired), seasons)
    if any(_rests_on_estimates(each, observed) for each in breaks):
        return Cleaned(Series(mended, observed), mended, outliers, orders, breaks=[])
    for start, end, *_ in breaks:
        if end > start:
            observed = np.ones(len(y), bool) if observed is None else observed.copy()
            observed[start:end] = False
    return Cleaned(Series(repaired, observed), mended, outliers, orders, breaks)


def _rests_on_estimates(found: Break, observed: Flags | None) -> bool:
    """Whether a new level is mostly the estimates for a gap, which only repeat the values beside it."""
    if observed is None or not found.shift:
        return False
    return bool(observed[found.end :].sum() < _lifetime.FEWEST_STEPS)


def notes(clean: Cleaned) -> list[str]:
    """What was taken out, in words."""
    lines = []
    if clean.outliers:
        lines.append(f"Outliers replaced by the values beside them: {clean.outliers}.")
    if clean.orders is not None:
        lines.append(
            f"Bulk orders come on {clean.orders.chance:.1%} of the steps. "
            f"They add {clean.orders.mean:.6g} to the forecast, which is a mean."
        )
    length = len(clean.unrepaired)
    for start, end, _, shift in clean.breaks:
        if end > start:
            lines.append(
                f"A disturbance of {end - start} steps, which ended {length - end} steps ago, "
                "is replaced by the usual pattern."
            )
        if shift:
            lines.append(
                f"The level shifted {'up' if shift > 0 else 'down'} {length - end} steps ago, "
                "and earlier values are moved to the new level."
            )
    return lines

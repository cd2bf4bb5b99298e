"""What was done to a series, and to the members' forecasts of it, in words."""

import numpy as np

from fuzzycast_kernels.traits import steps

from ..._checks import Flags
from ..._digits import number
from ...core import History
from . import _forecasting
from ._cleaning import Cleaned
from ._forecasting import Pooled
from ._links import SQUEEZES
from ._wording import Subject


def lines(pooled: Pooled, history: History, subject: Subject) -> list[str]:
    if stopped_for := int(pooled.settled.stopped[0]):
        age = subject.stamps.lasting(stopped_for)
        return [f"The series stopped {age} ago, so the forecast is zero."]
    found = _breaks(pooled.clean, history, subject) + _spikes(pooled.clean, subject)
    if unborn := min(history.size, _forecasting.memory_for(pooled.seasons)) - len(pooled.y):
        found.append(f"Zeros left out, from before the series began: {unborn:,}.")
    if pooled.is_held:
        found.append("The late surge may be a season, so the forecast goes no further than it did.")
    link = pooled.effect.link
    if link.kind == SQUEEZES:
        found.append(
            f"The series is spiky, so values more than about {number(link.unit)} from "
            f"{number(link.center, spread=link.unit)} are drawn in before forecasting."
        )
    return found


def are_replaced(clean: Cleaned) -> Flags:
    """Whether each of the members' values stands in for an outlier, an order or a disturbance."""
    flags = clean.unrepaired != clean.uncleaned.values
    removed = clean.removed
    for one in removed.breaks[0, : removed.break_counts[0]]:
        flags[int(one[steps.START]) : int(one[steps.END])] = True
    return flags


def _breaks(clean: Cleaned, history: History, subject: Subject) -> list[str]:
    """The latest first."""
    removed = clean.removed
    observed = _forecasting.as_series(history, clean.unrepaired).observed
    lasting = subject.stamps.lasting
    found = []
    for one in removed.breaks[0, : removed.break_counts[0]][::-1]:
        start = int(one[steps.START])
        end = int(one[steps.END])
        if shift := one[steps.SHIFT]:
            age = lasting(len(clean.unrepaired) - end)
            found.append(
                f"The level shifted {'up' if shift > 0 else 'down'} {age} ago, at "
                f"{subject.when(end)}, and earlier values are moved to the new level."
            )
        # Estimates may look disturbed once an effect is taken out, but a gap has its own line.
        seen = (
            np.arange(start, end) if observed is None else start + observed[start:end].nonzero()[0]
        )
        if len(seen):
            first = int(seen[0])
            length = lasting(int(seen[-1]) + 1 - first)
            found.append(
                f"A disturbance of {length}, from {subject.when(first)}, "
                "is replaced by the usual pattern."
            )
    return found


def _spikes(clean: Cleaned, subject: Subject) -> list[str]:
    removed = clean.removed
    found = []
    if count := removed.outliers[0]:
        changed = np.flatnonzero(clean.unrepaired != clean.uncleaned.values)
        is_certain = len(changed) and not clean.has_orders  # which change values too
        latest = f", the last at {subject.when(int(changed[-1]))}" if is_certain else ""
        found.append(f"Outliers replaced by the values beside them: {count:,}{latest}.")
    if clean.has_orders:
        found.append(
            f"Bulk orders come on {removed.order_chances[0]:.1%} of the {subject.stamps.unit}s. "
            f"They add {number(clean.mean_of_orders)} to the forecast, which is a mean."
        )
    return found

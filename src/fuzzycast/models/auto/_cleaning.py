"""From series to what the members model: without spikes, bulk orders and breaks."""

from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.numerics.filling import OBSERVED
from fuzzycast_kernels.traits import bulk, cleaning, steps
from fuzzycast_kernels.traits.batch import Batch, seasons_of
from fuzzycast_kernels.traits.cleaning import Removed

from ..._checks import Flags, Floats, Ints
from ._batches import Series, for_each, sizes_of


class Cleaned(NamedTuple):
    """A batch as the members model it, and what was taken out."""

    batch: Batch
    unrepaired: Floats  # the values before the breaks were taken out
    uncleaned: Batch
    limits: Floats  # by which each series' outliers stick out
    removed: Removed

    # The rest are for a batch of one.

    @property
    def series(self) -> Series:
        observed = self.batch.status == OBSERVED
        return Series(self.batch.values, None if observed.all() else observed)

    @property
    def has_orders(self) -> bool:
        return bool(self.removed.order_counts[0])

    @property
    def mean_of_orders(self) -> float:
        """What bulk orders add to a step of business."""
        sizes = self.removed.order_sizes[0, : self.removed.order_counts[0]]
        return float(self.removed.order_chances[0] * sizes.mean())

    def orders_may_come(self, positions: Ints) -> Flags:
        y = self.uncleaned.values
        seasons = seasons_of(self.uncleaned, 0)
        return np.array([bulk.may_come(y, seasons, position) for position in positions.tolist()])


def cleaned(given: Batch, limits: Floats | None = None) -> Cleaned:
    """Clean series whose outliers stick out by `limits`, which by default their values decide."""
    count = len(given.starts)
    sizes = sizes_of(given)
    stops = sizes.cumsum()
    values, unrepaired = np.empty((2, stops[-1]))
    status = np.full(len(values), OBSERVED, np.int8)
    batch = Batch(values, status, stops - sizes, stops, given.seasons)
    outliers, order_counts, break_counts = np.zeros((3, count), np.int64)
    removed = Removed(
        outliers=outliers,
        order_counts=order_counts,
        order_sizes=np.empty((count, bulk.RECENT)),
        order_chances=np.zeros(count),
        break_counts=break_counts,
        breaks=np.empty((count, steps.MOST_BREAKS, steps.COLUMNS)),
    )
    if limits is None:
        limits = np.full(count, np.nan)
    for_each(cleaning.clean, given, limits, batch, unrepaired, removed)
    return Cleaned(batch, unrepaired, given, limits, removed)

"""The last steps to a forecast: its limits, the bulk orders, and where the series will be zero."""

import numpy as np

from ..compiler import Floats, Ints, Parallel
from ..numerics.columns import guard
from ..numerics.summaries import limits, mean_of
from ..traits.batch import Batch, seasons_of, status_of, values_of
from ..traits.bulk import may_come
from ..traits.cleaning import Removed
from ..traits.lifetime import stopped_for
from ..traits.shut import mark_shut


@Parallel
def settle(
    part: int,
    parts: int,
    given: Batch,
    uncleaned: Batch,
    removed: Removed,
    forecasts: Floats,
    stopped: Ints,
    is_shut: np.ndarray,
) -> None:
    """Keep the forecasts near the range of the `given` series, and add the mean of any bulk orders.

    They are never negative if the series is not. `stopped` gets the zeros since each stopped.
    `is_shut`, which comes cleared, gets the steps at which each is always zero.
    `uncleaned` is what the orders were `removed` from.
    """
    for i in range(part, len(forecasts), parts):
        y = values_of(given, i)
        seasons = seasons_of(given, i)
        stopped[i] = stopped_for(y, seasons)
        low, high = limits(y)
        if low == 0:
            mark_shut(y, status_of(given, i), seasons, is_shut[i])
        sizes = removed.order_sizes[i, : removed.order_counts[i]]
        for step in range(forecasts.shape[1]):
            value = guard(forecasts[i, step], low, high, step + 1, len(y))
            if low >= 0:
                value = max(value, 0.0)
            if len(sizes) > 0 and may_come(values_of(uncleaned, i), seasons, len(y) + step):
                value += removed.order_chances[i] * mean_of(sizes)
            forecasts[i, step] = value

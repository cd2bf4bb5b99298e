"""A forecast's quantiles: its offsets, or those of orders where demand comes in lumps.

Intermittent demand has a mass at zero, and sizes like those of its recent orders.
"""

from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, Parallel, inner, kernel
from ..numerics.summaries import insert, mean_of
from ..traits.batch import Batch, seasons_of, values_of
from ..traits.bulk import may_come
from ..traits.character import is_intermittent_lately
from ..traits.cleaning import Removed
from ..traits.lifetime import lasting

_RECENT_ORDERS = 40
_RESUMING = 0.4  # the chance that a series which has just stopped comes back; set by judgement
_FADING = 3  # the power of the pause's length by which that chance falls
_OBSOLESCENCE = 3  # steps without an order that are added to the record, as demand dies out; tuned
_ROUNDING = 1e-9  # of a probability, which must not decide on which side of a jump it falls


class Settled(NamedTuple):
    """Finished forecasts, and the arguments of `settling.settle` that made them."""

    given: Batch
    uncleaned: Batch
    removed: Removed
    forecasts: Floats
    stopped: Ints
    is_shut: np.ndarray


@kernel
def _recent_sizes(y: Floats, with_negative: bool) -> Floats:
    """The latest values that are not zero, in rising order."""
    sizes = np.empty(_RECENT_ORDERS)
    count = 0
    t = len(y)
    while t > 0 and count < _RECENT_ORDERS:
        t -= 1
        if y[t] > 0 or (with_negative and y[t] < 0):
            insert(y[t], sizes, count)
            count += 1
    return sizes[:count]


@inner
def _size_at(probability: float, sizes: Floats, chance: float) -> float:
    """A quantile of what is one of the rising `sizes` by this chance, or else zero."""
    among_orders = 1 - (1 - probability) / chance - _ROUNDING
    if among_orders <= 0 or len(sizes) == 0:
        return 0.0
    return sizes[min(int(among_orders * len(sizes)), len(sizes) - 1)]


@kernel
def _of_resuming(i: int, settled: Settled, probabilities: Floats, out: Floats) -> None:
    """A series that has only just stopped may come back, as it was before."""
    y = values_of(settled.given, i)
    age = settled.stopped[i] / lasting(len(y), seasons_of(settled.given, i))
    sizes = _recent_sizes(y, True)
    for p in range(len(probabilities)):
        size = _size_at(probabilities[p], sizes, _RESUMING / age**_FADING)
        for step in range(out.shape[2]):
            out[p, i, step] = max(size, 0.0)


@kernel
def _of_intermittent(i: int, settled: Settled, probabilities: Floats, out: Floats) -> None:
    """The forecast is the mean."""
    y = values_of(settled.given, i)
    sizes = _recent_sizes(y, False)
    mean_size = mean_of(sizes) if len(sizes) else 1.0
    survival = len(y) / (len(y) + _OBSOLESCENCE)
    for step in range(out.shape[2]):
        orders = settled.forecasts[i, step] / mean_size
        chance = min(max(orders, _ROUNDING), 1.0) * survival
        for p in range(len(probabilities)):
            out[p, i, step] = _size_at(probabilities[p], sizes, chance) * max(orders, 1.0)


@kernel
def _of_offsets(i: int, settled: Settled, probabilities: Floats, out: Floats) -> None:
    """The steps with a bulk order are the highest, so they take the top of the probabilities."""
    y = values_of(settled.uncleaned, i)
    seasons = seasons_of(settled.given, i)
    sizes = settled.removed.order_sizes[i, : settled.removed.order_counts[i]]
    chance = settled.removed.order_chances[i]
    for step in range(out.shape[2]):
        has_orders = len(sizes) > 0 and may_come(y, seasons, len(y) + step)
        mean = chance * mean_of(sizes) if has_orders else 0.0
        for p in range(len(probabilities)):
            offset = out[p, i, step]
            size = _size_at(probabilities[p], sizes, chance) if has_orders else 0.0
            if size > 0:
                offset = max(offset, size)
            out[p, i, step] = settled.forecasts[i, step] + (offset - mean)


@Parallel
def fill(part: int, parts: int, settled: Settled, probabilities: Floats, out: Floats) -> None:
    """Turn the (probabilities, series, steps) offsets in `out` into quantiles."""
    for i in range(part, out.shape[1], parts):
        if settled.stopped[i]:
            _of_resuming(i, settled, probabilities, out)
        elif is_intermittent_lately(values_of(settled.given, i), seasons_of(settled.given, i)):
            _of_intermittent(i, settled, probabilities, out)
        else:
            _of_offsets(i, settled, probabilities, out)

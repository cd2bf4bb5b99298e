"""Sums, extremes and order statistics of one run of values, which needs no padding.

A `scratch` array is overwritten, and is at least as long as the values.
"""

from ..compiler import Floats, inner
from ..compiler.simd import LANES, least, load, maximum, minimum, most, splat, store, total
from .ordering import pivot_place

NORMAL_SCALE = 1.4826  # a normal variable's deviation, over its median absolute value


@inner
def copy(values: Floats, out: Floats) -> None:
    """Write the values to the start of `out`."""
    tail = len(values) & -LANES  # where whole vectors end
    for t in range(0, tail, LANES):
        store(load(values, t), out, t)
    for t in range(tail, len(values)):
        out[t] = values[t]


@inner
def differences(values: Floats, lag: int, out: Floats) -> None:
    """Write the changes over `lag` steps to the start of `out`, which may be the values."""
    tail = max(len(values) - lag, 0) & -LANES
    for t in range(0, tail, LANES):
        store(load(values, t + lag) - load(values, t), out, t)
    for t in range(tail, len(values) - lag):
        out[t] = values[t + lag] - values[t]


@inner
def mean_of(values: Floats) -> float:
    """Summing offsets from the first value makes the mean of a constant exact."""
    tail = len(values) & -LANES
    sums = splat(0.0)
    for t in range(0, tail, LANES):
        sums += load(values, t) - values[0]
    offsets = total(sums)
    for t in range(tail, len(values)):
        offsets += values[t] - values[0]
    return values[0] + offsets / len(values)


@inner
def dot(values: Floats, others: Floats) -> float:
    """The sum of each value times its fellow among the others, which may be more."""
    tail = len(values) & -LANES
    sums = splat(0.0)
    for t in range(0, tail, LANES):
        sums += load(values, t) * load(others, t)
    products = total(sums)
    for t in range(tail, len(values)):
        products += values[t] * others[t]
    return products


@inner
def lagged_products(values: Floats, lag: int) -> float:
    """The sum of each value times the one `lag` later. A lag of 0 gives the sum of squares."""
    return dot(values[lag:], values)


@inner
def center(values: Floats) -> float:
    """Subtract the mean in place, and return the deviation."""
    mean = mean_of(values)
    for t in range(len(values)):
        values[t] -= mean
    return (lagged_products(values, 0) / len(values)) ** 0.5


@inner
def limits(values: Floats) -> tuple[float, float]:
    """The least and the greatest."""
    tail = len(values) & -LANES
    lows = highs = splat(values[0])
    for t in range(0, tail, LANES):
        lows = minimum(lows, load(values, t))
        highs = maximum(highs, load(values, t))
    low = least(lows)
    high = most(highs)
    for t in range(tail, len(values)):
        low = min(low, values[t])
        high = max(high, values[t])
    return low, high


@inner
def range_of(values: Floats) -> float:
    low, high = limits(values)
    return high - low


@inner
def _move_down(values: Floats, low: int, high: int, pivot: float, with_equal: bool) -> int:
    """Move those of `values[low:high]` that are under the pivot to its start; return their end."""
    end = low
    for t in range(low, high):
        value = values[t]
        values[t] = values[end]
        values[end] = value
        end += (value < pivot) | (with_equal & (value <= pivot))
    return end


@inner
def select(values: Floats, rank: int) -> float:
    """The value that sorting would put at `rank`. It is moved there, with no greater one before it."""
    low = 0
    high = len(values)
    while high - low > 1:
        pivot = values[pivot_place(low, high)]
        end = _move_down(values, low, high, pivot, False)
        if rank < end:
            high = end
        elif end > low:
            low = end
        else:  # the pivot is the least, and may have many equals
            low = max(_move_down(values, low, high, pivot, True), low + 1)
            if rank < low:
                break
    return values[rank]


@inner
def quantile_in_place(values: Floats, share: float) -> float:
    """A quantile, interpolated between two ranks. The values are reordered."""
    place = share * (len(values) - 1)
    rank = int(place)
    if rank == place:
        return select(values, rank)
    above = select(values, rank + 1)
    _, below = limits(values[: rank + 1])
    return below * (rank + 1 - place) + above * (place - rank)


@inner
def median_in_place(values: Floats) -> float:
    return quantile_in_place(values, 0.5)


@inner
def median(values: Floats, scratch: Floats) -> float:
    copy(values, scratch)
    return median_in_place(scratch[: len(values)])


@inner
def typical(errors: Floats, scratch: Floats) -> float:
    """The deviation of errors about zero, which a few large ones do not move."""
    for t in range(len(errors)):
        scratch[t] = abs(errors[t])
    return NORMAL_SCALE * median_in_place(scratch[: len(errors)])


@inner
def insert(value: float, rising: Floats, count: int) -> None:
    """Add a value to the `count` that are in order already."""
    place = count
    while place > 0 and rising[place - 1] > value:
        rising[place] = rising[place - 1]
        place -= 1
    rising[place] = value

"""Finding the lone spikes of a series, and mending them."""

import math

from ..compiler import Floats, Ints, inner
from ..numerics.summaries import copy, differences, range_of, typical

_NO_NOISE = 1e-6  # a typical change under this share of the range means that most values repeat

# These are tuned.
_SPIKE = 7.0  # robust deviations of the changes, by which an outlier sticks out
FEWEST_VALUES = 12  # that show what a typical change is
_ECHO_RATIO = 3  # a spike is seasonal unless it is this many times as high as those a season away
_PRECEDENTS = 2  # earlier outliers, without which the last value is trusted
_MOST_OUTLIERS = 0.1  # of the values; more are a feature of the series


@inner
def spike_limit(y: Floats, scratch: Floats) -> float:
    """How far a lone value must stick out to be an outlier; infinite if none can be told."""
    if len(y) < FEWEST_VALUES:
        return math.inf
    differences(y, 1, scratch)
    typical_change = typical(scratch[: len(y) - 1], scratch)
    if typical_change > _NO_NOISE * range_of(y):
        return _SPIKE * typical_change
    return math.inf


@inner
def _height(y: Floats, t: int) -> float:
    """How far a value is above both its neighbours, or below (negative); 0 if between them.

    The first value is never a spike, and the last is measured against the one before it alone.
    """
    if t <= 0 or t >= len(y):
        return 0.0
    over_previous = y[t] - y[t - 1]
    over_next = y[t] - y[t + 1] if t + 1 < len(y) else over_previous
    if over_previous > 0:
        return max(min(over_previous, over_next), 0.0)
    return min(max(over_previous, over_next), 0.0)


@inner
def _is_outlier(y: Floats, t: int, limit: float, seasons: Ints) -> bool:
    height = _height(y, t)
    if abs(height) <= limit:
        return False
    for i in range(len(seasons)):
        echo = max(_height(y, t - seasons[i]) / height, _height(y, t + seasons[i]) / height)
        if echo >= 1 / _ECHO_RATIO:
            return False
    return True


@inner
def mend(y: Floats, limit: float, seasons: Ints, out: Floats) -> int:
    """Write the series with each outlier replaced by the mean of the values beside it.

    An outlier sticks out from both by `limit`, and did not also do so a season before or after.
    The last value may be the start of a new level, so it is mended only after two other outliers.
    Returns how many were mended, which is none if there are too many.
    """
    copy(y, out)
    last = len(y) - 1
    count = 0
    for t in range(1, last):
        if abs(y[t] - y[t - 1]) > limit and _is_outlier(y, t, limit, seasons):
            out[t] = (y[t - 1] + y[t + 1]) / 2
            count += 1
    may_end_in_one = count >= _PRECEDENTS and abs(y[last - 1] - y[last - 2]) <= limit
    if may_end_in_one and _is_outlier(y, last, limit, seasons):
        out[last] = y[last - 1]
        count += 1
    if count / len(y) <= _MOST_OUTLIERS:
        return count
    copy(y, out)
    return 0

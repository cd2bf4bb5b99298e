"""Whether a long seasonal series has rare spikes and returns to its level, as a power price does."""

import math

import numpy as np

from ..compiler import Floats, Parallel, inner, kernel
from ..numerics.summaries import median, typical
from .batch import Batch, values_of

CENTER = 0  # the columns of `judge`: the inverse hyperbolic sine is taken of (y - CENTER) / UNIT
UNIT = 1

# These are tuned.
SPIKY_LENGTH = 1000  # the fewest values that show a series to be spiky
_JUDGED = 9000  # the latest values
_LINEAR_RANGE = 3.0  # robust deviations from the median, within which squeezing changes little
_SPIKE = 5.0  # robust deviations
_FEWEST_SPIKES = 0.0005  # of the values
_MOST_SPIKES = 0.05
_MOST_LOST = 0.04  # of the mean size; lone spikes that add more to the mean are bulk orders
_IN_RUNS = 0.4  # spikes are not lone if so many of them follow another
_SETTLED = 2.5  # robust deviations from the median, within which the latest level must lie
_LATEST_PART = 20  # that level is the median of the last of so many parts


@kernel
def latest_level(y: Floats) -> float:
    count = (min(len(y), _JUDGED) + _LATEST_PART - 1) // _LATEST_PART
    return median(y[len(y) - count :], np.empty(count))


@inner
def _loses_little(y: Floats, center: float, unit: float) -> bool:
    """Whether squeezing leaves the mean about as it is."""
    lost = 0.0
    size = 0.0
    for t in range(len(y)):
        lost += y[t] - center - unit * math.asinh((y[t] - center) / unit)
        size += abs(y[t])
    return abs(lost) < _MOST_LOST * size


@kernel
def _judge_one(y: Floats, scratch: Floats, out: Floats) -> None:
    center = median(y, scratch)
    for t in range(len(y)):
        scratch[t] = y[t] - center
    deviation = typical(scratch[: len(y)], scratch)
    spikes = 0
    following = 0
    was_spike = False
    for t in range(len(y)):
        is_spike = abs(y[t] - center) > _SPIKE * deviation
        spikes += is_spike
        following += is_spike & was_spike
        was_spike = is_spike
    if deviation == 0 or not _FEWEST_SPIKES < spikes / len(y) < _MOST_SPIKES:
        return
    if abs(latest_level(y) - center) > _SETTLED * deviation:
        return
    unit = _LINEAR_RANGE * deviation
    if following > _IN_RUNS * spikes or _loses_little(y, center, unit):
        out[CENTER] = center
        out[UNIT] = unit


@Parallel
def judge(part: int, parts: int, batch: Batch, out: Floats) -> None:
    """Fill the row of `out` of each series that should be squeezed. Others keep their UNIT of 0."""
    scratch = np.empty(_JUDGED)
    for i in range(part, len(out), parts):
        y = values_of(batch, i)
        if len(y) >= SPIKY_LENGTH and batch.seasons[i, 0]:
            _judge_one(y[max(len(y) - _JUDGED, 0) :], scratch, out[i])

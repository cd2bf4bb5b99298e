"""Many series in one array."""

from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, Parallel, kernel
from ..numerics.filling import OBSERVED
from ..numerics.summaries import limits

TINY = 1e-300  # keeps a divisor or a weight above zero, and changes no other number

LOW = 0  # the columns of `fill_limits`
HIGH = 1


class Batch(NamedTuple):
    """Series i is `values[starts[i]:stops[i]]`. Series may overlap, as a backtest's do."""

    values: Floats
    status: np.ndarray  # of each value, as in `filling`; empty if all were observed
    starts: Ints
    stops: Ints
    seasons: Ints  # a row for each series: its periods, shortest first, and then zeros


@kernel
def values_of(batch: Batch, i: int) -> Floats:
    return batch.values[batch.starts[i] : batch.stops[i]]


@kernel
def status_of(batch: Batch, i: int) -> np.ndarray:
    return batch.status[batch.starts[i] : batch.stops[i]]


@kernel
def estimates_in(batch: Batch, i: int, count: int) -> np.ndarray:
    """The status of the first `count` values, or none if all of them were observed."""
    status = status_of(batch, i)[:count]
    marks = 0
    for t in range(len(status)):
        marks |= status[t] ^ OBSERVED
    return status[: count if marks else 0]


@kernel
def seasons_of(batch: Batch, i: int) -> Ints:
    count = 0
    while count < batch.seasons.shape[1] and batch.seasons[i, count]:
        count += 1
    return batch.seasons[i, :count]


@kernel
def longest_of(batch: Batch) -> int:
    longest = 0
    for i in range(len(batch.starts)):
        longest = max(longest, batch.stops[i] - batch.starts[i])
    return longest


@Parallel
def fill_limits(part: int, parts: int, batch: Batch, out: Floats) -> None:
    """Fill a row of `out` with each series' LOW and HIGH ends."""
    for i in range(part, len(out), parts):
        out[i, LOW], out[i, HIGH] = limits(values_of(batch, i))

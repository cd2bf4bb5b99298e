"""Putting series into the batches that kernels take. One series alone is a batch of one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzycast_kernels.compiler import Parallel
from fuzzycast_kernels.numerics.filling import ESTIMATED, OBSERVED
from fuzzycast_kernels.traits import lifetime
from fuzzycast_kernels.traits.batch import Batch

from ..._checks import Flags, Floats, Ints
from ...core import NO_GAPS

# These bound the cost on a long series.
MEMORY = 20_000  # the latest values that members see
_MEMORY_CYCLES = 8  # of the longest season, if that is more

_COST_OF_A_SERIES = 2000  # rough nanoseconds in a kernel that reads each series a few times
_COST_OF_A_VALUE = 10


class Series(NamedTuple):
    """What the members model."""

    y: Floats
    observed: Flags | None = None  # False where `y` is an estimate

    @property
    def status(self) -> NDArray[np.int8]:
        """The same as kernels take it: empty if all was observed."""
        if self.observed is None:
            return NO_GAPS
        return np.where(self.observed, OBSERVED, ESTIMATED).astype(np.int8)

    def batch(self, seasons: tuple[int, ...]) -> Batch:
        table = np.array([(*seasons, 0)], np.int64)
        y = np.ascontiguousarray(self.y)
        return Batch(y, self.status, np.zeros(1, np.int64), np.array([len(y)]), table)


def sizes_of(batch: Batch) -> Ints:
    return batch.stops - batch.starts


def for_each(job: Parallel, batch: Batch, *arguments: object) -> None:
    """Run a kernel that takes the batch first, and shares its series among the threads."""
    count = len(batch.starts)
    work = 0 if count == 1 else count * _COST_OF_A_SERIES + sizes_of(batch).sum() * _COST_OF_A_VALUE
    job(work, count, batch, *arguments)


def memory(longest_season: Ints | int) -> Ints:
    """How many of the latest values members see."""
    return np.maximum(MEMORY, _MEMORY_CYCLES * longest_season)


def latest(batch: Batch, count: Ints | int) -> Batch:
    """Up to `count` last values of each series, less any zeros from before it began."""
    starts = np.maximum(batch.starts, batch.stops - count)
    lifetime.skip_unborn(batch.values, starts, batch.stops)
    return Batch(batch.values, batch.status, starts, batch.stops, batch.seasons)


def first_of(y: Floats, count: Ints | int) -> int:
    """Where the `latest` values of one series start."""
    first = max(len(y) - int(count), 0)
    if y[first] != 0:
        return first
    return int(latest(Series(y).batch(seasons=()), count).starts[0])

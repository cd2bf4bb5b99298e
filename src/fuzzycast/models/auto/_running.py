"""Running members on a batch of series."""

import functools
import time

import numpy as np

from fuzzycast_kernels.compiler import Parallel, threads
from fuzzycast_kernels.ensemble import orbits, pool
from fuzzycast_kernels.ensemble.runs import Runs, Tables
from fuzzycast_kernels.traits.batch import Batch

from ..._checks import Floats
from ..._runtime import paced

# Rough costs in nanoseconds for one member at one origin, which decide whether threads are started.
_COST_OF_A_STEP = 50
_COST_OF_A_VALUE = 10
_COST_OF_RULES = 2000  # at each search along an orbit
_COST_OF_A_STATE = 2  # likewise, for each value of the series
_LARGE_BLOCK = 4_000_000  # bytes: twice the workspace for the longest series that members see
_BRIEF_JOB = 300_000_000  # up to this cost on each thread, a job ends too soon to be worth pacing

_MOST_SHARES = 4  # of one forecast's members
_WORTH_SHARING = 1_000_000
_PATIENCE = 20  # times as long as threads have wasted, before they are tried again
_LONGEST_PAUSE = 1_000_000_000  # since the first call may have been compiling


class _LoneRuns:
    """Shares the members of one forecast among threads, while the cores are free.

    A forecast takes a millisecond or two, and the wait for a core that is busy ten times as long.
    """

    def __init__(self) -> None:
        self._alone_until = 0

    def run(self, cost: int, batch: Batch, tables: Tables, runs: Runs, out: Floats) -> None:
        began = time.perf_counter_ns()
        is_shared = cost >= _WORTH_SHARING and began >= self._alone_until
        pool.forecast(cost, _MOST_SHARES if is_shared else 1, batch, tables, runs, out)
        ended = time.perf_counter_ns()
        if is_shared and ended - began > cost:
            self._alone_until = ended + min(_PATIENCE * (ended - began), _LONGEST_PAUSE)


_lone_runs = _LoneRuns()


@functools.cache
def _keep_workspaces() -> None:
    """Spare each run from having its memory mapped anew, which can double its time.

    glibc returns freed memory to the system, until it has seen a larger block come and go.
    """
    np.empty(_LARGE_BLOCK, np.uint8)


def new_forecasts(runs: Runs, members: int) -> Floats:
    return np.empty((len(runs.series), members, runs.steps.max(initial=0)))


def run_members(batch: Batch, tables: Tables, runs: Runs, out: Floats) -> None:
    """Write the forecasts of one-rule members."""
    _keep_workspaces()
    costs = runs.steps * _COST_OF_A_STEP + runs.origins * _COST_OF_A_VALUE
    cost = int(costs @ tables.counts[runs.series])
    if len(out) == 1:
        _lone_runs.run(cost, batch, tables, runs, out)
    else:
        _run(pool.forecast, cost, batch, tables, runs, out)


def run_orbits(batch: Batch, tables: Tables, runs: Runs, out: Floats) -> None:
    """Write those of the members that follow orbits."""
    if tables.counts.any():
        costs = runs.steps * (_COST_OF_RULES + runs.origins * _COST_OF_A_STATE)
        _run(orbits.forecast, int(costs @ tables.counts[runs.series]), batch, tables, runs, out)


def _run(job: Parallel, cost: int, batch: Batch, tables: Tables, runs: Runs, out: Floats) -> None:
    if cost <= _BRIEF_JOB or cost / threads.count <= _BRIEF_JOB:
        job(cost, len(out), batch, tables, runs, out)
        return
    for part in paced(len(out)):
        some = Runs(*(column[part] for column in runs))
        job(cost * len(some.series) / len(out), len(some.series), batch, tables, some, out[part])

"""Running members on a batch of series."""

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
_BRIEF_JOB = 300_000_000  # up to this cost on each thread, a job ends too soon to be worth pacing


def new_forecasts(runs: Runs, members: int) -> Floats:
    return np.empty((len(runs.series), members, runs.steps.max(initial=0)))


def run_members(batch: Batch, tables: Tables, runs: Runs, out: Floats) -> None:
    """Write the forecasts of one-rule members."""
    costs = runs.steps * _COST_OF_A_STEP + runs.origins * _COST_OF_A_VALUE
    _run(pool.forecast, int(costs @ tables.counts[runs.series]), batch, tables, runs, out)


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

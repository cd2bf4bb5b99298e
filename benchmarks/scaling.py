"""How `fc.forecast` grows with a panel and with threads: python -m benchmarks.scaling"""

import multiprocessing
import resource
import time
from unittest import mock

import numba
import numpy as np

import fuzzycast as fc
from fuzzycast.panel import _request

from .common import print_table
from .history.panels import panel
from .speed import best_times

MODEL = fc.LocalNeuroFuzzy()


def measure(kind, series, h):
    """Runs in a new process, so that the peak memory is this job's own."""
    fc.forecast(panel(kind, 100), MODEL, h, progress=False)
    df, inside, execute = panel(kind, series), [], _request.execute
    size = df.estimated_size() if kind == "polars" else df.memory_usage().sum()

    def timed(*arguments):
        began = time.perf_counter()
        outcome = execute(*arguments)
        inside.append(time.perf_counter() - began)
        return outcome

    began = time.perf_counter()
    with mock.patch.object(_request, "execute", timed):
        fc.forecast(df, MODEL, h, progress=False)
    total, peak = (
        time.perf_counter() - began,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024,
    )
    return (
        kind,
        f"{series:,}",
        h,
        f"{total:.2f} s",
        f"{1 - sum(inside) / total:.0%}",
        f"{peak / size:.1f}",
    )


@numba.njit(parallel=True)
def ideal(steps):
    total = 0.0
    for i in numba.prange(steps):
        total += np.sin(i) * np.cos(i)
    return total


def thread_gain(job, set_threads=fc.set_threads):
    one, two = best_times(*(lambda n=n: (set_threads(n), job()) for n in (1, 2)))
    return one / two


if __name__ == "__main__":
    cases = [
        ("polars", 10_000, 12),
        ("polars", 100_000, 12),
        ("pandas", 100_000, 12),
        ("polars", 100_000, 1),
        ("pandas", 100_000, 1),
    ]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        header = [
            "Frame",
            "Series of 200",
            "h",
            "Time",
            "Frame handling",
            "Process peak over input",
        ]
        print_table(header, (pool.apply(measure, case) for case in cases))
    df = panel("polars", 3000)
    ours = thread_gain(lambda: fc.forecast(df, MODEL, 12, progress=False))
    best = thread_gain(lambda: ideal(20_000_000), numba.set_num_threads)
    print(f"\nTwo threads over one: {ours:.2f}; an ideal prange loop: {best:.2f}")

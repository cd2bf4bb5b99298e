"""Threads, and the pacing that keeps a long run responsive."""

import contextvars
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import TypeVar

from fuzzycast_kernels.compiler import threads

from . import _checks

Job = TypeVar("Job")
Run = Generator[int, None, None]  # does its work as it is iterated, and counts it

_BEAT = 0.1  # seconds between returns to Python, where Ctrl-C and progress are seen to
_WORTH_A_POOL = 1e-3  # a shorter job is mostly Python, which threads would only slow
_SLOW_JOBS = 2  # in a row, before threads are started: the first may only have been compiling
_FASTEST_GROWTH = 4.0  # of one slice over the last, lest a quick one mislead
_CLOCK_TICK = 1e-6


def set_threads(n: int | None) -> None:
    """Use at most `n` threads in this process. Results do not change.

    None means every core that `OMP_NUM_THREADS`, the CPU affinity and a container's quota allow.

    Parameters
    ----------
    n : int or None
        The limit.

    Examples
    --------
    >>> fc.set_threads(1)
    >>> fc.get_threads()
    1
    >>> fc.set_threads(None)
    """
    threads.chosen = _checks.optional(_checks.whole(1))("the number of threads", n)


def get_threads() -> int:
    """How many threads fuzzycast may use for a call from this thread.

    Returns
    -------
    int
        The count.

    Examples
    --------
    >>> fc.get_threads() >= 1
    True
    """
    return threads.count


def finish(run: Run) -> None:
    """Do all of a run's work."""
    for _ in run:
        pass


def paced(total: int) -> Iterator[slice]:
    """Slices of range(total), sized so that the caller spends about a tenth of a second on each."""
    done = 0
    count = threads.count if total > 1 else 1
    size = count
    while done < total:
        began = time.perf_counter()
        yield slice(done, min(done + size, total))
        done += size
        elapsed = max(time.perf_counter() - began, _CLOCK_TICK)
        growth = min(_FASTEST_GROWTH, _BEAT / elapsed)
        size = max(1, int(size * growth) // count) * count


def run_jobs(jobs: Sequence[Job], steps: Callable[[Job], Iterator[None]]) -> Run:
    """Exhaust `steps(job)` for every job, yielding how many more steps are done.

    Jobs that prove slow enough move to threads: the kernels release the GIL.
    """
    pending = iter(jobs)
    slow = 0
    for job in pending:
        began = time.perf_counter()
        for _ in steps(job):
            yield 1
        slow = slow + 1 if time.perf_counter() - began > _WORTH_A_POOL else 0
        if slow < _SLOW_JOBS or threads.count == 1:
            continue
        gate = threads.enter()
        if gate is not None:
            try:
                yield from _run_in_threads(pending, steps)
            finally:
                gate.release()


def _run_in_threads(pending: Iterator[Job], steps: Callable[[Job], Iterator[None]]) -> Run:
    done = [0] * threads.count  # steps, by thread
    errors: list[Exception] = []
    stop = threading.Event()

    def work(number: int) -> None:
        try:
            for job in pending:
                for _ in steps(job):
                    done[number] += 1
                    if stop.is_set():
                        return
        except Exception as error:
            errors.append(error)
            stop.set()

    # Each has a copy of the caller's context, which says where warnings go.
    pool = [
        threading.Thread(target=contextvars.copy_context().run, args=(work, number), daemon=True)
        for number in range(len(done))
    ]
    reported = 0
    try:
        for thread in pool:
            thread.start()
        for thread in pool:
            running = True
            while running:
                thread.join(_BEAT)
                running = thread.is_alive()
                total = sum(done)
                yield total - reported
                reported = total
    finally:
        stop.set()
    if errors:
        raise errors[0]

"""Running the parts of a kernel on threads, or in one piece where they would not pay."""

from collections.abc import Callable
from typing import Any

import numba

from . import pool, route
from .jit import kernel
from .thread_policy import threads

# Less work than this, in rough nanoseconds, is done before a second thread would be awake.
_WORTH_A_THREAD = 100_000
# The same for each round on Python's threads, which stand in where numba's are unsafe.
_WORTH_A_PYTHON_THREAD = 1_000_000


class Parallel:
    """A kernel `worker(part, parts, *arguments)` that does share `part` of `parts` of a job.

    The worker allocates its own workspace, so there is one a thread. Its results must not depend
    on `parts`. Call as `job(work, pieces, *arguments)`: `work` is the rough cost in nanoseconds
    and `pieces` the most parts that the job can be cut into. With several `rounds`, one after
    the other, `part` counts on: round `part // parts`, share `part % parts`.
    """

    def __init__(self, worker: Callable[..., None]) -> None:
        self.worker: Any = kernel(worker)

    def __call__(self, work: float, pieces: int, *arguments: Any, rounds: int = 1) -> None:
        parts = min(pieces, threads.count) if pieces > 1 and work >= _WORTH_A_THREAD else 1
        gate = threads.enter() if parts > 1 and _threads_pay(work, rounds) else None
        if gate is None:
            for turn in range(rounds):
                self.worker(turn, 1, *arguments)
            return
        try:
            route.chosen().run_parts(self.worker.dispatcher, parts, rounds, arguments)
        finally:
            gate.release()


def _threads_pay(work: float, rounds: int) -> bool:
    if numba.config.DISABLE_JIT:
        return False
    if pool.is_inherited() or pool.is_contested():
        return work >= rounds * _WORTH_A_PYTHON_THREAD
    return True

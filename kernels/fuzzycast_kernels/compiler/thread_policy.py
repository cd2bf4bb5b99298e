"""How many threads to use, and which caller may start them."""

import contextlib
import os
import threading
from collections.abc import Iterator

import numba

from . import cores, pool


class _Threads:
    """The one record of this process's thread policy."""

    def __init__(self) -> None:
        self.available: int = numba.config.NUMBA_NUM_THREADS
        self.chosen: int | None = None  # by `fc.set_threads`
        differs = self.available != numba.config.NUMBA_DEFAULT_NUM_THREADS
        self._available_is_chosen = differs or "NUMBA_NUM_THREADS" in os.environ
        self._local = threading.local()
        self._gate = threading.Lock()  # one caller at a time fills the cores

    @property
    def count(self) -> int:
        """How many threads the calling thread may use now. It can differ from call to call.

        A number chosen for fuzzycast or numba overrules what the surroundings suggest.
        """
        most = pool.mask() or self.available
        if self.chosen is not None:
            return min(self.chosen, most)
        return most if self._available_is_chosen else cores.allowed(most)

    def enter(self) -> "threading.Lock | None":
        """The held gate, if the caller may start threads. The caller releases it."""
        if getattr(self._local, "alone", False):
            return None
        gate = self._gate
        return gate if gate.acquire(blocking=False) else None

    @contextlib.contextmanager
    def alone(self) -> Iterator[None]:
        """Keep this thread's work on this thread, for callers that bring their own parallelism."""
        before = getattr(self._local, "alone", False)
        self._local.alone = True
        try:
            yield
        finally:
            self._local.alone = before

    def after_fork(self) -> None:
        self._gate = threading.Lock()


threads = _Threads()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=threads.after_fork)

"""numba's pool of threads, which the whole process shares: starting it, and when to keep out."""

import contextlib
import functools
import os
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

import numba

_FLAGS_FIELD = 6  # of /proc/self/stat, counted from the one after the program's name
_FORKED_WITHOUT_EXEC = 0x40  # Linux's PF_FORKNOEXEC

_seen_fork = False


def layer() -> str | None:
    """The library behind the pool, or None if the pool has not started."""
    try:
        return numba.threading_layer()
    except ValueError:
        return None


def start() -> None:
    """Start the pool. numba fixes multiprocessing's start method on the way, which is undone."""
    import multiprocessing

    was_open = multiprocessing.get_start_method(allow_none=True) is None
    try:
        numba.get_num_threads()
    finally:
        if was_open:
            multiprocessing.set_start_method(None, force=True)


def mask() -> int | None:
    """What `numba.set_num_threads` allows the calling thread; None if the pool has not started."""
    if layer() is None:
        return None
    # The public function takes a lock that forked processes share, and that one may die holding.
    internals = sys.modules.get("numba.np.ufunc.parallel")
    return getattr(internals, "_get_num_threads", numba.get_num_threads)()


@contextlib.contextmanager
def narrowed(count: int) -> Iterator[None]:
    """Wake at most `count` threads. A loop wakes all, and those without work spin on a core."""
    before = mask()
    if before is None or before <= count:
        yield
        return
    numba.set_num_threads(count)
    try:
        yield
    finally:
        numba.set_num_threads(before)


def is_contested() -> bool:
    """Whether another thread might enter a workqueue while we are in it, which aborts."""
    return threading.active_count() > 1 and layer() == "workqueue"


@functools.cache
def is_inherited() -> bool:
    """Whether a fork may have left a pool without its threads. Ask before starting it.

    GNU OpenMP then hangs or kills the process, whichever library used it in the parent.
    """
    return _was_forked() and (layer() is not None or "libgomp" in _about_process("maps"))


def _was_forked() -> bool:
    """The fork may have come before this module was imported."""
    if _seen_fork:
        return True
    fields = _about_process("stat").rpartition(")")[2].split()
    if fields and int(fields[_FLAGS_FIELD]) & _FORKED_WITHOUT_EXEC:
        return True
    multiprocessing = sys.modules.get("multiprocessing")
    if multiprocessing is None or multiprocessing.parent_process() is None:
        return False
    return multiprocessing.get_start_method(allow_none=True) != "spawn"


def _about_process(name: str) -> str:
    """Linux's report of this name, or nothing on another system."""
    try:
        return Path("/proc/self", name).read_text(errors="replace")
    except OSError:
        return ""


def _after_fork() -> None:
    global _seen_fork
    _seen_fork = True
    is_inherited.cache_clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)

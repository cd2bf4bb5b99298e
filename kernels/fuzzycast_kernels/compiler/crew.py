"""Other processes that fill the disk cache while this one works, and compiles what it meets first.

They start at the first kernel that the cache lacks, and take a list of tasks from its end. Whoever
claims a kernel compiles it. Nothing depends on them: what they leave undone is compiled here.
"""

import contextlib
import hashlib
import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba

from . import store
from .thread_policy import threads

Task = list[Any]  # a kernel's name and its arguments, as `deputy` reads them

TASKS_FILE = "tasks.json"
_MOST_DEPUTIES = 7  # each takes about 300 MB, and beyond these the longest kernel sets the wait
_TASKS_A_DEPUTY = 2  # fewer would not repay its start
_PATIENCE = 60.0  # seconds to wait for one kernel, which is many times the longest
_POLL_SECONDS = 0.02


class Claim:
    """The right to compile one signature of a function. Processes settle it in a shared folder."""

    def __init__(self, folder: Path, function: Callable[..., Any], signature: Any) -> None:
        identity = (function.__module__, function.__qualname__, signature)
        self._taken = folder / hashlib.sha256(repr(identity).encode()).hexdigest()
        self._finished = self._taken.with_suffix(".finished")

    def take(self) -> bool:
        try:
            self._taken.touch(exist_ok=False)
        except FileExistsError:
            return False
        return True

    def finish(self) -> None:
        self._finished.touch()

    def is_finished(self) -> bool:
        return self._finished.exists()


class _Crew:
    def __init__(self, list_tasks: Callable[[], list[Task]]) -> None:
        self._list_tasks = list_tasks
        self._has_started = False
        self._deputies: list[Any] = []
        self.cleanup = contextlib.ExitStack()

    def wait_for(self, function: Callable[..., Any], signature: Any) -> None:
        if not self._has_started:
            self._has_started = True
            self._start()
        if not self._deputies:
            return
        claim = Claim(self._folder, function, signature)
        if claim.take():
            claim.finish()  # only this process waits, and never for itself
        deadline = time.monotonic() + _PATIENCE
        while not claim.is_finished() and self._is_at_work() and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)

    def _is_at_work(self) -> bool:
        """One that has died may hold a claim for ever."""
        codes = [deputy.poll() for deputy in self._deputies]
        return None in codes and not any(codes)

    def _start(self) -> None:
        import subprocess  # which a warm start does without
        import tempfile

        tasks = self._list_tasks()
        count = min(threads.count - 1, len(tasks) // _TASKS_A_DEPUTY, _MOST_DEPUTIES)
        if count < 1 or not _can_start_python() or not store.is_writable():
            return
        folder = tempfile.TemporaryDirectory(prefix="fuzzycast-", ignore_cleanup_errors=True)
        self._folder = Path(self.cleanup.enter_context(folder))
        (self._folder / TASKS_FILE).write_text(json.dumps(tasks))
        command = [sys.executable, "-P", "-m", f"{__package__}.deputy", str(self._folder)]
        environment = {
            **os.environ,
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            "NUMBA_CACHE_DIR": str(numba.config.CACHE_DIR),
        }
        null = subprocess.DEVNULL
        for _ in range(count):
            deputy = subprocess.Popen(  # whose input ends if this process is killed
                command, env=environment, stdin=subprocess.PIPE, stdout=null, stderr=null
            )
            self.cleanup.enter_context(deputy)
            self.cleanup.callback(deputy.kill)
            self._deputies.append(deputy)


def _can_start_python() -> bool:
    """In a frozen or an embedding program, `sys.executable` would start that program again."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return is_python and not getattr(sys, "frozen", False)


_crews: list[_Crew] = []
if hasattr(os, "register_at_fork"):  # the deputies are the parent's
    os.register_at_fork(after_in_child=_crews.clear)


@contextlib.contextmanager
def compiling_ahead(list_tasks: Callable[[], list[Task]]) -> Iterator[None]:
    """Let the other cores compile what the block will call, listed in the order of the calls."""
    crew = _Crew(list_tasks)
    _crews.append(crew)
    try:
        yield
    finally:
        if crew in _crews:
            _crews.remove(crew)
            crew.cleanup.close()


def wait_for(function: Callable[..., Any], signature: Any) -> bool:
    """Claim a kernel, or wait for the deputy that has. Says whether the cache may have changed."""
    if not _crews:
        return False
    with contextlib.suppress(OSError):  # no temporary folder, or no more processes
        _crews[0].wait_for(function, signature)
    return True

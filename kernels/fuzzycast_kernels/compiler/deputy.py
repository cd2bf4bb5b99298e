"""The program that `crew` starts: it compiles the tasks in a folder that nobody has claimed.

A task is a kernel's name within this package, followed by the kinds of its arguments:

    "int64"                 a number
    "float64 2"             a C-contiguous array with two axes
    "float64 2 readonly"    the same, but not writable
    ["module.Name", ...]    a named tuple and the kinds of its members; "" names a plain tuple
"""

import contextlib
import gc
import json
import os
import pkgutil
import shutil
import sys
import threading
from pathlib import Path
from typing import Any

import numba
import numpy as np

from .crew import TASKS_FILE, Claim, Task
from .parallel import Parallel

_PACKAGE = __package__.partition(".")[0]


def _named(name: str) -> Any:
    module, _, attribute = name.rpartition(".")
    return pkgutil.resolve_name(f"{_PACKAGE}.{module}:{attribute}")


def _example(kind: Any) -> Any:
    """A value of this kind."""
    if isinstance(kind, list):
        name, *members = kind
        values = map(_example, members)
        return _named(name)(*values) if name else tuple(values)
    dtype, *details = kind.split()
    if not details:
        return np.dtype(dtype).type()
    array = np.empty((1,) * int(details[0]), dtype)
    array.flags.writeable = "readonly" not in details
    return array


def read(task: Task) -> tuple[Any, tuple[Any, ...]]:
    """The dispatcher and the signature that a task names."""
    name, *kinds = task
    named = _named(name)
    kernel = named.worker if isinstance(named, Parallel) else named
    return kernel.dispatcher, tuple(numba.typeof(_example(kind)) for kind in kinds)


def _compile(folder: Path, task: Task) -> None:
    dispatcher, signature = read(task)
    claim = Claim(folder, dispatcher.py_func, signature)
    if claim.take():
        try:
            dispatcher.compile(signature)
        finally:
            claim.finish()


def _end_with_the_parent(folder: Path) -> None:
    """A parent that is killed cannot tidy up. It writes nothing, so the read lasts as it does."""
    os.read(sys.stdin.fileno(), 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def main(folder: Path) -> None:
    threading.Thread(target=_end_with_the_parent, args=(folder,), daemon=True).start()
    gc.disable()  # a short-lived process is quicker without it
    for task in reversed(json.loads((folder / TASKS_FILE).read_text())):
        # If the kernel is needed, the process that needs it meets the same error, and shows it.
        with contextlib.suppress(Exception):
            _compile(folder, task)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

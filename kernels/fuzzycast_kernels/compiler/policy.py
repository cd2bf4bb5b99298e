"""The jit options of every kernel, and the numba versions that they are tested on."""

import enum
from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-adds are the only liberty taken. Sums keep their written order, so a result
# depends neither on the thread count nor on where an array lies in memory.
OPTIONS = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"}
# Our translation cannot carry debug information, which `NUMBA_DEBUGINFO` would ask for.
OPTIONS["debug"] = False

TESTED_NUMBA = "numba>=0.61,<0.69"


class Role(enum.Enum):
    """Who calls a compiled function."""

    KERNEL = enum.auto()  # Python
    UNCACHED = enum.auto()  # the same, but its source lies outside this package
    CALLEE = enum.auto()  # other kernels
    INNER = enum.auto()  # the same, and it allocates nothing


def advice(error: Exception, consequence: str) -> str:
    """One line on a numba that has changed under us."""
    cause = f"{type(error).__name__}: {error}".splitlines()[0]
    return (
        f"numba {numba.__version__} differs from what fuzzycast expects ({cause:.120}), "
        f"so {consequence}. Upgrade fuzzycast, or run: pip install '{TESTED_NUMBA}'"
    )

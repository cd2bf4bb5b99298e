"""The decorators that make a function a kernel. Compiled code must not use negative indices."""

import functools
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import typeof_impl
from numpy.typing import NDArray

from . import route
from .policy import Function, Role

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def kernel(function: Function) -> Function:
    """Compile a serial function that Python may call. It is cached, and releases the GIL."""
    return _compiled(function, Role.KERNEL)


def uncached(function: Function) -> Function:
    """Compile a kernel from outside this package, whose source the cache does not watch."""
    return _compiled(function, Role.UNCACHED)


def inner(function: Function) -> Function:
    """Compile a serial function that only other kernels call, and that allocates nothing."""
    return _compiled(function, Role.INNER)


def _compiled(function: Callable[..., Any], role: Role) -> Any:
    return function if numba.config.DISABLE_JIT else _Kernel(function, role)


class _Kernel:
    """Stands for a numba dispatcher, which is made at first use, once the route is known."""

    def __init__(self, function: Callable[..., Any], role: Role) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._role = role
        self._dispatcher: Any = None
        self._callee: Any = None

    @property
    def dispatcher(self) -> Any:
        # Not a cached_property: in Python 3.11 those share a lock, which a fork may inherit held.
        if self._dispatcher is None:
            self._dispatcher = route.chosen().dispatcher(self._function, self._role)
        return self._dispatcher

    @property
    def callee(self) -> Any:
        """The dispatcher that other kernels call, which needs no machine code of its own."""
        if self._callee is None:
            role = Role.INNER if self._role is Role.INNER else Role.CALLEE
            self._callee = route.chosen().dispatcher(self._function, role)
        return self._callee

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return (self._dispatcher or self.dispatcher)(*arguments, **keywords)


@typeof_impl.register(_Kernel)
def _typeof_kernel(value: _Kernel, context: Any) -> Any:
    """Lets one kernel call another."""
    return typeof_impl(value.callee, context)

"""Compiling with numba's private hooks: a quick pipeline, a safe cache and a shared driver.

Importing this module, or `check`, fails in some way if a hook is missing or has changed.
"""

import functools
import gc
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import types

from . import driver, store, trial
from .cache import KernelCache, entry_name
from .driver import run_parts
from .pipeline import KernelCompiler
from .policy import OPTIONS, Role

__all__ = ["check", "dispatcher", "run_parts"]

_TUNED_OPTIONS = {
    **OPTIONS,
    "pipeline_class": KernelCompiler,
    "no_rewrites": True,  # they serve array expressions, which kernels do not use
    "no_cfunc_wrapper": True,
}


def dispatcher(function: Callable[..., Any], role: Role) -> Any:
    if role in (Role.CALLEE, Role.INNER):
        allocates = role is Role.CALLEE
        result = numba.njit(no_cpython_wrapper=True, _nrt=allocates, **_TUNED_OPTIONS)(function)
        _link_only(result)
    else:
        result = numba.njit(**_TUNED_OPTIONS)(function)
    if role is Role.KERNEL:
        KernelCache.attach(result)
    _ignore_constants(result)
    result.compile = _without_collection(result.compile)
    return result


def _without_collection(compile: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Compiling makes millions of objects, which the garbage collector would visit many times."""

    def paused(signature: Any) -> Any:
        if not gc.isenabled():
            return compile(signature)
        gc.disable()
        try:
            return compile(signature)
        finally:
            gc.enable()

    return paused


def _ignore_constants(dispatcher: Any) -> None:
    """One signature a kernel: numba would compile a callee again for each constant passed to it."""
    original = dispatcher.get_call_template

    def get_call_template(arguments: Any, keywords: Any) -> Any:
        return original([types.unliteral(kind) for kind in arguments], keywords)

    dispatcher.get_call_template = get_call_template


def _link_only(dispatcher: Any) -> None:
    """Let kernels find a function that has no machine code of its own, and keep Python out."""

    def refuse(*arguments: Any) -> None:
        raise TypeError(f"{dispatcher.__name__} can only be called from a kernel")

    def add_overload(result: Any) -> None:
        # numba keys a function's code by its entry point, so each signature needs its own.
        entry_point = functools.partial(refuse)
        dispatcher.targetctx.insert_user_function(entry_point, result.fndesc, [result.library])
        arguments = tuple(result.signature.args)
        dispatcher.overloads[arguments] = result._replace(entry_point=entry_point)

    if not hasattr(dispatcher, "add_overload"):
        raise AttributeError("a dispatcher has no add_overload")
    dispatcher.add_overload = add_overload


_doubled_total = dispatcher(trial.doubled_total, Role.INNER)


def _trial_worker(part: int, parts: int, values: Any, out: Any) -> None:
    copy = np.zeros((1, len(values)))
    for place in range(min(len(values), copy.shape[1])):
        copy[0, place] = values[place]
    out[part] = _doubled_total(copy[0, :])


def check() -> None:
    """Compile a tiny worker by way of every hook, and call it as the driver would.

    A pass is noted in the cache, so that later processes start without the trial.
    """
    note = entry_name("trial-passed")
    if store.read(note) is not None:
        return
    for _route in ("compiled", "loaded from the cache"):
        out = np.zeros(1)
        driver.run_one_part(dispatcher(_trial_worker, Role.KERNEL), 0, 1, (trial.VALUES, out))
        trial.verify(out[0])
    store.write(note, b"")

"""What a numba dispatcher asks for compiled code before it compiles.

numba's own cache misses edits to a callee in another file, raises where no folder is writable,
and trusts whatever file it finds. This one keeps its entries in `store`.
"""

import functools
import hashlib
import pickle
import sys
from collections.abc import Callable
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import compiler, serialize
from numba.core.caching import NullCache
from numba.core.runtime import rtsys

from . import crew, store


@functools.cache
def _announce_compiling() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        print("fuzzycast: compiling kernels for this machine (first use only)...", file=sys.stderr)


def entry_name(stem: str, *identity: Any) -> str:
    """A name that differs with `identity`, and with all that decides what numba emits."""
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    options = (bool(numba.config.BOUNDSCHECK), repr(numba.config.OPT))
    key = hashlib.sha256(repr((identity, versions, options)).encode()).hexdigest()
    return f"{stem}-{key[:20]}"


class KernelCache(NullCache):
    """The entries of one function, by signature."""

    def __init__(self, function: Callable[..., Any]) -> None:
        module = function.__module__.rpartition(".")[2]
        self._function = function
        self._stem = f"{module}.{function.__name__}"
        self._full_name = f"{function.__module__}.{function.__qualname__}"

    @classmethod
    def attach(cls, dispatcher: Any) -> None:
        if not isinstance(dispatcher._cache, NullCache):
            raise TypeError("a new dispatcher's cache is no NullCache")
        dispatcher._cache = cls(dispatcher.py_func)

    def _entry_name(self, signature: Any, codegen: Any) -> str:
        return entry_name(self._stem, self._full_name, signature, codegen.magic_tuple())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        name = self._entry_name(sig, target_context.codegen())
        payload = store.read(name)
        if payload is None:
            _announce_compiling()
            if crew.wait_for(self._function, sig):
                payload = store.read(name)
        if payload is None:
            return None
        # Compiled code needs the runtime alone, not the compiler's slow-loading tables.
        rtsys.initialize(target_context)
        return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))

    def save_overload(self, sig: Any, data: Any) -> None:
        if data.library.has_dynamic_globals:  # holds addresses of this process
            return
        store.write(self._entry_name(sig, data.codegen), serialize.dumps(data._reduce()))

"""What every task for Dask needs: a real client, and a worker with our version of fuzzycast."""

import uuid
from collections.abc import Callable
from functools import partial
from typing import Any

from .._version import __version__


def check_client(client: Any) -> None:
    if client is not None and not hasattr(client, "nthreads"):
        raise ValueError(f"client must be a dask.distributed.Client, got {client!r:.80}")


class Versioned:
    """A function that refuses to run in a process with another version of fuzzycast.

    Each task checks for itself, since workers come and go. The function travels as bytes that are
    opened only after the check, because another version might fail at that, and obscurely.
    """

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        self._function = function
        self.__name__ = name  # of its tasks, on Dask's dashboard
        self._token = uuid.uuid4().hex

    def __call__(self, *arguments: Any) -> Any:
        return self._function(*arguments)

    def __dask_tokenize__(self) -> str:
        """No two calls share results, or the second would miss their warnings."""
        return self._token

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        # A local function is pickled whole, so it must use no name from this module.
        def checked(expected: str, payload: bytes, *arguments: Any) -> Any:
            import importlib
            import pickle

            try:
                found = f"fuzzycast {importlib.import_module('fuzzycast').__version__}"
            except ModuleNotFoundError:
                found = "no fuzzycast"
            if found != f"fuzzycast {expected}":
                raise ValueError(
                    f"a Dask worker has {found}, but the caller has {expected}; install "
                    f"fuzzycast=={expected} on every worker, and restart them"
                )
            return pickle.loads(payload)(*arguments)

        return partial, (checked, __version__, cloudpickle.dumps(self._function))

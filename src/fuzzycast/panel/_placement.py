"""Running a Dask frame on a given client, although a lazy frame cannot name one."""

import operator
from copy import copy
from functools import cached_property, partial
from typing import Any

_SHUFFLE_METHOD = "dataframe.shuffle.method"


def placed(frame: Any, client: Any) -> Any:
    """The frame, such that its partitions are computed on the client's cluster."""
    import dask
    import dask.dataframe as dd
    from distributed import futures_of

    if _default_client() is client:
        return frame
    # Without a default client, Dask would shuffle through a disk that workers may not share.
    method = dask.config.get(_SHUFFLE_METHOD, None) or "p2p"
    with dask.config.set({_SHUFFLE_METHOD: method}):
        running = client.persist(frame)
    futures = sorted(futures_of(running), key=lambda future: future.key)
    return dd.from_map(operator.call, list(map(_Partition, futures)), meta=frame._meta)


def _default_client() -> Any:
    """The client that `compute` would use, if any."""
    from dask.base import get_scheduler

    return getattr(get_scheduler(), "__self__", None)


class _Partition:
    """A result that stays on its cluster until a task asks for it."""

    def __init__(self, future: Any) -> None:
        self._future = future

    def __call__(self) -> Any:
        return self._future.result()

    def __dask_tokenize__(self) -> Any:
        return self._future.key

    def __reduce__(self) -> tuple[Any, ...]:
        """A future cannot leave its client, so another process is sent the result itself."""
        return partial, (copy, self._fetched)

    @cached_property
    def _fetched(self) -> Any:
        """A scheduler in this process pickles us again, in a loop that cannot wait for a result."""
        return self()

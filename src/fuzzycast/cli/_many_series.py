"""What the commands share in running over every series, of which some may fail."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from ..panel import Layout, SeriesFailure, report
from ._input import Loaded
from ._models import build
from ._options import Running

_CONNECT_SECONDS = 10


def _client(scheduler: str | None) -> AbstractContextManager[Any]:
    if not scheduler:
        return nullcontext()
    try:
        from distributed import Client
    except ImportError:
        raise ImportError('--scheduler needs the dask extra: pip install ".[dask]"') from None
    return Client(scheduler, timeout=_CONNECT_SECONDS)


def data_arguments(
    layout: Layout, fallback: str | None, failures: list[SeriesFailure]
) -> dict[str, Any]:
    """The keyword arguments that `forecast`, `cross_validation` and `Forecaster` all take.

    A call with them adds the series that fail to `failures`.
    """
    return {
        "covariates": layout.covariates,
        "known": layout.known,
        "freq": layout.freq,
        "gaps": layout.gaps,
        "holidays": layout.holidays,
        "fallback": build([fallback])[0] if fallback else None,
        "on_error": failures.extend,
    }


@contextmanager
def panel_arguments(
    loaded: Loaded, running: Running, failures: list[SeriesFailure]
) -> Iterator[dict[str, Any]]:
    """The `data_arguments`, and any Dask client, which closes with the block."""
    arguments = data_arguments(loaded.layout, running.fallback, failures)
    with _client(running.scheduler) as client:
        yield arguments | {"client": client}


def report_failures(
    failures: list[SeriesFailure], total: int, fallback: str | None, *, has_results: bool
) -> None:
    """Failures are an error if nothing came of the run, and otherwise a warning."""
    if failures and not has_results and total == 1:
        raise ValueError(failures[0].reason)
    report(failures, total, "warn" if has_results else "raise", fallback)

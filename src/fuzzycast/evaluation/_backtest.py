"""Rolling-origin backtests of one series."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats, Ints
from ..core import (
    History,
    Model,
    Spans,
    Stamps,
    TimeOptions,
    Wanted,
    check_model,
    check_wanted,
    interval_ends,
    take,
    warn_if_short,
)
from ._engine import execute
from ._jobs import Job, Outcome
from ._plan import check_refit, plan
from ._result import BacktestResult

_DEFAULT_START_PERCENT = 80  # of the way through the series


def backtest(
    model: Model,
    y: ArrayLike,
    X: ArrayLike | None = None,
    h: int = 1,
    start: int | None = None,
    step: int = 1,
    refit: bool | int = True,
    train_size: int | None = None,
    *,
    known: ArrayLike | None = None,
    level: float | Sequence[float] | None = None,
    quantiles: float | Sequence[float] | None = None,
    client: Any = None,
    progress: bool | None = None,
    holidays: Any = None,
    freq: str | None = None,
    gaps: str = "fill",
) -> BacktestResult:
    """Forecast `h` steps from each origin in ``range(start, len(y) - h + 1, step)``.

    The result equals a loop of `fit`, `update` and `predict`. `model` is left as it is.

    Parameters
    ----------
    model : Model
        The model to test, fitted or not.
    y : (n,) array or pandas Series
        The series. With a dated index, origins count rows and forecasts count the calendar's steps.
    X : (n, m) array or frame, optional
        Covariates. An origin sees only the rows before it. A frame or a series may hold text.
    h : int
        How many steps to forecast from each origin.
    start : int, optional
        The first origin; by default 80% of the way through the series.
    step : int
        The distance from one origin to the next.
    refit : bool or int
        Fit at every origin, only at the first, or at every `refit`-th. Between fits the model
        is updated.
    train_size : int, optional
        Fit on at most this many of the latest values, not on all of them.
    known : (n, k) array or frame, optional
        Covariates known in advance. An origin also sees the `h` rows from it on.
    level : number or list of numbers, optional
        Add the bounds that `predict_interval` would give at each origin.
    quantiles : number or list of numbers, optional
        Add those that `predict_quantiles` would give.
    client : dask.distributed.Client, optional
        Split the origins over a cluster.
    progress : bool, optional
        Show a bar during a long run; by default only on a terminal.
    holidays, freq, gaps
        As in `fc.forecast`, for a dated series.

    Returns
    -------
    BacktestResult
        The forecasts and the actual values, with `metrics` to score them.

    Examples
    --------
    >>> result = fc.backtest(fc.Naive(), [1, 2, 4, 7, 11], start=3)
    >>> result.forecasts.tolist(), result.metrics()["mae"]
    ([[4.0], [7.0]], 3.5)
    """
    check_model(model)
    h = _checks.horizon("h", h)
    step = _checks.whole(1)("step", step)
    refit_every = check_refit(refit)
    start = _checks.optional(_checks.whole(1))("start", start)
    train_size = _checks.optional(_checks.whole(1))("train_size", train_size)
    wanted = check_wanted(level, quantiles)
    data = take(y, X, known, TimeOptions(freq, gaps, holidays))
    rows = _Rows.of(data)

    start = _first_origin(model, rows, h, start)
    if train_size is not None:
        _require_enough("train_size", train_size, model._min_length(h), model, h)
    model._admit(data)
    if holidays is not None:
        model._admit_holidays()
    origins = np.arange(start, rows.size - h + 1, step)
    cells = len(origins) * h * (1 + len(wanted.probabilities))
    _checks.within_cells(cells, "the forecasts", "raise start or step, or lower h")
    spans = rows.in_columns(plan(origins - rows.dropped, refit_every, train_size))
    model._require(data.between(0, int(spans.sizes.max())), h)

    job = Job(
        model, model._with_dates(data, h=0)._replace(timeline=None), spans, h, wanted.probabilities
    )
    outcome = execute(job, client, progress)
    warn_if_short(model, outcome.counts, wanted.probabilities)
    result = _result(job, outcome, wanted, rows, origins)
    if data.timeline is None:
        return result
    return replace(result, _stamps=sliding_window_view(Stamps(data).values(), h)[spans.stop])


class _Rows(NamedTuple):
    """Where the rows that the user gave lie in a history, whose gaps are columns too."""

    size: int
    dropped: int = 0  # at the start, for want of a value
    columns: Ints | None = None  # of the rest; None if there are no others

    @staticmethod
    def of(data: History) -> "_Rows":
        if data.timeline is None:
            return _Rows(data.size)
        columns = np.flatnonzero(data.timeline.has_row)
        return _Rows(data.timeline.dropped_rows + len(columns), data.timeline.dropped_rows, columns)

    def in_columns(self, spans: Spans) -> Spans:
        if self.columns is None:
            return spans
        ends = self.columns + 1
        return Spans(self.columns[spans.start], ends[spans.fitted - 1], ends[spans.stop - 1])

    def values(self, by_column: Floats) -> Floats:
        if self.columns is None:
            return by_column
        return np.append(np.full(self.dropped, np.nan), by_column[self.columns])


def _first_origin(model: Model, rows: _Rows, h: int, start: int | None) -> int:
    """`start` or its default, once it is sure to leave enough values before it and after it."""
    size = rows.size
    needed = rows.dropped + model._min_length(h)
    if size < needed + h:
        raise ValueError(
            f"the series is too short: a backtest of {model!r} with h={h} needs at least "
            f"{needed + h} values, got {size}"
        )
    last = size - h
    if start is None:
        usual = size * _DEFAULT_START_PERCENT // 100
        return min(max(usual, needed), last)
    if start > last:
        raise ValueError(
            f"start={start} leaves no origin: with {size} values and h={h}, the last is {last}"
        )
    _require_enough("start", start, needed, model, h)
    return start


def _require_enough(name: str, length: int, needed: int, model: Model, h: int) -> None:
    if length < needed:
        raise ValueError(
            f"{name}={length} is too short: {model!r} needs at least {needed} values for h={h}"
        )


def _result(
    job: Job, outcome: Outcome, wanted: Wanted, rows: _Rows, origins: Ints
) -> BacktestResult:
    y = job.data.y.copy()  # the buffer may be the caller's own array
    if job.data.observed is not None:
        y[~job.data.observed] = np.nan
    by_probability = dict(zip(job.probabilities, outcome.quantiles, strict=True))
    ends = {level: interval_ends(level) for level in wanted.levels}
    return BacktestResult(
        model=job.model.name,
        y=rows.values(y),
        origins=origins,
        forecasts=outcome.forecasts,
        actuals=sliding_window_view(y, job.h)[job.spans.stop],
        lower={level: by_probability[low] for level, (low, _) in ends.items()},
        upper={level: by_probability[high] for level, (_, high) in ends.items()},
        quantiles={quantile: by_probability[quantile] for quantile in wanted.quantiles},
    )

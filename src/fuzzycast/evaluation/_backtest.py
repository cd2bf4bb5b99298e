"""Rolling-origin backtests of one series."""

from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats, Ints
from .._progress import Progress
from ..models._base import Model, check_model
from ..models._history import stack
from . import metrics


@dataclass(frozen=True, eq=False, repr=False)
class BacktestResult:
    """Out-of-sample forecasts. Origin t saw ``y[:t]`` and forecast ``y[t:t + h]``.

    Attributes
    ----------
    model : the model's name
    y : (n,) the series
    origins : (origins,) integers
    forecasts, actuals : (origins, h)
    """

    model: str
    y: Floats
    origins: Ints
    forecasts: Floats
    actuals: Floats

    @property
    def errors(self) -> Floats:
        """Actuals minus forecasts."""
        return self.actuals - self.forecasts

    def metrics(self, season_length: int = 1) -> dict[str, float]:
        """Every measure in `fc.metrics`, over all origins and steps.

        MASE is scaled by the seasonal naive error before the first origin.
        """
        return metrics.summary(
            self.actuals,
            self.forecasts,
            train=self.y[: self.origins[0]],
            season_length=season_length,
            last=self.y[self.origins - 1],
        )

    def __repr__(self) -> str:
        origins, h = self.forecasts.shape
        error = metrics.mae(self.actuals, self.forecasts)
        return f"BacktestResult({self.model}, {origins} origins, h={h}, mae={error:.6g})"


def check_refit(refit: Any) -> int:
    """Origins between fits; 0 for a single fit."""
    return int(refit) if isinstance(refit, bool | np.bool_) else _checks.whole(1)("refit", refit)


def plan(origins: Ints, every: int, train_size: int | None) -> Ints:
    """The spans (start, fitted, stop) of a backtest; the last axis of `origins` is time."""
    turns = np.arange(origins.shape[-1])
    fitted = origins[..., turns - turns % every if every else np.zeros_like(turns)]
    starts = np.zeros_like(fitted) if train_size is None else np.maximum(fitted - train_size, 0)
    return np.stack([starts, fitted, origins], axis=-1)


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
    progress: bool | None = None,
) -> BacktestResult:
    """Forecast `h` steps from each origin in ``range(start, len(y) - h + 1, step)``.

    The result equals a loop of `fit`, `update` and `predict`. `model` is left as it is.

    Parameters
    ----------
    X : (n, m) array, optional
        Covariates. An origin sees only the rows before it.
    start : int, optional
        The first origin; by default 80% of the way through the series.
    refit : bool or int
        Fit at every origin, only at the first, or at every `refit`-th. Between fits the model
        is updated.
    train_size : int, optional
        Fit on at most this many of the latest values, not on all of them.
    progress : bool, optional
        Show a bar during a long run; by default only on a terminal.
    """
    check_model(model)
    h, step, every = _checks.horizon("h", h), _checks.whole(1)("step", step), check_refit(refit)
    start = _checks.optional(_checks.whole(1))("start", start)
    train_size = _checks.optional(_checks.whole(1))("train_size", train_size)
    data = stack(y, X)
    variables, size = data.shape
    needed = model._min_length(h)
    if size < needed + h:
        raise ValueError(
            f"the series is too short: a backtest of {model!r} with h={h} needs at least "
            f"{needed + h} values, got {size}"
        )
    if start is None:
        start = min(max(size * 4 // 5, needed), size - h)
    if start > size - h:
        raise ValueError(
            f"start={start} leaves no origin: with {size} values and h={h}, the last is {size - h}"
        )
    for name, value in [("start", start), ("train_size", train_size or needed)]:
        if value < needed:
            raise ValueError(
                f"{name}={value} is too short: {model!r} needs at least {needed} values for h={h}"
            )
    model._admit(variables)
    origins = np.arange(start, size - h + 1, step)
    _checks.within_cells(len(origins) * h, "the forecasts", "raise start or step, or lower h")
    spans = plan(origins, every, train_size)
    model._require(int((spans[:, 2] - spans[:, 0]).max()), h, variables)

    forecasts = np.empty((len(origins), h))
    with (
        Progress(model.name, len(origins), progress) as bar,
        closing(model._run(data, spans, forecasts)) as run,
    ):
        for done in run:
            bar.advance(done)
    series = data[0].copy()
    actuals = np.lib.stride_tricks.sliding_window_view(series, h)[start::step].copy()
    return BacktestResult(model.name, series, origins, forecasts, actuals)

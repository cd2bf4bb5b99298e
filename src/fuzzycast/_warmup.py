"""Compile ahead of use."""

import itertools
import json
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np

from fuzzycast_kernels.compiler import Task, compiling_ahead
from fuzzycast_kernels.neurofuzzy.tsk_threads import MANY_SAMPLES
from fuzzycast_kernels.selection.neighbors import STRETCH

from . import datasets
from ._checks import Floats
from ._runtime import finish
from .calendars import Dates, Frequency, Holidays
from .core import Gaps, History, Model, Spans, check_model, interval_ends
from .evaluation import backtest
from .models import PSO, Auto, FuzzyTimeSeries, LocalNeuroFuzzy, NeuroFuzzy, model_classes

# The kernels that each model calls. `python -m tests.warmup_plan` writes it.
PLAN = Path(__file__).with_name("_warmup_plan.json")

# Large enough that every model takes its parallel route too.
_LENGTH = 2000
_LONG_LENGTH = _LENGTH + max(MANY_SAMPLES, 2 * STRETCH)
_HORIZON = 24
_ORIGINS = 4
_DATED_ORIGINS = 6
_LEVEL = 80
_PATH_LENGTH = 3
_BREAK = 10.0  # far more than the range of the series


def _every_kernel() -> list[Model]:
    variants = [
        FuzzyTimeSeries(partition="mean"),
        FuzzyTimeSeries(partition="som", tuner=PSO(iterations=1)),
    ]
    return [*(kind() for kind in model_classes().values()), *variants]


def _warm_model(model: Model) -> None:
    y = datasets.mackey_glass(_LENGTH)
    fitted = model.clone().fit(y[:-1]).update(y[-1])
    fitted.predict(_HORIZON)
    fitted.explain()
    backtest(model, y, start=len(y) - _ORIGINS, progress=False)
    if isinstance(model, Auto):  # whose quantiles and covariates have kernels of their own
        fitted.predict_quantiles(_HORIZON)
        model.clone().fit(y, known=y).predict(1, known=y[:1])
        _warm_calendar(y)
        short = model.clone().fit(datasets.sunspots())
        short.simulate(_PATH_LENGTH)  # whose many paths put every stage on threads
        short.fitted()  # which would take seconds on the long series
    else:
        fitted.fitted()
    if isinstance(
        model, NeuroFuzzy | LocalNeuroFuzzy
    ):  # whose parallel routes need a longer series
        model.clone().fit(np.resize(y, _LONG_LENGTH)).predict(1)


def _warm_calendar(y: Floats) -> None:
    """Auto's kernels for dates: the holidays of half days, and a year of days with a break.

    It takes many origins at once to put each of them on threads.
    """
    holidays = Holidays(own=((0, "holiday"),))
    broken = y + _BREAK * (np.arange(len(y)) > len(y) // 2)
    spans = Spans.refitted(0, len(y) - 1 - np.arange(_DATED_ORIGINS)[::-1])
    probabilities = interval_ends(_LEVEL)
    forecasts = np.empty((len(spans), 1))
    quantiles = np.empty((len(probabilities), *forecasts.shape))
    for day in (2, 1):
        dates = Dates(np.arange(len(y)), day, Frequency("tick", 1), holidays, slips=False)
        data = History(broken[None], 0, len(y), dates=dates)
        Auto()._learn(data)
        finish(Auto()._run_distribution(data, spans, probabilities, forecasts, quantiles))


def _warm_frames() -> None:
    import polars as pl

    from .panel import forecast

    y = datasets.sunspots()
    steps = np.arange(len(y))
    df = pl.DataFrame({"unique_id": 2 * steps // len(y), "ds": steps, "y": y})
    models = [kind() for kind in model_classes().values()]
    forecast(df, [*models, Auto(borrow=True, alias="lent")], _HORIZON, _LEVEL, progress=False)


def _warm_gaps() -> None:
    """Any model may meet a missing value."""
    buffer = np.array([[0.0, np.nan]])
    gaps = Gaps.of(buffer, periods=np.empty(0, np.int64))
    gaps.estimate(buffer, starts=np.array([0]), stops=np.array([2]))


def _tasks(models: list[Model], stages: tuple[str, ...]) -> list[Task]:
    plan = json.loads(PLAN.read_text())
    tasks = []
    for model, stage in itertools.product(models, stages):
        for task in plan.get(type(model).__name__, {}).get(stage, []):
            if task not in tasks:
                tasks.append(task)
    return tasks


def first_run(models: list[Model]) -> AbstractContextManager[None]:
    """A block in which the other cores compile what these models usually need, if any is missing."""
    return compiling_ahead(lambda: _tasks(models, ("first",)))


def warmup(models: Iterable[Model] | None = None) -> None:
    """Compile and cache the kernels of `models`, and load them. By default: of all, and of frames.

    Run it when an image is built, or when a service starts. It compiles in as many processes as
    there are threads, up to eight.

    Parameters
    ----------
    models : Model or list of Model, optional
        Only these.

    Examples
    --------
    >>> fc.warmup([fc.Naive()])
    """
    if models is None:
        chosen = _every_kernel()
    elif isinstance(models, Model):
        chosen = [models]
    else:
        chosen = [check_model(model) for model in models]
    with compiling_ahead(lambda: _tasks(chosen, ("first", "rest"))):
        _warm_gaps()
        for model in chosen:
            _warm_model(model)
        if models is None:
            _warm_frames()

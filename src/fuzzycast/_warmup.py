"""Compile ahead of use."""

from collections.abc import Iterable

from . import datasets
from .evaluation._backtest import backtest
from .models._base import Model, model_classes


def warmup(models: Iterable[Model] | None = None) -> None:
    """Compile and cache the kernels of `models`, by default of every model, and load them.

    Run it when an image is built, or when a service starts.
    """
    y = datasets.mackey_glass(2000)
    for model in [kind() for kind in model_classes().values()] if models is None else models:
        fitted = model.clone().fit(y[:-1]).update(y[-1])
        fitted.predict(24)
        fitted.fitted()
        fitted.explain()
        backtest(model, y, start=len(y) - 8, progress=False)

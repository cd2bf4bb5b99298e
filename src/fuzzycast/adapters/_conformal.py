"""The bounds that StatsForecast's `ConformalIntervals` ask for."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks import Floats
from ..core import Model
from ..evaluation import backtest

_FEWEST_WINDOWS = 2  # as in StatsForecast


def conformity_scores(model: Model, y: Any, intervals: Any, **options: Any) -> Floats:
    """The (windows, h) absolute errors on the last windows of `y`. `options` go to `backtest`."""
    h = intervals.h
    shortest = model._min_length(h)
    windows = min(intervals.n_windows, (len(y) - shortest) // h)
    if windows < _FEWEST_WINDOWS:
        raise ValueError(
            f"the series is too short: ConformalIntervals with h={h} need at least "
            f"{shortest + _FEWEST_WINDOWS * h} values for {model!r}, got {len(y)}"
        )
    start = len(y) - windows * h
    return np.abs(backtest(model, y, h=h, start=start, step=h, progress=False, **options).errors)


def conformal_quantiles(
    mean: Floats, scores: Floats, probabilities: Sequence[float], method: str
) -> Floats:
    """The (probabilities, h) quantiles around the forecasts `mean`."""
    h = len(mean)
    if h > scores.shape[1]:
        raise ValueError(
            f"ConformalIntervals has h={scores.shape[1]}, but {h} steps are forecast; give it h={h}"
        )
    scores = scores[:, :h]
    if method == "conformal_distribution":
        return mean + np.nanquantile(np.vstack([-scores, scores]), probabilities, axis=0)
    if method == "conformal_error":
        signed_coverage = 2 * np.array(probabilities) - 1
        widths = np.nanquantile(scores, np.abs(signed_coverage), axis=0)
        return mean + np.sign(signed_coverage)[:, None] * widths
    raise ValueError(
        f"method must be 'conformal_distribution' or 'conformal_error', got {method!r}"
    )

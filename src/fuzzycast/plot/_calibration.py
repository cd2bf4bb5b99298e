"""How often the actual values fell under each quantile."""

from typing import Any, NamedTuple

import narwhals as nw
import numpy as np

from .._checks import Floats
from ..core import Wanted, interval_ends
from ..evaluation import BacktestResult
from ..panel import CUTOFF_COLUMN
from ._backtests import check_results, distinct_names
from ._canvas import MUTED, Destination, Figure, canvas, color, finish, legend, plain
from ._columns import as_arrays, model_names


class _Scored(NamedTuple):
    """One model's quantiles, and the actual values of the same shape."""

    actuals: Floats
    quantiles: dict[float, Floats]


def calibration(results: Any, *, target_col: str = "y", path: Destination = None) -> Figure:
    """The share of actual values under each quantile, against the share that it promises.

    The ends of an interval count as quantiles. Where values equal a quantile, as the zeros of
    intermittent demand do, a bar runs from the share under it to the share at or under it, and the
    point is the place on the bar that is nearest to the promise.

    Parameters
    ----------
    results : one or more results of `fc.backtest`, or the frame from `fc.cross_validation`
        Made with `level`, `quantiles` or both.
    target_col : str
        The frame's column of actual values.
    path : str or path, optional
        Also write the picture there, as .png, .svg or .pdf.

    Returns
    -------
    matplotlib Figure

    Examples
    --------
    >>> result = fc.backtest(fc.Naive(), fc.datasets.sunspots(), level=[50, 80])
    >>> figure = fc.plot.calibration(result)
    """
    frame = nw.from_native(results, eager_only=True, pass_through=True)
    if isinstance(frame, nw.DataFrame):
        models = _of_frame(frame, target_col)
    else:
        results = check_results(results)
        models = dict(zip(distinct_names(results), map(_of_backtest, results), strict=True))
    models = {name: scored for name, scored in models.items() if scored.quantiles}
    if not models:
        raise ValueError("results has no quantiles; make it with level= or quantiles=")

    figure, (axes,) = canvas(size=(5.5, 5.5))
    axes.plot([0, 100], [0, 100], "--", color=MUTED, linewidth=1, label="as promised")
    for i, (name, scored) in enumerate(models.items()):
        promised, under, at_or_under = _percentages(scored)
        shown = promised.clip(under, at_or_under)
        axes.vlines(promised, under, at_or_under, color=color(i), alpha=0.35, linewidth=3)
        axes.plot(promised, shown, "o-", color=color(i), markersize=4, label=plain(name))
    axes.set_title("Calibration, out of sample", loc="left")
    axes.set(xlabel="quantile (%)", ylabel="actual values under it (%)", aspect="equal")
    legend(axes, columns=3)
    return finish(figure, path)


def _of_backtest(result: BacktestResult) -> _Scored:
    quantiles = dict(result.quantiles)
    for level in result.lower:
        low, high = interval_ends(level)
        quantiles[low] = result.lower[level]
        quantiles[high] = result.upper[level]
    return _Scored(result.actuals, quantiles)


def _of_frame(frame: Any, target_col: str) -> dict[str, _Scored]:
    if target_col not in frame.columns:
        raise ValueError(
            f"results has no column {target_col!r} of actual values; "
            "pass the result of fc.cross_validation, and its target_col"
        )
    columns = as_arrays(frame)
    models = {}
    for name in model_names(columns, excluding=[CUTOFF_COLUMN, target_col]):
        named = Wanted.among(columns, name).columns(name)
        quantiles = {probability: columns[column] for column, probability in named.items()}
        models[name] = _Scored(columns[target_col], quantiles)
    return models


def _percentages(scored: _Scored) -> Floats:
    """Three rows: the rising probabilities, the shares under each, and those at or under it."""
    rows = []
    for probability in sorted(scored.quantiles):
        misses = scored.actuals - scored.quantiles[probability]
        misses = misses[~np.isnan(misses)]
        count = len(misses) or np.nan
        rows.append([probability, (misses < 0).sum() / count, (misses <= 0).sum() / count])
    return 100 * np.array(rows).T

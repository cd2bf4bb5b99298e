"""Backtests and cross-validations: forecasts against what happened."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import narwhals as nw
import numpy as np

from .. import _checks
from .._checks import Flags, Floats, Ints
from ..evaluation import BacktestResult
from ..panel import CUTOFF_COLUMN
from ._canvas import INK, Destination, Figure, canvas, color, finish, legend, plain, time_axis
from ._columns import as_arrays, as_dates, instants, model_names


class _Track(NamedTuple):
    """What is drawn of one model."""

    forecasts: Floats  # the latest of each value
    errors: Floats  # the mean absolute error at each step ahead


def backtest(
    results: BacktestResult | Sequence[BacktestResult], *, path: Destination = None
) -> Figure:
    """The latest forecast of each value against the actuals, and the error by horizon.

    Parameters
    ----------
    results : BacktestResult or list of them
        From `fc.backtest`. Several must share their series, origins and horizon.
    path : str or path, optional
        Also write the picture there, as .png, .svg or .pdf.

    Returns
    -------
    matplotlib Figure

    Examples
    --------
    >>> result = fc.backtest(fc.Naive(), fc.datasets.sunspots(), h=3)
    >>> figure = fc.plot.backtest(result)
    """
    results = check_results(results)
    first = results[0]
    _, steps = np.indices(first.actuals.shape)
    positions = first.origins[:, None] + steps
    stamps = (positions if first._stamps is None else first._stamps).ravel()
    rows = _latest_forecasts(stamps, steps.ravel())

    tracks = {}
    for name, result in zip(distinct_names(results), results, strict=True):
        errors = _mean_by_step(np.abs(result.errors).ravel(), steps.ravel())
        tracks[name] = _Track(forecasts=result.forecasts.ravel()[rows], errors=errors)
    figure = _draw("Out of sample", stamps[rows], first.actuals.ravel()[rows], tracks)
    if first._stamps is None or first._stamps.dtype.kind != "M":
        figure.axes[0].set_xlabel("step")
    return finish(figure, path)


def cross_validation(
    out: Any,
    *,
    id_col: str = "unique_id",
    time_col: str = "ds",
    target_col: str = "y",
    path: Destination = None,
) -> Figure:
    """As `backtest`, for a frame: the forecasts of its first series, and the errors of them all.

    Parameters
    ----------
    out : frame
        What `fc.cross_validation` returned.
    id_col, time_col, target_col : str
        The columns of the series' names, the time stamps and the values.
    path : str or path, optional
        Also write the picture there, as .png, .svg or .pdf.

    Returns
    -------
    matplotlib Figure

    Examples
    --------
    >>> out = fc.cross_validation(fc.datasets.sales(), [fc.SeasonalNaive()], h=7, n_windows=4)
    >>> figure = fc.plot.cross_validation(out)
    """
    frame = nw.from_native(out).sort(id_col, CUTOFF_COLUMN, time_col)
    columns = as_arrays(frame)
    ids = columns[id_col]
    # Steps are counted in UTC, since a local clock may repeat an hour.
    cutoffs, stamps = (instants(frame[name]) for name in (CUTOFF_COLUMN, time_col))
    actuals = columns[target_col]
    steps, is_certain = _steps_ahead(ids, cutoffs, stamps)

    first_series = np.flatnonzero(ids == ids[0])
    rows = first_series[_latest_forecasts(stamps[first_series], steps[first_series])]

    tracks = {}
    for name in model_names(columns, excluding=[id_col, time_col, CUTOFF_COLUMN, target_col]):
        misses = np.where(is_certain, np.abs(columns[name] - actuals), np.nan)
        tracks[name] = _Track(forecasts=columns[name][rows], errors=_mean_by_step(misses, steps))
    (times,) = as_dates(columns[time_col])
    figure = _draw(f"{plain(ids[0])}, out of sample", times[rows], actuals[rows], tracks)
    return finish(figure, path)


def check_results(results: Any) -> Sequence[BacktestResult]:
    if isinstance(results, BacktestResult):
        results = [results]
    is_filled_list = _checks.is_list(results) and bool(results)
    if not (is_filled_list and all(isinstance(each, BacktestResult) for each in results)):
        raise ValueError("results must be one or more results of fc.backtest")
    actuals = results[0].actuals
    if not all(np.array_equal(each.actuals, actuals, equal_nan=True) for each in results):
        raise ValueError("the backtests must share their series, origins and horizon")
    return results


def distinct_names(results: Sequence[BacktestResult]) -> list[str]:
    """The models' names. One that repeats is followed by its place in the list."""
    names = []
    taken = set()
    for place, result in enumerate(results, start=1):
        if result.model in taken:
            names.append(f"{result.model} ({place})")
        else:
            names.append(result.model)
        taken.add(result.model)
    return names


def _steps_ahead(ids: Any, cutoffs: Any, stamps: Any) -> tuple[Ints, Flags]:
    """Each sorted row's step in its window, from 0, and whether that is certain.

    A value that was not observed has no row, so steps are counted by all the stamps that its series
    shows. A window that still comes out short has a step missing at some unknown place.
    """
    begins_series = np.append(True, ids[1:] != ids[:-1])
    distinct, times = np.unique(np.stack([cutoffs, stamps]), return_inverse=True)
    keys = np.cumsum(begins_series) * len(distinct) + times.reshape(2, -1)
    cutoff_places, places = np.searchsorted(np.unique(keys), keys)
    steps = places - cutoff_places - 1
    return steps, np.isin(cutoff_places, cutoff_places[steps == steps.max()])


def _latest_forecasts(stamps: Any, steps: Ints) -> Ints:
    """For each stamp, the row that forecast it from nearest."""
    nearest_first = np.argsort(steps, kind="stable")
    _, firsts = np.unique(stamps[nearest_first], return_index=True)
    return nearest_first[firsts]


def _mean_by_step(misses: Floats, steps: Ints) -> Floats:
    """NaN for a step at which nothing was scored."""
    scored = ~np.isnan(misses)
    totals = np.bincount(steps, weights=np.where(scored, misses, 0))
    counts = np.bincount(steps, weights=scored)
    return totals / np.where(counts > 0, counts, np.nan)


def _draw(title: str, stamps: Any, actuals: Floats, tracks: dict[str, _Track]) -> Figure:
    figure, (left, right) = canvas(columns=2, size=(12, 4), width_ratios=[3, 1])
    left.plot(stamps, actuals, color=INK, linewidth=1.6, label="actual")
    for i, (name, track) in enumerate(tracks.items()):
        left.plot(stamps, track.forecasts, color=color(i), linewidth=1.1, label=plain(name))
        steps_ahead = np.arange(1, len(track.errors) + 1)
        right.plot(steps_ahead, track.errors, "o-", color=color(i), markersize=4)

    left.set_title(f"{title}: the latest forecast of each value", loc="left")
    time_axis(left, stamps)
    legend(left)

    h = len(steps_ahead)  # of the last model
    right.set(
        title="Mean absolute error", xlabel="steps ahead", ylim=(0, None), xlim=(0.5, h + 0.5)
    )
    right.locator_params(axis="x", integer=True, min_n_ticks=1)
    return figure

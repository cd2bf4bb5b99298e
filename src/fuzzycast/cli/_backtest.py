"""`fuzzycast backtest`: the models' scores out of sample, beside those of the naive forecast."""

import math
import warnings
from typing import Any

import narwhals as nw
import numpy as np
import polars as pl

from .. import _checks
from ..core import Model, Wanted, bound_columns, quantile_column
from ..evaluation import mae, rmse, smape, wql
from ..models import Naive
from ..panel import Panel, SeriesFailure, cross_validation
from ._input import Loaded, load, models_of, wanted_of
from ._many_series import panel_arguments, report_failures
from ._options import MAX_WINDOWS, Choice, Data, Running
from ._output import check_picture_path, check_table_path, deliver
from ._terminal import note

# By default, the origins cover the last fifth of a typical series, and many series get fewer each.
_TESTED_PARTS = 5
_MIN_WINDOWS = 3
_MAX_FORECASTS = 2000
_SEASON_FACTORS = (2, 3, 5, 7)  # the primes in the usual seasons, such as 7, 12, 24 and 60


def _spreading_step(room: int, most_windows: int) -> int:
    """A step that spreads the origins over `room` values and meets every phase of a season."""
    step = math.ceil(room / most_windows)
    while any(step % factor == 0 for factor in _SEASON_FACTORS):
        step += 1
    return step


def _with_zeros(loaded: Loaded) -> pl.DataFrame:
    """The series with the zeros that --gaps zero implies, which count as any other values do."""
    if loaded.layout.gaps != "zero":
        return loaded.frame
    with warnings.catch_warnings(action="ignore"):  # the backtest itself gives them
        panel = Panel(nw.from_native(loaded.frame), loaded.layout._replace(covariates=[], known=[]))
    columns = np.arange(len(panel.target))
    series = np.searchsorted(panel.stops, columns, "right")
    y = panel.target
    if panel.gaps is not None:
        y = np.where(panel.gaps.observed(columns), y, np.nan)
    stamps = panel.clock.column(panel.stamps(series, columns[:, None]).ravel())
    frame = {"unique_id": panel.ids[series].to_native(), "ds": stamps.to_native(), "y": y}
    return pl.DataFrame(frame, nan_to_null=True)


def _windows_and_step(
    frame: pl.DataFrame, models: list[Model], h: int, windows: int | None, step: int | None
) -> tuple[int, int]:
    """How many origins there are and how far apart, with a default for whichever is None."""
    lengths = frame["unique_id"].value_counts()["count"].sort()
    series_count = len(lengths)
    typical_length = lengths[series_count // 2]
    needed_length = max(model._min_length(h) for model in models)
    possible_origins = typical_length - h - needed_length + 1
    room = max(min(typical_length // _TESTED_PARTS, possible_origins), 1)
    most_windows = max(min(MAX_WINDOWS, _MAX_FORECASTS // series_count), _MIN_WINDOWS)

    if step is None:
        step = 1 if windows else _spreading_step(room, most_windows)
    step = _checks.whole(1)("--step", step)
    if windows is None:
        windows = min(math.ceil(room / step), most_windows)
    return _checks.whole(1)("--windows", windows), step


def _mase_scales(results: pl.DataFrame, frame: pl.DataFrame) -> pl.Series:
    """For each result, its series' mean absolute change up to the first origin; null for none."""
    first_cutoffs = results.group_by("unique_id").agg(pl.col("cutoff").min())
    before = (
        frame.select("unique_id", "ds", "y")
        .join(first_cutoffs, on="unique_id", maintain_order="left")
        .filter(pl.col("ds") <= pl.col("cutoff"))
    )
    mean_change = pl.col("y").drop_nulls().diff().abs().mean()
    scales = before.group_by("unique_id").agg(scale=mean_change)
    ids = results.select("unique_id")
    joined = ids.join(scales, on="unique_id", how="left", maintain_order="left")
    return joined["scale"].replace(0, None)


def _wql(results: pl.DataFrame, name: str, quantiles: tuple[float, ...]) -> float | None:
    """Over the forecasts that have quantiles; None if all their actual values are zero."""
    columns = [quantile_column(name, each) for each in quantiles]
    scored = results.drop_nulls(columns)
    if (scored["y"] == 0).all():
        return None
    return wql(scored["y"], scored[columns].to_numpy(), quantiles)


def _scores(results: pl.DataFrame, name: str, scales: pl.Series, wanted: Wanted) -> dict[str, Any]:
    """The row of the table for the model of that name."""
    actual = results["y"]
    forecasts = results[name]
    scores = {
        "model": name,
        "mae": mae(actual, forecasts),
        "rmse": rmse(actual, forecasts),
        "smape": smape(actual, forecasts),
        "mase": ((actual - forecasts).abs() / scales).mean(),
    }
    for level in wanted.levels:
        low, high = bound_columns(name, level)
        inside = actual.is_between(results[low], results[high])
        scores[f"coverage_{level:g}"] = (100 * inside.cast(pl.Float64)).mean()
    if wanted.quantiles:
        scores["wql"] = _wql(results, name, wanted.quantiles)
    return scores


def run(
    source: str,
    data: Data,
    choice: Choice,
    running: Running,
    *,
    h: int,
    windows: int | None,
    step: int | None,
    refit: int,
    level: list[str] | None,
    quantiles: list[str] | None,
    output: str | None,
    plot_path: str | None,
) -> None:
    check_table_path(output, source)
    check_picture_path(plot_path, source)
    models = models_of(choice)
    if not any(isinstance(model, Naive) for model in models):
        models.append(Naive())
    wanted = wanted_of(level, quantiles)
    _checks.horizon("--horizon", h)
    loaded = load(source, data)
    values = _with_zeros(loaded)
    windows, step = _windows_and_step(values, models, h, windows, step)

    failures: list[SeriesFailure] = []
    refit_every = False if refit == 0 else refit
    with panel_arguments(loaded, running, failures) as arguments:
        results = cross_validation(
            loaded.frame,
            models,
            h,
            windows,
            step,
            wanted.levels,
            quantiles=wanted.quantiles or None,
            refit=refit_every,
            **arguments,
        )
    names = [model.name for model in models]
    results = results.drop_nulls(names)  # every model is scored on the same values
    count = results.height
    report_failures(failures, loaded.series_count, running.fallback, has_results=count > 0)
    if count == 0:
        raise ValueError("there are no values to score; try more --windows")
    note(f"Out of sample: {count:,} values, from {windows} origins {step} apart, horizon {h}.")

    if plot_path:
        from .. import plot

        plot.cross_validation(results, path=plot_path)
    scales = _mase_scales(results, values)
    deliver(pl.DataFrame([_scores(results, name, scales, wanted) for name in names]), output)

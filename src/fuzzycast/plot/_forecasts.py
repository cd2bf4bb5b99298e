"""Forecasts, after the history that they continue."""

from collections.abc import Sequence
from typing import Any

import narwhals as nw
import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from ..core import Model, Stamps, check_model, interval_ends
from ._canvas import (
    BLUE,
    INK,
    Destination,
    Figure,
    canvas,
    color,
    finish,
    legend,
    plain,
    stamp_axis,
    time_axis,
)
from ._columns import Bands, Columns, as_arrays, as_dates, bands_of, model_names

_MOST_SERIES = 6
# The history shown is this many times as long as the forecast, but never under the minimum.
_HORIZONS_SHOWN = 5
_FEWEST_SHOWN = 60


def forecast(
    model: Model,
    h: int = 12,
    level: float | Sequence[float] | None = (80, 95),
    *,
    known: ArrayLike | None = None,
    path: Destination = None,
) -> Figure:
    """A fitted model's recent history, and its forecast with bands.

    Parameters
    ----------
    model : Model
        Any fitted model.
    h : int
        How many steps to forecast.
    level : number, list of numbers or None
        The percentage that each band should hold.
    known : (h, k) array, optional
        The next values of the covariates known in advance.
    path : str or path, optional
        Also write the picture there, as .png, .svg or .pdf.

    Returns
    -------
    matplotlib Figure

    Examples
    --------
    >>> model = fc.Auto().fit(fc.datasets.sunspots())
    >>> figure = fc.plot.forecast(model, h=11, path="forecast.png")
    """
    state = check_model(model)._fitted_state()
    y = state.history.y
    values = np.append(y[-1], model.predict(h, known=known))
    bands = _bands(model, h, _checks.levels(level), known)

    figure, (axes,) = canvas()
    observed = state.history.observed
    seen = y if observed is None else np.where(observed, y, np.nan)  # estimates are not history
    stamps = Stamps(state.history, h)
    times = stamps.values()
    _draw_history(axes, times[: len(y)], seen, h)
    _draw_forecast(axes, times[len(y) - 1 :], values, bands, model.name, BLUE)
    stamp_axis(axes, stamps)
    axes.set_title(plain(state.names[0]), loc="left")
    legend(axes)
    return finish(figure, path)


def forecasts(
    df: Any,
    out: Any,
    *,
    id_col: str = "unique_id",
    time_col: str = "ds",
    target_col: str = "y",
    path: Destination = None,
) -> Figure:
    """The first six series of a long frame, each with every model's forecast and bands.

    Parameters
    ----------
    df : frame
        The history, as `fc.forecast` took it.
    out : frame
        What `fc.forecast` returned.
    id_col, time_col, target_col : str
        The columns of the series' names, the time stamps and the values.
    path : str or path, optional
        Also write the picture there, as .png, .svg or .pdf.

    Returns
    -------
    matplotlib Figure

    Examples
    --------
    >>> sales = fc.datasets.sales()
    >>> out = fc.forecast(sales, [fc.SeasonalNaive()], h=14, level=[80])
    >>> figure = fc.plot.forecasts(sales, out)
    """
    past = nw.from_native(df)[[id_col, time_col, target_col]].drop_nulls(target_col)
    future = nw.from_native(out)
    ids = future[id_col].unique(maintain_order=True).to_list()
    if not ids:
        raise ValueError("out has no forecasts to draw")
    shown = ids[:_MOST_SERIES]

    figure, grid = canvas(rows=len(shown), size=(10, 1.8 + 2.2 * len(shown)))
    for axes, series in zip(grid, shown, strict=True):
        seen = _one_series(past, series, id_col, time_col)
        ahead = _one_series(future, series, id_col, time_col)
        _draw_series(axes, seen[time_col], seen[target_col], ahead, time_col)
        axes.set_title(plain(series), loc="left")

    top = grid[0]
    if len(ids) > len(shown):
        top.set_title(f"{len(shown)} of {len(ids)} series", loc="right", fontsize="small")
    legend(top)
    return finish(figure, path)


def _bands(model: Model, h: int, levels: tuple[float, ...], known: ArrayLike | None) -> Bands:
    if not levels:
        return {}
    ends = [end for level in levels for end in interval_ends(level)]
    values = model.predict_quantiles(h, ends, known=known).T
    return {level: (values[2 * i], values[2 * i + 1]) for i, level in enumerate(levels)}


def _one_series(frame: Any, series: Any, id_col: str, time_col: str) -> Columns:
    rows = frame.filter(nw.col(id_col) == series)
    return as_arrays(rows.sort(time_col).drop(id_col))


def _draw_series(axes: Any, stamps: Any, y: Floats, ahead: Columns, time_col: str) -> None:
    """One series' history, and each model's forecast from the columns `ahead`."""
    stamps, later = as_dates(stamps, ahead[time_col])
    _draw_history(axes, stamps, y, h=len(later))
    if not len(y):
        return
    stamps_ahead = np.append(stamps[-1:], later)
    for i, name in enumerate(model_names(ahead, excluding=[time_col])):
        values = np.append(y[-1], ahead[name])
        _draw_forecast(axes, stamps_ahead, values, bands_of(name, ahead), name, color(i))


def _draw_history(axes: Any, stamps: Any, y: Floats, h: int) -> None:
    shown = max(_HORIZONS_SHOWN * h, _FEWEST_SHOWN)
    axes.plot(stamps[-shown:], y[-shown:], color=INK, linewidth=1.2, label="history")
    time_axis(axes, stamps)


def _draw_forecast(
    axes: Any, stamps: Any, values: Floats, bands: Bands, name: str, shade: str
) -> None:
    """The first of `stamps` and `values` is the last observation, where the bands meet."""
    axes.plot(stamps, values, color=shade, linewidth=2, label=plain(name))
    widest_first = sorted(bands, reverse=True)
    for rank, level in enumerate(widest_first):
        lower, upper = bands[level]
        axes.fill_between(
            stamps,
            np.append(values[0], lower),
            np.append(values[0], upper),
            color=shade,
            alpha=0.14 + 0.1 * rank,
            linewidth=0,
            label=f"{level:g}% band",
        )

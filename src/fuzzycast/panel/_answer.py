"""From a frame that fits in memory to the frame of its forecasts."""

from collections.abc import Callable
from functools import partial
from typing import Any

import narwhals as nw
import numpy as np

from .. import _checks
from .._checks import Floats, Ints
from ._columns import as_frame
from ._future import Future
from ._native import with_types_of
from ._options import CUTOFF_COLUMN, Options
from ._panel import Panel, Whole
from ._request import Request


def answer(
    df: Any,
    options: Options,
    future: Future | None = None,
    client: Any = None,
    whole: Whole | None = None,
) -> Any:
    """The output frame, of the kind of `df`. `whole` is as for `Panel`."""
    frame = as_frame("df", df, options.layout.input_columns)
    panel = Panel(frame, options.layout, whole)
    output = answer_panel(panel, options, future, partial(Request, client=client))
    if isinstance(nw.from_native(df), nw.LazyFrame):
        output = output.lazy()
    sources = {name: name for name in options.layout.key_columns}
    if options.windows is not None:
        sources[CUTOFF_COLUMN] = options.layout.time_col
    return with_types_of(df, output.to_native(), sources)


def answer_panel(
    panel: Panel,
    options: Options,
    future: Future | None,
    request_of: Callable[[Panel, Ints, Options], Request],
) -> Any:
    """The output as a narwhals frame."""
    series = panel.dated()
    make_ready(panel, series, options, future)
    request = request_of(panel, series, options)
    return _output_frame(request, request.run())


def make_ready(panel: Panel, series: Ints, options: Options, future: Future | None) -> None:
    """Continue the dates and the known covariates of `series` as far as the forecasts reach."""
    cells = (
        len(series) * options.cases_per_series * options.h * (1 + len(options.wanted.probabilities))
    )
    _checks.within_cells(cells, "the forecasts", "lower h or n_windows")
    dates_go_on = options.reads_dates and panel.clock.day is not None
    if options.windows is None and (future is not None or dates_go_on):
        panel.make_room(options.h)
    if future is not None and len(series):
        future.add_to(panel, series, options.h)


def _output_frame(request: Request, forecasts: dict[str, Floats]) -> Any:
    """A narwhals frame with a row for each step of each case. It empties `forecasts`.

    In a cross-validation, a window without a cutoff has no rows, and neither has a value that was
    estimated.
    """
    panel = request.panel
    if request.options.windows is None:
        rows: Ints | slice = slice(None)
        output = _forecast_keys(request)
    else:
        rows, output = _validation_keys(request)
    for name in list(forecasts):
        values = forecasts.pop(name)  # so that its memory is free before the frame is built
        output[name] = number_column(name, values.ravel()[rows], panel.ids.implementation)

    series = np.repeat(request.series, request.options.h)[rows]
    return nw.maybe_reset_index(panel.ids[series].to_frame()).with_columns(**output)


def _forecast_keys(request: Request) -> dict[str, Any]:
    """The column of stamps."""
    panel = request.panel
    stamps = panel.stamps(request.series, panel.columns_ahead(request.series, request.options.h))
    return {panel.layout.time_col: panel.clock.column(stamps.ravel())}


def _validation_keys(request: Request) -> tuple[Ints, dict[str, Any]]:
    """Which of all the cases' steps have a row, and their stamps, cutoffs and actual values."""
    panel = request.panel
    h = request.options.h
    cases = np.flatnonzero(request.spans.stop > panel.starts[request.series])

    # Each case's last column seen, and then its `h` targets.
    columns = request.spans.stop[cases, None] + np.arange(-1, h)
    stamps = panel.stamps(request.series[cases], columns)
    targets = columns[:, 1:]
    kept = np.ones(targets.shape, bool) if panel.gaps is None else panel.gaps.observed(targets)
    case_of_row, step_of_row = np.nonzero(kept)

    name = panel.layout.target_col
    output = {
        panel.layout.time_col: panel.clock.column(stamps[:, 1:][kept]),
        CUTOFF_COLUMN: panel.clock.column(stamps[case_of_row, 0]),
        name: number_column(name, panel.target[targets[kept]], panel.ids.implementation),
    }
    return cases[case_of_row] * h + step_of_row, output


def number_column(name: str, values: Floats, backend: Any) -> Any:
    """What is missing is NaN in pandas, and null elsewhere."""
    column = nw.new_series(name, values, backend=backend)
    if backend.is_pandas_like():
        return column
    return column.fill_nan(None) if np.isnan(values).any() else column

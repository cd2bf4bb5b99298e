"""`fuzzycast predict`: forecasts from a saved file, after any new rows."""

import polars as pl

from .. import _checks
from ..core import Wanted
from ..panel import SeriesFailure
from ._fitted import Fitted
from ._input import check_future, wanted_of
from ._many_series import report_failures
from ._new_rows import take_in
from ._options import Data
from ._output import check_path, check_picture_path, check_table_path, deliver, with_bands
from ._saved import open_saved, save


def _forecasts(
    fitted: Fitted, h: int, wanted: Wanted, future: pl.DataFrame | None, series: str | None
) -> pl.DataFrame:
    """The table that `fuzzycast forecast` gives, for all the series or for the one named."""
    layout = fitted.layout
    check_future(layout, future)
    failures: list[SeriesFailure] = []
    forecasts = fitted.state.reporting_to(failures.extend).predict(h, wanted, future).to_polars()
    forecasts = forecasts.rename({layout.id_col: "unique_id", layout.time_col: "ds"})
    total = len(fitted.ids)
    if series is not None:
        label = fitted.find_series(series)
        forecasts = forecasts.filter(pl.col("unique_id") == label)
        failures = [failure for failure in failures if failure.series == label]
        total = 1

    fallback = fitted.state.options.fallback
    has_results = any(forecasts[name].is_not_null().any() for name in fitted.model_names)
    report_failures(failures, total, fallback.name if fallback else None, has_results=has_results)
    return forecasts.cast({"unique_id": pl.String})


def run(
    saved: str,
    source: str | None,
    data: Data,
    *,
    h: int,
    level: list[str] | None,
    quantiles: list[str] | None,
    output: str | None,
    plot_path: str | None,
    save_path: str | None,
) -> None:
    check_table_path(output, source, saved)
    check_picture_path(plot_path, source, saved)
    check_path(save_path, source)
    wanted = with_bands(wanted_of(level, quantiles), plot_path)
    _checks.horizon("--horizon", h)

    fitted, data = open_saved(saved, data)
    future = None
    if source is not None:
        fitted, future = take_in(fitted, source, data)
    forecasts = _forecasts(fitted, h, wanted, future, data.series)

    if plot_path:
        from .. import plot

        plot.forecasts(fitted.rows().cast({"unique_id": pl.String}), forecasts, path=plot_path)
    deliver(forecasts, output)
    if save_path:
        save(fitted, save_path)

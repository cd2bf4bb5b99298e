"""`fuzzycast forecast`: the next values of every series in a file."""

from .. import _checks
from ..panel import SeriesFailure, forecast
from ._input import check_future, load, models_of, wanted_of
from ._many_series import panel_arguments, report_failures
from ._options import Choice, Data, Running
from ._output import check_picture_path, check_table_path, deliver, with_bands


def run(
    source: str,
    data: Data,
    choice: Choice,
    running: Running,
    *,
    h: int,
    level: list[str] | None,
    quantiles: list[str] | None,
    output: str | None,
    plot_path: str | None,
) -> None:
    check_table_path(output, source)
    check_picture_path(plot_path, source)
    models = models_of(choice)
    wanted = with_bands(wanted_of(level, quantiles), plot_path)
    _checks.horizon("--horizon", h)
    loaded = load(source, data)

    failures: list[SeriesFailure] = []
    with panel_arguments(loaded, running, failures) as arguments:
        check_future(loaded.layout, loaded.future)
        forecasts = forecast(
            loaded.frame,
            models,
            h,
            wanted.levels,
            quantiles=wanted.quantiles or None,
            future=loaded.future,
            **arguments,
        )
    has_results = any(forecasts[model.name].is_not_null().any() for model in models)
    report_failures(failures, loaded.series_count, running.fallback, has_results=has_results)

    if plot_path:
        from .. import plot

        plot.forecasts(loaded.frame, forecasts, path=plot_path)
    deliver(forecasts, output)

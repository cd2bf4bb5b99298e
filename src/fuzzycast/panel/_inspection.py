"""Looking into the fits of a panel: their in-sample values, and one series' explanation."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import narwhals as nw
import numpy as np

from .._checks import Floats, Ints
from .._runtime import finish
from ..core import Explanation, History, Learned, Model, Spans, State, at_each_origin
from ._answer import number_column
from ._fits import Fit, Fits, spans_of
from ._grouping import expand
from ._options import Options
from ._panel import Panel


def _by_frequency(
    panel: Panel, model: Model, series: Ints
) -> Iterator[tuple[Model, History, Ints]]:
    for frequency, alike in panel.by_frequency().items():
        own = alike[np.isin(alike, series)]
        if len(own):
            suited = model._for_calendar(frequency, panel.clock.day)
            yield suited, panel.history(own, with_dates=model._reads_dates()), own


def _spans(panel: Panel, series: Ints, fits: list[Fit | None]) -> Spans:
    """Without slots: a fit that is kept for a whole batch must be made again for one series."""
    return replace(spans_of(panel, series, fits), slots=None)


def _fill_in_sample(model: Model, data: History, spans: Spans, out: Floats) -> None:
    def visit(row: int, history: History, learned: Learned) -> None:
        out[spans.start[row] : spans.stop[row]] = model._in_sample(history, learned)

    finish(at_each_origin(model, data, spans, 0, visit))


def in_sample(panel: Panel, options: Options, fits: Fits) -> Any:
    """A narwhals frame of every observed value, and of each model's one-step value for it."""
    series = panel.usable()
    owners, places = expand((panel.stops - panel.starts)[series])
    columns = panel.starts[series][owners] + places
    if panel.gaps is not None:
        is_observed = panel.gaps.observed(columns)
        owners = owners[is_observed]
        columns = columns[is_observed]

    values = {options.layout.target_col: panel.target}
    labels = panel.ids.to_list()
    for model in options.models:
        own_fits = fits[model.name]
        has_fit = np.flatnonzero([label in own_fits for label in labels])
        values[model.name] = np.full(len(panel.target), np.nan)
        for suited, data, own in _by_frequency(panel, model, has_fit):
            spans = _spans(panel, own, [own_fits[labels[number]] for number in own.tolist()])
            _fill_in_sample(suited, data, spans, values[model.name])

    backend = panel.ids.implementation
    stamps = panel.stamps(series[owners], columns[:, None]).ravel()
    output = {options.layout.time_col: panel.clock.column(stamps)}
    output |= {name: number_column(name, row[columns], backend) for name, row in values.items()}
    return nw.maybe_reset_index(panel.ids[series[owners]].to_frame()).with_columns(**output)


def explain(panel: Panel, series: Ints, model: Model, fit: Fit, h: int) -> Explanation:
    """Of the one series, which has room for `h` steps of any covariates known in advance."""
    (number,) = series.tolist()
    if number in panel.broken:
        raise ValueError(f"series {panel.label(number)!r} cannot be used: {panel.broken[number]}")
    ((suited, data, _),) = _by_frequency(panel, model, series)
    alone = suited.clone()

    def keep(row: int, history: History, learned: Learned) -> None:
        own = history.roomy()._replace(timeline=panel.timeline(number))
        alone._restore(State(own, learned, panel.row_names()))

    finish(at_each_origin(suited, data, _spans(panel, series, [fit]), 0, keep))
    if not data.known:
        return alone.explain(h)
    ahead = panel.columns_ahead(series, h)[0]
    return alone.explain(h, known=data.buffer[data.variables :, ahead].T)

"""Looking into the fits of a panel: their in-sample values, and one series' model."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import narwhals as nw
import numpy as np

from .._checks import Floats, Ints
from .._runtime import finish
from ..core import History, Learned, Model, Slot, Spans, State, at_each_origin, decode_columns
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
    """A fit that is kept for a whole batch stays there, and is made again for the one series."""
    spans = spans_of(panel, series, fits)
    assert spans.slots is not None
    slots = [slot if slot.content[1] is None else Slot() for slot in spans.slots]
    return replace(spans, slots=np.array(slots, object))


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


def model_of(panel: Panel, series: int, model: Model, fit: Fit) -> Model:
    """A model of its own for the series, which has seen all its rows."""
    if series in panel.broken:
        raise ValueError(f"series {panel.label(series)!r} cannot be used: {panel.broken[series]}")
    ((suited, data, own),) = _by_frequency(panel, model, np.array([series]))
    alone = suited.clone()
    names = (_subject(panel, series), *panel.row_names()[1:])

    def keep(row: int, history: History, learned: Learned) -> None:
        held = history.roomy()._replace(
            timeline=panel.timeline(series), categories=panel.categories or None
        )
        alone._restore(State(held, learned, names))

    finish(at_each_origin(suited, data, _spans(panel, own, [fit]), 0, keep))
    return alone


def _subject(panel: Panel, series: int) -> str:
    """What rules and pictures call the series' values. A bare "y" or "7" would say nothing."""
    label = panel.label(series)
    target = panel.layout.target_col
    return label if target == "y" and isinstance(label, str) else f"{target} of {label}"


def known_ahead(panel: Panel, series: int, h: int) -> Any:
    """The (h, columns) covariates known in advance, from the room that was made for them."""
    rows = panel.outline().known_rows
    if not rows:
        return None
    (ahead,) = panel.columns_ahead(np.array([series]), h)
    columns = decode_columns(panel.buffer[:, ahead], panel.row_names(), panel.categories, rows)
    return [list(step) for step in zip(*columns.values(), strict=True)]

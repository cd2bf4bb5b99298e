"""Opening the file of one model as a panel of its one series.

`Model.save` writes such files, and so did `fuzzycast fit` in format version 1. The header of the
latter has a `table` entry:

options, dated
    As in `Table`.
date, unit, zone
    The type of the stamps: dates, datetimes of that unit and zone, or else integers.
stamps
    The last stamps, as integers. The model has no calendar, and these show it.
"""

from typing import Any

import narwhals as nw
import numpy as np
import polars as pl

from .._notices import silenced
from ..calendars import Rules, Timeline, parse_frequency, spell
from ..core import Model, State, decode_columns
from ..models import load_with_header
from ..panel import Clock, FittedPanel, Layout
from ._fitted import Fitted, Table, options_of
from ._input import layout_of
from ._options import Data
from ._terminal import note


def _stand_in_entry(timeline: Timeline | None, length: int) -> dict[str, Any]:
    """The entry of a model that Python saved. Without a calendar, its values are counted from 1."""
    if timeline is None:
        return {"options": {}, "dated": False, "stamps": [length]}
    time = timeline.time
    last = int(timeline.utc[-1])
    zone = time.zone_name(last)
    return {
        "options": {"gaps": timeline.rules.gaps},
        "dated": time.unit is not None,
        "date": time.unit == "D",
        "unit": time.unit,
        "zone": "UTC" if zone and zone[0] in "+-" else zone,  # polars has no fixed offsets
        "stamps": [last],
    }


def _stamps_of(entry: dict[str, Any]) -> pl.Series:
    ticks = pl.Series("ds", entry["stamps"], pl.Int64)
    if entry.get("date"):
        return ticks.cast(pl.Date)
    if entry.get("unit") == "s":  # pandas has seconds, and polars has not
        return (ticks * 1000).cast(pl.Datetime("ms", entry["zone"]))
    if entry.get("unit"):
        return ticks.cast(pl.Datetime(entry["unit"], entry["zone"]))
    return ticks


def _timeline_from_stamps(clock: Clock, layout: Layout, length: int) -> Timeline:
    """The timeline of `length` steps that end on the clock's stamps, and keep to their calendar."""
    time = clock.time
    freq = layout.freq
    if freq is None and len(clock.utc) == 1:
        freq = 1
    rules = Rules(parse_frequency(freq, clock.day), layout.gaps)
    calendar = Timeline.of(clock.utc, time, rules._replace(gaps="skip")).calendar
    earlier = calendar.slots(clock.utc[:1], time) + np.arange(len(clock.utc) - length, 0)
    utc = np.append(calendar.stamps(earlier, time), clock.utc)
    return Timeline(calendar, time, rules, utc, has_row=np.ones(length, bool))


def _stamps(timeline: Timeline, clock: Clock) -> pl.Series:
    """Those of the timeline, in the clock's type."""
    utc = timeline.utc
    if timeline.time.day is not None and clock.day is not None:
        utc = utc * (clock.day // timeline.time.day)  # a model from pandas may count in seconds
    return clock.column(utc).to_native()


def _columns(state: State, rows: range) -> dict[str, list[Any]]:
    """The columns behind these rows of the history, with None for what was not observed."""
    history = state.history.copied()
    values = history.buffer
    if history.gaps is not None:
        values = np.where(history.gaps.missing(np.arange(history.size)), np.nan, values)
    return decode_columns(values, state.names, history.categories or {}, rows)


def _panel_of(model: Model, rows: pl.DataFrame, layout: Layout, timeline: Timeline) -> FittedPanel:
    """The model's frequency is named only if the rows do not show it, as no name says all of it."""
    options = options_of([model], layout, fallback=None, failures=[])
    named = layout._replace(freq=spell(timeline.calendar.frequency, timeline.time.day))
    for each in (options, options._replace(layout=named)):
        if state := FittedPanel.of_model(each, rows, model):
            return state
    note("The model is fitted again, since its rows show another calendar than its first ones did.")
    return FittedPanel.fit(options, rows)


def open_model(path: str) -> Fitted:
    model, header = load_with_header(path)
    state = model._fitted_state()
    history = state.history
    own = None if history.timeline is None else history.timeline.reaching(history.size)
    entry = header.get("table") or _stand_in_entry(own, history.size)

    covariates = _columns(state, history.past_rows)
    known = _columns(state, history.known_rows)
    layout = layout_of(Data(**entry["options"]), list(covariates), list(known))
    clock = Clock(nw.from_native(_stamps_of(entry), series_only=True))
    if own is not None and own.time.day is not None:  # so whole numbers spell months or weeks
        clock.decode(clock.find_code("MS" if own.calendar.frequency.unit == "month" else "W"))
    timeline = own or _timeline_from_stamps(clock, layout, history.size)
    layout = layout._replace(holidays=timeline.rules.holidays)

    ((name, y),) = _columns(state, range(1)).items()
    columns = {"unique_id": name, "ds": _stamps(timeline, clock), "y": y, **covariates, **known}
    rows = pl.DataFrame(columns).filter(timeline.has_row)
    with silenced():  # its gaps were reported when it was fitted
        panel = _panel_of(model, rows, layout, timeline)
    table = Table(entry["options"], entry["dated"], has_ids=False)
    return Fitted(panel, table, began_as_model=True)

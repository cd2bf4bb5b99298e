"""Model files as the command line writes them.

Their header has a `table` entry, so that new rows are read as the first ones were:

options
    The fields of `Data` that are remembered.
dated
    Whether the file had time stamps, rather than rows that were merely counted.
date, unit, zone
    The type of the stamps: dates, datetimes of that unit and zone, or else integers.
stamps
    The last stamp, as an integer. For a model without a calendar of its own, as in format
    version 1, enough of the last ones to show it.
"""

import os
import zipfile
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from ..calendars import Holidays, Rules, Timeline, parse_frequency
from ..core import HEADER, State, given_columns
from ..models import load_with_header
from ..panel import Clock, Layout
from ._input import Loaded, layout_of
from ._one_series import RECENT_STEPS, Fitted, clock_of, own_timeline, set_timeline
from ._options import Data
from ._terminal import note


def table_entry(data: Data, loaded: Loaded) -> dict[str, Any]:
    """How a file was read. `save` adds the stamps."""
    reading = loaded.reading
    options = {
        "time": data.time,
        "no_time": data.no_time,
        "id": data.id,
        "series": data.series,
        "date_format": data.date_format,
        "decimal": reading.decimal,
        "missing": data.missing,
        "freq": data.freq,
        "gaps": data.gaps,
        "target": reading.target or data.target,
        "dayfirst": reading.dayfirst,
    }
    if_given = {"no_id": data.no_id, "aggregate": data.aggregate, "timezone": data.timezone}
    options |= {name: value for name, value in if_given.items() if value}
    return {"options": options, "dated": reading.dated}


def save(fitted: Fitted, path: str) -> None:
    kept = RECENT_STEPS if own_timeline(fitted.model) is None else 1
    stamps = fitted.written(fitted.timeline.utc[-kept:])
    table = {
        **fitted.table,
        "date": stamps.dtype == pl.Date,
        "unit": getattr(stamps.dtype, "time_unit", None),
        "zone": getattr(stamps.dtype, "time_zone", None),
        "stamps": stamps.to_physical().to_list(),
    }
    fitted.model._save(path, {"table": table})
    note(f"Saved {fitted.model.name}, which has seen up to {stamps[-1]}, to {path}")


def is_model_file(path: str) -> bool:
    if not (os.path.isfile(path) and zipfile.is_zipfile(path)):
        return False
    with zipfile.ZipFile(path) as archive:  # a workbook is a zip file too
        return HEADER in archive.namelist()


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


def _stamps_of(table: dict[str, Any]) -> pl.Series:
    ticks = pl.Series("ds", table["stamps"], pl.Int64)
    if table.get("date"):
        return ticks.cast(pl.Date)
    if table.get("unit") == "s":  # pandas has seconds, and polars has not
        return (ticks * 1000).cast(pl.Datetime("ms", table["zone"]))
    if table.get("unit"):
        return ticks.cast(pl.Datetime(table["unit"], table["zone"]))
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


def _past_holidays(timeline: Timeline, holidays: Holidays | None) -> Any:
    day = timeline.time.day
    if holidays is None or day is None:
        return None
    first, last = timeline.time.wall(timeline.utc[[0, -1]]) // day
    days, names = holidays.between(first, last)
    return days.tolist(), names


def _with_options(timeline: Timeline, layout: Layout) -> Timeline:
    """The command may change what becomes of gaps, and the holidays that are still to come."""
    given = parse_frequency(layout.freq, timeline.time.day)
    own = timeline.calendar.frequency
    if given is not None and given != own and not given.unit == own.unit == "workday":
        raise ValueError(f"the model was not fitted at --freq {layout.freq}; run `fit` with it")
    rules = timeline.rules._replace(gaps=layout.gaps)
    if layout.holidays is not None:
        learned = _past_holidays(timeline, rules.holidays)
        if learned is None or learned != _past_holidays(timeline, layout.holidays):
            raise ValueError("the model was not fitted with these --holidays; run `fit` with them")
        rules = rules._replace(holidays=layout.holidays)
    return replace(timeline, rules=rules)


def _with_remembered(data: Data, remembered: dict[str, Any]) -> Data:
    """The command's options, with a remembered one wherever the command leaves the default."""
    defaults = Data()
    taken = {
        name: value
        for name, value in remembered.items()
        if getattr(data, name) == getattr(defaults, name)
    }
    return replace(data, **taken)


def _column_names(state: State, rows: range) -> list[str]:
    """The file's columns behind these rows of the history. One of text has several rows."""
    columns = given_columns(state.names, state.history.categories or {}, rows)
    return [name for name, _levels in columns]


def open_saved(path: str, data: Data) -> tuple[Fitted, Data]:
    """The saved model, and the options with which to read new rows for it."""
    model, header = load_with_header(path)
    state = model._fitted_state()
    own = own_timeline(model)
    table = header.get("table") or _stand_in_entry(own, state.history.size)

    covariates = _column_names(state, state.history.past_rows)
    known = _column_names(state, state.history.known_rows)
    data = _with_remembered(data, table["options"])
    data = replace(data, covariates=covariates, known=known)
    layout = layout_of(data, covariates, known)

    clock = clock_of(_stamps_of(table))
    if own is not None and own.time.day is not None:  # so whole numbers spell months or weeks
        clock.decode(clock.find_code("MS" if own.calendar.frequency.unit == "month" else "W"))
    timeline = own or _timeline_from_stamps(clock, layout, state.history.size)
    timeline = _with_options(timeline, layout)
    if own is not None:
        set_timeline(model, timeline)
    return Fitted(model, timeline, clock, layout, future=None, table=table), data

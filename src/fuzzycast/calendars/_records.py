"""A timeline as plain values, for a saved model. docs/saving.md describes them."""

import dataclasses
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Flags, Ints
from ._calendar import Calendar
from ._frequencies import Frequency
from ._grids import GRIDS
from ._holidays import Holidays
from ._timeline import GAP_POLICIES, Rules, Timeline
from ._zones import LocalTime


def holidays_record(holidays: Holidays | None) -> dict[str, Any] | None:
    return None if holidays is None else dataclasses.asdict(holidays)


def holidays_from(record: dict[str, Any] | None) -> Holidays | None:
    if record is None:
        return None
    own = tuple((int(day), str(name)) for day, name in record["own"])
    return Holidays(record["code"], own)


def timeline_record(timeline: Timeline) -> dict[str, Any]:
    """All but the timeline's arrays, as JSON holds it."""
    calendar = timeline.calendar
    return {
        **calendar._asdict(),
        "frequency": calendar.frequency._asdict(),
        "grid": {"kind": type(calendar.grid).__name__, **dataclasses.asdict(calendar.grid)},
        "unit": timeline.time.unit,
        "zone": timeline.time.zone_name(int(timeline.utc[-1])),
        "dropped_rows": timeline.dropped_rows,
        "gaps": timeline.rules.gaps,
        "holidays": holidays_record(timeline.rules.holidays),
    }


def timeline_from(record: dict[str, Any], utc: Ints, has_row: Flags) -> Timeline:
    """The timeline again. A record that makes no sense raises some error."""
    grid: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in record["grid"].items()
    }
    fields = {name: record[name] for name in Calendar._fields}
    fields["frequency"] = Frequency(**record["frequency"])
    fields["grid"] = GRIDS[grid.pop("kind")](**grid)
    calendar = Calendar(**fields)
    _checks.whole(1)("the step", calendar.frequency.step)

    holidays = holidays_from(record["holidays"])
    gaps = _checks.one_of(*GAP_POLICIES)("gaps", record["gaps"])
    rules = Rules(calendar.frequency, gaps, holidays)
    time = LocalTime(record["unit"], record["zone"])
    dropped_rows = _checks.whole(0, _checks.MAX_LENGTH)("dropped_rows", record["dropped_rows"])
    timeline = Timeline(calendar, time, rules, utc, has_row, dropped_rows)
    with np.errstate(all="raise"):
        if (np.diff(np.append(utc, timeline.ahead(2))) <= 0).any():
            raise ValueError("its time stamps do not rise")
    return timeline

"""What --freq, --gaps and --holidays may still change in a panel that is fitted."""

from typing import Any

from .._notices import collecting
from ..calendars import Holidays, parse_frequency
from ..core import GapWarning
from ..panel import FittedPanel, Panel
from ._fitted import Fitted
from ._input import layout_of
from ._options import Data


def _check_frequency(panel: Panel, freq: Any) -> None:
    given = parse_frequency(freq, panel.clock.day)
    assert given is not None
    for own in panel.by_frequency():
        if given != own and not given.unit == own.unit == "workday":
            raise ValueError(f"the model was not fitted at --freq {freq}; run `fit` with it")


def _past_holidays(panel: Panel, holidays: Holidays | None) -> Any:
    clock = panel.clock
    if holidays is None or clock.day is None:
        return None
    rows_days = clock.time.wall(clock.utc) // clock.day
    days, names = holidays.between(rows_days.min(), rows_days.max())
    return days.tolist(), names


def _check_holidays(panel: Panel, holidays: Holidays) -> None:
    learned = _past_holidays(panel, panel.layout.holidays)
    if learned is None or learned != _past_holidays(panel, holidays):
        raise ValueError("the model was not fitted with these --holidays; run `fit` with them")


def with_time_options(fitted: Fitted, data: Data) -> Fitted:
    """The command may change what becomes of new gaps, and the holidays that are still to come."""
    given = layout_of(data, covariates=[], known=[])
    remembered = fitted.table.options
    state = fitted.state
    if data.freq != remembered.get("freq"):
        _check_frequency(state.panel, given.freq)
    if given.holidays is not None:
        _check_holidays(state.panel, given.holidays)
        state = state.with_layout(holidays=given.holidays)
    if given.gaps not in (fitted.layout.gaps, "raise"):  # which is left to `refuse_new_gaps`
        state = state.with_layout(gaps=given.gaps)
        remembered = remembered | {"gaps": given.gaps}
    return fitted._replace(state=state, table=fitted.table._replace(options=remembered))


def refuse_new_gaps(state: FittedPanel, rows: Any) -> None:
    """For --gaps raise on a panel with another policy, whose earlier gaps are no fault."""
    notices: list[Warning] = []
    with collecting(notices.append):
        state.with_layout(gaps="fill").updated(rows)
    if any(isinstance(notice, GapWarning) for notice in notices):
        raise ValueError("the new rows leave gaps; fill them, or leave out --gaps raise")

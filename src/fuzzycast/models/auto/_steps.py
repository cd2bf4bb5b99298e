"""A dated history on steps that are even by the wall clock.

Members find a phase by counting steps. So a day that a business was closed, and the hour that the
clocks skipped, each get a step with an estimate, and the hour that they repeated counts once.
"""

from typing import NamedTuple

import numpy as np

from ..._checks import Flags, Floats, Ints
from ...calendars import DAYS_A_WEEK, Dates, Repeating
from ...core import Gaps, History, Spans, periods_for

_RECENT_WEEKS = 8  # show when a business is open at an origin
_FEWEST_WEEKS = 2
_OPEN_SHARE = 0.25  # of the count of the commonest time of the week
_NO_STEP = -1


class Steps(NamedTuple):
    """A history on even steps, and where the given one lies among them."""

    history: History  # its dates and its known rows reach `h` steps ahead
    h: int
    of_columns: Ints | slice = slice(None)  # the step of each given column; _NO_STEP if it has none
    ahead: Ints | slice = slice(None)  # which of the `h` steps were asked for

    def on_columns(self, values: Floats) -> Floats:
        """The values of the steps in the given columns. A column without a step is NaN."""
        if isinstance(self.of_columns, slice):
            return values
        return np.append(values, np.nan)[self.of_columns]


def open_times(history: History, dates: Dates) -> Ints:
    """The times of the week at which a business was lately open; none if that is not known."""
    if not (dates.slips and dates.frequency.opens_and_closes):
        return np.empty(0, np.int64)
    stamps, week = _counted(dates, history.start, history.stop)
    if stamps[-1] - stamps[0] < _FEWEST_WEEKS * week:
        return np.empty(0, np.int64)
    recent = stamps[stamps > stamps[-1] - _RECENT_WEEKS * week]
    times, counts = np.unique(recent % week, return_counts=True)
    return times[counts > _OPEN_SHARE * counts.max()]


def have_like_weeks(dates: Dates, spans: Spans, h: int) -> Flags:
    """Whether a business is open at the same times in every week of each span and `h` steps more."""
    stamps, week = _counted(dates, 0, len(dates.wall))
    steps = dates.frequency.steps_a_week
    is_odd = np.zeros(len(stamps), bool)  # beside the column a week before
    is_odd[steps:] = stamps[steps:] - stamps[:-steps] != week
    odd_ones = np.flatnonzero(is_odd)
    firsts, ends = np.searchsorted(odd_ones, [spans.start + steps, spans.stop + h])
    return (spans.fitted - spans.start > steps) & (firsts == ends)


def evened(history: History, dates: Dates, times: Ints, h: int) -> Steps:
    """The history on even steps, which for a business are its open `times` of each week."""
    size = history.size
    grid = None
    if len(times):
        stamps, week = _counted(dates, history.start, history.stop + h)
        grid = Repeating(0, week, tuple(times.tolist()))
    elif dates.slips and not dates.frequency.opens_and_closes:
        stamps = dates.wall[history.start : history.stop + h]
        step = dates.frequency.step
        grid = Repeating(int(stamps[0]), step, slack=step // 2)
    if grid is None:
        return Steps(history, h)

    slots = grid.slots(stamps)
    on_grid = np.ones(len(slots), bool) if grid.slack else grid.at(slots) == stamps
    if on_grid.all() and (np.diff(slots) == 1).all() and grid.slack == 0:
        return Steps(history, h)
    has_value = on_grid[:size] if history.observed is None else on_grid[:size] & history.observed
    if not has_value.any():
        return Steps(history, h)

    first = slots[:size][has_value].min()
    steps = slots - first
    length = int(steps[:size].max()) + 1
    ahead = np.maximum(steps[size:] - length, 0)
    reach = int(ahead.max(initial=-1)) + 1

    wall = grid.at(first + np.arange(length + reach))
    if dates.frequency.unit == "workday":
        wall = wall * dates.day
    own = _on_steps(history, steps, has_value, length, reach, dates)
    of_columns = np.where(on_grid[:size] & (steps[:size] >= 0), steps[:size], _NO_STEP)
    return Steps(own._replace(dates=dates._replace(wall=wall)), reach, of_columns, ahead)


def _counted(dates: Dates, start: int, stop: int) -> tuple[Ints, int]:
    """Some columns' stamps, and a week: in days for working days, and otherwise in ticks."""
    wall = dates.wall[start:stop]
    if dates.frequency.unit == "workday":
        return wall // dates.day, DAYS_A_WEEK
    return wall, DAYS_A_WEEK * dates.day


def _on_steps(
    history: History, steps: Ints, has_value: Flags, length: int, reach: int, dates: Dates
) -> History:
    """The values at their `steps`. A covariate keeps its last value over a step that has none."""
    size = history.size
    given = history.buffer[:, history.start : history.start + len(steps)]
    buffer = np.full((len(given), length + reach), np.nan)
    order = np.argsort(steps[: given.shape[1]], kind="stable")
    latest = np.searchsorted(steps[order], np.arange(length + reach), "right") - 1
    buffer[1:] = given[1:, order[latest.clip(min=0)]]
    buffer[0, steps[:size][has_value]] = history.y[has_value]

    own = History(buffer, 0, length, history.known)
    return estimated(own, np.isnan(own.y), dates)


def estimated(history: History, is_missing: Flags, dates: Dates) -> History:
    """The history, whose own buffer starts at column 0, with estimates for some targets."""
    if not is_missing.any():
        return history
    history.y[is_missing] = np.nan
    target = history.buffer[:1]
    gaps = Gaps.of(target, periods_for(dates.frequency, dates.day))
    gaps.estimate(target, starts=np.array([0]), stops=np.array([history.size]))
    return history._replace(gaps=gaps)

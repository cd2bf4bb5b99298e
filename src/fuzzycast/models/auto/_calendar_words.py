"""The calendar's part in a forecast, as rules in words."""

import calendar
import datetime

import numpy as np

from fuzzycast_kernels.calendar.effects import HOLIDAYS, MONTH, YEAR

from ...calendars import Dates
from ...core import History, Learned
from ._periods import periods_at
from ._timing import Undated

_EPOCH = datetime.date(1970, 1, 1)
_STAMPS_READ = 64  # the latest, which show what period a stamp stands for


def notes(given: History, view: Undated, learned: Learned, h: int, target: str) -> list[str]:
    """The rules that act on step `h` after the `given` history."""
    effects = view.effects
    dates = given.dates
    if effects is None or dates is None:
        return []
    days = np.unique(dates.wall[given.start : given.stop + h][-_STAMPS_READ:] // dates.day)
    date = _EPOCH + datetime.timedelta(int(days[-1]))

    def rule(premise: str, size: float) -> str:
        amount = f"{abs(size):.1%}" if effects.relative else f"{abs(size):.3g}"
        return f"IF it is {premise} THEN {target} {'rises' if size > 0 else 'falls'} by {amount}"

    lines = []
    if "holiday_effects" in learned:
        size = effects.table[HOLIDAYS, -1]
        lines.append(f"Holidays: {rule(_near_holidays(days, dates), size) if size else 'none'}.")
    if "year_profile" in learned:
        premise = f"around {date.day} {calendar.month_name[date.month]}"
        lines.append(f"The time of year: {rule(premise, effects.table[YEAR, -1])}.")
    if "month_profile" in learned:
        lines.append(f"The day of the month: {rule(f'day {date.day}', effects.table[MONTH, -1])}.")
    return lines


def _near_holidays(days: np.ndarray, dates: Dates) -> str:
    """How the period of the last of `days` lies to the holidays that can act on it."""
    assert dates.holidays is not None
    periods = periods_at(days, dates)
    first = periods.first_days[-1]
    last = periods.last_days[-1]
    reach = max(periods.distances)
    premises = []
    for day, name in zip(*dates.holidays.between(first - reach, last + reach), strict=True):
        gap = max(day - last, first - day)
        if gap <= 0:
            premises.append(name if first == last else f"the period of {name}")
        else:
            side = "before" if day > last else "after"
            premises.append(f"{gap} {'day' if gap == 1 else 'days'} {side} {name}")
    return " AND ".join(premises)

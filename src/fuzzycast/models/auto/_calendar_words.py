"""The calendar's part in a forecast, as rules in words."""

import calendar
import datetime

import numpy as np

from fuzzycast_kernels.calendar.effects import HOLIDAYS, MONTH, YEAR

from ..._digits import number
from ...calendars import Dates
from ...core import History, Learned
from ._periods import periods_at
from ._timing import Undated

_EPOCH = datetime.date(1970, 1, 1)
_HEADINGS = {HOLIDAYS: "Holidays", YEAR: "The time of year", MONTH: "The day of the month"}
_STAMPS_READ = 64  # the latest, which show what period a stamp stands for


def notes(given: History, view: Undated, learned: Learned, h: int, target: str) -> list[str]:
    """A line for each effect of the calendar that was learned."""
    found = rules(given, view, learned, h, target)
    return [f"{_HEADINGS[row]}: {rule or 'none'}." for row, rule in found.items()]


def rules(given: History, view: Undated, learned: Learned, h: int, target: str) -> dict[int, str]:
    """The rule of each row of effects at step `h` after the `given` history; empty if none acts."""
    effects = view.effects
    dates = given.dates
    if effects is None or dates is None:
        return {}
    days = np.unique(dates.wall[given.start : given.stop + h][-_STAMPS_READ:] // dates.day)
    date = _EPOCH + datetime.timedelta(int(days[-1]))

    def rule(premise: str, size: float) -> str:
        amount = f"{abs(size):.1%}" if effects.relative else number(abs(size))
        return f"IF it is {premise} THEN {target} {'rises' if size > 0 else 'falls'} by {amount}"

    found = {}
    if "holiday_effects" in learned:
        size = effects.table[HOLIDAYS, -1]
        found[HOLIDAYS] = rule(_near_holidays(days, dates), size) if size else ""
    if "year_profile" in learned:
        premise = f"around {date.day} {calendar.month_name[date.month]}"
        found[YEAR] = rule(premise, effects.table[YEAR, -1])
    if "month_profile" in learned:
        found[MONTH] = rule(f"day {date.day}", effects.table[MONTH, -1])
    return found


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

"""The calendar's part in a forecast, as rules in words."""

import calendar
import datetime
from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.calendar.effects import HOLIDAYS, MONTH, YEAR
from fuzzycast_kernels.calendar.records import COMMON_YEAR, DAYS_A_YEAR

from ..._checks import Floats
from ..._digits import counted
from ...calendars import Dates
from ...core import DAY_OF_WEEK, TIME_OF_DAY, TIME_OF_YEAR, History, Learned
from . import _cycles
from ._periods import periods_at
from ._timing import Undated
from ._wording import Subject, movement

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_EPOCH = datetime.date(1970, 1, 1)
_HEADINGS = {HOLIDAYS: "Holidays", YEAR: "The time of year", MONTH: "The day of the month"}
_STAMPS_READ = 64  # the latest, which show what period a stamp stands for
_DAYS_AROUND = 21  # on either side of a holiday, which show what the time of year is without it


class CalendarRule(NamedTuple):
    text: str  # empty if it does not act on this step
    size: float
    is_relative: bool

    def change_of(self, total: float) -> float:
        return total * max(self.size, -1) if self.is_relative else self.size


def notes(found: dict[int, CalendarRule]) -> list[str]:
    """A line for each effect of the calendar that was learned."""
    return [f"{_HEADINGS[row]}: {rule.text or 'none'}." for row, rule in found.items()]


def rules(
    given: History, view: Undated, learned: Learned, h: int, target: str, level: float
) -> dict[int, CalendarRule]:
    """The rule of each row of effects at step `h`, where the forecast without them is `level`."""
    effects = view.effects
    dates = given.dates
    if effects is None or dates is None:
        return {}
    days = np.unique(dates.wall[given.start : given.stop + h][-_STAMPS_READ:] // dates.day)
    date = _EPOCH + datetime.timedelta(int(days[-1]))
    near = "" if dates.holidays is None else _near_holidays(days, dates)
    sizes = effects.table[:, -1].copy()

    premises = {}
    if "holiday_effects" in learned or (near and "year_profile" in learned):
        premises[HOLIDAYS] = near
    if "year_profile" in learned:
        premises[YEAR] = f"around {date.day} {calendar.month_name[date.month]}"
        if near:
            _credit_holiday(sizes, _year_around(int(days[-1]), learned), effects.relative)
    if "month_profile" in learned:
        premises[MONTH] = f"day {date.day} of the month"

    found = {}
    for row, premise in premises.items():
        size = float(sizes[row])
        text = _rule(premise, target, size, level if effects.relative else None) if size else ""
        found[row] = CalendarRule(text, size, effects.relative)
    return found


def sized(found: dict[int, CalendarRule], level: float) -> list[tuple[float, str]]:
    """Each rule, after how far it moves a `level` on which the others have acted."""
    sizes = []
    for row, rule in found.items():
        total = level
        for other in sorted(found.keys() - {row}):
            total += found[other].change_of(total)
        sizes.append((abs(rule.change_of(total)), rule.text))
    return sizes


def season_rule(season: str, amount: float, level: float, subject: Subject) -> str:
    """That of a season which adds an `amount` to a `level` at the last step; empty if it has no name."""
    if season not in (TIME_OF_DAY, DAY_OF_WEEK, TIME_OF_YEAR):
        return ""
    time = subject.stamps.values()[-1].astype("M8[s]").item()
    if not isinstance(time, datetime.datetime):  # past the year 9999
        return ""
    if season == TIME_OF_DAY:
        premise = f"{time:%H:%M}"
    elif season == DAY_OF_WEEK:
        premise = WEEKDAYS[time.weekday()]
    elif subject.stamps.unit == "month":
        premise = calendar.month_name[time.month]
    else:
        premise = f"the {subject.stamps.unit} of {calendar.month_name[time.month]}"
    if level > 0 and subject.series.y.min() >= 0:
        return _rule(premise, subject.name, amount / level, level)
    return _rule(premise, subject.name, amount, level=None)


def _rule(premise: str, target: str, size: float, level: float | None) -> str:
    return f"IF it is {premise} THEN {target} {movement(size, level)}"


def _year_around(day: int, learned: Learned) -> float:
    """The median of the year's profile in the weeks about a day."""
    profile = learned["year_profile"]
    width = len(profile)
    if width == COMMON_YEAR:
        cells = _cycles.cells_between(day, day)
        cell = cells.of_year[day - cells.first_day]
    else:
        cell = round((day - int(learned["year_anchor"])) * width / DAYS_A_YEAR)
    reach = round(_DAYS_AROUND * width / DAYS_A_YEAR)
    return float(np.median(profile.take(cell + np.arange(-reach, reach + 1), mode="wrap")))


def _credit_holiday(sizes: Floats, usual: float, is_relative: bool) -> None:
    """Move to the holiday how far the year's profile departs from the `usual`, keeping their total.

    A holiday on a fixed date shows in the profile too, so a fit may give its effect to either.
    """
    if not is_relative:
        sizes[HOLIDAYS] += sizes[YEAR] - usual
    elif usual > -1:
        factors = np.maximum(1 + sizes[[HOLIDAYS, YEAR]], 0)
        sizes[HOLIDAYS] = factors.prod() / (1 + usual) - 1
    else:  # an off-season, in which no holiday acts
        return
    sizes[YEAR] = usual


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
            premises.append(f"{counted(gap, 'day')} {side} {name}")
    return " AND ".join(premises)

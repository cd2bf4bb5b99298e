"""A forecast as a sum of parts in the series' own units.

The effects are put in one after another, as the forecast has them, and each part is the change that
its effect makes. So parts add up even where effects multiply.
"""

from collections.abc import Sequence

import numpy as np

from fuzzycast_kernels.calendar.effects import HOLIDAYS, MONTH, YEAR

from ..._checks import Floats
from ...core import Learned
from . import _effects, _terms
from ._forecasting import Pooled
from ._terms import Timeframe
from ._timing import Undated

_LEVEL = "level and trend"
_CYCLES_READ = 6  # the latest, which show a season as it is now
_ROUNDING = 1e-9  # of the largest part; an adjustment that is smaller is none

# Each effect of the calendar: its row in the table of effects, its learned array and its name.
_CALENDAR = (
    (YEAR, "year_profile", "time of year"),
    (MONTH, "month_profile", "day of the month"),
    (HOLIDAYS, "holiday_effects", "holidays"),
)
_SEASON_NAMES = {1: "time of day", 7: "day of the week"}  # by their length in days


class _Sum:
    """A running total, and the change that each cause has made to it."""

    def __init__(self, level: float) -> None:
        self.total = float(level)
        self.parts = {_LEVEL: self.total}

    def move(self, cause: str, total: float) -> None:
        while cause in self.parts:  # a covariate may have any name
            cause += "'"
        self.parts[cause] = float(total) - self.total
        self.total = float(total)

    def adjust(self, cause: str, total: float) -> None:
        """`move`, for a cause that is worth naming only if it acts."""
        if abs(total - self.total) > _ROUNDING * max(map(abs, self.parts.values())):
            self.move(cause, total)


def of(
    forecast: float, undated: Undated, pooled: Pooled, learned: Learned, names: Sequence[str]
) -> dict[str, float]:
    """The parts of the last step's `forecast`, the level first."""
    running = _level_and_seasons(undated, pooled)
    _add_covariates(running, undated, pooled, learned, names)
    running.adjust(_cause_of_settling(pooled), pooled.forecasts[-1])

    if (effects := undated.effects) is not None:
        for row, array, name in _CALENDAR:
            if array in learned:
                size = effects.table[row, -1]
                total = running.total
                running.move(name, total * max(1 + size, 0) if effects.relative else total + size)
    running.adjust("kept within limits", forecast)

    parts = running.parts
    parts[_LEVEL] += forecast - sum(parts.values())  # what rounding has left
    return parts


def _level_and_seasons(undated: Undated, pooled: Pooled) -> _Sum:
    """Members have no seasons in common, so their forecast is split by the latest cycles' shape."""
    y = pooled.y
    position = len(y) + len(pooled.own) - 1
    is_relative = bool(y.min() > 0)
    take_out = np.divide if is_relative else np.subtract
    own = pooled.own[-1]
    if pooled.opinion is not None:
        own = pooled.shares @ pooled.blended.by_member[0, :, -1]

    stages = [own]  # with all seasons, then without the first, and so on
    for period in pooled.seasons:
        profile = _profile(y, period, take_out)
        y = take_out(y, profile[np.arange(len(y)) % period])
        stages.append(take_out(stages[-1], profile[position % period]))

    level, *totals = pooled.effect.link.put_into(np.array(stages[::-1]), 0.0)
    running = _Sum(level)
    for period, total in zip(pooled.seasons[::-1], totals, strict=True):
        running.move(_season_name(period, undated), total)
    return running


def _profile(y: Floats, period: int, take_out: np.ufunc) -> Floats:
    """How the values at each position modulo `period` compare with the mean of a cycle about them."""
    first = max(len(y) - (_CYCLES_READ + 1) * period, 0)
    recent = y[first:]
    if len(recent) < period:
        return take_out(np.ones(period), 1.0)
    if len(recent) < 2 * period:
        times = np.arange(len(recent) - period, len(recent))
        means = np.full(period, recent[times].mean())
    else:
        means = np.convolve(recent, np.full(period, 1 / period), "valid")
        times = np.arange(len(means)) + period // 2
    phases = (first + times) % period
    profile = np.bincount(phases, take_out(recent[times], means)) / np.bincount(phases)
    return take_out(profile, profile.mean())


def _season_name(period: int, undated: Undated) -> str:
    dates = undated.history.dates
    duration = None if dates is None else dates.duration(period)
    if dates is not None and duration:
        for days, name in _SEASON_NAMES.items():
            if duration == days * dates.day:
                is_hourly_week = days > 1 and period > days
                return "time of the week" if is_hourly_week else name
    return f"season of {period} steps"


def _add_covariates(
    running: _Sum, undated: Undated, pooled: Pooled, learned: Learned, names: Sequence[str]
) -> None:
    link = pooled.effect.link
    own = pooled.own[-1:]
    if pooled.opinion is not None:
        running.move("past times with like covariates", link.put_into(own, 0.0)[0])

    history = undated.history
    frame = Timeframe(history, pooled.seasons, first=history.size + undated.h - 1, h=undated.h)
    terms = _effects.terms_of(learned)
    effect = 0.0
    for row in sorted({term.row for term in terms}):
        effect += _terms.total([term for term in terms if term.row == row], frame)[0]
        running.move(names[row], link.put_into(own, effect)[0])


def _cause_of_settling(pooled: Pooled) -> str:
    if pooled.is_closed[-1]:
        return "closed"
    if pooled.settled.stopped[0]:
        return "the series has stopped"
    return "bulk orders" if pooled.clean.has_orders else "kept in the usual range"

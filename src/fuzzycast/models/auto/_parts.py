"""A forecast as a sum of parts in the series' own units.

The effects are put in one after another, as the forecast has them, and each part is the change that
its effect makes. So parts add up even where effects multiply.
"""

from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.calendar.effects import HOLIDAYS, MONTH, YEAR

from ...core import TIME_OF_YEAR, Learned, Stamps, State, columns_of
from . import _effects, _matching, _seasonal_parts, _terms
from ._calendar_words import CalendarRule
from ._forecasting import Pooled
from ._terms import Timeframe
from ._timing import Undated

_ROUNDING = 1e-9  # of the largest total; a change that is smaller is none
_MOST_NAMED = 2  # covariates in the name of one part
_CALENDAR = {YEAR: TIME_OF_YEAR, MONTH: "day of the month", HOLIDAYS: "holidays"}


class Change(NamedTuple):
    amount: float
    before: float  # the total that it is made to


class Sum:
    """A running total, and the change that each cause has made to it."""

    def __init__(self, level: float) -> None:
        self.total = float(level)
        self.changes: dict[str, Change] = {}

    def move(self, cause: str, total: float) -> None:
        """A cause that makes no change is not named."""
        amount = float(total) - self.total
        totals = [total, self.total, *(change.before for change in self.changes.values())]
        if abs(amount) <= _ROUNDING * max(map(abs, totals)):
            return
        while cause in self.changes:  # a covariate may have any name
            cause += "'"
        self.changes[cause] = Change(amount, self.total)
        self.total = float(total)


def of_members(pooled: Pooled, learned: Learned, stamps: Stamps) -> Sum:
    """The first parts: the level and the seasons."""
    split = _seasonal_parts.of(pooled, learned)
    steps = [(stamps.season(period), amount) for period, amount in split.seasons.items()]
    if split.law is not None:
        steps.append(("pattern of the latest values", split.law))

    link = pooled.effect.link
    own = np.array([split.level])
    running = Sum(link.put_into(own, 0.0)[0])
    for cause, amount in steps:
        own += amount
        running.move(cause, link.put_into(own, 0.0)[0])
    return running


def add_covariates(running: Sum, state: State, undated: Undated, pooled: Pooled) -> None:
    """And whatever else is done to the members' forecast before the calendar's effects."""
    link = pooled.effect.link
    own = pooled.own[-1:]
    cause = like_times(state)
    if pooled.is_held:
        cause = "held at the late surge" if pooled.opinion is None else f"{cause}, and a late surge"
    running.move(cause, link.put_into(own, 0.0)[0])

    history = undated.history
    frame = Timeframe(history, pooled.seasons, first=history.size + undated.h - 1, h=undated.h)
    terms = _effects.terms_of(state.learned)
    effect = 0.0
    for name, rows in columns_of(state, [term.row for term in terms]).items():
        effect += _terms.total([term for term in terms if term.row in rows], frame)[0]
        running.move(name, link.put_into(own, effect)[0])
    running.move(_cause_of_settling(pooled), pooled.forecasts[-1])


def like_times(state: State) -> str:
    """What the second opinion rests on. Past-only covariates act through it alone, so it names them."""
    names = list(columns_of(state, _matching.past_rows(state.learned)))
    if not 0 < len(names) <= _MOST_NAMED:
        names = ["covariates"]
    elif _effects.terms_of(state.learned):
        names.append("other covariates")
    return f"past times with like {' and '.join(names)}"


def add_calendar(running: Sum, rules: dict[int, CalendarRule]) -> None:
    for row, cause in _CALENDAR.items():
        if row in rules:
            running.move(cause, running.total + rules[row].change_of(running.total))


def _cause_of_settling(pooled: Pooled) -> str:
    if pooled.is_closed[-1]:
        return "closed"
    return "bulk orders" if pooled.clean.has_orders else "kept in the usual range"

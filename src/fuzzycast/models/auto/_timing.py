"""Taking time out of a dated history, so that members can treat it as a plain series."""

import math
from typing import NamedTuple

import numpy as np

from ... import _checks
from ..._checks import Flags, Floats
from ...calendars import Dates
from ...core import History, Learned, Spans
from . import _almanac, _effects, _steps
from ._almanac import Effects
from ._steps import Steps

_NO_TIMES = np.empty(0, np.int64)
_SHORTEST_YEAR = 25  # steps: the year of fortnightly data, and longer than any week of days


class Undated(NamedTuple):
    """A history on even steps and without the calendar's effects, and the way back."""

    history: History
    h: int  # the even steps that reach the horizon
    steps: Steps | None = None
    effects: Effects | None = None  # on the history and the `h` steps
    inflation: float = 1.0  # of errors ahead over those in the past, which a profile was fitted to
    borrowed: Floats | None = None  # what the panel adds to each dated forecast

    def dated_forecasts(self, forecasts: Floats) -> Floats:
        if self.effects is not None:
            forecasts = self.effects.at(slice(self.history.size, None)).put_into(forecasts)
        if self.steps is not None:
            forecasts = forecasts[..., self.steps.ahead]
        return forecasts if self.borrowed is None else forecasts + self.borrowed

    def dated_values(self, values: Floats) -> Floats:
        """The same for in-sample values."""
        if self.effects is not None:
            values = self.effects.at(slice(self.history.size)).put_into(values)
        if self.steps is None or isinstance(self.steps.of_columns, slice):
            return values
        return np.append(values, np.nan)[self.steps.of_columns]  # a column without a step is NaN


def learn(history: History, given: tuple[int, ...]) -> Learned:
    """When the business is open, and what the calendar does. Seasons `given` replace the calendar's."""
    dates = history.dates
    if dates is None:
        return {}
    learned: Learned = {}
    # A given season that the wall clock does not know, such as 21 trading days, counts rows.
    if dates.slips and all(period == 1 or dates.duration(period) for period in given):
        learned["open_times"] = _steps.open_times(history, dates)
    even = _evened(history, dates, learned, h=0).history
    assert even.dates is not None
    options = _almanac.Options(with_cycles=not given, relative=bool(even.y.min() >= 0))
    effects = _almanac.learn(even, even.dates, options)
    if effects and (rest := _without_covariates(even)) is not None:
        # A covariate such as the load may already say that a day is a holiday.
        options = options._replace(relative=options.relative and bool(rest.y.min() >= 0))
        effects = _almanac.learn(rest, rest.dates or even.dates, options)
    return learned | effects


def are_timeless(dates: Dates | None, spans: Spans, given: tuple[int, ...]) -> Flags:
    """The spans of which `learn` would surely learn nothing."""
    if dates is not None and (dates.slips or dates.holidays is not None):
        return np.zeros(len(spans), bool)
    if dates is None or given or not _almanac.has_year(dates):
        return np.ones(len(spans), bool)
    return ~_almanac.span_enough_months(dates, spans.start, spans.fitted)


def _without_covariates(history: History) -> History | None:
    """What the covariates leave of the series; None if they explain nothing."""
    if not history.known:
        return None
    seasons = tuple(period for period in likely_seasons(history, {}) if period < history.size)
    covariates = _effects.learn(history, seasons)
    if not _effects.used_rows(covariates):
        return None
    effect = _effects.effect(history, covariates, seasons, first=0, h=0)
    y = effect.taken_out(history.y, seasons)
    if not effect.link.is_relative:
        y = effect.link.put_into(y, 0.0)
    return history.columns(slice(history.start, history.stop))._replace(buffer=y[None], known=0)


def undated(history: History, learned: Learned, h: int) -> Undated:
    dates = history.dates
    if dates is None:
        return Undated(history, h)
    steps = _evened(history, dates, learned, h)
    even = steps.history
    assert even.dates is not None
    effects = _almanac.effects_on(even.dates, learned, even.start, even.stop + steps.h)
    if effects is not None:
        past = effects.at(slice(even.size))
        even = _almanac.adjusted(even, even.dates, past, steps.h)._replace(dates=dates)
    return Undated(even, steps.h, steps, effects, _inflation(learned))


def _inflation(learned: Learned) -> float:
    """The past lacks the noise that went into the year's profile, and the future gets it twice."""
    share = float(learned.get("year_absorbed", 0.0))
    return math.sqrt((1 + share) / (1 - share))


def likely_seasons(history: History, learned: Learned) -> tuple[int, ...]:
    """The periods of whole steps that the calendar proposes."""
    dates = history.dates
    if dates is None:
        return ()
    week = len(learned.get("open_times", _NO_TIMES))
    if week and week != dates.frequency.steps_a_week:  # it has changed its days since
        return (week,)
    is_daily = dates.frequency.step == dates.day
    if "year_profile" in learned or (is_daily and _almanac.has_year(dates)):
        return tuple(period for period in dates.seasons if period < _SHORTEST_YEAR)
    return dates.seasons


def verify(history: History, learned: Learned) -> None:
    """Check what was loaded."""
    if "open_times" in learned:
        times = learned["open_times"]
        _checks.layout(learned, np.int64, open_times=(len(times),))
        if (np.diff(times) <= 0).any():
            raise ValueError("array open_times should rise")
    _almanac.verify(learned, history.dates)


def _evened(history: History, dates: Dates, learned: Learned, h: int) -> Steps:
    if "open_times" not in learned:
        return Steps(history, h)
    return _steps.evened(history, dates, learned["open_times"], h)

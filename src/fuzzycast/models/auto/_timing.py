"""Taking time out of a dated history, so that members can treat it as a plain series."""

from typing import NamedTuple

import numpy as np

from ... import _checks
from ..._checks import Flags, Floats
from ...calendars import Dates
from ...core import History, Learned, Spans
from . import _almanac, _cycles, _effects, _own_almanac, _steps
from ._cleaning import Cleaned
from ._own_almanac import Effects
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
        return values if self.steps is None else self.steps.on_columns(values)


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
    options = _own_almanac.Options(with_cycles=not given, relative=bool(even.y.min() >= 0))
    effects = _own_almanac.learn(even, even.dates, options)
    if effects and (rest := _without_covariates(even)) is not None:
        # A covariate such as the load may already say that a day is a holiday.
        options = options._replace(relative=options.relative and bool(rest.y.min() >= 0))
        effects = _own_almanac.learn(rest, rest.dates or even.dates, options)
    return learned | effects


def are_timeless(dates: Dates | None, spans: Spans, given: tuple[int, ...]) -> Flags:
    """The spans of which `learn` would surely learn nothing."""
    if dates is not None and (dates.slips or dates.holidays is not None):
        return np.zeros(len(spans), bool)
    if dates is None or given or not _cycles.has_year(dates):
        return np.ones(len(spans), bool)
    return ~_cycles.span_enough_months(dates, spans.start, spans.fitted)


def suit_a_batch(dates: Dates | None, spans: Spans, h: int) -> Flags:
    """The spans whose steps are even as they are, and whose holidays fall in periods of one length."""
    if dates is None:
        return np.ones(len(spans), bool)
    frequency = dates.frequency
    if dates.holidays is not None and frequency.unit not in ("tick", "workday"):
        return np.zeros(len(spans), bool)
    if frequency.opens_and_closes and (dates.slips or dates.holidays is not None):
        return _steps.have_like_weeks(dates, spans, h)
    return np.full(len(spans), not dates.slips)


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
    even, effects = _own_almanac.adjusted(even, even.dates, learned, steps.h)
    if effects is not None:
        even = even._replace(dates=dates)
    inflation = _almanac.inflation(learned.get("year_absorbed", np.array(0.0)))
    return Undated(even, steps.h, steps, effects, float(inflation))


def tidied(
    history: History, view: Undated, clean: Cleaned, given: tuple[int, ...]
) -> History | None:
    """The history without the breaks and bulk orders that would pass for a time of year, if any."""
    dates = history.dates
    if dates is None or not are_untidy(dates, clean)[0]:
        return None
    if are_timeless(dates, Spans.refitted(history.start, np.array([history.stop])), given)[0]:
        return None
    assert view.steps is not None
    values = _own_almanac.tidied(view.steps.history, view.history, view.effects, clean)
    values = view.steps.on_columns(values)

    own = history.columns(slice(history.start, history.stop))
    buffer = own.buffer.copy()
    buffer[0] = np.where(np.isnan(values), history.y, values)
    return own._replace(buffer=buffer)


def are_untidy(dates: Dates, clean: Cleaned) -> Flags:
    """Which series had breaks or bulk orders that would pass for a time of year."""
    removed = clean.removed
    return (removed.break_counts + removed.order_counts > 0) & _cycles.has_year(dates)


def likely_seasons(history: History, learned: Learned) -> tuple[int, ...]:
    """The periods of whole steps that the calendar proposes."""
    dates = history.dates
    if dates is None:
        return ()
    week = len(learned.get("open_times", _NO_TIMES))
    if week and week != dates.frequency.steps_a_week:  # it has changed its days since
        return (week,)
    return seasons_beside(dates, has_profile="year_profile" in learned)


def seasons_beside(dates: Dates, has_profile: bool) -> tuple[int, ...]:
    """The likely periods of a series that has a profile of the year, or that has none."""
    is_daily = dates.frequency.step == dates.day
    if has_profile or (is_daily and _cycles.has_year(dates)):
        return tuple(period for period in dates.seasons if period < _SHORTEST_YEAR)
    return dates.seasons


def verify(history: History, learned: Learned) -> None:
    """Check what was loaded."""
    if "open_times" in learned:
        times = learned["open_times"]
        _checks.layout(learned, np.int64, open_times=(len(times),))
        if (np.diff(times) <= 0).any():
            raise ValueError("array open_times should rise")
    _own_almanac.verify(learned, history.dates)


def _evened(history: History, dates: Dates, learned: Learned, h: int) -> Steps:
    if "open_times" not in learned:
        return Steps(history, h)
    return _steps.evened(history, dates, learned["open_times"], h)

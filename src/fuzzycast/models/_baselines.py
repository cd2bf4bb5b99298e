"""The naive forecasts that other models are measured against."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Self

import numpy as np

from .. import _checks
from .._checks import Floats, Ints
from .._runtime import Run, paced
from ..calendars import Frequency, likely_seasons
from ..core import Explanation, History, Learned, Model, Spans, Stamps, State, setting
from ..ops import find_seasons

_CYCLES_SEARCHED = 6  # for a phase: enough for the weeks around Christmas


class Repeater(Model):
    """Repeats the last period."""

    @abstractmethod
    def _period(self, learned: Learned) -> int:
        """How many values repeat. Before a fit, `learned` is empty."""

    def _admit(self, data: History) -> None:
        """A yardstick runs beside models that use covariates, so it passes over them quietly."""

    def _admit_holidays(self) -> None:
        """Likewise."""

    def _min_length(self, h: int) -> int:
        return self._period(learned={})

    def _lags(self, history: History, learned: Learned, h: int) -> Ints:
        """For each step, how far back from the end of the history its value lies."""
        period = self._period(learned)
        return period - np.arange(h) % period

    def _forecast(self, history: History, learned: Learned, h: int) -> Floats:
        return history.y[-self._lags(history, learned, h)]

    def _in_sample(self, history: History, learned: Learned) -> Floats:
        period = self._period(learned)
        return np.concatenate([np.full(period, np.nan), history.y[:-period]])

    def _explain(self, state: State, forecasts: Floats, explanation: Explanation) -> None:
        history, learned, names = state
        lag = int(self._lags(history, learned, len(forecasts))[-1])
        stamps = Stamps(history)
        explanation.lags = [(names[0], lag)]
        explanation.notes.append(
            f"The forecast repeats the value at {stamps.at(history.size - lag)}."
        )
        period = self._period(learned)
        if period > 1:
            season = explanation.forecast - float(history.y[-period:].mean())
            explanation._note_parts({stamps.season(period): season})

    def _run(self, data: History, spans: Spans, out: Floats) -> Run:
        lags = Repeater._lags(self, data, learned={}, h=out.shape[1])
        for rows in paced(len(spans)):
            out[rows] = data.buffer[0, spans.stop[rows, None] - lags]
            yield rows.stop - rows.start


class Naive(Repeater):
    """Repeats the last value.

    Parameters
    ----------
    alias : str, optional
        The model's name in tables; by default its class name.

    Examples
    --------
    >>> fc.Naive().fit([3, 5, 4]).predict(2).tolist()
    [4.0, 4.0]
    """

    def _period(self, learned: Learned) -> int:
        return 1


class SeasonalNaive(Repeater):
    """Repeats the last season.

    Parameters
    ----------
    season_length : int, optional
        By default the shortest that the calendar suggests, from a day up, or failing that the
        shortest that the data shows. With none at all this is the naive forecast. On dated data it
        repeats the same local time and weekday, across holidays and changes of the clocks.
    alias : str, optional
        The model's name in tables; by default its class name.

    Examples
    --------
    >>> fc.SeasonalNaive(2).fit([3, 5, 4, 6]).predict(3).tolist()
    [4.0, 6.0, 4.0]
    """

    season_length: int | None = setting(
        _checks.optional(_checks.whole(1, _checks.MAX_LENGTH)), default=None, kw_only=False
    )

    def _reads_dates(self) -> bool:
        return True

    def _for_calendar(self, frequency: Frequency, day: int | None) -> Self:
        period = _usual_period(frequency, day)
        if self.season_length is None and period is not None:
            return self.clone(season_length=period)
        return self

    def _learn(self, history: History) -> Learned:
        if self.season_length is not None:
            return {}
        dates = history.dates
        period = None if dates is None else _usual_period(dates.frequency, dates.day)
        if period is None or period > history.size:
            period = min(find_seasons(history.y), default=1)
        return {"period": np.array(period)}

    def _lags(self, history: History, learned: Learned, h: int) -> Ints:
        lags = super()._lags(history, learned, h)
        period = self._period(learned)
        phases = _phases(history, period)
        if phases is None:
            return lags

        # The latest step of each phase, newest first. A phase that has not occurred keeps its lag.
        oldest = max(history.start, history.stop - _CYCLES_SEARCHED * period)
        seen, ages = np.unique(phases(oldest, history.stop)[::-1], return_index=True)
        wanted = phases(history.stop, history.stop + h)
        places = np.searchsorted(seen, wanted).clip(max=len(seen) - 1)
        return np.where(seen[places] == wanted, ages[places] + 1, lags)

    def _in_sample(self, history: History, learned: Learned) -> Floats:
        values = super()._in_sample(history, learned)
        period = self._period(learned)
        phases = _phases(history, period)
        if phases is None:
            return values
        own = phases(history.start, history.stop)
        order = np.argsort(own, kind="stable")
        repeats = np.flatnonzero(np.diff(own[order]) == 0)
        values[order[repeats + 1]] = history.y[order[repeats]]
        return values

    def _verify(self, history: History, learned: Learned) -> None:
        if self.season_length is None:
            _checks.layout(learned, np.int64, period=())
            _checks.indices("period", learned["period"], 1, history.size + 1)

    def _period(self, learned: Learned) -> int:
        if self.season_length is not None:
            return self.season_length
        return int(learned.get("period", 1))

    def _run(self, data: History, spans: Spans, out: Floats) -> Run:
        if self.season_length is None or (data.dates is not None and data.dates.slips):
            # The lags differ from origin to origin, so the repeater's shortcut does not apply.
            return Model._run(self, data, spans, out)
        return super()._run(data, spans, out)


def _usual_period(frequency: Frequency, day: int | None) -> int | None:
    """The shortest likely season, other than the hour of minutely data."""
    periods = likely_seasons(frequency, day)
    if frequency.unit == "tick" and day is not None:
        periods = tuple(period for period in periods if period * frequency.step >= day)
    return periods[0] if periods else None


def _phases(history: History, period: int) -> Callable[[int, int], Ints] | None:
    """The phases of a range of columns by the wall clock; None if their positions serve."""
    dates = history.dates
    if dates is None or not dates.slips or period == 1:
        return None
    duration = dates.duration(period)
    if duration is None:
        return None
    return lambda start, stop: dates.wall[start:stop] % duration

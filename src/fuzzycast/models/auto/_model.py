"""The Auto model."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzycast_kernels.ensemble import table

from ... import _checks
from ..._checks import Floats
from ..._notices import warn
from ...core import Explanation, History, Learned, Model, State, limited, setting
from . import (
    _borrowing,
    _calendar_words,
    _cleaning,
    _closures,
    _effects,
    _first_year,
    _forecasting,
    _lifetime,
    _matching,
    _members,
    _preparation,
    _rule_words,
    _selection,
    _spread,
    _timing,
    _weights,
    _wording,
)
from ._almanac import has_year
from ._candidates import MOST_REGRESSORS
from ._cleaning import Cleaned
from ._forecasting import Pooled
from ._preparation import TINY
from ._running import member_forecasts
from ._timing import Undated

_FITTED = 2000  # the latest values that `fitted` forecasts
_LONGEST_PERIOD = 1_000_000
_FIRST_RELEASE_KEY = "effect_rows"  # of what version 0.1.0 learned, and no later one


def _periods(name: str, value: Any) -> Any:
    """Check a setting that is None, a period, or several periods, which come back sorted."""
    check = _checks.whole(1, _LONGEST_PERIOD)
    if value is None or not _checks.is_list(value):
        return _checks.optional(check)(name, value)
    return tuple(sorted({check(name, item) for item in value}))


def _bounds(name: str, value: Any) -> Any:
    """Check a setting that is None or a pair of limits. An infinite limit is none."""
    if value is None:
        return None
    if not _checks.is_list(value) or len(value) != 2:
        raise ValueError(f"{name} must be a pair such as (0, 100) or (0, None), got {value!r}")
    low, high = (
        None if limit is None or limit == unlimited else _checks.real()(f"each of {name}", limit)
        for limit, unlimited in zip(value, (-np.inf, np.inf), strict=True)
    )
    if low is not None and high is not None and low >= high:
        raise ValueError(f"{name} must have its lower limit first, got {value!r}")
    return None if low is None and high is None else (low, high)


def _as_tuple(periods: int | Sequence[int] | None) -> tuple[int, ...]:
    if periods is None:
        return ()
    if isinstance(periods, int):
        return (periods,)
    return tuple(periods)


class _Prepared(NamedTuple):
    """What is learned before the members are chosen, and the series on its way to them."""

    learned: Learned
    undated: Undated
    y: Floats  # the latest values, without the effects of the calendar and the covariates
    clean: Cleaned


def _tidied(history: History, prepared: _Prepared) -> History | None:
    """The history without the breaks and bulk orders that would pass for a time of year, if any."""
    _, undated, y, clean = prepared
    if history.dates is None or not has_year(history.dates):
        return None
    if not clean.breaks and clean.orders is None:
        return None
    values = undated.history.y.copy()
    values[-len(y) :] += clean.series.y - y
    if undated.history.observed is not None:  # closed days keep their zeros
        values[~undated.history.observed] = np.nan
    values = undated.dated_values(values)

    own = history.columns(slice(history.start, history.stop))
    buffer = own.buffer.copy()
    buffer[0] = np.where(np.isnan(values), history.y, values)
    return own._replace(buffer=buffer)


class Auto(Model):
    """A weighted pool of local models, set up from the series itself.

    `fit` finds the seasons, chooses transforms and members, and weighs the members by their errors
    on the recent past. `update` keeps those choices; the members always use the latest values.
    It chooses again only if a spiky series leaves its level, or one whose covariates multiply it
    turns negative.

    Parameters
    ----------
    season_length : int or list of int, optional
        By default the seasons are detected, on dated data the year and the month among them.
        1 means that there is none.
    season_hints : int or list of int, optional
        Likely periods, which need less evidence. Dated data brings its own.
    borrow : bool
        In `fc.forecast` and `fc.cross_validation`, also learn from what the series of a frame have
        in common. No value stamped after a forecast's origin is used.
    bounds : (low, high), optional
        Known limits of the series, which forecasts and quantiles keep within. Either may be None.
    """

    season_length: int | Sequence[int] | None = setting(_periods, default=None, kw_only=False)
    season_hints: int | Sequence[int] | None = setting(_periods, default=None)
    borrow: bool = setting(_checks.flag, default=False)
    bounds: tuple[float | None, float | None] | None = setting(_bounds, default=None)

    def _reads_covariates(self) -> bool:
        return True

    def _reads_known(self) -> bool:
        return True

    def _reads_panel(self) -> bool:
        return self.borrow

    def _reads_dates(self) -> bool:
        return True

    def _admit(self, data: History) -> None:
        if data.known > MOST_REGRESSORS:
            warn(
                UserWarning(
                    f"Auto learns rules for at most {MOST_REGRESSORS} known covariates, and got "
                    f"{data.known}; drop some, or merge the levels of a text column"
                )
            )

    def _admit_holidays(self) -> None:
        """Auto learns their effects."""

    def _min_length(self, h: int) -> int:
        return _weights.MIN_LENGTH

    def _seasons(self, y: Floats, likely: tuple[int, ...]) -> tuple[int, ...]:
        """The given seasons that fit into the series, or else the detected ones."""
        if self.season_length is not None:
            return tuple(period for period in _as_tuple(self.season_length) if 1 < period <= len(y))
        hints = likely if self.season_hints is None else _as_tuple(self.season_hints)
        y = y[-_forecasting.memory(hints) :]
        return _preparation.detect_seasons(y[_lifetime.start(y) :], hints)

    def _learn(self, history: History) -> Learned:
        self._require_within_bounds(history)
        given = _as_tuple(self.season_length)
        prepared = self._prepared(history, _timing.learn(history, given))
        if (tidied := _tidied(history, prepared)) is not None:
            prepared = self._prepared(history, _timing.learn(tidied, given))

        series = prepared.clean.series
        seasons = tuple(prepared.learned["seasons"].tolist())
        character = _preparation.character(series.y, seasons)
        members, priors = _selection.choose(series.y, seasons, character)
        return {
            **prepared.learned,
            "years": _first_year.NO_YEARS if given == (1,) else _first_year.possible_years(history),
            **_closures.learn(history),
            **_matching.learn(prepared.undated.history, series, seasons),
            "members": members,
            **_weights.learn(series, members, priors, seasons, character),
        }

    def _prepared(self, history: History, timing: Learned) -> _Prepared:
        undated = _timing.undated(history, timing, h=0)
        history = undated.history
        seasons = self._seasons(history.y, _timing.likely_seasons(history, timing))
        effects = _effects.learn(history, seasons)
        y, _ = _forecasting.without_effect(history, effects, seasons, h=0)
        spike_limit = _cleaning.spike_limit(y, seasons)
        learned = {
            **timing,
            "seasons": np.array(seasons, np.int64),
            **effects,
            "spike_limit": np.array(spike_limit),
        }
        clean = _cleaning.cleaned(_forecasting.as_series(history, y), spike_limit, seasons)
        return _Prepared(learned, undated, y, clean)

    def _absorb(self, history: History, learned: Learned, count: int) -> Learned:
        self._require_within_bounds(history.between(history.stop - count, history.stop))
        link = _effects.link_of(learned)
        if not link.is_outgrown(history.y):
            return learned
        history = history.with_dates(h=0)
        if link.is_outgrown(_timing.undated(history, learned, h=0).history.y):
            return self._learn(history)
        return learned  # the calendar explains the level

    def _pooled(self, history: History, learned: Learned, h: int) -> tuple[Undated, Pooled]:
        undated = _timing.undated(history, learned, h)
        pooled = _forecasting.forecast(undated.history, learned, undated.h)
        if not self.borrow or history.donors is None:
            return undated, pooled
        return _borrowing.applied(history, undated, pooled, self._forecast_part)

    def _forecast_part(self, part: History, h: int) -> Floats:
        """Fit and forecast a part of a series, which has its seasons but not its bounds."""
        model = Auto(self.season_length, season_hints=self.season_hints)
        return model._forecast(part, model._learn(part), h)

    def _forecast(self, history: History, learned: Learned, h: int) -> Floats:
        undated, pooled = self._pooled(history, learned, h)
        return self._within_bounds(undated.dated_forecasts(pooled.forecasts))

    def _has_distribution(self) -> bool:
        return True

    def _distribution(
        self, history: History, learned: Learned, h: int, probabilities: tuple[float, ...]
    ) -> tuple[Floats, Floats]:
        undated, pooled = self._pooled(history, learned, h)
        quantiles = _spread.quantiles(pooled, undated.history.y, probabilities, undated.inflation)
        quantiles = limited(undated.dated_forecasts(quantiles), history.y)
        forecasts = undated.dated_forecasts(pooled.forecasts)
        return self._within_bounds(forecasts), self._within_bounds(quantiles)

    def _within_bounds(self, values: Floats) -> Floats:
        if self.bounds is None:
            return values
        low, high = self.bounds
        return np.clip(values, low, high)

    def _require_within_bounds(self, history: History) -> None:
        if self.bounds is None:
            return
        y = history.y if history.observed is None else history.y[history.observed]
        outside = y[self._within_bounds(y) != y]
        if len(outside):
            raise ValueError(
                f"the series holds {outside[0]:g}, which is outside bounds={self.bounds}; "
                "widen the bounds, or correct the value"
            )

    def _in_sample(self, history: History, learned: Learned) -> Floats:
        undated = _timing.undated(history, learned, h=0)
        values = undated.dated_values(self._in_sample_undated(undated.history, learned))
        return self._within_bounds(values)

    def _in_sample_undated(self, history: History, learned: Learned) -> Floats:
        clean, effect = _forecasting.modelled(history, learned, h=0)
        y = clean.unrepaired  # each value is forecast at the level of its own time
        out = np.full(history.size, np.nan)
        origins = np.arange(max(len(y) - _FITTED, _weights.MIN_LENGTH), len(y))
        if len(origins) == 0:
            return out

        series = _forecasting.as_series(history, y)
        by_member = member_forecasts(series, origins, 1, learned)[:, :, 0]
        reached = ~np.isnan(by_member)
        by_member = np.nan_to_num(by_member)
        first_step_weights = learned["weights"][0]
        shares = _weights.shares(by_member, (first_step_weights + TINY) * reached)
        forecasts = (by_member * shares).sum(axis=1)
        if (opinion := _matching.opinion(history, series, learned, origins, h=1)) is not None:
            forecasts = opinion.blended(forecasts[:, None])[:, 0]
        forecasts = effect.link.put_into(forecasts, effect.past[origins])
        if clean.orders is not None:
            forecasts += clean.orders.mean * clean.orders.may_come(origins)
        forecasts[_closures.closed(history, learned, history.size - len(origins), len(origins))] = 0
        if history.y.min() >= 0:
            forecasts = forecasts.clip(min=0)
        out[-len(origins) :] = forecasts
        return out

    def _migrated(self, state: State) -> State:
        """The first release learned other things, so its models are fitted again."""
        if _FIRST_RELEASE_KEY not in state.learned:
            return state
        return state._replace(learned=self._learn(state.history.with_dates(h=0)))

    def _verify(self, history: History, learned: Learned) -> None:
        history = history.with_dates(h=0)
        _timing.verify(history, learned)
        history = _timing.undated(history, learned, h=0).history
        members = learned["members"]
        seasons = learned["seasons"]
        _checks.layout(learned, np.int64, seasons=(len(seasons),))
        _checks.layout(learned, members=(len(members), table.COLUMNS), spike_limit=())
        if len(seasons):
            _checks.indices("seasons", seasons, 1, history.size + 1)
        _first_year.verify(learned["years"])
        _members.verify(members, history.size)
        _effects.verify(history, learned, tuple(seasons.tolist()))
        _closures.verify(history, learned)
        _matching.verify(history, learned)
        _weights.verify(learned)

    def _explain(self, state: State, forecasts: Floats, explanation: Explanation) -> None:
        given, learned, names = state
        undated, pooled = self._pooled(given, learned, len(forecasts))
        h = undated.h
        explanation.members = _wording.members(
            pooled.clean.series,
            learned,
            h,
            target=names[0],
            forecasts=pooled.by_member[-1],
            shares=pooled.shares[-1],
        )

        explanation.seasons = tuple(learned["seasons"].tolist())
        seasons = _wording.listed([str(period) for period in explanation.seasons])
        explanation.notes.append(f"Seasons: {seasons}.")
        explanation.notes += _calendar_words.notes(
            given, undated, learned, len(forecasts), names[0]
        )
        explanation.notes += _forecasting.notes(pooled, undated.history)
        explanation.notes += _rule_words.notes(given, undated.history, learned, pooled, names)

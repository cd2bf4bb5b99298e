"""The Auto model."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzycast_kernels.ensemble import table
from fuzzycast_kernels.traits.batch import Batch
from fuzzycast_kernels.traits.lifetime import FEWEST_STEPS

from ... import _checks
from ..._checks import Flags, Floats, Ints
from ..._notices import warn
from ..._runtime import Run
from ...core import Explanation, History, Learned, Model, Spans, State, limited, setting
from . import (
    _batched,
    _borrowing,
    _cleaning,
    _closures,
    _effects,
    _explaining,
    _first_year,
    _forecasting,
    _matching,
    _members,
    _pools,
    _preparation,
    _timing,
)
from ._batches import Series
from ._candidates import MOST_REGRESSORS
from ._cleaning import Cleaned
from ._forecasting import Pooled
from ._timing import Undated

_FIRST_RELEASE_KEY = "effect_rows"  # of what version 0.1.0 learned, and no later one
_FINITE_ARRAYS = (
    "holiday_effects",
    "holiday_hours",
    "month_profile",
    "year_profile",
    "trial_errors",
)


def _periods(name: str, value: Any) -> Any:
    """Check a setting that is None, a period, or several periods, which come back sorted."""
    check = _checks.whole(1, _members.LONGEST_PERIOD)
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


def _verify_numbers(learned: Learned) -> None:
    """Refuse loaded values that would pass every check of shapes, and make the forecasts NaN."""
    for name in _FINITE_ARRAYS:
        if name in learned and not np.isfinite(learned[name]).all():
            raise ValueError(f"array {name} should be finite")


class _Prepared(NamedTuple):
    """What is learned before the members are chosen, and the series on its way to them."""

    learned: Learned
    undated: Undated
    clean: Cleaned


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
    alias : str, optional
        The model's name in tables; by default its class name.

    Examples
    --------
    >>> fc.Auto().fit(fc.datasets.sunspots()).predict(3).shape
    (3,)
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
        return FEWEST_STEPS

    def _seasons(self, batch: Batch, likely: tuple[int, ...]) -> Ints:
        """The given seasons that fit into each series, or else the detected ones."""
        if self.season_length is not None:
            return _preparation.given_seasons(batch, _as_tuple(self.season_length))
        hints = likely if self.season_hints is None else _as_tuple(self.season_hints)
        return _preparation.detected_seasons(batch, hints)

    def _learn(self, history: History) -> Learned:
        self._require_within_bounds(history)
        given = _as_tuple(self.season_length)
        prepared = self._prepared(history, _timing.learn(history, given))
        tidied = _timing.tidied(history, prepared.undated, prepared.clean, given)
        if tidied is not None:
            prepared = self._prepared(history, _timing.learn(tidied, given))

        seasons = tuple(prepared.learned["seasons"].tolist())
        ends = np.array([[history.start], [history.stop]])
        years = _first_year.possible_years(history.dates, ends[0], ends[1], given)
        return {
            **prepared.learned,
            "years": years[years > 0],
            **_closures.learn(history),
            **_matching.learn(prepared.undated.history, prepared.clean, seasons),
            **_pools.as_learned(_pools.fit(prepared.clean.batch)),
        }

    def _prepared(self, history: History, timing: Learned) -> _Prepared:
        undated = _timing.undated(history, timing, h=0)
        history = undated.history
        likely = _timing.likely_seasons(history, timing)
        found = self._seasons(Series(history.y).batch(seasons=()), likely)
        seasons = tuple(found[found > 0].tolist())
        effects = _effects.learn(history, seasons)
        y, _ = _forecasting.without_effect(history, effects, seasons, h=0)
        clean = _cleaning.cleaned(_forecasting.as_series(history, y).batch(seasons))
        learned = {
            **timing,
            "seasons": np.array(seasons, np.int64),
            **effects,
            "spike_limit": np.array(clean.limits[0]),
        }
        return _Prepared(learned, undated, clean)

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
        quantiles = _forecasting.quantiles(pooled, probabilities, undated.inflation)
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
        values = undated.dated_values(_forecasting.in_sample(undated.history, learned))
        return self._within_bounds(values)

    def _run(self, data: History, spans: Spans, out: Floats) -> Run:
        return self._run_distribution(data, spans, (), out, np.empty((0, *out.shape)))

    def _run_distribution(
        self,
        data: History,
        spans: Spans,
        probabilities: tuple[float, ...],
        out: Floats,
        quantiles: Floats,
    ) -> Run:
        given = _as_tuple(self.season_length)
        order = _batched.Order(data, spans, self._seasons, given, probabilities, out, quantiles)
        is_batched = self._suit_a_batch(data, spans, h=out.shape[1])
        yield from self._run_singly(order, ~is_batched)
        if not is_batched.any():
            return

        is_left = np.zeros(len(spans), bool)
        yield from _batched.run(order, np.flatnonzero(is_batched), is_left)
        if self.bounds is not None:
            out[:] = self._within_bounds(out)
            quantiles[:] = self._within_bounds(quantiles)
        yield from self._run_singly(order, is_left)

    def _suit_a_batch(self, data: History, spans: Spans, h: int) -> Flags:
        """Which spans need nothing but the kernels that take a batch."""
        if len(data.buffer) > 1 or (self.borrow and data.donors is not None):
            return np.zeros(len(spans), bool)
        is_batched = _timing.suit_a_batch(data.dates, spans, h)
        if spans.slots is not None:  # a series that was fitted alone stays so
            contents = [slot.content for slot in spans.slots]
            is_batched &= np.array([kept is None or row is not None for kept, row in contents])
        if data.gaps is not None:  # an origin inside a hole needs estimates of its own
            is_batched &= ~data.gaps.bridged(spans.fitted - 1) & ~data.gaps.bridged(spans.stop - 1)
        if self.bounds is not None:
            limits = _batched.limits_of(data, spans)
            is_batched &= (self._within_bounds(limits) == limits).all(axis=1)
        return is_batched

    def _run_singly(self, order: _batched.Order, chosen: Flags) -> Run:
        """Take the chosen spans through `_learn` and `_forecast`, one at a time."""
        if not chosen.any():
            return
        spans = order.spans[chosen]
        forecasts = order.forecasts[chosen]
        quantiles = order.quantiles[:, chosen]
        if order.probabilities:
            wanted = order.probabilities
            yield from super()._run_distribution(order.data, spans, wanted, forecasts, quantiles)
        else:
            yield from super()._run(order.data, spans, forecasts)
        order.forecasts[chosen] = forecasts
        order.quantiles[:, chosen] = quantiles

    def _migrated(self, state: State) -> State:
        """The first release learned other things, so its models are fitted again."""
        if _FIRST_RELEASE_KEY not in state.learned:
            return state
        return state._replace(learned=self._learn(state.history.with_dates(h=0)))

    def _verify(self, history: History, learned: Learned) -> None:
        _verify_numbers(learned)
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
        _pools.verify(learned)

    def _explain(self, state: State, forecasts: Floats, explanation: Explanation) -> None:
        undated, pooled = self._pooled(state.history, state.learned, len(forecasts))
        _explaining.fill_in(explanation, state, undated, pooled)

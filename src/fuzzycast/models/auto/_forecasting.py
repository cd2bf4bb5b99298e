"""From an undated history to the pool's forecasts."""

from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.neurofuzzy.recurrence import guard_all

from ..._checks import Flags, Floats
from ...core import History, Learned, span_of
from . import _cleaning, _closures, _effects, _first_year, _lifetime, _matching, _weights
from ._cleaning import Cleaned
from ._effects import Effect
from ._links import ADDS
from ._matching import Opinion
from ._preparation import TINY
from ._running import Series, member_forecasts

# These bound the cost on a long series.
_MEMORY = 20_000  # the latest values that members see
_MEMORY_CYCLES = 8  # of the longest season, if that is more

_EXPLAINED = 0.5  # of the usual level; covariates explain a run of zeros if they expect less


class Pooled(NamedTuple):
    """A forecast of some steps, and its workings."""

    clean: Cleaned  # what the members model
    seasons: tuple[int, ...]
    effect: Effect  # of the covariates, on that and on the steps
    opinion: Opinion | None  # of past times with like covariates
    by_member: Floats  # (steps, members), as are the next two
    weights: Floats
    shares: Floats
    trial_errors: Floats
    own: Floats  # the members' forecasts, combined with each other and the opinion
    forecasts: Floats  # and with the effect and any bulk orders
    is_held: bool  # whether a late surge was kept from going on
    stopped_for: int  # the zeros since the series stopped, if it has
    is_closed: Flags  # at each step, by a flag

    @property
    def y(self) -> Floats:
        return self.clean.series.y

    @property
    def amounts(self) -> Floats:
        """What the covariates' rules add to the latest values and to the steps."""
        return self.effect.amounts(np.append(self.clean.unrepaired, self.own))

    def moved(self, offsets: Floats) -> Floats:
        """How far the forecasts move if the members' are off by some multiples of their errors."""
        if self.opinion is not None:
            offsets = offsets * self.opinion.narrowing[0]
        if self.effect.link.kind == ADDS:
            return offsets
        return self.effect.put_into(self.own + offsets) - self.effect.put_into(self.own)


def forecast(history: History, learned: Learned, h: int) -> Pooled:
    clean, effect = modelled(history, learned, h)
    series = clean.series
    y = series.y
    seasons = tuple(learned["seasons"].tolist())
    by_member, weights = _by_member(series, learned, h)
    shares = _weights.shares(by_member, weights)
    years = learned["years"]
    combined = (by_member * shares).sum(axis=1)
    opinion = _matching.opinion(history, series, learned, np.array([len(y)]), h)
    if opinion is not None:
        combined = opinion.blended(combined)[0]
    own = _first_year.held(combined, clean.unrepaired, years)
    is_held = own is not combined
    given = history.y[-len(y) :]
    forecasts = _bounded(effect.put_into(own), given)
    if clean.orders is not None:
        forecasts += clean.orders.mean * clean.orders.may_come(len(y) + np.arange(h))
    is_closed = _closures.closed(history, learned, history.size, h)
    forecasts[is_closed] = 0
    stopped_for = _stopped_for(given, clean.unrepaired, effect, seasons)
    if stopped_for:
        forecasts[:] = 0
    return Pooled(
        clean,
        seasons,
        effect,
        opinion,
        by_member,
        weights,
        shares,
        learned["trial_errors"],
        own,
        forecasts,
        is_held,
        stopped_for,
        is_closed,
    )


def notes(pooled: Pooled, history: History) -> list[str]:
    """What was done to the series and to the members' forecasts, in words."""
    if pooled.stopped_for:
        return [f"The series stopped {pooled.stopped_for} steps ago, so the forecast is zero."]
    lines = _cleaning.notes(pooled.clean)
    if unborn := _lifetime.start(history.y[-memory(pooled.seasons) :]):
        lines.append(f"Zeros left out, from before the series began: {unborn}.")
    if pooled.is_held:
        lines.append("The late surge may be a season, so the forecast goes no further than it did.")
    return lines


def as_series(history: History, latest: Floats) -> Series:
    """The `latest` values as members model them, with which of them the history observed."""
    observed = history.observed
    return Series(latest, None if observed is None else observed[-len(latest) :])


def memory(seasons: tuple[int, ...]) -> int:
    """How many of the latest values members see."""
    return max(_MEMORY, _MEMORY_CYCLES * max(seasons, default=0))


def without_effect(
    history: History, effects: Learned, seasons: tuple[int, ...], h: int
) -> tuple[Floats, Effect]:
    """The latest values less the covariates' effect, and that effect on them and `h` steps more."""
    first = max(history.size - memory(seasons), 0)
    first += _lifetime.start(history.y[first:])
    y = history.y[first:]
    effect = _effects.effect(history, effects, seasons, first, h)
    return effect.taken_out(y, seasons), effect


def modelled(history: History, learned: Learned, h: int) -> tuple[Cleaned, Effect]:
    """What the members model, and the covariates' effect on it and on the `h` steps after."""
    seasons = tuple(learned["seasons"].tolist())
    y, effect = without_effect(history, learned, seasons, h)
    return _cleaning.cleaned(as_series(history, y), float(learned["spike_limit"]), seasons), effect


def _stopped_for(
    given: Floats, unexplained: Floats, effect: Effect, seasons: tuple[int, ...]
) -> int:
    """The zeros since the series stopped, unless a covariate such as a closure explains them."""
    idle = _lifetime.stopped_for(given, seasons)
    if not idle:
        return 0
    usual = np.full(len(given), unexplained[:-idle].mean())
    expected = effect.link.put_into(usual, effect.past)
    is_explained = abs(expected[-idle:].mean()) < _EXPLAINED * abs(expected[:-idle].mean())
    return 0 if is_explained else idle


def _by_member(series: Series, learned: Learned, h: int) -> tuple[Floats, Floats]:
    """The members' (steps, members) forecasts from the end of `y`, and their weights."""
    y = series.y
    forecasts = member_forecasts(series, np.array([len(y)]), h, learned)[0].T
    last_tried = len(learned["weights"]) - 1  # later steps keep the weights of this one
    weights = learned["weights"][np.minimum(np.arange(h), last_tried)]

    # A member has no weight at a step that it cannot reach, but needs a number there.
    reached = ~np.isnan(forecasts)
    forecasts = np.where(reached, forecasts, y[-1])
    return forecasts, (weights + TINY) * reached


def _bounded(forecasts: Floats, y: Floats) -> Floats:
    """Keep forecasts near the range of `y`, and never negative if it is not. Overwrites them."""
    limits = span_of(y)
    guard_all(forecasts, limits, len(y))
    lowest = limits[0]
    if lowest >= 0:
        return np.maximum(forecasts, 0)
    return forecasts

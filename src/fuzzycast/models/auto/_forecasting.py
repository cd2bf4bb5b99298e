"""From an undated history to the pool's forecasts."""

from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.neurofuzzy.recurrence import guard_all

from ..._checks import Flags, Floats
from ...core import History, Learned, span_of
from . import _borrowing, _effects, _outliers, _weights
from ._features import LAGS
from ._preparation import TINY
from ._running import Series, member_forecasts

# These bound the cost on a long series.
_MEMORY = 20_000  # the latest values that members see
_MEMORY_CYCLES = 8  # of the longest season, if that is more


class Pooled(NamedTuple):
    """A forecast of some steps, and its workings."""

    y: Floats  # what the members model
    observed: Flags | None  # which of those values are no estimates; None if all
    seasons: tuple[int, ...]
    effect: Floats  # of the covariates, on `y` and on the steps
    by_member: Floats  # (steps, members), as are the next two
    weights: Floats
    shares: Floats
    trial_errors: Floats
    own: Floats  # the forecasts of `y`
    forecasts: Floats  # and with the effect


def forecast(history: History, learned: Learned, h: int, lender: History | None) -> Pooled:
    """`lender` is the history as the panel knows it, if there are other series to borrow from."""
    y, effect = modelled(history, learned, h)
    series = as_series(history, y)
    by_member, weights = _by_member(series, learned, h)
    shares = _weights.shares(by_member, weights)
    own = (by_member * shares).sum(axis=1)
    if lender is not None:
        own = _borrowing.moved(own, lender, y, learned)
    forecasts = _bounded(own + effect[-h:], history.y[-len(y) :])

    # So long a forecast leaves out past-only covariates, but its first steps can use them.
    if h > LAGS and _effects.uses_the_past(history, learned):
        forecasts[:LAGS] = forecast(history, learned, LAGS, lender).forecasts
    seasons = tuple(learned["seasons"].tolist())
    trial_errors = learned.get("trial_errors", _weights.NO_TRIALS)  # format version 1 has none
    return Pooled(
        y,
        series.observed,
        seasons,
        effect,
        by_member,
        weights,
        shares,
        trial_errors,
        own,
        forecasts,
    )


def as_series(history: History, latest: Floats) -> Series:
    """The `latest` values as members model them, with which of them the history observed."""
    observed = history.observed
    return Series(latest, None if observed is None else observed[-len(latest) :])


def memory(seasons: tuple[int, ...]) -> int:
    """How many of the latest values members see."""
    return max(_MEMORY, _MEMORY_CYCLES * max(seasons, default=0))


def without_effect(
    history: History, effects: Learned, seasons: tuple[int, ...], h: int
) -> tuple[Floats, Floats]:
    """The latest values less the covariates' effect, and that effect on them and `h` steps more."""
    first = max(history.size - memory(seasons), 0)
    y = history.y[first:]
    effect = _effects.effect(history, effects, first, h)
    return y - effect[: len(y)], effect


def modelled(history: History, learned: Learned, h: int) -> tuple[Floats, Floats]:
    """What the members model, and the covariates' effect on it and on the `h` steps after."""
    seasons = tuple(learned["seasons"].tolist())
    y, effect = without_effect(history, learned, seasons, h)
    return _outliers.mended(y, float(learned["spike_limit"]), seasons), effect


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

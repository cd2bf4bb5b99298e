"""From one undated history to the pool's forecasts, with what its covariates add."""

from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.ensemble.quantiles import Settled
from fuzzycast_kernels.ensemble.runs import Runs
from fuzzycast_kernels.ensemble.spread import Blended
from fuzzycast_kernels.traits.lifetime import FEWEST_STEPS

from ..._checks import Flags, Floats
from ...core import History, Learned
from . import _cleaning, _closures, _effects, _first_year, _matching, _pools, _spread
from ._batches import MEMORY, Series, first_of, memory
from ._cleaning import Cleaned
from ._effects import Effect
from ._links import ADDS
from ._matching import Opinion

_EXPLAINED = 0.5  # of the usual level; covariates explain a run of zeros if they expect less
_FITTED = 2000  # the latest values that `in_sample` forecasts


class Pooled(NamedTuple):
    """A forecast of some steps, and its workings. The batches in it have the one series."""

    clean: Cleaned  # what the members model
    seasons: tuple[int, ...]
    effect: Effect  # of the covariates, on that and on the steps
    opinion: Opinion | None  # of past times with like covariates
    blended: Blended  # the members' forecasts, combined with each other and the opinion
    shares: Floats  # of the members at the last step
    settled: Settled  # and with the effect and any bulk orders
    is_held: bool  # whether a late surge was kept from going on
    is_closed: Flags  # at each step, by a flag or else by habit

    @property
    def y(self) -> Floats:
        return self.clean.batch.values

    @property
    def own(self) -> Floats:
        return self.blended.own[0]

    @property
    def forecasts(self) -> Floats:
        return self.settled.forecasts[0]

    @property
    def amounts(self) -> Floats:
        """What the covariates' rules add to the latest values and to the steps."""
        return self.effect.amounts(np.append(self.clean.unrepaired, self.own))

    def with_forecasts(self, forecasts: Floats) -> "Pooled":
        return self._replace(settled=self.settled._replace(forecasts=forecasts[None]))

    def moved(self, offsets: Floats) -> Floats:
        """How far the forecasts move if the members' are off by some multiples of their errors."""
        if self.opinion is not None:
            offsets = offsets * self.opinion.narrowing[0]
        if self.effect.link.kind == ADDS:
            return offsets
        return self.effect.put_into(self.own + offsets) - self.effect.put_into(self.own)


def forecast(history: History, learned: Learned, h: int) -> Pooled:
    clean, effect = modelled(history, learned, h)
    seasons = tuple(learned["seasons"].tolist())
    blended, shares = _pools.forecast_ends(clean.batch, _pools.from_learned(learned), h)
    own = blended.own
    opinion = _matching.opinion(history, clean, learned, clean.batch.stops, h)
    if opinion is not None:
        own[:] = opinion.blended(own)
    is_held = _first_year.hold(own, clean, learned["years"][None])

    given = history.y[-len(clean.unrepaired) :]
    settled = _pools.settled(effect.put_into(own), clean, as_series(history, given).batch(seasons))
    if settled.stopped[0] and _explains_zeros(effect, clean.unrepaired, settled.stopped[0]):
        settled.stopped[0] = 0
    if _closures.rows(learned):  # a flag knows better when the series opens again
        settled.is_shut[:] = False
    is_closed = _closures.closed(history, learned, history.size, h) | settled.is_shut[0]
    settled.forecasts[0, is_closed | bool(settled.stopped[0])] = 0
    return Pooled(
        clean, seasons, effect, opinion, blended, shares[0], settled, bool(is_held[0]), is_closed
    )


def quantiles(pooled: Pooled, probabilities: tuple[float, ...], inflation: float) -> Floats:
    """The (probabilities, steps) quantiles of a forecast."""
    offsets = pooled.moved(inflation * _spread.offsets(pooled.clean, pooled.blended, probabilities))
    found = _spread.to_quantiles(offsets, pooled.settled, probabilities)
    return np.where(pooled.is_closed, 0.0, found[:, 0])


def in_sample(history: History, learned: Learned) -> Floats:
    """The one-step forecast of each of the latest values that has enough before it."""
    clean, effect = modelled(history, learned, h=0)
    y = clean.unrepaired  # each value is forecast at the level of its own time
    out = np.full(history.size, np.nan)
    origins = np.arange(max(len(y) - _FITTED, FEWEST_STEPS), len(y))
    if len(origins) == 0:
        return out

    seasons = tuple(learned["seasons"].tolist())
    as_it_was = clean._replace(batch=as_series(history, y).batch(seasons))
    runs = Runs(series=np.zeros_like(origins), origins=origins, steps=np.ones_like(origins))
    blended, _ = _pools.forecast(as_it_was.batch, _pools.from_learned(learned), runs)
    own = blended.own
    if (opinion := _matching.opinion(history, as_it_was, learned, origins, h=1)) is not None:
        own = opinion.blended(own)
    forecasts = effect.link.put_into(own[:, 0], effect.past[origins])
    if clean.has_orders:
        forecasts += clean.mean_of_orders * clean.orders_may_come(origins)
    forecasts[_closures.closed(history, learned, history.size - len(origins), len(origins))] = 0
    if history.y.min() >= 0:
        forecasts = forecasts.clip(min=0)
    out[-len(origins) :] = forecasts
    return out


def as_series(history: History, latest: Floats) -> Series:
    """The `latest` values as members model them, with which of them the history observed."""
    observed = history.observed
    return Series(latest, None if observed is None else observed[-len(latest) :])


def without_effect(
    history: History, effects: Learned, seasons: tuple[int, ...], h: int
) -> tuple[Floats, Effect]:
    """The latest values less the covariates' effect, and that effect on them and `h` steps more."""
    first = first_of(history.y, memory_for(seasons))
    effect = _effects.effect(history, effects, seasons, first, h)
    y = history.y[first:]
    if "link" in effects:
        y = effect.taken_out(y, seasons)
    return y, effect


def modelled(history: History, learned: Learned, h: int) -> tuple[Cleaned, Effect]:
    """What the members model, and the covariates' effect on it and on the `h` steps after."""
    seasons = tuple(learned["seasons"].tolist())
    y, effect = without_effect(history, learned, seasons, h)
    limits = np.array([learned["spike_limit"]])
    return _cleaning.cleaned(as_series(history, y).batch(seasons), limits), effect


def memory_for(seasons: tuple[int, ...]) -> int:
    return int(memory(seasons[-1])) if seasons else MEMORY


def _explains_zeros(effect: Effect, unexplained: Floats, idle: int) -> bool:
    """Whether a covariate such as a closure explains the last `idle` values, which are zeros."""
    usual = np.full(len(unexplained), unexplained[:-idle].mean())
    expected = effect.link.put_into(usual, effect.past)
    return bool(abs(expected[-idle:].mean()) < _EXPLAINED * abs(expected[:-idle].mean()))

"""Which members a series gets, and their prior weights.

The members came from a greedy selection among about 3,000 candidates. Their settings, their priors
and the constants here are all tuned.
"""

from dataclasses import replace
from enum import IntEnum
from functools import lru_cache

import numpy as np

from fuzzycast_kernels.ensemble.runs import Tables
from fuzzycast_kernels.ensemble.table import DIFFERENCES, INDICES, LAST, MEAN, NONE
from fuzzycast_kernels.ensemble.trials import Traits
from fuzzycast_kernels.traits.batch import Batch
from fuzzycast_kernels.traits.character import CUMULATIVE, INTERMITTENT, WALK

from ..._checks import Floats, Ints
from ._batches import sizes_of
from ._members import (
    LONGEST_WINDOW,
    Analogue,
    Damped,
    Drifting,
    Fading,
    Priors,
    Repeating,
    View,
    tabulate,
)

_TINY_LENGTH = 8  # a series with fewer values gets no regressions
_LONG_LENGTH = 150  # values that a series needs to have repeated itself
_LONG_CYCLES = 20  # and the cycles of its shortest season

# Windows follow the season, if it is long enough to have a shape. Otherwise these stand in.
_SHORTEST_CYCLE = 4
_DEFAULT_CYCLE = 8
_LONG_CYCLE = 24
_CYCLES_IN_SPAN = 7  # like the days of a week
_DEFAULT_SPAN = _CYCLES_IN_SPAN * _DEFAULT_CYCLE

# The memory of an intermittent rate. Its few orders are too noisy to fit one to.
_MEMORY_SHARE = 0.3  # of the series
_LONGEST_MEMORY = 100

_FALLBACK_PRIOR = 0.2
_CALM_DISCOUNT = 0.3  # on the priors of the calm members, for a long series with a season
_ANALOGOUS_DISCOUNT = 0.7  # on those of the analogous members, for a long series without

_RAW = View(log=False)
_NAIVE = Repeating(period=1)


class _Length(IntEnum):
    TINY = 0
    MODERATE = 1
    LONG = 2


def choose(batch: Batch, traits: Traits) -> tuple[Tables, Floats]:
    """The members of each series, and their (series, members) prior weights, padded with zeros."""
    sizes = sizes_of(batch)
    is_long = sizes >= np.maximum(_LONG_LENGTH, _LONG_CYCLES * batch.seasons[:, 0])
    lengths = np.where(is_long, _Length.LONG, _Length.MODERATE)
    lengths[sizes < _TINY_LENGTH] = _Length.TINY
    memories = np.minimum(np.ceil(_MEMORY_SHARE * sizes), _LONGEST_MEMORY).astype(np.int64)
    memories *= traits.characters == INTERMITTENT
    keys = np.column_stack([traits.logs, lengths, traits.characters, memories, batch.seasons])
    distinct, table_of = _distinct_rows(keys)

    chosen = [
        _table(bool(log), tuple(filter(None, seasons)), _Length(length), character, memory)
        for log, length, character, memory, *seasons in distinct.tolist()
    ]
    counts = np.array([len(rows) for rows, _ in chosen])
    priors = np.zeros((len(chosen), counts.max()))
    for row, (_, own) in zip(priors, chosen, strict=True):
        row[: len(own)] = own
    tables = Tables(
        rows=np.concatenate([rows for rows, _ in chosen]),
        firsts=(counts.cumsum() - counts)[table_of],
        counts=counts[table_of],
        places=np.zeros_like(sizes),
    )
    return tables, priors[table_of]


def _distinct_rows(keys: Ints) -> tuple[Ints, Ints]:
    """Those, and the place of each row among them. `np.unique` takes ten times as long."""
    order = np.lexsort(keys.T)
    ordered = keys[order]
    is_new = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    places = np.empty_like(order)
    places[order] = is_new.cumsum() - 1
    return ordered[is_new], places


@lru_cache(maxsize=4096)  # the series of a panel mostly share a few tables
def _table(
    log: bool, seasons: tuple[int, ...], length: _Length, character: int, memory: int
) -> tuple[Floats, Floats]:
    """A member that is named twice, as happens when two views coincide, has its later prior."""
    short = seasons[0] if seasons else 1
    long = seasons[-1] if seasons else 1
    fallbacks = _fallbacks(seasons, long)

    if length is _Length.TINY:
        priors = fallbacks | _tiny()
    elif character == INTERMITTENT:
        priors = _intermittent(short, long, length, memory)
    elif character == CUMULATIVE:
        priors = _cumulative(log, short)
    elif character == WALK:
        priors = fallbacks | _walk(log)
    elif length is _Length.MODERATE:
        priors = fallbacks | _calm(log, short)
    elif seasons:
        calm = _discounted(_calm(log, long), _CALM_DISCOUNT)
        priors = fallbacks | calm | _analogous(log, short, long)
    else:
        analogous = _discounted(_analogous(log, short, long), _ANALOGOUS_DISCOUNT)
        priors = fallbacks | _calm(log, long) | analogous
    if short < long and long > LONGEST_WINDOW:
        priors = _without_season(priors, long)
    return tabulate(priors)


def _without_season(priors: Priors, period: int) -> Priors:
    """The members on views that lack a season which no window is long enough to see."""
    moved: Priors = {}
    for member, prior in priors.items():
        if not isinstance(member, Repeating) and member.view.period != period:
            member = replace(member, view=View(member.view.log, INDICES, period))
        moved[member] = prior
    return moved


def _discounted(priors: Priors, factor: float) -> Priors:
    return {member: prior * factor for member, prior in priors.items()}


def _fallbacks(seasons: tuple[int, ...], long: int) -> Priors:
    """The naive forecasts and a smoothed level, which gain weight if nothing else does better."""
    adjusted = View(log=False, treatment=INDICES, period=long)
    priors: Priors = {
        _NAIVE: _FALLBACK_PRIOR,
        Drifting(adjusted, drift=0.0): _FALLBACK_PRIOR,
    }
    for period in seasons:
        priors[Repeating(period)] = _FALLBACK_PRIOR
    return priors


def _tiny() -> Priors:
    """For a handful of values: the last one, and smoothed levels."""
    return {
        _NAIVE: 1.0,
        Drifting(_RAW, drift=0.5): 2.0,
        Drifting(_RAW, drift=1.0): 1.0,
    }


def _intermittent(short: int, long: int, length: _Length, memory: int) -> Priors:
    """For a series with many zeros: its recent rate and, if it is long, members that adapt."""
    adjusted = View(log=False, treatment=INDICES, period=long)
    priors: Priors = {Fading(adjusted, memory): 3.0}
    if length is _Length.LONG:
        cycle = max(short, _SHORTEST_CYCLE)
        priors[Drifting(adjusted, drift=0.0)] = 2.0
        priors[Analogue(_RAW, window=2 * cycle, center=NONE, neighbors=400, ridge=30)] = 1.0
    return priors


def _cumulative(log: bool, period: int) -> Priors:
    """For a series that hardly ever falls: its recent growth, kept up or slowly fading."""
    adjusted = View(log, treatment=INDICES, period=period)
    raw_adjusted = View(log=False, treatment=INDICES, period=period)
    return {
        Damped(raw_adjusted, damping=1.0): 2.0,
        Damped(raw_adjusted, damping=0.97): 1.0,
        Damped(adjusted, damping=0.97): 1.0,
        Drifting(adjusted, drift=1.0): 0.5,
    }


def _walk(log: bool) -> Priors:
    """For a series whose changes look like noise: the last value, and members that stay near it."""
    plain = View(log)
    priors: Priors = {
        _NAIVE: 3.0,
        Drifting(plain, drift=0.5): 1.0,
    }
    for window in (_DEFAULT_CYCLE, _DEFAULT_SPAN):
        rule = Analogue(plain, window=window, center=LAST, neighbors=1000, ridge=300, intercept=0.5)
        priors[rule] = 1.0
    return priors


def _calm(log: bool, period: int) -> Priors:
    """For short or noisy series: heavy ridge, half the drift, and smoothers."""
    plain = View(log)
    adjusted = View(log, treatment=INDICES, period=period)
    raw_adjusted = View(log=False, treatment=INDICES, period=period)
    changes = View(log, treatment=DIFFERENCES, period=period)

    if period < _SHORTEST_CYCLE:
        base = _DEFAULT_CYCLE
        span = _DEFAULT_SPAN
    else:
        base = min(period, 12)
        span = base
    half = max(base // 2, _SHORTEST_CYCLE)

    priors: Priors = {
        Drifting(adjusted, drift=0.5): 2.0,
        Drifting(adjusted, drift=1.0): 1.0,
        Damped(raw_adjusted, damping=0.9): 1.0,
        Analogue(adjusted, window=1, center=NONE, neighbors=400, ridge=0.3): 0.5,
    }
    rules = [
        Analogue(adjusted, window=half, center=MEAN, neighbors=15, ridge=30, intercept=0.5),
        Analogue(adjusted, window=base + 12, center=MEAN, neighbors=15, ridge=300, intercept=0.5),
        Analogue(adjusted, window=3, center=LAST, neighbors=400, ridge=3, intercept=0.5),
        Analogue(plain, window=span, center=LAST, neighbors=400, ridge=30, intercept=0.5),
    ]
    if period > 1:
        rules.append(
            Analogue(changes, window=base // 4, center=NONE, neighbors=400, ridge=30, intercept=0.5)
        )
    if period > _LONG_CYCLE:  # the windows above see too little of it to tell the phase
        whole = max(period + _SHORTEST_CYCLE, _DEFAULT_SPAN)
        rules.append(
            Analogue(plain, window=whole, center=MEAN, neighbors=40, ridge=30, intercept=0.5)
        )
    return priors | dict.fromkeys(rules, 1.0)


def _analogous(log: bool, short: int, long: int) -> Priors:
    """For series long enough to have repeated themselves: few neighbours, on windows of whole cycles."""
    plain = View(log)
    by_short = View(log, treatment=INDICES, period=short)
    by_long = View(log, treatment=INDICES, period=long)
    cycle = short if short >= _SHORTEST_CYCLE else _DEFAULT_CYCLE
    span = long if long > short else _CYCLES_IN_SPAN * cycle

    rules = [
        Analogue(by_long, window=cycle, center=NONE, neighbors=25, ridge=30),
        Analogue(by_long, window=cycle, center=LAST, neighbors=200, ridge=3),
        Analogue(by_long, window=2 * cycle, center=NONE, neighbors=10, ridge=30),
        Analogue(by_short, window=span, center=NONE, neighbors=25, ridge=3),
        Analogue(by_short, window=span, center=MEAN, neighbors=10, ridge=0.3),
        Analogue(plain, window=cycle, center=LAST, neighbors=60, ridge=0.3),
        Analogue(plain, window=2 * cycle, center=LAST, neighbors=10, ridge=30),
        Analogue(plain, window=span, center=NONE, neighbors=60, ridge=30),
        Analogue(plain, window=span, center=LAST, neighbors=25, ridge=30),
        Analogue(plain, window=span, center=LAST, neighbors=200, ridge=10),
        Analogue(_RAW, window=cycle, center=NONE, neighbors=60, ridge=0.03),
        Analogue(_RAW, window=2 * cycle, center=MEAN, neighbors=1000, ridge=0.01),
    ]
    if short > 1:
        short_changes = View(log, treatment=DIFFERENCES, period=short)
        long_changes = View(log, treatment=DIFFERENCES, period=long)
        rules += [
            Analogue(short_changes, window=2 * cycle, center=LAST, neighbors=25, ridge=30),
            Analogue(long_changes, window=cycle, center=NONE, neighbors=200, ridge=0.3),
        ]
    return dict.fromkeys(rules, 1.0)

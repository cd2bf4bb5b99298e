"""Which members a series gets, and their prior weights.

The members came from a greedy selection among about 3,000 candidates. Their settings, their priors
and the constants here are all tuned.
"""

import math
from dataclasses import replace
from enum import Enum, auto
from functools import lru_cache

from fuzzycast_kernels.ensemble.table import DIFFERENCES, INDICES, LAST, MEAN, NONE

from ..._checks import Floats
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
from ._preparation import Character, allows_logs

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


class _Length(Enum):
    TINY = auto()
    MODERATE = auto()
    LONG = auto()


def choose(y: Floats, seasons: tuple[int, ...], character: Character) -> tuple[Floats, Floats]:
    """The table of members for a series, and their prior weights. Neither may be written to."""
    if len(y) < _TINY_LENGTH:
        length = _Length.TINY
    elif len(y) >= max(_LONG_LENGTH, _LONG_CYCLES * min(seasons, default=1)):
        length = _Length.LONG
    else:
        length = _Length.MODERATE
    memory = 0
    if character is Character.INTERMITTENT:
        memory = min(math.ceil(_MEMORY_SHARE * len(y)), _LONGEST_MEMORY)
    return _table(allows_logs(y), seasons, length, character, memory)


@lru_cache(maxsize=256)  # the series of a panel mostly share a few tables
def _table(
    log: bool, seasons: tuple[int, ...], length: _Length, character: Character, memory: int
) -> tuple[Floats, Floats]:
    """A member that is named twice, as happens when two views coincide, has its later prior."""
    short = seasons[0] if seasons else 1
    long = seasons[-1] if seasons else 1
    fallbacks = _fallbacks(seasons, long)

    if length is _Length.TINY:
        priors = fallbacks | _tiny()
    elif character is Character.INTERMITTENT:
        priors = _intermittent(short, long, length, memory)
    elif character is Character.CUMULATIVE:
        priors = _cumulative(log, short)
    elif character is Character.WALK:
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

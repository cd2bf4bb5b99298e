"""Finding seasonal periods.

A series is whitened, and a period is judged by the evidence for a mean at each of its phases.
The thresholds below are heuristics, unless a comment gives their source.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, inner, kernel
from ..compiler.simd import padded
from ..numerics.spectra import REAL, autocovariances, harmonic_powers
from ..numerics.summaries import center, mean_of
from .whitening import evidence, phase_means, whiten

MAX_SAMPLES = 20_000  # only the latest values are read
_CYCLES_READ = 4  # of a period that the calendar suggests, if that is more
_MIN_SAMPLES = 8
MAX_SEASONS = 2
_SHORTLIST = 6  # how many periods, besides their divisors, are judged in full
_TIE = 1e-6  # scores this close are equal, so that rounding errors do not break ties
_UNLISTED = -math.inf

# Evidence, in units of twice a log-likelihood.
_SEARCH_PRICE = 2.0  # of each new mean, as in Akaike's criterion
_SEARCH_EVIDENCE = 6  # is needed, plus 2 log n for having searched about n periods
_CALENDAR_PRICE = 1.2  # the same two for a period that the calendar suggests
_CALENDAR_EVIDENCE = 1

# A pattern repeats a shorter one if it is long, and a high harmonic holds much of its power.
_LONG_PERIOD = 24
_HIGH_HARMONIC = 3
_MUCH_POWER = 0.3

_CYCLES_TO_JUDGE_DRIFT = 20
_DRIFT_PARTS = 4  # the series is cut into this many, whose patterns must all agree
_LEAK_DIVISOR = 10  # a season leaks a tenth of its period to each side of its multiples
_LEAST_INNER_CYCLES = 5  # of a season within a season, as the days of a working week


class Work(NamedTuple):
    """One thread's workspace."""

    whitened: Floats
    means: Floats  # of the phases of a period
    scores: Floats  # by period
    scratch: Floats
    turns: Floats  # as from `spectra.turns_for`
    waves: Floats


@kernel
def new_work(length: int, turns: Floats) -> Work:
    rows = np.empty((4, padded(length)))
    return Work(rows[0], rows[1], rows[2], rows[3], turns, np.empty((2, turns.shape[1])))


@inner
def _best(scores: Floats) -> int:
    """The period with the highest score, or 0 if none is listed. Ties go to the shortest."""
    best = 0
    for period in range(1, len(scores)):
        if scores[period] > scores[best] + _TIE:
            best = period
    return best


@inner
def _set_rough_gains(x: Floats, gains: Floats, work: Work) -> None:
    """How much each period's means would explain, from the autocovariances at its multiples."""
    autocovariances(x, work.turns, work.waves)
    covariances = work.waves[REAL]
    for period in range(2, len(gains)):
        multiples = 0.0
        for lag in range(period, len(x), period):
            multiples += covariances[lag]
        gains[period] = period * (2 * multiples / covariances[0] - 0.5)


@inner
def _is_leak(period: int, found: Ints) -> bool:
    """Whether a period lies just beside a multiple of a season, which leaks if its size varies."""
    for i in range(len(found)):
        past = period % found[i]
        if 0 < min(past, found[i] - past) <= found[i] // _LEAK_DIVISOR:
            return True
    return False


@inner
def _score_shortlist(x: Floats, found: Ints, scores: Floats, work: Work) -> None:
    """Score the periods with the greatest rough gains, and their divisors."""
    gains = work.scratch[: len(scores)]
    for period in range(len(scores)):
        gains[period] = _UNLISTED
        scores[period] = _UNLISTED
    _set_rough_gains(x, gains, work)
    for _ in range(_SHORTLIST):
        best = _best(gains)
        gains[best] = _UNLISTED
        for period in range(2, best + 1):
            if best % period == 0 and scores[period] == _UNLISTED and not _is_leak(period, found):
                scores[period] = evidence(x, period, found, _SEARCH_PRICE, work.means)


@inner
def _repeats_something_shorter(x: Floats, period: int, work: Work) -> bool:
    """Whether the period's pattern is a few cycles of a shorter wave."""
    if period <= _LONG_PERIOD:
        return False
    phase_means(x[len(x) % period :], period, work.means)
    harmonic_powers(work.means[:period], work.scratch)
    powers = work.scratch[: period // 2 + 1]
    loudest = 0
    for harmonic in range(len(powers)):
        if powers[harmonic] > powers[loudest]:
            loudest = harmonic
    if loudest <= _HIGH_HARMONIC:
        return False
    peak = powers[loudest - 1 : loudest + 2]  # with the harmonic on each side
    return mean_of(peak) * len(peak) > _MUCH_POWER * mean_of(powers) * len(powers)


@inner
def _keeps_its_phase(x: Floats, period: int, patterns: Floats) -> bool:
    """Whether all parts of the series agree on the pattern. A short series is trusted."""
    cycles = len(x) // period
    if cycles < _CYCLES_TO_JUDGE_DRIFT:
        return True
    length = cycles // _DRIFT_PARTS * period
    for part in range(_DRIFT_PARTS):
        stop = len(x) - part * length
        pattern = patterns[part * period : (part + 1) * period]
        phase_means(x[stop - length : stop], period, pattern)
        center(pattern)
        for other in range(part):
            agreement = 0.0
            for phase in range(period):
                agreement += pattern[phase] * patterns[other * period + phase]
            if agreement <= 0:
                return False
    return True


@inner
def _is_season(x: Floats, period: int, found: Ints, work: Work) -> bool:
    """Whether a period with enough evidence is a season, rather than a wave that happens to fit."""
    if len(found) > 0 and period % found[0] == 0:
        return True
    keeps_its_phase = _keeps_its_phase(x, period, work.means)
    return keeps_its_phase and not _repeats_something_shorter(x, period, work)


@inner
def _inner_or_whole(x: Floats, whole: int, none: Ints, means: Floats) -> int:
    """The best season within `whole` if it explains over half as much, or else `whole`.

    A week also explains the day, which comes first if it does most of the work.
    """
    best = whole
    best_score = _UNLISTED
    for period in range(2, whole // _LEAST_INNER_CYCLES + 1):
        score = _UNLISTED if whole % period else evidence(x, period, none, _SEARCH_PRICE, means)
        if score > best_score + _TIE:
            best = period
            best_score = score
    return best if 2 * phase_means(x, best, means) > phase_means(x, whole, means) else whole


@inner
def _next_season(y: Floats, found: Ints, work: Work) -> int:
    """The season that shows most once those `found` are taken out; 0 if there is none."""
    if not whiten(y, found, work.whitened, work.scratch, work.means):
        return 0
    x = work.whitened[: len(y) - 1]
    scores = work.scores[: len(y) // 2]
    _score_shortlist(x, found, scores, work)
    while True:
        period = _best(scores)
        if scores[period] < _SEARCH_EVIDENCE + 2 * math.log(len(x)):
            return 0
        if _is_season(x, period, found, work):
            return period if len(found) else _inner_or_whole(x, period, found, work.means)
        scores[period] = _UNLISTED


@kernel
def search(y: Floats, found: Ints, work: Work) -> int:
    """Write up to MAX_SEASONS periods to `found`, shortest first, and return how many."""
    if len(y) < _MIN_SAMPLES:
        return 0
    y = y[max(len(y) - MAX_SAMPLES, 0) :]
    first = _next_season(y, found[:0], work)
    if first == 0:
        return 0
    found[0] = first
    second = _next_season(y, found[:1], work)
    if second == 0 or second == first:
        return 1
    found[0] = min(first, second)
    found[1] = max(first, second)
    return MAX_SEASONS


@inner
def _shown(y: Floats, period: int, found: Ints, price: float, work: Work) -> float:
    """The evidence for one period."""
    if not whiten(y, found, work.whitened, work.scratch, work.means):
        return 0.0
    return evidence(work.whitened[: len(y) - 1], period, found, price, work.means)


@inner
def _shows_in_means(y: Floats, period: int, found: Ints, work: Work) -> bool:
    """Whether the means of the last found season's cycles repeat, as those of days do in a week.

    Whitening hides a change of level that lasts for hundreds of steps.
    """
    cycle = found[len(found) - 1]
    means = work.scores[: len(y) // cycle]
    if period % cycle or len(means) < _MIN_SAMPLES:
        return False
    for i in range(len(means)):
        first = len(y) % cycle + i * cycle
        means[i] = mean_of(y[first : first + cycle])
    return _shown(means, period // cycle, found[:0], _SEARCH_PRICE, work) > _SEARCH_EVIDENCE


@inner
def among(y: Floats, candidates: Ints, found: Ints, work: Work) -> int:
    """Write to `found` the rising candidates that show even weakly, and return how many.

    A calendar already makes them likely.
    """
    if len(candidates) == 0:
        return 0
    y = y[max(len(y) - max(MAX_SAMPLES, _CYCLES_READ * candidates[len(candidates) - 1]), 0) :]
    count = 0
    for i in range(len(candidates)):
        period = candidates[i]
        if period > (len(y) - 1) * 2 // 3:  # the whitened series must hold a cycle and a half
            break
        shows = _shown(y, period, found[:count], _CALENDAR_PRICE, work) > _CALENDAR_EVIDENCE
        if shows or (count > 0 and _shows_in_means(y, period, found[:count], work)):
            found[count] = period
            count += 1
    return count

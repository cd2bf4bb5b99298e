"""Finding seasonal periods."""

from collections.abc import Iterable
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats

_SAMPLES = 20_000  # the latest
_SHORTLIST = 6


def _whitened(y: Floats, found: list[int]) -> Floats:
    """The series less its trend, seasons and first autocorrelation, standardised and clipped."""
    x = np.log(y) if y.min() > 0 else y
    time = np.arange(len(x)) - (len(x) - 1) / 2
    size, x = np.abs(x).max(), x - x.mean()
    x = x - time * (time @ x / (time @ time))
    if x.std() <= 1e-9 * size:
        return np.zeros(len(x) - 1)
    rest, spread = reduce(_remainder, found, x), x.std()
    x = x[1:] - max(rest[1:] @ rest[:-1] / (rest @ rest + 1e-12 * (x @ x)), 0) * x[:-1]
    x = reduce(_remainder, found, x - x.mean())
    if x.std() <= 1e-6 * spread:
        return 0 * x
    x = x.clip(-4 * x.std(), 4 * x.std())
    return (x - x.mean()) / (x.std() or 1)


def _remainder(x: Floats, period: int) -> Floats:
    phases = np.arange(len(x)) % period
    return x - (np.bincount(phases, x) / np.bincount(phases))[phases]


def _evidence(x: Floats, period: int, found: Iterable[int], price: float) -> float:
    """Twice the log-likelihood that seasonal means add, less `price` for each new one."""
    means = period - max((known for known in found if period % known == 0), default=1)
    floor = 1e-9 * len(x)
    rest = _remainder(x, period)
    return (len(x) - period) * float(
        np.log((x @ x + floor) / (rest @ rest + floor))
    ) - price * means


def _shortlist(x: Floats) -> list[int]:
    """The periods whose means would explain the most, judged from the autocovariances, and their divisors."""
    size = len(x)
    covariances = np.fft.irfft(np.abs(np.fft.rfft(x, 2 * size)) ** 2)[:size] / (x @ x) * size
    periods = np.arange(2, (size + 1) // 2)
    multiples = (size - 1) // periods
    owners = np.repeat(np.arange(len(periods)), multiples)
    lags = periods[owners] * (
        np.arange(len(owners)) - (np.cumsum(multiples) - multiples)[owners] + 1
    )
    gains = periods * (2 * np.bincount(owners, covariances[lags]) / size - 0.5)
    best = periods[np.argsort(-gains.round(6), kind="stable")[:_SHORTLIST]]
    return periods[(best[:, None] % periods == 0).any(axis=0)].tolist()


def _is_season(x: Floats, period: int) -> bool:
    """Not if its pattern is a few cycles of something shorter, or drifts over a long series."""
    cycles = len(x) // period
    power = np.abs(np.fft.rfft(x[-cycles * period :].reshape(cycles, period).mean(axis=0))) ** 2
    loudest = int(power.argmax())
    if loudest > 3 and power[loudest - 1 : loudest + 2].sum() > 0.3 * power.sum() and period > 24:
        return False
    if cycles < 20:
        return True
    quarters = x[-(cycles // 4) * 4 * period :].reshape(4, -1, period).mean(axis=1)
    quarters -= quarters.mean(axis=1, keepdims=True)
    return bool((quarters @ quarters.T > 0).all())


def seasons_among(y: Floats, candidates: Iterable[int]) -> tuple[int, ...]:
    """The candidates that show even weakly: a calendar already makes them likely."""
    y, found = y[-_SAMPLES:], list[int]()
    for period in sorted(candidates):
        if (
            2 <= period <= (len(y) - 1) * 2 // 3
            and _evidence(_whitened(y, found), period, found, 1.2) > 1
        ):
            found.append(period)
    return tuple(found)


def find_seasons(y: ArrayLike) -> tuple[int, ...]:
    """The seasonal periods of `y`, shortest first: none, one or two. Each needs over two cycles.

    A period is taken if means for its phases explain more of the whitened series than chance would.
    """
    y = _checks.series("y", y)[-_SAMPLES:]
    found = list[int]()
    while len(found) < 2 and len(y) > 7 and (x := _whitened(y, found)).any():
        # A season whose size varies leaks into the periods just beside its multiples.
        periods = [
            p for p in _shortlist(x) if not any(0 < min(p % q, -p % q) <= q // 10 for q in found)
        ]
        scores = {period: _evidence(x, period, found, 2.0) for period in periods}
        ranked = sorted(scores, key=lambda period: -round(scores[period], 6))
        likely = (period for period in ranked if scores[period] >= 6 + 2 * np.log(len(x)))
        best = next((p for p in likely if (found and p % found[0] == 0) or _is_season(x, p)), 0)
        if not best:
            break
        # A week also explains the day, which comes first if it does most of the work.
        parts = {p: scores[p] for p in scores if best % p == 0 and best >= 5 * p}
        part = max(parts, key=lambda period: round(parts[period], 6), default=best)
        if (
            not found
            and x @ x + np.square(_remainder(x, best)).sum()
            > 2 * np.square(_remainder(x, part)).sum()
        ):
            best = part
        found.append(best)
    return tuple(sorted(found))

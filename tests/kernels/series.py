"""Random series of each kind that Auto treats in its own way.

Each maker takes a generator, and returns a `Case`. Its draws straddle the kernels' thresholds.
"""

import zlib
from typing import NamedTuple

import numpy as np

from tests.conftest import JIT_IS_OFF

CASES_OF_A_KIND = 10 if JIT_IS_OFF else 150


class Case(NamedTuple):
    y: np.ndarray
    seasons: tuple[int, ...]
    observed: np.ndarray


def case(y, *periods):
    seasons = tuple(int(period) for period in periods if 1 < period <= len(y))
    return Case(np.array(y, np.float64), seasons, np.ones(len(y), bool))


def _pattern(rng, n, period):
    return np.resize(rng.normal(size=period), n)


def plain(rng, shortest=20):
    n = rng.integers(shortest, 160)
    period = rng.choice([1, 1, 4, 7, 12])
    trend = rng.choice([0, 0, 0.05]) * np.arange(n)
    y = rng.choice([-20, 30, 100]) + 4 * _pattern(rng, n, period) + trend + rng.normal(size=n)
    return case(y, period)


def short(rng):
    n = rng.integers(3, 14)
    y = rng.choice([0, 1, 3]) + rng.choice([0.5, 20]) * rng.normal(size=n)
    return case(y.clip(min=rng.choice([-np.inf, 0])), rng.choice([1, 2, 4, n]))


def exact(rng):
    """A constant, a line or a repeated pattern, without noise."""
    n = rng.integers(3, 80)
    period = rng.choice([1, 1, 2, 6])
    pattern = np.resize(rng.permutation(period), n)
    return case(rng.choice([0, 0, -3, 7]) + pattern + rng.choice([0, 0, 2]) * np.arange(n), period)


def counts(rng):
    """Small whole numbers, which tie. Some have closed days, or orders that come with a season."""
    n = rng.integers(8, 150)
    period = rng.choice([1, 7, 40])
    is_open = np.resize(np.arange(period) < period * rng.choice([0.6, 1]), n)
    return case(rng.poisson(rng.choice([0.08, 0.5, 1.5, 6]), n) * is_open, period)


def walk(rng):
    n = rng.integers(40, 200)
    shocks = rng.normal(size=n + 30)
    echo = rng.choice([0, 0, 0.9]) * shocks[30 - rng.choice([1, 5, 20]) :][:n]
    return case(50 + (shocks[30:] + echo).cumsum())


def total(rng):
    return case(rng.normal(rng.choice([1, 3]), size=rng.integers(6, 80)).cumsum())


def spiked(rng):
    """Outliers, which may be too many, end the series, or come again a season later."""
    y, seasons, _ = plain(rng)
    times = rng.choice(len(y), rng.choice([1, 3, 3, 4, len(y) // 6]), replace=False)
    y[times] += rng.choice([-1, 1], len(times)) * rng.uniform(40, 200, len(times))
    y[-1] += rng.choice([0, 150, -150])
    if seasons and rng.random() < 0.5:
        y[[2, 2 + seasons[0]]] += 120
    return case(y, *seasons)


def bulk(rng):
    """Large orders among ordinary demand, which may come in spells or have ceased."""
    n = rng.choice([30, 90, 200, 900], p=[0.25, 0.3, 0.3, 0.15])
    period = rng.choice([1, 7])
    y = [rng.poisson(2, n) + 1.0, rng.gamma(30, 0.3, n), 5.0 + (rng.random(n) < 0.1)][
        rng.integers(3)
    ]
    is_order = rng.random(n) < rng.choice([0.04, 0.14])
    if rng.random() < 0.15:
        is_order[1:] |= is_order[:-1].copy()
    if rng.random() < 0.15:
        is_order[n // 2 :] = False
    y += is_order * rng.uniform(1, 2, n) * rng.choice([15, 80, 80])
    y += rng.choice([0, 0, 0, 0, 25]) * (rng.random(n) < 0.1) * rng.random(n)
    if period > 1 and rng.random() < 0.5:
        y[3::period] = 0
    return case(y, period)


def _moved(rng, y, amounts):
    """The series with amounts added, or scaled by about as much."""
    return y + amounts if rng.random() < 0.5 else y * np.exp(amounts / 50)


def _depth(rng):
    return rng.choice([-1, 1]) * rng.choice([5, 15, 28])


def shifted(rng):
    """A new level, reached at once, over a ramp, or back from further away. Some have outliers."""
    y, seasons, _ = plain(rng, shortest=50)
    start = rng.integers(len(y) // 3, len(y) - 2)
    first, passage = [(1, 1), (1, 1), (0.4, 8), (2.5, 8)][rng.integers(4)]
    amounts = np.interp(np.arange(len(y)), [start, start + passage], [first, 1], left=0)
    y = _moved(rng, y, amounts * _depth(rng))
    y[rng.choice(len(y), rng.choice([0, 2]))] += 150
    return case(y, *seasons)


def disturbed(rng):
    """Passages from which the series comes back. The last may still be under way."""
    y, seasons, _ = plain(rng, shortest=90)
    depth = _depth(rng)
    amounts = np.zeros(len(y))
    for start in np.linspace(15, len(y) - 20, rng.choice([1, 1, 2, 4])).astype(int):
        amounts[start : start + rng.integers(4, 9)] = depth
    if rng.random() < 0.3:
        amounts[-4:] = depth
    return case(_moved(rng, y, amounts), *seasons)


def yearly_step(rng):
    """A step that comes with a season too long to be taken out."""
    n = rng.integers(120, 150)
    is_high = np.isin(np.arange(n) % rng.choice([52, 60]), np.arange(30, 38))
    return case(40 + 3 * _pattern(rng, n, 4) + 25 * is_high + rng.normal(size=n), 4, 52)


def gappy(rng):
    """Estimates, alone and in a long hole that may be all there is of a new level."""
    y, seasons, observed = plain(rng)
    observed &= rng.random(len(y)) > 0.1
    first = rng.integers(1, len(y) - 1)
    hole = slice(first, first + rng.choice([3, 30, len(y)]))
    observed[hole] = False
    y[hole] += rng.choice([0, 25])
    observed[-1] = rng.random() < 0.7
    return Case(y, seasons, observed)


def idle(rng):
    """Zeros before the series began, or since it stopped."""
    y, seasons, _ = [plain, counts, short][rng.integers(3)](rng)
    return case(np.pad(y, rng.choice([0, 2, 4, 5, 30], 2)), *seasons)


def rhythmic(rng):
    """A season, with spikes every few of its cycles."""
    n = rng.integers(100, 220)
    y = 60 + 4 * _pattern(rng, n, 7) + rng.normal(size=n)
    y[3 :: rng.choice([14, 14, 21, 15])] += 90
    return case(y, 7)


def nested(rng):
    """A season within a season, whose size may vary. The outer may only move the inner's level."""
    inner, cycles = [(4, 7), (6, 5), (12, 5)][rng.integers(3)]
    outer = inner * cycles
    n = rng.integers(2 * outer, 6 * outer)
    size = 1 + rng.choice([0, 0.7]) * np.sin(np.arange(n) / 19)
    levels = rng.choice([0.3, 0.6, 2]) * _pattern(rng, n, cycles).repeat(inner)[:n]
    y = 30 + 3 * size * _pattern(rng, n, inner) + levels + rng.normal(size=n)
    return case(y, inner, outer)


def wave(rng):
    """A cycle that is no whole number of steps, and whose phase may drift."""
    n = rng.integers(120, 300)
    drift = rng.choice([0, 0.1]) * rng.normal(size=n).cumsum()
    angles = 2 * np.pi * np.arange(n) / rng.choice([5.04, 6.4, 7.25, 30]) + drift
    return case(5 * np.sin(angles) + rng.normal(size=n))


def surging(rng):
    """A year or two that end in a surge, which may be a trend or have come the year before."""
    year = rng.choice([12, 52])
    n = rng.integers(year * 2 // 3, 2 * year + 3)
    y = 50 + rng.choice([0, 0, 1]) * np.arange(n) * 20 / year + rng.normal(size=n)
    surge = rng.choice([-20, 20])
    y[-2:] += surge
    y[-year - 2 : -year] += rng.choice([0, surge])
    return case(y)


def priced(rng):
    """A long series with rare spikes, alone or in runs. It may have left its level."""
    n = rng.choice([990, 1000, 1300])
    y = 40 + 3 * _pattern(rng, n, 24) + rng.normal(size=n)
    for start in rng.choice(n, rng.choice([0, 8, 8, 8, 70])):
        y[start : start + rng.choice([1, 1, 4])] += rng.choice([40, 900])
    y[-40:] += rng.choice([0, 0, 0, 12])
    return case(y, 24)


KINDS = (
    *(plain, short, exact, counts, walk, total, spiked, bulk, shifted, disturbed, yearly_step),
    *(gappy, idle, rhythmic, nested, wave, surging),
)


def draw(*kinds, count=CASES_OF_A_KIND):
    """Some cases of each kind, in turns. A kind's cases are the same whatever is drawn beside it."""
    seeded = [(kind, np.random.default_rng(zlib.crc32(kind.__name__.encode()))) for kind in kinds]
    return [kind(rng) for _ in range(count) for kind, rng in seeded]

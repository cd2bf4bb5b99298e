"""Autocovariances and the power of harmonics, inside kernels, where NumPy's transforms are out of reach."""

import functools
import math

import numpy as np

from ..compiler import Floats, inner
from ..compiler.simd import LANES, load, splat, store

REAL = 0  # the rows of complex numbers
IMAGINARY = 1


@functools.cache
def _turns(size: int) -> Floats:
    table = np.zeros((2, size))
    half = 1
    while half < size:
        angles = -np.pi * np.arange(half) / half
        table[REAL, half : 2 * half] = np.cos(angles)
        table[IMAGINARY, half : 2 * half] = np.sin(angles)
        half *= 2
    return table


def turns_for(length: int) -> Floats:
    """The table that `autocovariances` needs for up to `length` values. It must not be written to.

    Column `half + k` is the root of unity for place k of a block of `2 * half`.
    """
    return _turns(1 << (2 * length - 1).bit_length())


@inner
def _transform(waves: Floats, size: int, turns: Floats) -> None:
    """The Fourier transform by decimation in frequency, which leaves it in bit-reversed order."""
    half = size // 2
    while half:
        for block in range(0, size, 2 * half):
            for k in range(half):
                low = block + k
                high = low + half
                real = waves[REAL, low] - waves[REAL, high]
                imaginary = waves[IMAGINARY, low] - waves[IMAGINARY, high]
                waves[REAL, low] += waves[REAL, high]
                waves[IMAGINARY, low] += waves[IMAGINARY, high]
                cosine = turns[REAL, half + k]
                sine = turns[IMAGINARY, half + k]
                waves[REAL, high] = real * cosine - imaginary * sine
                waves[IMAGINARY, high] = real * sine + imaginary * cosine
        half //= 2


@inner
def _transform_back(waves: Floats, size: int, turns: Floats) -> None:
    """Undo the steps of `_transform` in reverse, which also multiplies the values by `size`."""
    half = 1
    while half < size:
        for block in range(0, size, 2 * half):
            for k in range(half):
                low = block + k
                high = low + half
                cosine = turns[REAL, half + k]
                sine = turns[IMAGINARY, half + k]
                real = waves[REAL, high] * cosine + waves[IMAGINARY, high] * sine
                imaginary = waves[IMAGINARY, high] * cosine - waves[REAL, high] * sine
                waves[REAL, high] = waves[REAL, low] - real
                waves[IMAGINARY, high] = waves[IMAGINARY, low] - imaginary
                waves[REAL, low] += real
                waves[IMAGINARY, low] += imaginary
        half *= 2


@inner
def autocovariances(x: Floats, turns: Floats, waves: Floats) -> None:
    """Fill `waves[REAL, lag]` with the sum of `x[t] * x[t + lag]`. It is shaped like `turns`."""
    size = 1
    while size < 2 * len(x):  # padded, so that lags do not wrap around
        size *= 2
    for t in range(size):
        waves[REAL, t] = x[t] if t < len(x) else 0.0
        waves[IMAGINARY, t] = 0.0
    _transform(waves, size, turns)
    for t in range(size):
        real = waves[REAL, t]
        imaginary = waves[IMAGINARY, t]
        waves[REAL, t] = (real * real + imaginary * imaginary) / size
        waves[IMAGINARY, t] = 0.0
    _transform_back(waves, size, turns)


@inner
def harmonic_powers(cycle: Floats, powers: Floats) -> None:
    """Fill the padded `powers` for harmonics 0 to half the cycle's length, by Goertzel's recurrence."""
    for first in range(0, len(cycle) // 2 + 1, LANES):
        for harmonic in range(first, first + LANES):
            powers[harmonic] = 2 * math.cos(2 * math.pi * harmonic / len(cycle))
        factors = load(powers, first)
        latest = splat(0.0)
        before = splat(0.0)
        for t in range(len(cycle)):
            following = (cycle[t] - before) + factors * latest
            before = latest
            latest = following
        store(latest * latest + before * before - factors * latest * before, powers, first)

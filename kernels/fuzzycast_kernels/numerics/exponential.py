"""The exponential function and the logarithm on vectors."""

import math

import numpy as np

from ..compiler import inner
from ..compiler.simd import Vector, from_bits, if_less, minimum, to_bits

_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
# Adding these rounds to a whole number and leaves it in the low bits: plain, or biased as an exponent.
_WHOLE = 1.5 * 2.0**_MANTISSA_BITS
_ROUNDER = _WHOLE + _EXPONENT_BIAS
_BITS_OF_WHOLE = int(np.float64(_WHOLE).view(np.int64))
_BITS_OF_ROOT_HALF = int(np.sqrt(0.5).view(np.int64))
_LOG_OF_2 = math.log(2)
_LOG2_OF_E = math.log2(math.e)
_FULLY_DECAYED = 100.0  # calling the rest zero keeps denormals out of sums


@inner
def decay(x: Vector) -> Vector:
    """exp(-x) for x > -700, to 1e-14, and zero from x = 100 on.

    It is a power of two, times Taylor's series for the remainder r.
    """
    power = 0.0 - minimum(x, _FULLY_DECAYED)
    biased = power * _LOG2_OF_E + _ROUNDER
    r = power - (biased - _ROUNDER) * _LOG_OF_2
    r2 = r * r
    r4 = r2 * r2
    low = (1.0 + r) + r2 * (1 / 2 + r * (1 / 6))
    middle = (1 / 24 + r * (1 / 120)) + r2 * (1 / 720 + r * (1 / 5040))
    high = (1 / 40320 + r * (1 / 362880)) + r2 * (1 / 3628800 + r * (1 / 39916800))
    series = low + r4 * (middle + r4 * high)
    power_of_two = from_bits(to_bits(biased) << _MANTISSA_BITS)
    return if_less(x, _FULLY_DECAYED, series * power_of_two, 0.0)


@inner
def logarithm(x: Vector) -> Vector:
    """log(x) for x > 1e-307, to a rounding error or two.

    It is that of a power of two, plus a series for the remainder, which lies within a factor of
    the root of 2 from 1: log((1 + s) / (1 - s)) = 2 (s + s^3 / 3 + ...).
    """
    exponent = (to_bits(x) - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS
    remainder = from_bits(to_bits(x) - (exponent << _MANTISSA_BITS))
    power = from_bits(exponent + _BITS_OF_WHOLE) - _WHOLE
    s = (remainder - 1.0) / (remainder + 1.0)
    s2 = s * s
    s4 = s2 * s2
    low = (2 / 3 + s2 * (2 / 5)) + s4 * (2 / 7 + s2 * (2 / 9))
    high = (2 / 11 + s2 * (2 / 13)) + s4 * (2 / 15 + s2 * (2 / 17) + s4 * (2 / 19))
    return power * _LOG_OF_2 + s * (2.0 + s2 * (low + s4 * s4 * high))

"""The scales on which rules act: how an effect leaves a series, and how it comes back."""

from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.traits import spikiness

from ..._checks import Flags, Floats
from ._batches import Series
from ._preparation import is_intermittent, squeezes

# Saved models hold these codes.
ADDS = 0
MULTIPLIES = 1  # rules act on the logarithm of the series plus a `unit`
SCALES_RATE = 2  # rules give shares of an intermittent series' mean, the `unit`, around a `center`
SQUEEZES = 3  # rules and members see the inverse hyperbolic sine, which tames spikes
KINDS = 4

_LARGEST_EXPONENT = 30.0
_LEAST_RATE = 0.2  # a value that the rules shrink more says too little of the rate
_NEAR_ZERO = 0.1  # of the mean; a lower series is lifted by as much before its logarithm; tuned


class Link(NamedTuple):
    kind: int = ADDS
    center: float = 0.0
    unit: float = 1.0

    @property
    def is_relative(self) -> bool:
        return self.kind in (MULTIPLIES, SCALES_RATE)

    def scaled(self, y: Floats) -> Floats:
        """The values on the scale on which effects add."""
        if self.kind == MULTIPLIES:
            return np.log(y + self.unit)
        if self.kind == SQUEEZES:
            return np.arcsinh((y - self.center) / self.unit)
        return y / self.unit

    def taken_out(self, y: Floats, effect: Floats) -> Floats:
        """What members model, which is in the units of the series."""
        if self.kind == MULTIPLIES:
            return (y + self.unit) / _exp(effect) - self.unit
        if self.kind == SCALES_RATE:
            return y / np.maximum(1 + effect - self.center, _LEAST_RATE)
        if self.kind == SQUEEZES:
            return self.center + self.unit * (self.scaled(y) - effect)
        return y - effect

    def hides_level(self, y: Floats, effect: Floats) -> Flags:
        """Where the effect cannot be taken out, as on a closed day."""
        if self.kind == MULTIPLIES:
            # An effect that did not come, as with a mistyped price, would leave a huge value.
            is_shrunk = _exp(effect) < _LEAST_RATE
            largest = y.max() / _LEAST_RATE
            return is_shrunk & ((y == 0) | (self.taken_out(y, effect) > largest))
        if self.kind == SCALES_RATE:
            return 1 + effect - self.center < _LEAST_RATE
        return np.zeros(len(y), bool)

    def is_outgrown(self, y: Floats) -> bool:
        """Whether the latest level lies where this link distorts effects and errors."""
        if self.kind == SQUEEZES:
            return abs(_latest_level(y) - self.center) > self.unit
        return self.is_relative and _latest_level(y) < 0

    def put_into(self, values: Floats, effect: Floats | float) -> Floats:
        """The way back from `taken_out`."""
        if self.kind == MULTIPLIES:
            return (values + self.unit) * _exp(effect) - self.unit
        if self.kind == SCALES_RATE:
            return values * np.maximum(1 + effect - self.center, 0.0)
        if self.kind == SQUEEZES:
            scaled = (values - self.center) / self.unit + effect
            scaled = scaled.clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT)
            return self.center + self.unit * np.sinh(scaled)
        return values + effect


def candidates(y: Floats, seasons: tuple[int, ...]) -> list[Link]:
    """The links that suit a series that is not spiky. The first serves if it has no rules."""
    if is_intermittent(y, seasons) and y.any():
        return [Link(SCALES_RATE, unit=y.mean())]
    if y.min() < 0:
        return [Link()]
    floor = _NEAR_ZERO * y.mean()
    return [Link(), Link(MULTIPLIES, unit=0.0 if y.min() > floor else floor)]


def squeezing(y: Floats, seasons: tuple[int, ...]) -> Link | None:
    """The link for a long seasonal series that has rare spikes and returns to its level."""
    (found,) = squeezes(Series(y).batch(seasons))
    if found[spikiness.UNIT] == 0:
        return None
    return Link(SQUEEZES, float(found[spikiness.CENTER]), float(found[spikiness.UNIT]))


def _latest_level(y: Floats) -> float:
    return spikiness.latest_level(np.ascontiguousarray(y))


def _exp(effect: Floats | float) -> Floats:
    return np.exp(np.clip(effect, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))

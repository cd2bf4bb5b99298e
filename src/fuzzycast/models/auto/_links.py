"""The scales on which rules act: how an effect leaves a series, and how it comes back."""

from typing import NamedTuple

import numpy as np

from ..._checks import Flags, Floats
from ._preparation import is_intermittent

# Saved models hold these codes.
ADDS = 0
MULTIPLIES = 1  # rules act on the logarithm of the series plus a `unit`
SCALES_RATE = 2  # rules give shares of an intermittent series' mean, the `unit`, around a `center`
SQUEEZES = 3  # rules and members see the inverse hyperbolic sine, which tames spikes
KINDS = 4

_NORMAL_SCALE = 1.4826  # a normal variable's deviation, over its median absolute value
_LARGEST_EXPONENT = 30.0
_LEAST_RATE = 0.2  # a value that the rules shrink more says too little of the rate

# These are tuned.
_NEAR_ZERO = 0.1  # of the mean; a series that falls lower is lifted by as much before its logarithm
_SPIKY_LENGTH = 1000  # the fewest values that show a series to be spiky
_JUDGED = 9000  # the latest values
_LINEAR_RANGE = 3.0  # robust deviations from the median, within which squeezing changes little
_SPIKE = 5.0  # robust deviations
_SPIKE_SHARES = (0.0005, 0.05)  # of the values
_MOST_LOST = 0.04  # of the mean size; lone spikes that add more to the mean are bulk orders
_IN_RUNS = 0.4  # spikes are not lone if so many of them follow another
_SETTLED = 2.5  # robust deviations from the median, within which the latest level must lie
_LATEST_PART = 20  # that level is the median of the last of so many parts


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
    """The links that suit a series. The first serves if it has no rules."""
    if spiky := _squeezing(y, seasons):
        return [spiky]
    if is_intermittent(y, seasons) and y.any():
        return [Link(SCALES_RATE, unit=y.mean())]
    if y.min() < 0:
        return [Link()]
    floor = _NEAR_ZERO * y.mean()
    return [Link(), Link(MULTIPLIES, unit=0.0 if y.min() > floor else floor)]


def _squeezing(y: Floats, seasons: tuple[int, ...]) -> Link | None:
    """The link for a long seasonal series that has rare spikes and returns to its level."""
    if len(y) < _SPIKY_LENGTH or not seasons:
        return None
    y = y[-_JUDGED:]
    center = float(np.median(y))
    distances = np.abs(y - center)
    deviation = _NORMAL_SCALE * float(np.median(distances))
    is_spike = distances > _SPIKE * deviation
    fewest, most = _SPIKE_SHARES
    if deviation == 0 or not fewest < is_spike.mean() < most:
        return None
    if abs(_latest_level(y) - center) > _SETTLED * deviation:
        return None
    link = Link(SQUEEZES, center, _LINEAR_RANGE * deviation)
    lost = y.mean() - link.taken_out(y, np.zeros(len(y))).mean()
    come_in_runs = (is_spike[1:] & is_spike[:-1]).sum() > _IN_RUNS * is_spike.sum()
    return link if come_in_runs or abs(lost) < _MOST_LOST * np.abs(y).mean() else None


def _latest_level(y: Floats) -> float:
    return float(np.median(y[-min(len(y), _JUDGED) // _LATEST_PART :]))


def _exp(effect: Floats | float) -> Floats:
    return np.exp(np.clip(effect, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))

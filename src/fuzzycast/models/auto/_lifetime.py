"""The zeros before a series began, and those since it stopped."""

import math

import numpy as np

from ..._checks import Floats

# These are tuned.
_CHANCE = 1e-3  # zeros that would gather at one end less often than this did not do so by chance
_LONGER = 2  # times as long as any run of zeros between two values
_FEWEST_STEPS = 3  # also the fewest values that members forecast from
_SHORT_CYCLE = 12  # a year of months, which nobody waits for
_STEPS_IN_SHORT_CYCLE = 4
_PATIENCE = 25  # nor for more than one part in this many of the series


def lasting(length: int, seasons: tuple[int, ...]) -> int:
    """The steps for which a change must hold, to be more than a passing one."""
    cycle = min(seasons, default=1)
    wanted = cycle if cycle > _SHORT_CYCLE else _STEPS_IN_SHORT_CYCLE
    return max(min(wanted, length // _PATIENCE), _FEWEST_STEPS)


def start(y: Floats) -> int:
    """How many of the first values are zeros from before the series began."""
    return max(min(idle_at_end(y[::-1]), len(y) - _FEWEST_STEPS), 0)


def stopped_for(y: Floats, seasons: tuple[int, ...]) -> int:
    """How many of the last values are zeros since the series stopped; 0 if it has not."""
    idle = idle_at_end(y)
    return idle if idle >= lasting(len(y), seasons) else 0


def idle_at_end(y: Floats) -> int:
    """The length of the last run of zeros, if neither chance nor habit explains it; otherwise 0."""
    if y[-1] != 0:
        return 0
    active = np.flatnonzero(y)
    if len(active) == 0:
        return 0
    idle = int(len(y) - 1 - active[-1])
    longest_pause = np.diff(active).max(initial=1) - 1
    if idle <= _LONGER * longest_pause:
        return 0

    # The chance that the other values, if placed at random, would all miss those steps.
    log_chance = _log_orderings(len(y) - idle, len(active)) - _log_orderings(len(y), len(active))
    return idle if log_chance < math.log(_CHANCE) else 0


def _log_orderings(places: int, values: int) -> float:
    return math.lgamma(places + 1) - math.lgamma(places - values + 1)

"""The zeros before a series began, and those since it stopped."""

import math

import numpy as np

_CHANCE = 1e-3
_LONGER = 2
FEWEST_STEPS = 3
_SHORT_CYCLE = 12
_STEPS_IN_SHORT_CYCLE = 4
_PATIENCE = 25


def lasting(length, seasons):
    """The steps for which a change must hold, to be more than a passing one."""
    cycle = min(seasons, default=1)
    wanted = cycle if cycle > _SHORT_CYCLE else _STEPS_IN_SHORT_CYCLE
    return max(min(wanted, length // _PATIENCE), FEWEST_STEPS)


def start(y):
    """How many of the first values are zeros from before the series began."""
    idle = idle_at_end(y[::-1])
    return idle if len(y) - idle >= FEWEST_STEPS else 0


def stopped_for(y, seasons):
    """How many of the last values are zeros since the series stopped; 0 if it has not."""
    idle = idle_at_end(y)
    return idle if idle >= lasting(len(y), seasons) else 0


def idle_at_end(y):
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


def _log_orderings(places, values):
    return math.lgamma(places + 1) - math.lgamma(places - values + 1)

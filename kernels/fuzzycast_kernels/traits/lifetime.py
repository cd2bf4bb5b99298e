"""The zeros before a series began, and those since it stopped."""

import math

from ..compiler import Floats, Ints, inner, kernel

# These are tuned.
_CHANCE = 1e-3  # zeros that would gather at one end less often than this did not do so by chance
_LONGER = 2  # times as long as any run of zeros between two values
FEWEST_STEPS = 3  # also the fewest values that members forecast from
_SHORT_CYCLE = 12  # a year of months, which nobody waits for
_STEPS_IN_SHORT_CYCLE = 4
_PATIENCE = 25  # nor for more than one part in this many of the series


@inner
def shortest_season(seasons: Ints) -> int:
    """1 if there is none."""
    return seasons[0] if len(seasons) else 1


@inner
def lasting(length: int, seasons: Ints) -> int:
    """The steps for which a change must hold, to be more than a passing one."""
    cycle = shortest_season(seasons)
    wanted = cycle if cycle > _SHORT_CYCLE else _STEPS_IN_SHORT_CYCLE
    return max(min(wanted, length // _PATIENCE), FEWEST_STEPS)


@inner
def _unexplained(y: Floats, idle: int) -> int:
    """The `idle` zeros at one end of `y`, if neither chance nor habit explains them; otherwise 0."""
    if idle == 0 or idle == len(y):
        return 0
    active = 0
    pause = 0
    longest_pause = 0
    log_chance = 0.0  # that the other values, if placed at random, would all miss those steps
    for t in range(len(y)):
        if y[t] == 0:
            pause += 1
            continue
        if active:
            longest_pause = max(longest_pause, pause)
        if idle <= _LONGER * longest_pause:
            return 0
        if log_chance >= math.log(_CHANCE):  # it only falls
            log_chance += math.log((len(y) - idle - active) / (len(y) - active))
        active += 1
        pause = 0
    return idle if log_chance < math.log(_CHANCE) else 0


@inner
def idle_at_end(y: Floats) -> int:
    """The length of the last run of zeros, if neither chance nor habit explains it; otherwise 0."""
    idle = 0
    while idle < len(y) and y[len(y) - 1 - idle] == 0:
        idle += 1
    return _unexplained(y, idle)


@inner
def stopped_for(y: Floats, seasons: Ints) -> int:
    """How many of the last values are zeros since the series stopped; 0 if it has not."""
    idle = idle_at_end(y)
    return idle if idle >= lasting(len(y), seasons) else 0


@kernel
def skip_unborn(values: Floats, starts: Ints, stops: Ints) -> None:
    """Move each start past the zeros from before its series began."""
    for i in range(len(starts)):
        y = values[starts[i] : stops[i]]
        idle = 0
        while idle < len(y) and y[idle] == 0:
            idle += 1
        if len(y) - idle >= FEWEST_STEPS:
            starts[i] += _unexplained(y, idle)

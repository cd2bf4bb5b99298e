"""The points of a season at which a series is always zero, such as a shop's Sundays."""

import math

import numpy as np

from ..compiler import Floats, Ints, inner, kernel
from ..numerics.filling import OBSERVED

# That any point of a season would have so many zeros running, if they fell at random.
_CHANCE = 1e-3
_FEWEST_ZEROS = 3
_ZEROS_A_CYCLE_AHEAD = 4  # a run that had a beginning may have an end, so it counts only so far


@inner
def _is_shut(y: Floats, status: np.ndarray, period: int, step: int) -> bool:
    cycles_ahead = step // period + 1
    t = len(y) + step - cycles_ahead * period
    zeros = 0
    while t >= 0:
        if len(status) == 0 or status[t] == OBSERVED:
            if y[t] != 0:
                break
            zeros += 1
        t -= period
    has_always_been = t < 0
    if zeros < _FEWEST_ZEROS:
        return False
    if not has_always_been and zeros < _ZEROS_A_CYCLE_AHEAD * cycles_ahead:
        return False

    since = y[max(t + 1, 0) :]
    all_zeros = 0
    for i in range(len(since)):
        all_zeros += since[i] == 0
    return zeros * math.log(all_zeros / len(since)) < math.log(_CHANCE / period)


@kernel
def mark_shut(y: Floats, status: np.ndarray, seasons: Ints, out: np.ndarray) -> None:
    """Set `out` for each step ahead whose point of a season has been zero beyond chance.

    `status` is empty if all values were observed.
    """
    for step in range(len(out)):
        for period in seasons:
            if _is_shut(y, status, period, step):
                out[step] = True

"""The steps between the values of a state, for the members that follow orbits."""

import numpy as np

_FEWEST_VALUES = 50
_FEWEST_CROSSINGS = 4
_DELAYS_IN_MEMORY = 4
_LONGEST_MEMORY = 64


def delay_of(y):
    """A share of the lag at which the autocorrelation has halved; 0 if there can be no orbit."""
    centred = y - y.mean()
    if len(y) < _FEWEST_VALUES or np.count_nonzero(np.diff(centred > 0)) < _FEWEST_CROSSINGS:
        return 0
    covariances = np.correlate(centred, centred, "full")[len(y) - 1 :]
    memory = np.flatnonzero(covariances <= covariances[0] / 2).min(initial=_LONGEST_MEMORY)
    return max(round(memory / _DELAYS_IN_MEMORY), 1)

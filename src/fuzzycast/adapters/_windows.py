"""Finding where a bare array continues a series, since StatsForecast passes no stamps."""

import numpy as np

from .._checks import Floats

# A match this unlikely is no accident. Three values of a window of 25 distinct ones reach it.
_CHANCE = 1e-4


def overlap(seen: Floats, y: Floats) -> int:
    """How many values end `seen` and begin `y`; 0 if there are none, or they may match by chance.

    With StatsForecast's `input_size`, `y` starts later than the fitted series did.
    """
    longest = min(len(seen), len(y))
    for length in np.flatnonzero(y[:longest] == seen[-1])[::-1] + 1:
        if np.array_equal(seen[-length:], y[:length]):
            return int(length) if length > longest // 2 or _is_rare(y[:length], y) else 0
    return 0


def _is_rare(run: Floats, y: Floats) -> bool:
    """Each distinct value counts once, since values such as zeros tend to come in runs."""
    values, counts = np.unique(y, return_counts=True)
    shares = counts[np.isin(values, run)] / len(y)
    return bool(np.log(shares).sum() <= np.log(_CHANCE))

"""Finding the lone spikes of a series, and mending them."""

import numpy as np

_NORMAL_SCALE = 1.4826
_NO_NOISE = 1e-6

_SPIKE = 7.0
FEWEST_VALUES = 12
_ECHO_RATIO = 3
_PRECEDENTS = 2
_MOST_OUTLIERS = 0.1


def typical(errors):
    """The deviation of errors about zero, which a few large ones do not move."""
    return _NORMAL_SCALE * np.median(np.abs(errors))


def spike_limit(y):
    """How far a lone value must stick out to be an outlier; infinite if none can be told."""
    if len(y) < FEWEST_VALUES:
        return np.inf
    typical_change = typical(np.diff(y))
    if typical_change > _NO_NOISE * np.ptp(y):
        return _SPIKE * typical_change
    return np.inf


def mended(y, limit, seasons):
    """The series with each outlier replaced by the mean of the values beside it.

    An outlier sticks out from both by `limit`, and did not also do so a season before or after.
    The last value may be the start of a new level, so it is mended only after two other outliers.
    The result is `y` itself if no change exceeds the limit, or if there are too many outliers.
    """
    changes = np.diff(y)
    if not np.abs(changes).max() > limit:
        return y

    # The first value is never a spike, and the last is measured against the one before it alone.
    over_previous = np.append(0, changes)
    over_next = np.append(-changes, changes[-1])
    heights = _spike_heights(over_previous, over_next)
    is_outlier = np.abs(heights) > limit

    for period in seasons:
        season_before = np.append(np.zeros(period), heights)[: len(y)]
        season_after = np.append(heights, np.zeros(period))[period:]
        for echoes in (season_before, season_after):
            is_outlier &= echoes * np.sign(heights) < np.abs(heights) / _ECHO_RATIO

    has_precedents = is_outlier[:-1].sum() >= _PRECEDENTS
    follows_calm = not is_outlier[-2] and abs(changes[-2]) <= limit
    is_outlier[-1] &= has_precedents and follows_calm

    if is_outlier.mean() > _MOST_OUTLIERS:
        return y
    return np.where(is_outlier, y - (over_previous + over_next) / 2, y)


def _spike_heights(over_previous, over_next):
    """How far each value is above both its neighbours, or below (negative); 0 if between them."""
    direction = np.sign(over_previous)
    sticks_out = direction == np.sign(over_next)
    clearance = np.minimum(np.abs(over_previous), np.abs(over_next))
    return np.where(sticks_out, clearance, 0) * direction

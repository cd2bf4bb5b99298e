"""Whether a long seasonal series has rare spikes and returns to its level."""

import numpy as np

from .outliers import typical

_SPIKY_LENGTH = 1000
_JUDGED = 9000
_LINEAR_RANGE = 3.0
_SPIKE = 5.0
_FEWEST_SPIKES = 0.0005
_MOST_SPIKES = 0.05
_MOST_LOST = 0.04
_IN_RUNS = 0.4
_SETTLED = 2.5
_LATEST_PART = 20

_NONE = (0.0, 0.0)


def squeeze(y, seasons):
    """The center and the unit by which to squeeze the series; zeros if it is not spiky."""
    if len(y) < _SPIKY_LENGTH or not seasons:
        return _NONE
    y = y[-_JUDGED:]
    center = np.median(y)
    deviation = typical(y - center)
    is_spike = np.abs(y - center) > _SPIKE * deviation
    if deviation == 0 or not _FEWEST_SPIKES < is_spike.mean() < _MOST_SPIKES:
        return _NONE
    if abs(np.median(y[-len(y) // _LATEST_PART :]) - center) > _SETTLED * deviation:
        return _NONE

    unit = _LINEAR_RANGE * deviation
    squeezed = center + unit * np.arcsinh((y - center) / unit)
    loses_little = abs(y.mean() - squeezed.mean()) < _MOST_LOST * np.abs(y).mean()
    come_in_runs = (is_spike[1:] & is_spike[:-1]).sum() > _IN_RUNS * is_spike.sum()
    return (center, unit) if come_in_runs or loses_little else _NONE

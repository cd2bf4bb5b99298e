"""How far the quantiles of a forecast lie from its median."""

import numpy as np
from scipy.stats import norm

from benchmarks.league.network import standard_quantiles

_HIGHEST_ORDINARY = 0.999


def series_to_read(y, observed, seasons):
    """The values and the period that the signs are read from."""
    period = min((period for period in seasons if 2 * period <= len(y)), default=1)
    return _without_holes(y, observed, period), period


def _without_holes(y, observed, period):
    """Leave out whole cycles of estimates, which are smoother than the series. The last one stays."""
    cycles_ago = np.arange(len(y))[::-1] // period
    has_values = np.bincount(cycles_ago, weights=observed) > 0
    has_values[0] = True
    kept = y[has_values[cycles_ago]]
    return kept if len(kept) >= 2 * period else y


def offsets(network, bases, readings, probabilities, orders):
    """The (probabilities, steps) offsets. Bulk orders take the top of the probabilities."""
    shares = np.array(probabilities)[:, None]
    if orders is not None:
        shares = np.minimum(shares / (1 - orders.chance), _HIGHEST_ORDINARY)
    return bases * standard_quantiles(network.outputs(readings), norm.ppf(shares))

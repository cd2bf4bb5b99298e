"""Auto's predictive distribution, from its one fit.

`python -m benchmarks.league.fit_spread` fits the constants of the network that gives its spread.
"""

import functools
import json
from pathlib import Path
from statistics import NormalDist

import numpy as np

from fuzzycast_kernels.ensemble import quantiles, spread
from fuzzycast_kernels.ensemble.quantiles import Settled
from fuzzycast_kernels.ensemble.spread import Blended, Network

from ..._checks import Floats
from ._cleaning import Cleaned

CONSTANTS = Path(__file__).with_name("spread.json")
_HIGHEST_ORDINARY = 0.999  # the quantile of the usual demand, above which bulk orders begin

# Rough costs in nanoseconds.
_COST_OF_A_STEP = 700
_COST_OF_A_QUANTILE = 10


def offsets(clean: Cleaned, blended: Blended, probabilities: tuple[float, ...]) -> Floats:
    """How far the (probabilities, series, steps) quantiles of what members model lie from its median.

    The steps with a bulk order are the highest, so they take the top of the probabilities.
    """
    count, h = blended.own.shape
    z = _normal_quantiles(probabilities)[None].repeat(count, axis=0)
    for i in clean.removed.order_counts.nonzero()[0].tolist():
        ordinary = 1 - clean.removed.order_chances[i]
        shares = (min(each / ordinary, _HIGHEST_ORDINARY) for each in probabilities)
        z[i] = _normal_quantiles(tuple(shares))
    out = np.empty((len(probabilities), count, h))
    spread.fill_offsets(
        count * h * _COST_OF_A_STEP, count, clean.batch, blended, _network(), z, out
    )
    return out


def to_quantiles(found: Floats, settled: Settled, probabilities: tuple[float, ...]) -> Floats:
    """The quantiles, from offsets that are in the units of the series. It overwrites those."""
    work = found.size * _COST_OF_A_QUANTILE
    quantiles.fill(work, found.shape[1], settled, np.array(probabilities), found)
    return found


@functools.cache
def _network() -> Network:
    layers = {name: np.array(rows) for name, rows in json.loads(CONSTANTS.read_text()).items()}
    return Network(layers["direct"], layers["into_hidden"], layers["from_hidden"].T.copy())


@functools.lru_cache(maxsize=16)
def _normal_quantiles(probabilities: tuple[float, ...]) -> Floats:
    return np.array([NormalDist().inv_cdf(each) for each in probabilities])

"""How far the quantiles of a forecast lie from its median.

The quantile q lies at ``scale * sinh(tail * z) / tail``, where z is the normal quantile. The scale
differs below and above the median. Both scales and the tail come from the `signs`, by a small network.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, Parallel, inner, kernel
from ..compiler.simd import LANES, load, maximum, splat, total
from ..numerics.exponential import decay
from ..numerics.filling import OBSERVED
from ..numerics.summaries import copy
from ..traits.batch import Batch, seasons_of, status_of, values_of
from . import signs
from .trials import Weighed

LOWER, UPPER, TAIL = range(3)  # the network's outputs
OUTPUTS = 3
HEAVIEST_TAIL = 1.2
LEAST_OUTPUT = -6.0  # the two are wider than any that it was trained to give
MOST_OUTPUT = 4.0
_SATURATED = -300.0  # tanh is -1 long before, and `decay` overflows not long after


class Network(NamedTuple):
    """A linear map from the signs to the outputs, beside one layer of tanh units."""

    direct: Floats  # (signs, OUTPUTS)
    into_hidden: Floats  # (signs, units), which are a whole number of vectors
    from_hidden: Floats  # (OUTPUTS, units)


class Blended(NamedTuple):
    """The pools' forecasts, with their workings."""

    own: Floats  # (series, steps)
    by_member: Floats  # (series, members, steps)
    counts: Ints  # of the members
    weighed: Weighed


@kernel
def _without_holes(y: Floats, status: np.ndarray, period: int) -> Floats:
    """Leave out whole cycles of estimates, which are smoother than the series. The last one stays."""
    kept = np.empty(len(y))
    first = len(y)
    for stop in range(len(y), 0, -period):
        start = max(stop - period, 0)
        t = start
        while t < stop and status[t] != OBSERVED:
            t += 1
        if t < stop or stop == len(y):
            first -= stop - start
            copy(y[start:stop], kept[first:])
    return kept[first:] if len(y) - first >= 2 * period else y


@kernel
def read_signs(batch: Batch, i: int, blended: Blended) -> tuple[Floats, Floats]:
    """The base of each step of series i, and its signs."""
    y = values_of(batch, i)
    seasons = seasons_of(batch, i)
    period = seasons[0] if len(seasons) > 0 and 2 * seasons[0] <= len(y) else 1
    weighed = blended.weighed
    return signs.read(
        _without_holes(y, status_of(batch, i), period),
        period,
        blended.own[i],
        blended.by_member[i, : blended.counts[i]],
        weighed.weights[i],
        weighed.errors[i, : weighed.tried[i]],
    )


@inner
def _set_outputs(readings: Floats, network: Network, outputs: Floats) -> None:
    for output in range(OUTPUTS):
        outputs[output] = 0.0
        for sign in range(len(readings)):
            outputs[output] += readings[sign] * network.direct[sign, output]
    for unit in range(0, network.into_hidden.shape[1], LANES):
        sums = splat(0.0)
        for sign in range(len(readings)):
            sums += load(network.into_hidden, sign, unit) * readings[sign]
        hidden = 2.0 / (1.0 + decay(2.0 * maximum(sums, _SATURATED))) - 1.0
        for output in range(OUTPUTS):
            outputs[output] += total(hidden * load(network.from_hidden, output, unit))
    for output in range(OUTPUTS):
        outputs[output] = min(max(outputs[output], LEAST_OUTPUT), MOST_OUTPUT)


@Parallel
def fill_offsets(
    part: int, parts: int, batch: Batch, blended: Blended, network: Network, z: Floats, out: Floats
) -> None:
    """Fill the (probabilities, series, steps) `out`, from each series' row of normal quantiles `z`."""
    outputs = np.empty(OUTPUTS)
    for i in range(part, len(z), parts):
        bases, readings = read_signs(batch, i, blended)
        for step in range(len(bases)):
            _set_outputs(readings[step], network, outputs)
            tail = HEAVIEST_TAIL / (1 + math.exp(-outputs[TAIL]))
            lower = bases[step] * math.exp(outputs[LOWER]) / tail
            upper = bases[step] * math.exp(outputs[UPPER]) / tail
            for p in range(z.shape[1]):
                scale = lower if z[i, p] < 0 else upper
                out[p, i, step] = scale * math.sinh(tail * z[i, p])

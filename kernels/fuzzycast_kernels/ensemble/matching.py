"""A rule for each forecast step, fitted to the past times whose covariates were like that step's.

The inputs and the target are cells of a table of rows by time, counted from an origin. The samples
are earlier origins, a fixed stride apart, weighted by their age and by their likeness.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, inner, kernel
from ..compiler.simd import padded
from ..numerics import lstsq

# The first rows of the table. The rows to match follow them.
TARGET = 0
USABLE = 1  # 1 where the target was observed, else 0
FIRST_MATCHED = 2

# The columns of the result.
FORECAST = 0
SAMPLES = 1
GAIN = 2  # the share of the squared error that the optional inputs remove, beyond chance
RESULTS = 3

# These were set on hold-outs (see docs/auto.md).
MOST_SAMPLES = 730
HALF_AGE = 60.0  # samples back, at which a weight has fallen to one half
HALF_DISTANCE = 0.2  # the mean squared distance that does the same
RIDGE = 8.0  # in samples, on standardised inputs
OUTLIER = 1.2  # mean absolute errors, beyond which a sample's weight falls, as in Huber's loss
LEAST_DEVIATION = 1e-3  # of an input, in the units of the table's standardised rows
SPARE_SAMPLES = 8  # beyond the inputs, without which there is no rule
NO_ERROR = 1e-12

_SPARE_ROWS = 4  # `lstsq.add_products` reads four rows at a time


class Inputs(NamedTuple):
    rows: Ints  # (inputs,)
    offsets: Ints  # (steps, inputs): the column of each, less the origin
    required: int  # the inputs after so many are optional
    matched: int  # how many rows must be alike at the target's time
    stride: int


class _Work(NamedTuple):
    cells: Floats  # (inputs + 1, samples), the target last
    weights: Floats
    block: Floats  # the cells standardised, times the roots of the weights
    means: Floats
    factors: Floats
    summary: Floats
    factor: Floats
    slopes: Floats
    errors: Floats


@inner
def _gather(table: Floats, inputs: Inputs, origin: int, step: int, work: _Work) -> int:
    """Fill the cells and the weights, and return the number of samples."""
    unknowns = len(inputs.rows)
    reach = 0
    for i in range(unknowns):
        reach = max(reach, -inputs.offsets[step, i])
    newest = origin - (step // inputs.stride + 1) * inputs.stride
    count = 0
    for earlier in range(newest, reach - 1, -inputs.stride):
        if count == MOST_SAMPLES:
            break
        if table[USABLE, earlier + step] == 0:
            continue
        for i in range(unknowns):
            work.cells[i, count] = table[inputs.rows[i], earlier + inputs.offsets[step, i]]
        work.cells[unknowns, count] = table[TARGET, earlier + step]
        distance = 0.0
        for row in range(FIRST_MATCHED, FIRST_MATCHED + inputs.matched):
            gap = table[row, earlier + step] - table[row, origin + step]
            distance += gap * gap / inputs.matched
        work.weights[count] = 1 / ((1 + count / HALF_AGE) * (1 + distance / HALF_DISTANCE))
        count += 1
    return count


@inner
def _fit(unknowns: int, count: int, work: _Work) -> None:
    """Solve the weighted ridge regression. The target is centred, but keeps its unit."""
    whole = 0.0
    for s in range(count):
        whole += work.weights[s]
        work.errors[s] = math.sqrt(work.weights[s])
    for i in range(unknowns + 1):
        mean = 0.0
        for s in range(count):
            mean += work.weights[s] * work.cells[i, s]
        mean /= whole
        squares = 0.0
        for s in range(count):
            work.block[i, s] = (work.cells[i, s] - mean) * work.errors[s]
            squares += work.block[i, s] * work.block[i, s]
        factor = 1 / (math.sqrt(squares / whole) + LEAST_DEVIATION) if i < unknowns else 1.0
        for s in range(count):
            work.block[i, s] *= factor
        for s in range(count, padded(count)):
            work.block[i, s] = 0.0
        work.means[i] = mean
        work.factors[i] = factor
    lstsq.clear(work.summary, unknowns)
    lstsq.add_products(work.summary, unknowns, work.block, count)
    lstsq.solve_cholesky(work.summary, unknowns, RIDGE * whole / count, work.factor, work.slopes)


@inner
def _discount_outliers(unknowns: int, count: int, work: _Work) -> None:
    for s in range(count):
        work.errors[s] = work.cells[unknowns, s] - work.means[unknowns]
    for i in range(unknowns):
        slope = work.slopes[i] * work.factors[i]
        for s in range(count):
            work.errors[s] -= slope * (work.cells[i, s] - work.means[i])
    limit = NO_ERROR
    for s in range(count):
        limit += OUTLIER * abs(work.errors[s]) / count
    for s in range(count):
        work.weights[s] /= max(abs(work.errors[s]) / limit, 1.0)


@inner
def _gain(unknowns: int, required: int, count: int, work: _Work) -> float:
    """Compare Akaike's final prediction errors, with the optional inputs and without.

    The last column of the Cholesky factor holds the root of what each input explains in its turn.
    """
    whole = 0.0
    squared_weights = 0.0
    without = 0.0
    for s in range(count):
        whole += work.weights[s]
        squared_weights += work.weights[s] * work.weights[s]
        without += work.block[unknowns, s] * work.block[unknowns, s]
    for i in range(required):
        without -= work.factor[i, unknowns] * work.factor[i, unknowns]
    remaining = without
    for i in range(required, unknowns):
        remaining -= work.factor[i, unknowns] * work.factor[i, unknowns]
    freedom = max(whole * whole / squared_weights - unknowns, 1.0)
    chance = 1 + 2 * (unknowns - required) / freedom
    return max(1 - chance * (max(remaining, 0.0) + NO_ERROR) / max(without, NO_ERROR), 0.0)


@kernel
def forecast(table: Floats, inputs: Inputs, origins: Ints) -> Floats:
    """The (origins, steps, RESULTS) of the rules; all zero where there are too few samples."""
    unknowns = len(inputs.rows)
    work = _Work(
        cells=np.empty((unknowns + 1, MOST_SAMPLES)),
        weights=np.empty(MOST_SAMPLES),
        block=np.zeros((unknowns + _SPARE_ROWS, padded(MOST_SAMPLES))),
        means=np.empty(unknowns + 1),
        factors=np.empty(unknowns + 1),
        summary=lstsq.new_summary(unknowns),
        factor=lstsq.new_summary(unknowns),
        slopes=np.empty(unknowns),
        errors=np.empty(MOST_SAMPLES),
    )
    out = np.zeros((len(origins), len(inputs.offsets), RESULTS))
    for case in range(len(origins)):
        origin = origins[case]
        for step in range(len(inputs.offsets)):
            count = _gather(table, inputs, origin, step, work)
            if count < unknowns + SPARE_SAMPLES:
                continue
            _fit(unknowns, count, work)
            _discount_outliers(unknowns, count, work)
            _fit(unknowns, count, work)

            value = work.means[unknowns]
            for i in range(unknowns):
                cell = table[inputs.rows[i], origin + inputs.offsets[step, i]]
                value += work.slopes[i] * work.factors[i] * (cell - work.means[i])
            out[case, step, FORECAST] = value
            out[case, step, SAMPLES] = count
            out[case, step, GAIN] = _gain(unknowns, inputs.required, count, work)
    return out

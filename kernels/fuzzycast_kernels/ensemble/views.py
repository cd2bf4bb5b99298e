"""The transformed series that a pool's members model: logs, then seasons out, then standardised."""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, inner, kernel
from ..compiler.simd import LANES, head, load, padded, store
from ..numerics.columns import NOISE, moments
from ..numerics.summaries import copy, differences, limits
from ..selection.search import STRIDE
from ..traits.character import take_logs
from .table import DIFFERENCES, INDICES, PLAIN

_FORGETTING = 0.8  # the weight of a cycle against the next, in the indices
_CYCLES = 60  # the latest, that give the indices; older ones would weigh about a millionth
_SPARE_VALUES = 3  # that a treatment needs beyond the ones it uses up
_CONSTANT = 10 * NOISE  # a smaller relative spread is rounding, which each transform adds to
_LARGEST_LOG = 700.0  # the exponential overflows just under 710

# The rows of `View.phases`.
_INDEX = 0  # the weighted sum of a phase's gaps, then their mean, and at last its seasonal index
_WEIGHTS = 1  # the sum of the gaps' weights
_SQUARED_WEIGHTS = 2
_PHASE_ROWS = 3


# The rows of `View.bases`, by whether a member models logs.
_VALUES = 0
_LOGS = 1


class View(NamedTuple):
    """A series as members see it. The rows of `z` and `bases` have room for forecasts."""

    z: Floats  # the transformed series, in its one row
    bases: Floats  # the series and its logs, with the season still in
    phases: Floats  # a column for each phase of the season
    length: int  # of the series
    low: float
    high: float


@kernel
def new_view(y: Floats, h: int, period: int) -> View:
    """Room for `h` forecasts, and for seasons no longer than `period`. Positive values get logs."""
    rows = np.empty((3, padded(len(y) + h + STRIDE)))
    for row in range(len(rows)):
        for t in range(len(y), rows.shape[1]):
            rows[row, t] = 0.0
    bases = rows[1:]
    low, high = limits(y)
    copy(y, bases[_VALUES])
    if low > 0:
        take_logs(y, True, bases[_LOGS])
    return View(rows[:1], bases, np.empty((_PHASE_ROWS, period + LANES)), len(y), low, high)


@inner
def _sum_gaps(x: Floats, period: int, phases: Floats) -> float:
    """Sum the gaps from a centred moving average by phase, giving recent ones more weight.

    Returns the weighted sum of all their squares.
    """
    length = len(x)
    for phase in range(period):
        for row in range(_PHASE_ROWS):
            phases[row, phase] = 0.0

    half = period // 2
    level = x[length - 1]  # taken out first, so that the moving sum loses no digits
    moving_sum = 0.0
    for t in range(length - 2 * half, length):
        moving_sum += x[t] - level

    fading = _FORGETTING ** (1.0 / period)
    weight = 1.0
    squares = 0.0
    oldest = max(half, length - half - _CYCLES * period)
    # With an even period the two ends have the same phase, so each counts half.
    overlap = 0.5 if period % 2 == 0 else 0.0
    share = 1 / period
    phase = (length - half) % period  # counted, because a remainder for each value is slow
    for t in range(length - half - 1, oldest - 1, -1):
        entering = x[t - half] - level
        leaving = x[t + half] - level
        average = (moving_sum + entering - overlap * (entering + leaving)) * share
        moving_sum += entering - leaving
        gap = x[t] - level - average

        phase = phase - 1 if phase else period - 1
        phases[_INDEX, phase] += weight * gap
        phases[_WEIGHTS, phase] += weight
        phases[_SQUARED_WEIGHTS, phase] += weight * weight
        squares += weight * gap * gap
        weight *= fading
    return squares


@inner
def _set_indices(x: Floats, period: int, phases: Floats) -> None:
    """Set each phase's index to its mean gap, shrunk by the share of their variance that is noise."""
    squares = _sum_gaps(x, period, phases)
    mean = 0.0
    freedom = 0.0  # the weighted counterpart of the degrees of freedom
    dilution = 0.0  # the variance of a phase's mean, over that of a single gap
    for phase in range(period):
        weights = phases[_WEIGHTS, phase]
        squared_weights = phases[_SQUARED_WEIGHTS, phase]
        mean_gap = phases[_INDEX, phase] / weights
        phases[_INDEX, phase] = mean_gap
        squares -= weights * mean_gap * mean_gap
        mean += mean_gap / period
        freedom += weights - squared_weights / weights
        dilution += squared_weights / (weights * weights) / period
    noise = max(squares, 0.0) / freedom * dilution

    variance = 0.0
    for phase in range(period):
        phases[_INDEX, phase] -= mean
        variance += phases[_INDEX, phase] * phases[_INDEX, phase] / (period - 1)
    for phase in range(period):
        if variance > noise:
            phases[_INDEX, phase] *= 1 - noise / variance
        else:
            phases[_INDEX, phase] = 0.0


@kernel
def usable(treatment: int, period: int, length: int) -> int:
    """The treatment, or PLAIN if the series is too short for it."""
    needed = period + _SPARE_VALUES
    if treatment == INDICES:
        needed += 2 * (period // 2)  # the moving average loses half a period at each end
    if period > 1 and length >= needed:
        return treatment
    return PLAIN


@inner
def _subtract_indices(x: Floats, length: int, period: int, phases: Floats, z: Floats) -> None:
    for phase in range(period, period + LANES):  # so that a vector may start at any phase
        phases[_INDEX, phase] = phases[_INDEX, phase - period]
    phase = 0
    stride = LANES % period
    for t in range(0, length, LANES):
        store(load(x, t) - load(phases, _INDEX, phase), z, t)
        phase += stride
        if phase >= period:
            phase -= period


@kernel
def transform(log: bool, treatment: int, period: int, view: View) -> tuple[int, float, float]:
    """Fill `view.z`; return its length, and the shift and the scale that undo it."""
    length = view.length
    x = view.bases[_LOGS if log else _VALUES]
    size = max(-view.low, view.high)
    if log:  # one near zero still carries the rounding error of a value near 1
        size = max(-math.log(view.low), math.log(view.high), 1.0)

    z = view.z
    if treatment == INDICES:
        _set_indices(x[:length], period, view.phases)
        _subtract_indices(x, length, period, view.phases, z[0])
    elif treatment == DIFFERENCES:
        differences(x[:length], period, z[0])
        length -= period
    else:
        copy(x[:length], z[0])

    shift, scale = moments(z, 0, 0, length)
    if treatment == DIFFERENCES:  # zero means no change, and members shrink toward it
        scale = math.sqrt(shift * shift + scale * scale)
        shift = 0.0
    if scale > _CONSTANT * size:
        factor = 1.0 / scale
    else:
        scale = 0.0
        factor = 0.0
    for t in range(0, length, LANES):
        store(head((load(z, 0, t) - shift) * factor, length - t, 0.0), z, 0, t)
    return length, shift, scale


@inner
def restore(value: float, t: int, log: bool, treatment: int, period: int, view: View) -> float:
    """Undo the treatment and the logs of an unstandardised forecast for time t.

    Call it in order of time, because differences build on earlier forecasts.
    """
    row = _LOGS if log else _VALUES
    if treatment == INDICES:
        value += view.phases[_INDEX, t % period]
    elif treatment == DIFFERENCES:
        value += view.bases[row, t - period]
    view.bases[row, t] = value
    if log:
        return math.exp(min(value, _LARGEST_LOG))
    return value

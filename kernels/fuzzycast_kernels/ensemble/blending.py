"""The combination of the members' forecasts: a weighted, trimmed mean."""

from ..compiler import Floats, Ints, Parallel, inner
from ..traits.batch import TINY

TRIM = 0.15  # of the weight, from each end; set on hold-outs (see docs/auto.md)


@inner
def _set_shares(forecasts: Floats, step: int, weights: Floats, shares: Floats) -> None:
    """Line the members up by forecast, and cut TRIM of the weight from each end."""
    tried = min(step, weights.shape[1] - 1)  # later steps keep the weights of the last
    whole = TINY
    for i in range(len(shares)):
        whole += weights[i, tried]
    for i in range(len(shares)):
        below = 0.0
        for j in range(len(shares)):
            gap = forecasts[i, step] - forecasts[j, step]
            is_below = (gap > 0) | ((gap == 0) & (j < i))  # ties stay in the table's order
            below += weights[j, tried] * is_below
        bottom = max(below, TRIM * whole)
        top = min(below + weights[i, tried], (1 - TRIM) * whole)
        shares[i] = max(top - bottom, 0.0) / ((1 - 2 * TRIM) * whole)


@Parallel
def blend(
    part: int,
    parts: int,
    series: Ints,
    counts: Ints,
    forecasts: Floats,
    weights: Floats,
    shares: Floats,
    out: Floats,
) -> None:
    """Fill the (runs, steps) `out`, and each member's share of a run's last step.

    `series` is that of each run, and picks its count of members and its (members, steps) weights.
    """
    for run in range(part, len(series), parts):
        own_shares = shares[run, : counts[series[run]]]
        for step in range(out.shape[1]):
            _set_shares(forecasts[run], step, weights[series[run]], own_shares)
            out[run, step] = 0.0
            for member in range(len(own_shares)):
                out[run, step] += own_shares[member] * forecasts[run, member, step]

"""A series by days, or by its own steps if those are longer. Effects are learned from that."""

from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, Parallel, inner
from ..numerics.filling import OBSERVED
from ..traits.batch import Batch, status_of, values_of
from .records import Stamps

LEAST_FACTOR = 0.2  # a value that the calendar shrinks more says too little of the level


class Coarse(NamedTuple):
    """Series i has the places `starts[i]` to `stops[i]` of the other arrays."""

    starts: Ints
    stops: Ints
    y: Floats
    observed: np.ndarray
    days: Ints  # of the stamps
    first_days: Ints
    last_days: Ints


@inner
def factor_of(share: float) -> float:
    return max(1.0 + share, 0.0)


@inner
def take_out(y: Floats, observed: np.ndarray, effect: Floats, relative: bool) -> None:
    """In place. Where that leaves nothing of use, a line joins the values on both sides."""
    if not relative:
        for t in range(len(y)):
            y[t] -= effect[t]
        return
    last = -1  # of the usable places
    for t in range(len(y)):
        factor = factor_of(effect[t])
        y[t] /= max(factor, LEAST_FACTOR)
        if factor < LEAST_FACTOR:
            observed[t] = False
            continue
        for between in range(last + 1, t):
            y[between] = y[t]
            if last >= 0:
                y[between] = y[last] + (y[t] - y[last]) / (t - last) * (between - last)
        last = t
    if last >= 0:
        for t in range(last + 1, len(y)):
            y[t] = y[last]


@inner
def copy_without(
    coarse: Coarse, i: int, effects: Floats, relative: bool, y: Floats, observed: np.ndarray
) -> None:
    """Fill `y` and `observed` with series i, less `effects` that are laid out as the series are."""
    start = coarse.starts[i]
    for t in range(len(y)):
        y[t] = coarse.y[start + t]
        observed[t] = coarse.observed[start + t]
    take_out(y, observed, effects[start : start + len(y)], relative)


@inner
def count_of(flags: np.ndarray) -> int:
    count = 0
    for t in range(len(flags)):
        if flags[t]:
            count += 1
    return count


@inner
def _start_of_day(days: Ints, stop: int) -> int:
    """Where the day that ends at `stop` starts."""
    start = stop - 1
    while start > 0 and days[start - 1] == days[stop - 1]:
        start -= 1
    return start


@Parallel
def coarsen(
    part: int,
    parts: int,
    batch: Batch,
    columns: Ints,
    stamps: Stamps,
    by_days: bool,
    out: Coarse,
    seen: Ints,
) -> None:
    """Fill the room of each series in `out` from its end, and move its start past what is unused.

    The series start at these `columns` of the stamps. `seen` gets how many periods were observed.
    """
    for i in range(part, len(columns), parts):
        y = values_of(batch, i)
        status = status_of(batch, i)
        days = stamps.days[columns[i] : columns[i] + len(y)]
        place = out.stops[i]
        # The first and the last day may be cut short.
        stop = _start_of_day(days, len(y)) if by_days else len(y)
        while stop > 0 and place > out.starts[i]:
            start = _start_of_day(days, stop) if by_days else stop - 1
            if by_days and start == 0:
                break
            total = 0.0
            observed = 0
            for t in range(start, stop):
                total += y[t]
                if len(status) == 0 or status[t] == OBSERVED:
                    observed += 1
            place -= 1
            out.y[place] = total / (stop - start)
            out.observed[place] = 2 * observed > stop - start
            out.days[place] = days[start]
            out.first_days[place] = stamps.first_days[columns[i] + start]
            out.last_days[place] = stamps.last_days[columns[i] + start]
            stop = start
        out.starts[i] = place
        seen[i] = count_of(out.observed[place : out.stops[i]])

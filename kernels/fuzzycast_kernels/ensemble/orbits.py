"""Members for series that follow a nonlinear law: they trace its orbit a delay at a time.

A state is a few of the latest values, a delay apart. Each of the nearest past states gives a rule:
IF the state is like this one THEN go on as the series did then. Its membership function is the
Matern 5/2 curve of the distance. The rules' weights solve a kernel ridge regression, so rules that
overlap share their say. They forecast one delay ahead, and the state there finds rules of its own.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, Parallel, inner, kernel
from ..compiler.simd import LANES, least, load, padded, splat, sqrt, store
from ..numerics import lstsq
from ..numerics.exponential import decay
from ..numerics.filling import OBSERVED
from ..numerics.summaries import center, copy, lagged_products, limits, mean_of
from ..selection.distances import unit_of
from ..traits.batch import Batch, estimates_in, values_of
from .runs import Runs, Tables

# The columns of a table of these members. Saved models hold such tables.
LAGS = 0  # the values in a state
DELAY = 1  # the steps between them
RULES = 2
WIDTH = 3  # of the membership functions, in deviations of the series
RIDGE = 4  # the noise that the rules allow for, as a share of a full membership
CHANGES = 5  # 1 if the rules conclude changes from the latest value, 0 if values
COLUMNS = 6

_SPANS_IN_SERIES = 3  # a longer state loses its oldest lags, so that it has others to be like
_OLDEST_LAG = 0.5  # how much it counts in a distance, against the newest; tuned
_MARGIN = 0.1  # of the series' range, by which an orbit may leave it; tuned
_TIE = 1e-12  # squared distances this close differ by rounding alone

# A law can be learned only from a series that comes back to where it has been. These are tuned.
_FEWEST_VALUES = 50
_FEWEST_CROSSINGS = 4  # of the mean
_DELAYS_IN_MEMORY = 4  # the memory is the lag at which the autocorrelation falls to one half
LONGEST_DELAY = 16


class Orbit(NamedTuple):
    """A standardised series, with room for forecasts."""

    z: Floats
    length: int
    status: np.ndarray  # empty if all was observed
    mean: float
    deviation: float
    lowest: float  # that a forecast may be, standardised
    highest: float


class Rules(NamedTuple):
    """The workspace. With k rules, column k of `states` is the present state."""

    emphasis: Floats  # the factor of each lag in a distance
    times: Ints  # where each rule's state ends, nearest first
    squares: Floats  # its squared distance from the present state
    lanes: Floats  # the same for one vector of candidates
    states: Floats  # (lags, *)
    memberships: Floats  # of each rule's state in the others, and last of the present state
    factor: Floats  # their Cholesky factor
    weights: Floats  # of each rule's conclusion in the forecast


@inner
def delay_of(y: Floats, centred: Floats) -> int:
    """The steps between the values of a state, which grow as a flow is sampled more finely.

    It is 0 for a series that can have no such members. `centred` is as long, and is overwritten.
    """
    if len(y) < _FEWEST_VALUES:
        return 0
    copy(y, centred)
    center(centred)
    crossings = 0
    for t in range(1, len(y)):
        crossings += (centred[t] > 0) != (centred[t - 1] > 0)
    if crossings < _FEWEST_CROSSINGS:
        return 0

    half = lagged_products(centred, 0) / 2
    memory = 1
    while memory < _DELAYS_IN_MEMORY * LONGEST_DELAY and lagged_products(centred, memory) > half:
        memory += 1
    return max(round(memory / _DELAYS_IN_MEMORY), 1)


@kernel
def new_orbit(y: Floats, status: np.ndarray, h: int) -> Orbit:
    z = np.zeros(padded(len(y) + h))
    copy(y, z)
    mean = mean_of(y)
    deviation = center(z[: len(y)])
    unit = unit_of(mean, deviation)
    for t in range(len(y)):
        z[t] *= unit
    low, high = limits(y)
    margin = _MARGIN * (high - low)
    lowest = (low - margin - mean) * unit
    highest = (high + margin - mean) * unit
    return Orbit(z, len(y), status, mean, deviation, lowest, highest)


@kernel
def _new_rules(lags: int, count: int) -> Rules:
    emphasis = np.empty(lags)
    squares = 0.0
    for lag in range(lags):
        emphasis[lag] = _OLDEST_LAG ** (lag / max(lags - 1, 1))
        squares += emphasis[lag] * emphasis[lag]
    for lag in range(lags):
        emphasis[lag] /= math.sqrt(squares)
    return Rules(
        emphasis=emphasis,
        times=np.empty(count, np.int64),
        squares=np.empty(count),
        lanes=np.empty(LANES),
        states=np.zeros((lags, padded(count + 1))),
        memberships=lstsq.new_summary(count),
        factor=lstsq.new_summary(count),
        weights=np.empty(padded(count)),
    )


@inner
def _is_followed(status: np.ndarray, t: int, steps: int) -> bool:
    """Whether the `steps` values after time `t` were observed."""
    if len(status) == 0:
        return True
    observed = 0
    for step in range(1, steps + 1):
        observed += status[t + step] == OBSERVED
    return observed == steps


@inner
def _find_nearest(
    z: Floats, length: int, status: np.ndarray, now: int, delay: int, rules: Rules
) -> int:
    """List the past states most like the one that ends at `now`; return how many.

    Only those that `delay` observations follow count. Of equally near ones the newer comes first.
    """
    lags = len(rules.emphasis)
    wanted = len(rules.times)
    oldest = (lags - 1) * delay
    count = 0
    limit = np.inf  # that a state must be under, to enter the list
    for end in range(length - delay, oldest, -LANES):
        first = max(end - LANES, oldest)
        squares = splat(0.0)
        for lag in range(lags):
            back = lag * delay
            gaps = (load(z, first - back) - z[now - back]) * rules.emphasis[lag]
            squares += gaps * gaps
        if least(squares) >= limit:
            continue

        store(squares, rules.lanes, 0)
        for t in range(end - 1, first - 1, -1):
            square = rules.lanes[t - first]
            if square >= limit or not _is_followed(status, t, delay):
                continue
            count = min(count + 1, wanted)
            place = count - 1
            while place > 0 and square < rules.squares[place - 1] - _TIE:
                rules.squares[place] = rules.squares[place - 1]
                rules.times[place] = rules.times[place - 1]
                place -= 1
            rules.squares[place] = square
            rules.times[place] = t
            if count == wanted:
                limit = rules.squares[count - 1] - _TIE
    return count


@inner
def _weigh(z: Floats, now: int, count: int, member: Floats, rules: Rules) -> None:
    """Fill `rules.weights`, which add up to one."""
    lags = len(rules.emphasis)
    states = rules.states
    for lag in range(lags):
        back = lag * int(member[DELAY])
        unit = rules.emphasis[lag] * math.sqrt(5.0) / member[WIDTH]  # as the Matern curve wants
        for i in range(count):
            states[lag, i] = z[rules.times[i] - back] * unit
        states[lag, count] = z[now - back] * unit

    for i in range(count):
        for j in range(i, count + 1, LANES):
            squares = splat(0.0)
            for lag in range(lags):
                gaps = load(states, lag, j) - states[lag, i]
                squares += gaps * gaps
            distances = sqrt(squares)
            curve = (1.0 + distances + squares * (1 / 3)) * decay(distances)
            store(curve, rules.memberships, i, j)
    lstsq.solve_cholesky(rules.memberships, count, member[RIDGE], rules.factor, rules.weights)

    # Far from all the rules, the forecast is the mean of their conclusions.
    shortfall = 1.0
    for i in range(count):
        shortfall -= rules.weights[i]
    for i in range(count):
        rules.weights[i] += shortfall / count


@inner
def _conclude(z: Floats, now: int, step: int, count: int, member: Floats, rules: Rules) -> float:
    """The forecast `step` after `now`. Without any rule it is the latest value."""
    if count == 0:
        return z[now]
    carried = member[CHANGES]
    value = carried * z[now]
    for i in range(count):
        t = rules.times[i]
        value += rules.weights[i] * (z[t + step] - carried * z[t])
    return value


@kernel
def follow(orbit: Orbit, member: Floats, out: Floats) -> tuple[Rules, int]:
    """Fill `out` by one member. Returns the rules of the last step, and how many they are."""
    z = orbit.z
    delay = int(member[DELAY])
    lags = min(int(member[LAGS]), orbit.length // (_SPANS_IN_SERIES * delay) + 1)
    rules = _new_rules(lags, int(member[RULES]))
    count = 0
    for done in range(0, len(out), delay):
        now = orbit.length - 1 + done
        count = _find_nearest(z, orbit.length, orbit.status, now, delay, rules)
        _weigh(z, now, count, member, rules)
        for step in range(1, min(delay, len(out) - done) + 1):
            value = _conclude(z, now, step, count, member, rules)
            z[now + step] = min(max(value, orbit.lowest), orbit.highest)
            out[done + step - 1] = orbit.mean + z[now + step] * orbit.deviation
    return rules, count


@Parallel
def forecast(part: int, parts: int, batch: Batch, tables: Tables, runs: Runs, out: Floats) -> None:
    """Fill `out[run, member]` for the runs' members."""
    for run in range(part, len(runs.series), parts):
        i = runs.series[run]
        if tables.counts[i] == 0:
            continue
        y = values_of(batch, i)[: runs.origins[run]]
        h = runs.steps[run]
        orbit = new_orbit(y, estimates_in(batch, i, len(y)), h)
        for member in range(tables.counts[i]):
            row = tables.rows[tables.firsts[i] + member]
            follow(orbit, row, out[run, tables.places[i] + member, :h])

"""The sorts of series that get members of their own."""

import math

from ..compiler import Floats, Ints, inner, kernel
from ..compiler.simd import LANES, load, store
from ..numerics.exponential import logarithm
from ..numerics.summaries import (
    center,
    copy,
    differences,
    lagged_products,
    limits,
    mean_of,
    range_of,
)
from .batch import TINY
from .lifetime import shortest_season

INTERMITTENT = 0
CUMULATIVE = 1
WALK = 2
OTHER = 3

_LEAST_FOR_LOGS = 1e-3  # of the mean; the log of a smaller value would be an outlier

# A series is intermittent if it has many zeros, and no season says where they fall. Without a season,
# fewer are enough if they are scattered. Both are tuned.
_MANY_ZEROS = 0.3  # of the values
_IRREGULAR_ZEROS = 0.15  # of the values differ in being zero from the one a season or a step before
_RECURRING_ORDERS = 0.5  # of the orders, at least, come again in a season that explains them
_RECENT_VALUES = 36  # that show whether demand is intermittent now
_RECENT_CYCLES = 4

# A running total is known by these, which are tuned.
_FEWEST_TOTALS = 8
_ONE_STEP = 0.5  # of its rise; a series that made more in one step has shifted its level
_CORRECTIONS = 0.08  # of its rise, the most that all its falls add up to

# A series is a walk if its changes pass three tests of having no autocorrelation. The limits lie far
# out in the tails, so that a true walk seldom fails.
_TESTED_VALUES = 2000  # the latest
_JOINT_LAGS = 12
_JOINT_LIMIT = 30  # noise exceeds it 0.3% of the time: chi-squared with 12 degrees of freedom
_FIRST_LAGS = 2
_FIRST_LIMIT = 10  # noise exceeds it 0.2% of the time at each lag: chi-squared with one
_ECHO_LAGS = 60  # also the fewest changes that can be tested
_ECHO_LIMIT = 4.5  # standard errors, for the largest autocorrelation at any of those lags
_STRAIGHT = 1e-9  # changes that vary by less than this share of the range are those of a line


@inner
def allows_logs(y: Floats) -> bool:
    low, _ = limits(y)
    return low > 0 and low > _LEAST_FOR_LOGS * mean_of(y)


@inner
def take_logs(y: Floats, log: bool, out: Floats) -> None:
    """Write the logs to the start of another array or, unless `log`, the values."""
    if not log:
        copy(y, out)
        return
    if len(y) < LANES:
        for t in range(len(y)):
            out[t] = math.log(y[t])
        return
    for t in range(0, len(y), LANES):
        first = min(t, len(y) - LANES)  # the last vector overlaps the one before
        store(logarithm(load(y, first)), out, first)


@kernel
def is_cumulative(y: Floats) -> bool:
    """Whether the series is a running total: it rises, and falls only by small corrections."""
    rise = y[len(y) - 1] - y[0]
    if len(y) < _FEWEST_TOTALS or rise <= 0:
        return False
    falls = 0.0
    for t in range(1, len(y)):
        change = y[t] - y[t - 1]
        falls -= min(change, 0.0)
        if falls > _CORRECTIONS * rise or change >= _ONE_STEP * rise:
            return False
    return True


@kernel
def is_intermittent(y: Floats, seasons: Ints) -> bool:
    """Whether the series is often zero, at times that its shortest season does not explain."""
    low, _ = limits(y)
    if low != 0:
        return False
    zeros = 0
    for t in range(len(y)):
        zeros += y[t] == 0
    has_many = zeros / len(y) > _MANY_ZEROS
    if len(seasons) == 0:
        return has_many or _are_irregular(y, 1)
    return has_many and (
        _are_irregular(y, seasons[0]) or _seldom_recur(y, seasons[len(seasons) - 1])
    )


@kernel
def is_intermittent_lately(y: Floats, seasons: Ints) -> bool:
    """The same for its latest values, and its shortest season."""
    cycle = shortest_season(seasons)
    recent = min(max(_RECENT_VALUES, _RECENT_CYCLES * cycle), len(y))
    kept = 1 if cycle < recent else 0
    return is_intermittent(y[len(y) - recent :], seasons[:kept])


@inner
def _are_irregular(y: Floats, period: int) -> bool:
    breaks_pattern = 0
    for t in range(period, len(y)):
        breaks_pattern += (y[t] == 0) != (y[t - period] == 0)
    return breaks_pattern > _IRREGULAR_ZEROS * max(len(y) - period, 0)


@inner
def _seldom_recur(y: Floats, period: int) -> bool:
    """Whether most orders have none a season later. Rare ones are too few to show as irregular."""
    orders = 0
    recurring = 0
    for t in range(period, len(y)):
        if y[t - period] != 0:
            orders += 1
            recurring += y[t] != 0
    return recurring < _RECURRING_ORDERS * orders


@inner
def _lag_score(changes: Floats, lag: int) -> float:
    """The squared t-statistic of a lag, with a variance that allows for spells of volatility."""
    products = 0.0
    squares = TINY
    for t in range(lag, len(changes)):
        product = changes[t] * changes[t - lag]
        products += product
        squares += product * product
    return products * products / squares


@inner
def _is_walk(y: Floats, scratch: Floats) -> bool:
    """Whether the changes of the series look like noise."""
    count = min(len(y), _TESTED_VALUES) - 1
    if count < _ECHO_LAGS:
        return False
    changes = scratch[:count]
    differences(y[len(y) - count - 1 :], 1, changes)
    if range_of(changes) <= _STRAIGHT * range_of(y):
        return False
    center(changes)

    scores = 0.0
    for lag in range(1, _JOINT_LAGS + 1):
        score = _lag_score(changes, lag)
        scores += score
        if scores >= _JOINT_LIMIT or (lag <= _FIRST_LAGS and score >= _FIRST_LIMIT):
            return False
    loudest = _ECHO_LIMIT * lagged_products(changes, 0) / math.sqrt(count)
    lag = 1
    while lag <= _ECHO_LAGS and lagged_products(changes, lag) < loudest:
        lag += 1
    return lag > _ECHO_LAGS


@kernel
def character_of(y: Floats, seasons: Ints, scratch: Floats) -> int:
    """The sort of a series. One with a season is never a walk."""
    if is_intermittent(y, seasons) and range_of(y) > 0:  # zeros alone may yet become anything
        return INTERMITTENT
    if is_cumulative(y):
        return CUMULATIVE
    if len(seasons) == 0 and _is_walk(y, scratch):
        return WALK
    return OTHER

"""Reading a series' seasons and its character."""

from enum import Enum, auto

import numpy as np

from ..._checks import Flags, Floats
from ...ops.internal import seasons as season_tests
from . import _outliers

TINY = 1e-300  # keeps a divisor or a weight above zero, and changes no other number
_MOST_SEASONS = 2  # that members can take
_LEAST_FOR_LOGS = 1e-3  # of the mean; the log of a smaller value would be an outlier

# A series is intermittent if it has many zeros, and no season says where they fall. Without a season,
# fewer are enough if they are scattered. Both are tuned.
_MANY_ZEROS = 0.3  # of the values
_IRREGULAR_ZEROS = 0.15  # of the values differ in being zero from the one a season or a step before
_RECURRING_ORDERS = 0.5  # of the orders, at least, come again in a season that explains them

_JUMP = 3.5  # robust deviations of the changes, beyond which one may be a break; tuned

# Spikes have a rhythm if the gaps between them are alike, far beyond what chance would give.
_FEWEST_BEATS = 5  # gaps
_ON_THE_BEAT = 0.75  # of the gaps
_MOST_CYCLES_IN_BEAT = 8  # of the longest season; a year of weeks is left to the almanac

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


class Character(Enum):
    """The sorts of series that get members of their own."""

    INTERMITTENT = auto()
    CUMULATIVE = auto()
    WALK = auto()
    OTHER = auto()


def detect_seasons(y: Floats, hints: tuple[int, ...]) -> tuple[int, ...]:
    """The seasons of a series, shortest first. The periods in `hints` need less evidence."""
    likely = [period for period in hints if 1 < period < len(y)]
    mended = _outliers.mended(y, _outliers.spike_limit(y), seasons=())
    versions = [mended]
    if mended is not y:
        versions.append(y)  # the spikes may be the season
    if (smoothed := _without_jumps(mended)) is not mended:
        versions.append(smoothed)  # a break may hide it

    for version in versions:
        if seasons := season_tests.seasons_among(version, likely):
            # A long season holds the shorter ones.
            return _with_rhythm(seasons, mended != y)[-_MOST_SEASONS:]
        if seasons := season_tests.find_seasons(version):
            return seasons

    # A season that is not there costs little, because its indices shrink to nothing.
    if likely and character(y, seasons=()) is Character.OTHER:
        return (likely[0],)
    return ()


def _with_rhythm(seasons: tuple[int, ...], is_spike: Flags) -> tuple[int, ...]:
    """The seasons, and a longer one if spikes come every few cycles, as a fortnightly order does."""
    gaps = np.diff(np.flatnonzero(is_spike))
    if len(gaps) < _FEWEST_BEATS:
        return seasons
    gap = int(_outliers.median(gaps.astype(np.float64)))
    cycles, rest = divmod(gap, seasons[-1])
    if rest or not 1 < cycles <= _MOST_CYCLES_IN_BEAT or np.mean(gaps == gap) < _ON_THE_BEAT:
        return seasons
    return (*seasons, gap)


def _without_jumps(y: Floats) -> Floats:
    """The series with its largest changes cut down; `y` itself if none stands out."""
    log = allows_logs(y)
    changes = np.diff(np.log(y) if log else y)
    usual = _outliers.typical(changes)
    is_jump = np.abs(changes) > _JUMP * usual
    if not usual or not is_jump.any():
        return y
    return np.append(0, np.where(is_jump, 0, changes).cumsum())


def character(y: Floats, seasons: tuple[int, ...]) -> Character:
    """The sort of a series. One with a season is never a walk."""
    if is_intermittent(y, seasons) and y.any():  # zeros alone may yet become anything
        return Character.INTERMITTENT
    if is_cumulative(y):
        return Character.CUMULATIVE
    if not seasons and _is_walk(y):
        return Character.WALK
    return Character.OTHER


def allows_logs(y: Floats) -> bool:
    return bool(y.min() > _LEAST_FOR_LOGS * y.mean() > 0)


def is_cumulative(y: Floats) -> bool:
    """Whether the series is a running total: it rises, and falls only by small corrections."""
    if len(y) < _FEWEST_TOTALS or y[-1] <= y[0]:
        return False
    changes = np.diff(y)
    rise = y[-1] - y[0]
    falls = -np.minimum(changes, 0).sum()
    return bool(falls <= _CORRECTIONS * rise and changes.max() < _ONE_STEP * rise)


def is_intermittent(y: Floats, seasons: tuple[int, ...]) -> bool:
    """Whether the series is often zero, at times that its shortest season does not explain."""
    if y.min() != 0:
        return False
    is_zero = y == 0
    has_many = bool(is_zero.mean() > _MANY_ZEROS)
    if seasons:
        return has_many and (
            _are_irregular(is_zero, seasons[0]) or _seldom_recur(~is_zero, seasons[-1])
        )
    return has_many or _are_irregular(is_zero, period=1)


def _are_irregular(is_zero: Flags, period: int) -> bool:
    breaks_pattern = int(np.count_nonzero(is_zero[period:] != is_zero[:-period]))
    return breaks_pattern > _IRREGULAR_ZEROS * max(len(is_zero) - period, 0)


def _seldom_recur(is_order: Flags, period: int) -> bool:
    """Whether most orders have none a season later. Rare ones are too few to show as irregular."""
    recurring = np.count_nonzero(is_order[period:] & is_order[:-period])
    return bool(recurring < _RECURRING_ORDERS * np.count_nonzero(is_order[:-period]))


def _is_walk(y: Floats) -> bool:
    """Whether the changes of the series look like noise."""
    changes = np.diff(y[-_TESTED_VALUES:])
    if len(changes) < _ECHO_LAGS or np.ptp(changes) <= _STRAIGHT * np.ptp(y):
        return False
    changes = changes - changes.mean()
    scores = np.array([_lag_score(changes, lag) for lag in range(1, _JOINT_LAGS + 1)])
    return bool(
        scores.sum() < _JOINT_LIMIT
        and scores[:_FIRST_LAGS].max() < _FIRST_LIMIT
        and _loudest_echo(changes) < _ECHO_LIMIT
    )


def _lag_score(changes: Floats, lag: int) -> float:
    """The squared t-statistic of a lag, with a variance that allows for spells of volatility."""
    products = changes[lag:] * changes[:-lag]
    return products.sum() ** 2 / (products @ products + TINY)


def _loudest_echo(changes: Floats) -> float:
    """The largest autocorrelation of the centred changes, in standard errors."""
    spectrum = np.abs(np.fft.rfft(changes, 2 * len(changes))) ** 2
    covariances = np.fft.irfft(spectrum)[1 : _ECHO_LAGS + 1]
    return covariances.max() / (changes @ changes) * len(changes) ** 0.5

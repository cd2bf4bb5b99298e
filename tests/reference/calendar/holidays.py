"""The regression on holidays."""

from typing import NamedTuple

import numpy as np

from fuzzycast._checks import Flags, Floats, Ints
from fuzzycast.calendars import SATURDAY, Holidays, weekday_of
from fuzzycast.models.auto._periods import Periods

_ALL_DAYS = 0
_WEEKENDS = 1
_DAY_SETS = 2
ANY_HOLIDAY = 0

_NEIGHBORS = 3
_FIRST_SPREAD = 1.0
_ROUNDS = 12
DOUBT = 3.0
_DOUBT_OF_THE_VAGUE = 16.0
_LEAST_NOISE = 1e-6
_NEGLIGIBLE = 1e-4
_SPARSE_LEVEL = 0.1


class _Marks(NamedTuple):
    """Each time that a feature counts one."""

    features: Ints
    periods: Ints


def names_in(periods: Periods, holidays: Holidays) -> dict[str, int]:
    """The names in order, each with the last day that it fell on."""
    days, names = holidays.between(periods.first_days[0], periods.last_days[-1])
    return dict(sorted(dict(zip(names, days.tolist(), strict=True)).items()))


def shape_of_effects(names: int, periods: Periods) -> tuple[int, int, int]:
    return (1 + names, len(periods.distances), _DAY_SETS)


def total(effects: Floats, periods: Periods, holidays: Holidays, names: list[str]) -> Floats:
    """The sum of the effects on each period."""
    marks = _marks(periods, holidays, names)
    sums = np.zeros(len(periods.first_days))
    np.add.at(sums, marks.periods, effects.ravel()[marks.features])
    return sums


def learn(
    y: Floats,
    observed: Flags,
    periods: Periods,
    holidays: Holidays,
    names: list[str],
    relative: bool,
    doubt: float,
) -> Floats:
    """The (names + 1, distances, 2) effects: shares of the level if `relative`, else in units."""
    effects = np.zeros(shape_of_effects(len(names), periods))
    marks = _marks(periods, holidays, names)
    seen = observed[marks.periods]
    used, rows = np.unique(marks.features[seen], return_inverse=True)
    if not len(used) or np.ptp(y) == 0 or len(y) <= 2 * max(periods.cycle, _NEIGHBORS):
        return effects

    table = np.zeros((len(y), len(used) + 1))
    np.add.at(table, (marks.periods[seen], rows), 1.0)
    unit = y.mean() if relative else y.std()
    z = y / unit
    scale = np.ones(len(y))
    if relative:
        table *= _usual(z, periods.cycle)[:, None]
        scale = np.maximum(_neighbors_mean(_neighbors_mean(z, periods.cycle), 1), _SPARSE_LEVEL)
    table[:, -1] = z
    for lag in {periods.cycle, 1}:
        table -= _neighbors_mean(table, lag)
    table = table[observed] / scale[observed, None]

    slopes = _sparse_regression(table.T @ table, len(table), doubt)
    effects.ravel()[used] = slopes if relative else slopes * unit
    return effects


def _marks(periods: Periods, holidays: Holidays, names: list[str]) -> _Marks:
    distances = np.array(periods.distances)
    days, their_names = holidays.between(
        periods.first_days[0] - distances.max(), periods.last_days[-1] - distances.min()
    )
    row_of = {name: 1 + i for i, name in enumerate(names)}
    own_rows = np.array([row_of.get(name, ANY_HOLIDAY) for name in their_names], np.int64)
    distinct_days = np.unique(days)
    rows = np.append(own_rows[own_rows != ANY_HOLIDAY], np.full(len(distinct_days), ANY_HOLIDAY))
    affected = np.append(days[own_rows != ANY_HOLIDAY], distinct_days)[:, None] + distances

    period = np.searchsorted(periods.first_days, affected, "right") - 1
    is_held = (period >= 0) & (affected <= periods.last_days[period])
    on_weekend = is_held & (weekday_of(affected) >= SATURDAY)
    cells = (rows[:, None] * len(distances) + np.arange(len(distances))) * _DAY_SETS
    features = np.append(cells[is_held] + _ALL_DAYS, cells[on_weekend] + _WEEKENDS)
    return _Marks(features, np.append(period[is_held], period[on_weekend]))


def _neighbors_mean(values: Floats, lag: int) -> Floats:
    """Along the first axis, the mean of the values that are a few `lag`s away on either side."""
    sums = np.zeros(values.shape)
    counts = np.zeros(len(values))
    for shift in range(lag, _NEIGHBORS * lag + 1, lag):
        sums[shift:] += values[:-shift]
        sums[:-shift] += values[shift:]
        counts[shift:] += 1
        counts[:-shift] += 1
    return (sums.T / counts).T


def _usual(z: Floats, cycle: int) -> Floats:
    """What each value would be without a holiday: the median of its phase nearby, unless zero."""
    places = np.arange(len(z))[:, None] + cycle * np.arange(-_NEIGHBORS, _NEIGHBORS + 1)
    places = np.where((places < 0) | (places >= len(z)), places[:, ::-1], places)
    places = np.where((places < 0) | (places >= len(z)), np.arange(len(z))[:, None], places)
    median = np.sort(z[places], axis=1)[:, _NEIGHBORS]
    return np.where(median > 0, median, _neighbors_mean(z, cycle))


def _sparse_regression(gram: Floats, samples: int, doubt: float) -> Floats:
    """The slopes from the products of the features and the target, which comes last.

    Each slope has a normal prior, whose spread is fitted as in MacKay, "Bayesian interpolation".
    """
    products = gram[:-1, :-1]
    with_target = gram[:-1, -1]
    noise = max(gram[-1, -1] / samples, _LEAST_NOISE**2)
    variances = np.full(len(products), _FIRST_SPREAD**2)
    slopes = np.zeros(len(products))
    for _ in range(_ROUNDS):
        live = np.flatnonzero(variances * products.diagonal() > _NEGLIGIBLE * noise)
        slopes[:] = 0.0
        if not len(live):
            break
        own = products[np.ix_(live, live)]
        penalties = np.maximum(noise / variances[live], _LEAST_NOISE * own.diagonal())
        inverse = np.linalg.inv(own + np.diag(penalties))
        found = inverse @ with_target[live]
        slopes[live] = found

        determined = np.maximum(1 - penalties * inverse.diagonal(), _LEAST_NOISE)
        squares = gram[-1, -1] - 2 * found @ with_target[live] + found @ own @ found
        noise = max(squares / max(samples - determined.sum(), 1), _LEAST_NOISE**2)
        doubts = doubt + _DOUBT_OF_THE_VAGUE * noise / own.diagonal()
        variances[:] = 0.0
        variances[live] = found * found / (doubts * determined)
    return slopes

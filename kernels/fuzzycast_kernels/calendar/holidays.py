"""Learning the effects of holidays, by a regression on the features of `marks`.

Series and features pass through the same filter, which takes out the level and the week, so that
neither needs a model.
"""

import numpy as np

from ..compiler import Floats, Ints, Parallel, inner, kernel
from ..numerics.summaries import center, copy, insert, mean_of, range_of
from .coarse import Coarse, copy_without, count_of
from .marks import ANY_HOLIDAY, DAY_SETS, Marks, fill_totals, marks_on
from .records import Almanacs, Occasions, count_before
from .regression import sparse_slopes

_NEIGHBORS = 3  # on each side, whose mean the filter takes out
_WINDOW = 2 * _NEIGHBORS + 1
_SPARSE_LEVEL = 0.1  # of the mean level, the least by which errors are scaled
_UNUSED = -1


@kernel
def _shares(size: int, lag: int) -> Floats:
    """For each place, one over the number of its neighbours."""
    out = np.empty(size)
    for t in range(size):
        out[t] = 1 / (min(t // lag, _NEIGHBORS) + min((size - 1 - t) // lag, _NEIGHBORS))
    return out


@inner
def _fill_neighbors_mean(values: Floats, lag: int, shares: Floats, out: Floats) -> None:
    """The mean of the values that are a few `lag`s away on either side. Most of a feature's are 0."""
    size = len(values)
    for t in range(size):
        out[t] = 0.0
    for t in range(size):
        if values[t] != 0:
            for distance in range(1, _NEIGHBORS + 1):
                shift = distance * lag
                if t >= shift:
                    out[t - shift] += values[t]
                if t + shift < size:
                    out[t + shift] += values[t]
    for t in range(size):
        out[t] *= shares[t]


@kernel
def _neighbors_mean(values: Floats, lag: int) -> Floats:
    out = np.empty(len(values))
    _fill_neighbors_mean(values, lag, _shares(len(values), lag), out)
    return out


@kernel
def _filter(table: Floats, lag: int) -> None:
    """Take the neighbours' mean out of each row."""
    size = table.shape[1]
    shares = _shares(size, lag)
    means = np.empty(size)
    for row in range(len(table)):
        values = table[row]
        _fill_neighbors_mean(values, lag, shares, means)
        for t in range(size):
            values[t] -= means[t]


@inner
def _median_of_phase(z: Floats, t: int, cycle: int, scratch: Floats) -> float:
    """Of the values a few cycles around `t`. One beyond an end is mirrored."""
    for k in range(_WINDOW):
        shift = (k - _NEIGHBORS) * cycle
        place = t + shift
        if not 0 <= place < len(z):
            place = t - shift
        if not 0 <= place < len(z):
            place = t
        insert(z[place], scratch, k)
    return scratch[_NEIGHBORS]


@kernel
def _rows_of(marks: Marks, observed: np.ndarray, names: Ints, features: int, per_name: int) -> Ints:
    """The row in the regression of each feature that was observed, and is of one of the `names`."""
    is_named = np.zeros(features // per_name, np.bool_)
    is_named[ANY_HOLIDAY] = True
    for occasion in range(len(names)):
        is_named[names[occasion]] = True
    is_used = np.zeros(features, np.bool_)
    for mark in range(len(marks.periods)):
        feature = marks.features[mark]
        if observed[marks.periods[mark]] and is_named[feature // per_name]:
            is_used[feature] = True

    rows = np.empty(features, np.int64)
    count = 0
    for feature in range(features):
        rows[feature] = _UNUSED
        if is_used[feature]:
            rows[feature] = count
            count += 1
    return rows


@kernel
def _gram(table: Floats, weights: Floats) -> Floats:
    """The products of the weighted rows, which are mostly zero."""
    size = len(table)
    gram = np.zeros((size, size))
    rows = np.empty(size, np.int64)
    values = np.empty(size)
    for t in range(len(weights)):
        count = 0
        for row in range(size):
            rows[count] = row
            values[count] = table[row, t] * weights[t]
            count += values[count] != 0
        for i in range(count):
            products = gram[rows[i]]
            for j in range(i + 1):
                products[rows[j]] += values[i] * values[j]
    for i in range(size):
        for j in range(i):
            gram[j, i] = gram[i, j]
    return gram


@kernel
def _products(
    z: Floats, observed: np.ndarray, marks: Marks, rows: Ints, used: int, cycle: int, relative: bool
) -> Floats:
    """The products of the filtered features, and of the series `z`, which comes last."""
    means = _neighbors_mean(z, cycle)
    scratch = np.empty(_WINDOW)
    table = np.zeros((used + 1, len(z)))
    for mark in range(len(marks.periods)):
        t = marks.periods[mark]
        row = rows[marks.features[mark]]
        if observed[t] and row != _UNUSED:
            # What the value would be without a holiday is the median of its phase, unless zero.
            usual = _median_of_phase(z, t, cycle, scratch) if relative else 1.0
            table[row, t] += usual if usual > 0 else means[t]
    copy(z, table[used])
    _filter(table, 1)
    if cycle > 1:
        _filter(table, cycle)

    weights = _neighbors_mean(means, 1)
    for t in range(len(z)):
        scale = max(weights[t], _SPARSE_LEVEL) if relative else 1.0
        weights[t] = 1 / scale if observed[t] else 0.0
    return _gram(table, weights)


@kernel
def _fill_effects(
    y: Floats,
    observed: np.ndarray,
    marks: Marks,
    rows: Ints,
    cycle: int,
    relative: bool,
    doubt: float,
    out: Floats,
) -> None:
    """Write each feature's effect: a share of the level if `relative`, or else an amount."""
    used = 0
    for feature in range(len(out)):
        out[feature] = 0.0
        used = max(used, rows[feature] + 1)
    if used == 0 or range_of(y) == 0 or len(y) <= 2 * max(cycle, _NEIGHBORS):
        return

    z = np.empty(len(y))
    copy(y, z)
    unit = mean_of(y) if relative else center(z)
    for t in range(len(y)):
        z[t] = y[t] / unit
    gram = _products(z, observed, marks, rows, used, cycle, relative)
    slopes = sparse_slopes(gram, count_of(observed), doubt)
    for feature in range(len(out)):
        if rows[feature] != _UNUSED:
            out[feature] = slopes[rows[feature]] * (1.0 if relative else unit)


@Parallel
def learn(
    part: int,
    parts: int,
    rows: Ints,
    coarse: Coarse,
    occasions: Occasions,
    cycle: int,
    doubts: Floats,
    years: Floats,
    out: Almanacs,
    totals: Floats,
) -> None:
    """Learn the holidays of these rows' series, from what the effects of `years` leave of them.

    `cycle` counts the periods in a week or a year. `totals` gets the holidays' sum on each period.
    """
    per_name = len(occasions.distances) * DAY_SETS
    for place in range(part, len(rows), parts):
        i = rows[place]
        start = coarse.starts[i]
        stop = coarse.stops[i]
        y = np.empty(stop - start)
        observed = np.empty(stop - start, np.bool_)
        copy_without(coarse, i, years, out.relative[i], y, observed)

        first_days = coarse.first_days[start:stop]
        marks = marks_on(first_days, coarse.last_days[start:stop], occasions)
        first = count_before(occasions.days, first_days[0])
        end = count_before(occasions.days, coarse.last_days[stop - 1] + 1)
        effects = out.holidays[i]
        used = _rows_of(marks, observed, occasions.rows[first:end], len(effects), per_name)
        _fill_effects(y, observed, marks, used, cycle, out.relative[i], doubts[i], effects)
        fill_totals(effects, marks, first_days, totals[start:stop])
        out.has_holidays[i] = True

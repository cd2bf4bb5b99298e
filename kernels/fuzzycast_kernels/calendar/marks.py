"""Which periods each holiday acts on.

A feature counts, for each day, week or month, the holidays of one name at one distance. Others count
all holidays together, which serves for a name that is seen seldom or never, and others again count
only what falls on a weekend. They are numbered as a (names + 1, distances, DAY_SETS) table is.
"""

from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, inner, kernel
from .records import Occasions, count_before, is_weekend

ANY_HOLIDAY = 0  # the row of the effects that all names share; the names follow
DAY_SETS = 2  # all days, and then weekends
_ROWS_OF_A_HOLIDAY = 2  # its name's, and the shared one


class Marks(NamedTuple):
    """Each time that a feature counts one."""

    features: Ints
    periods: Ints


@kernel
def marks_on(first_days: Ints, last_days: Ints, occasions: Occasions) -> Marks:
    """The marks on some periods. Of several that are the same day, the last gets them."""
    days = occasions.days
    distances = occasions.distances
    start = count_before(days, first_days[0] - distances[len(distances) - 1])
    stop = count_before(days, last_days[len(last_days) - 1] - distances[0] + 1)
    most = max(stop - start, 0) * len(distances) * _ROWS_OF_A_HOLIDAY * DAY_SETS
    features = np.empty(most, np.int64)
    periods = np.empty(most, np.int64)
    count = 0
    for occasion in range(start, stop):
        row = occasions.rows[occasion]
        # Two holidays on one day close it only once.
        is_first = occasion == start or days[occasion - 1] != days[occasion]
        for distance in range(len(distances)):
            day = days[occasion] + distances[distance]
            period = count_before(first_days, day + 1) - 1
            if period < 0 or day > last_days[period]:
                continue
            for day_set in range(DAY_SETS if is_weekend(day) else 1):
                shared = distance * DAY_SETS + day_set
                if row != ANY_HOLIDAY:
                    features[count] = row * len(distances) * DAY_SETS + shared
                    periods[count] = period
                    count += 1
                if is_first:
                    features[count] = shared
                    periods[count] = period
                    count += 1
    return Marks(features[:count], periods[:count])


@inner
def fill_totals(effects: Floats, marks: Marks, first_days: Ints, out: Floats) -> None:
    """Write the sum of the features' effects on each period."""
    for t in range(len(out)):
        out[t] = 0.0
    for mark in range(len(marks.periods)):
        out[marks.periods[mark]] += effects[marks.features[mark]]
    for t in range(len(out) - 2, -1, -1):
        if first_days[t] == first_days[t + 1]:
            out[t] = out[t + 1]


@kernel
def on_weekday_holidays(days: Ints, occasions: Occasions) -> np.ndarray:
    """Whether each of the days is a holiday, and neither a Saturday nor a Sunday."""
    out = np.zeros(len(days), np.bool_)
    start = count_before(occasions.days, days[0])
    stop = count_before(occasions.days, days[len(days) - 1] + 1)
    for occasion in range(start, stop):
        day = occasions.days[occasion]
        for t in range(count_before(days, day), count_before(days, day + 1)):
            out[t] = not is_weekend(day)
    return out

"""Holidays as the kernels take them: days, and a row of effects for each name."""

import numpy as np

from fuzzycast_kernels.calendar.marks import ANY_HOLIDAY, DAY_SETS
from fuzzycast_kernels.calendar.records import Occasions

from ..._checks import Ints
from ...calendars import Holidays

NO_OCCASIONS = Occasions(np.empty(0, np.int64), np.empty(0, np.int64), np.zeros(1, np.int64))


def occasions_near(
    first_day: int,
    last_day: int,
    holidays: Holidays,
    distances: tuple[int, ...],
    names: list[str] | None,
) -> tuple[Occasions, list[str]]:
    """The holidays that may act on some days, and the names that have rows: by default all."""
    days, their_names = holidays.between(first_day - max(distances), last_day - min(distances))
    if names is None:
        names = sorted(set(their_names))
    row_of = {name: 1 + i for i, name in enumerate(names)}
    rows = np.array([row_of.get(name, ANY_HOLIDAY) for name in their_names], np.int64)
    return Occasions(days, rows, np.array(distances, np.int64)), names


def shape_of_effects(names: int, distances: int) -> tuple[int, int, int]:
    return (1 + names, distances, DAY_SETS)


def present_names(names: list[str], days: Ints, holidays: Holidays) -> list[str]:
    """What the holidays on these days are called now: the package renames some between releases."""
    if not names:
        return names
    all_days, all_names = holidays.between(days.min(), days.max())
    unfamiliar = {
        day: name
        for day, name in zip(all_days.tolist(), all_names, strict=True)
        if name not in names
    }
    still_used = set(all_names)
    return [
        name if name in still_used else unfamiliar.get(day, name)
        for name, day in zip(names, days.tolist(), strict=True)
    ]

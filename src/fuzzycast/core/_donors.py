"""The series of a panel as they stood at each cutoff, for a model that borrows from them."""

import copy
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._checks import MAX_MAGNITUDE, Floats, Ints
from ._history import History

# These bound the cost of a cutoff.
_MOST_VALUES = 500_000  # a larger panel lends an even sample
_MOST_STEPS = 2200  # the latest: six years of days, or a quarter of hours

_Lesson = TypeVar("_Lesson")


class Block(NamedTuple):
    """Series side by side, on the same steps, of which the last is a cutoff."""

    values: Floats  # (series, steps)
    stamps: Ints
    wall: Ints | None  # the local time of each step, if the series have dates


class Donors:
    """The series in the `columns` of `data`. They begin at `starts`, and have time `stamps`."""

    def __init__(self, data: History, stamps: Ints, starts: Ints, columns: Ints) -> None:
        self._y = data.buffer[0]
        self._wall = None if data.dates is None else data.dates.wall
        self._stamps = stamps
        self._starts = np.sort(starts)
        self._first_column = 0  # of the histories that borrow
        self._lessons: dict[Hashable, Any] = {}

        # A series lends only where it was observed: an estimate may lean on a later value.
        if data.gaps is not None:
            columns = columns[data.gaps.observed(columns)]
        self._columns_by_time = columns[np.argsort(stamps[columns], kind="stable")]
        self._sorted_stamps = stamps[self._columns_by_time]

    def numbered_from(self, column: int) -> "Donors":
        """The same, for histories whose column 0 is this one."""
        renumbered = copy.copy(self)
        renumbered._first_column += column
        return renumbered

    def stamps_of(self, history: History) -> Ints:
        return self._stamps[self._first_column :][history.start : history.stop]

    def lesson(
        self, history: History, topic: Hashable, learn: Callable[[Block], _Lesson]
    ) -> _Lesson | None:
        """What `learn` makes of the panel at the history's last stamp; None if no series has that.

        It is kept for all who ask about this `topic` there, so it must not depend on who asks first.
        """
        cutoff = int(self.stamps_of(history)[-1])
        key = (cutoff, topic)
        if key not in self._lessons:
            block = self._block(cutoff)
            self._lessons[key] = None if block is None else learn(block)
        return self._lessons[key]

    def _block(self, cutoff: int) -> Block | None:
        """The longer half or more of the series that were observed at the cutoff, up to there."""
        low = np.searchsorted(self._sorted_stamps, cutoff, "left")
        high = np.searchsorted(self._sorted_stamps, cutoff, "right")
        stops = self._columns_by_time[low:high] + 1
        if not len(stops):
            return None
        lengths = stops - self._starts[np.searchsorted(self._starts, stops) - 1]
        steps = min(np.sort(lengths)[len(lengths) // 2], _MOST_STEPS)
        stops = stops[lengths >= steps]
        count = min(len(stops), _MOST_VALUES // steps)
        stops = stops[np.arange(count) * len(stops) // count]

        columns = stops[:, None] + np.arange(-steps, 0)
        stamps = self._stamps[columns]
        typical = np.argsort(stamps[:, 0], kind="stable")[len(stamps) // 2]
        values = self._y[columns]
        is_usable = (stamps == stamps[typical]) & (np.abs(values) <= MAX_MAGNITUDE)
        wall = None if self._wall is None else self._wall[columns[typical]]
        return Block(values[is_usable.all(axis=1)], stamps[typical], wall)

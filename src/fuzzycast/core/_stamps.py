"""When the steps of a fitted history fall, for explanations and pictures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._history import History


class Stamps:
    """The stamps of a history's steps and of `h` more. Without a calendar they are positions."""

    def __init__(self, history: History, h: int = 0) -> None:
        self._length = history.size + h
        timeline = history.timeline
        self._timeline = None if timeline is None else timeline.reaching(self._length)

    @property
    def are_positions(self) -> bool:
        return self._timeline is None

    def values(self) -> NDArray[Any]:
        """Local dates and times, or else whole numbers."""
        if self._timeline is None:
            return np.arange(self._length)
        time = self._timeline.time
        wall = time.wall(self._timeline.utc[: self._length])
        return wall if time.unit is None else wall.astype(f"M8[{time.unit}]")

    def at(self, position: int) -> str:
        if self._timeline is None:
            return f"position {position}"
        return self._timeline.time.show(int(self._timeline.utc[position]))

    def between(self, first: int, last: int) -> str:
        if first == last:
            return self.at(first)
        if self._timeline is None:
            return f"positions {first} to {last}"
        return f"{self.at(first)} to {self.at(last)}"

"""The stretches of a history that forecasts are made from."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Ints
from ._state import Learned


@dataclass(slots=True)
class Slot:
    """Keeps what a model learned from a span, so that a later run need not learn it again.

    Its `content` is what `_learn` gave, and None. Or it is what a model's own `_run` learned from
    many spans at once, and this one's row in that. A model may also leave it empty.
    """

    content: tuple[Learned | None, int | None] = (None, None)  # one field, as threads share it
    is_loaded: bool = False  # from a file, and not yet verified


@dataclass(frozen=True, slots=True)
class Spans:
    """One forecast a span: fit on columns start..fitted-1, update up to stop-1, then predict.

    The arrays have one shape. Indexing picks spans, as it would pick rows of an array.
    """

    start: Ints
    fitted: Ints
    stop: Ints
    slots: NDArray[Any] | None = None  # a `Slot` for each, if fits are kept

    @staticmethod
    def refitted(start: int | Ints, stop: Ints) -> "Spans":
        """Spans that are each fitted on all that they have seen."""
        return Spans(np.full_like(stop, start), stop, stop)

    def __len__(self) -> int:
        return len(self.stop)

    def __getitem__(self, which: Any) -> "Spans":
        slots = None if self.slots is None else self.slots[which]
        return Spans(self.start[which], self.fitted[which], self.stop[which], slots)

    @property
    def sizes(self) -> Ints:
        """How many observations each forecast has seen."""
        return self.stop - self.start

    def shifted(self, columns: int | Ints) -> "Spans":
        return Spans(self.start + columns, self.fitted + columns, self.stop + columns)

    def flattened(self) -> "Spans":
        return Spans(self.start.ravel(), self.fitted.ravel(), self.stop.ravel())

    def new_fits(self) -> Ints:
        """The places of the spans that cannot share the fit of the span before."""
        differs = (np.diff(self.start) != 0) | (np.diff(self.fitted) != 0)
        return np.flatnonzero(np.append(True, differs))

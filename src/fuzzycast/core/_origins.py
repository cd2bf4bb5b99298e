"""Taking a model through spans, one origin at a time."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice, pairwise
from typing import Protocol

from fuzzycast_kernels.compiler import threads

from .._runtime import Run, run_jobs
from ._history import History
from ._spans import Slot, Spans
from ._state import Learned

_FITS_A_THREAD = 4  # are enough to keep it busy
_STATES_AT_A_TIME = 256  # bounds the memory, where each has a history or arrays of its own

_State = tuple[int, History, Learned]  # at one row of the spans


class Learner(Protocol):
    """What is needed of a model."""

    def _learn(self, history: History) -> Learned: ...

    def _absorb(self, history: History, learned: Learned, count: int) -> Learned: ...

    def _verify(self, history: History, learned: Learned) -> None: ...


def _learned(model: Learner, history: History, slot: Slot | None) -> Learned:
    """What the slot keeps of this one history, or else what is learned now, and then kept."""
    if slot is None:
        return model._learn(history)
    learned, row = slot.content
    if learned is None or row is not None:
        learned = model._learn(history)
        slot.content = (learned, None)
    elif slot.is_loaded:
        try:
            model._verify(history, learned)
        except KeyError as error:
            raise ValueError(f"its saved fit lacks the array {error}") from None
    slot.is_loaded = False
    return learned


def at_each_origin(
    model: Learner,
    data: History,
    spans: Spans,
    h: int,
    visit: Callable[[int, History, Learned], None],
) -> Run:
    """Fit and update as the spans say, and call `visit` with each one's row and state."""
    edges = [*spans.new_fits().tolist(), len(spans)]
    fits = [range(first, last) for first, last in pairwise(edges)]

    def states(rows: range) -> Iterator[_State]:
        start = int(spans.start[rows.start])
        seen = int(spans.fitted[rows.start])
        slot = None if spans.slots is None else spans.slots[rows.start]
        learned = _learned(model, data.as_known(start, seen, h=0), slot)
        for row in rows:
            stop = int(spans.stop[row])
            history = data.as_known(start, stop, h)
            if stop > seen:
                learned = model._absorb(history, learned, stop - seen)
                seen = stop
            yield row, history, learned

    def visits(some: Iterable[_State]) -> Iterator[None]:
        for state in some:
            visit(*state)
            yield

    if len(fits) == len(spans) or len(fits) >= _FITS_A_THREAD * threads.count:
        yield from run_jobs(fits, lambda rows: visits(states(rows)))
        return

    # So few fits would leave threads idle. The updates must come in order, but the forecasts need not.
    for rows in fits:
        pending = states(rows)
        while jobs := [[state] for state in islice(pending, _STATES_AT_A_TIME)]:
            yield from run_jobs(jobs, visits)

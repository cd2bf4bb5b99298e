"""Flags under which the series has always been zero.

Rules cannot learn one that keeps step with a season, as a flag for closed Sundays does. Yet it must
count when it is raised on another day.
"""

import math

import numpy as np

from ... import _checks
from ..._checks import Flags
from ...core import History, Learned
from ._batches import first_of

_CHANCE = 1e-3  # zeros that would all meet a flag less often than this did not do so by chance
_FEWEST = 2  # steps under the flag
_COLUMNS = 2  # of the saved table: a covariate's row, and its value when closed


def learn(history: History) -> Learned:
    if not history.known or history.y.all():
        return {}
    usable = np.arange(history.size) >= first_of(history.y, history.size)
    if history.observed is not None:
        usable &= history.observed
    is_zero = history.y[usable] == 0
    found = []
    for row in history.known_rows:
        x = history.buffer[row, history.start : history.stop][usable]
        levels = np.unique(x)
        if len(levels) == 2:
            found += [(row, level) for level in levels if _closes(x == level, is_zero)]
    return {"closures": np.array(found, np.float64)} if found else {}


def _closes(is_flagged: Flags, is_zero: Flags) -> bool:
    count = np.count_nonzero(is_flagged)
    if count < _FEWEST or not is_zero[is_flagged].all():
        return False
    return bool(count * math.log(is_zero.mean()) < math.log(_CHANCE))


def rows(learned: Learned) -> list[int]:
    return [int(row) for row, _ in learned.get("closures", ())]


def closed(history: History, learned: Learned, first: int, count: int) -> Flags:
    """Which of `count` steps from position `first` are under such a flag."""
    is_closed = np.zeros(count, bool)
    start = history.start + first
    for row, level in learned.get("closures", ()):
        is_closed |= history.buffer[int(row), start : start + count] == level
    return is_closed


def verify(history: History, learned: Learned) -> None:
    if "closures" in learned:
        _checks.layout(learned, closures=(len(learned["closures"]), _COLUMNS))
        _checks.indices(
            "closures", learned["closures"][:, 0], history.variables, len(history.buffer)
        )

"""What a series learns from the others of its panel."""

from ..._checks import Floats
from ...core import History, Learned

# Borrowing looks for windows of two cycles, within limits. All of these are tuned.
_BORROWED_CYCLES = 2
_SHORTEST_BORROWED = 8
_LONGEST_BORROWED = 48
_BORROWED_SHARE = 0.25  # of the forecast
_OWN_WINDOWS = 4  # the share falls once the series is longer than this many windows


def moved(forecasts: Floats, history: History, y: Floats, learned: Learned) -> Floats:
    """Move the forecasts toward what followed similar windows in the panel's other series."""
    cycle = min(learned["seasons"], default=1)
    window = min(max(_BORROWED_CYCLES * cycle, _SHORTEST_BORROWED), _LONGEST_BORROWED)
    borrowed = history.donors.forecast(history, y[-window:], len(forecasts))
    if borrowed is None:
        return forecasts
    share = _BORROWED_SHARE * min(_OWN_WINDOWS * window / len(y), 1)
    return forecasts + share * (borrowed - forecasts)

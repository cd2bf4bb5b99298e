"""Auto's explanation, put together from the words for each of its stages."""

import numpy as np

from ..._checks import Ints
from ...core import MOST_RULES, Explanation, History, Stamps, State
from . import _calendar_words, _forecasting, _parts, _rule_words, _wording
from ._forecasting import Pooled
from ._timing import Undated

_LEAST_EFFECT = 0.001  # of the forecast; a rule that moves it less does not matter


def fill_in(explanation: Explanation, state: State, undated: Undated, pooled: Pooled) -> None:
    given, learned, names = state
    stamps = Stamps(given)
    columns = _columns_of(pooled, undated, given)
    pool = _wording.described(
        pooled.clean.series,
        learned,
        undated.h,
        target=names[0],
        forecasts=pooled.blended.by_member[0, :, -1],
        shares=pooled.shares,
        when=lambda position: stamps.at(int(columns[position])),
    )
    explanation.members = pool.members
    explanation.seasons = pooled.seasons
    explanation.parts = _parts.of(explanation.forecast, undated, pooled, learned, names)
    effects = _effect_rules(explanation, state, undated, pooled)
    explanation.reasons = [*effects, *pool.gists][:MOST_RULES]
    windows = ((int(columns[first]), int(columns[last])) for first, last in pool.windows)
    explanation._note_similar(given, windows)

    mends = _forecasting.notes(pooled, undated.history) + _rule_words.link_notes(pooled.effect.link)
    explanation.mended += mends
    explanation.notes += [
        f"Seasons: {_wording.listed([str(period) for period in pooled.seasons])}.",
        *_calendar_words.notes(given, undated, learned, explanation.step, names[0]),
        *mends,
        *_rule_words.notes(given, undated.history, learned, pooled, names),
    ]


def _effect_rules(
    explanation: Explanation, state: State, undated: Undated, pooled: Pooled
) -> list[str]:
    """The rules of the calendar and the covariates that move the forecast, the largest first."""
    given, learned, names = state
    sized = _rule_words.rules(given, undated.history, learned, pooled, names)
    if (effects := undated.effects) is not None:
        unit = pooled.forecasts[-1] if effects.relative else 1.0
        rules = _calendar_words.rules(given, undated, learned, explanation.step, names[0])
        sized += [(abs(unit * effects.table[row, -1]), rule) for row, rule in rules.items()]
    least = _LEAST_EFFECT * abs(explanation.forecast)
    return [rule for size, rule in sorted(sized, reverse=True) if size > least]


def _columns_of(pooled: Pooled, undated: Undated, given: History) -> Ints:
    """For each value that the members see, the position of the user's step at or before it."""
    size = undated.history.size
    seen = np.arange(size - len(pooled.y), size)
    if undated.steps is None:
        return seen
    places = undated.steps.on_columns(np.arange(size, dtype=np.float64))
    rising = np.maximum.accumulate(np.nan_to_num(places, nan=-1))
    return (np.searchsorted(rising, seen, "right") - 1).clip(0, given.size - 1)

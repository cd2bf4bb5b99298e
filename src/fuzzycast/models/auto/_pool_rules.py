"""A pool's forecast as a few rules in words.

A member's forecast is a weighted sum of what followed some past times. Those of all members are
grouped by the words that describe them, such as "low" and "falling", and each group is one rule.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._checks import Floats
from ...ops.internal import WORDS, rank_of
from ._precedents import Precedents
from ._wording import Described, Subject

_LEAST_WEIGHT = 0.05  # of a rule that is worth naming
_DIRECTIONS = ("falling", "steady", "rising")
_UNIT_OF_CHANGE = 0.5  # of the mean change; one within half of this unit is "steady"
_NOISE = 1e-9  # of the series' size; changes that vary less are rounding


class Vocabulary(NamedTuple):
    """What the rules' words and numbers refer to."""

    mean: float  # of the whole series as the user gave it
    deviation: float
    is_adjusted: bool  # whether the members see it without some effects
    in_units: Callable[[Floats], Floats]  # from the members' values to the series' own
    conclusion: Callable[[float], str]  # the forecast that a member's value amounts to


def rules(pool: list[Described], subject: Subject, vocabulary: Vocabulary) -> list[str]:
    """The heaviest first."""
    weights: dict[str, float] = defaultdict(float)
    sums: dict[str, float] = defaultdict(float)
    for member, gist, precedents, _ in pool:
        if precedents is None:
            votes = [(f"IF {gist}", 1.0, member.forecast)]
        else:
            votes = list(_votes(precedents, subject, vocabulary))
        for premise, weight, outcome in votes:
            weights[premise] += member.weight * weight
            sums[premise] += member.weight * weight * outcome

    lines: list[str] = []
    for premise, weight in sorted(weights.items(), key=lambda item: -item[1]):
        if weight >= _LEAST_WEIGHT or (weight > 0 and not lines):
            conclusion = vocabulary.conclusion(sums[premise] / weight)
            lines.append(f"{premise} THEN expect about {conclusion} (weight {weight:.0%})")
    return lines


def _votes(
    found: Precedents, subject: Subject, vocabulary: Vocabulary
) -> Iterator[tuple[str, float, float]]:
    """The premise, the weight and the outcome of each precedent that moved as the series does now.

    One with a negative weight corrects the others, and is no evidence of its own.
    """
    weights = found.weights.clip(min=0)
    if not weights.any():
        return
    weights /= weights.sum()

    values = vocabulary.in_units(found.compared)
    changes = np.diff(values, prepend=values[0])
    times = np.append(found.lasts, -1)
    noise = _NOISE * np.abs(values).max()
    unit = _UNIT_OF_CHANGE * np.abs(changes[1 : len(subject.series.y)]).mean()
    levels = _words(WORDS, values[times] - vocabulary.mean, max(vocabulary.deviation, noise))
    directions = _words(_DIRECTIONS, changes[times], max(unit, noise))

    name = f"adjusted {subject.name}" if vocabulary.is_adjusted else subject.name
    if len(values) > len(subject.series.y):  # they are like a state that was itself forecast
        name += f" {subject.stamps.lasting(found.lead)} earlier"
    for i in np.flatnonzero(weights):
        if directions[i] and levels[i]:
            yield f"IF {name} is {levels[i]} AND {directions[i]}", weights[i], found.outcomes[i]
        elif directions[i]:
            yield f"IF {name} is {directions[i]}, at any level,", weights[i], found.outcomes[i]


def _words(words: Sequence[str], gaps: Floats, unit: float) -> list[str]:
    """The word for each gap but the last, or nothing if that word does not hold at all of the last.

    Each word is a triangular fuzzy set that reaches one `unit` to either side. The middle one is zero.
    """
    middle = len(words) // 2
    scores = (gaps / unit if unit else np.zeros(len(gaps))).clip(-middle, middle)
    centers = rank_of(scores[:-1]) - len(WORDS) // 2
    return [words[middle + center] if abs(center - scores[-1]) < 1 else "" for center in centers]

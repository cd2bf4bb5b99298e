"""The lines in which FuzzyTimeSeries explains its rules."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..._checks import Ints
from ...ops import Partition
from ...ops.internal import partitions

FuzzyState = tuple[tuple[int, ...], ...]  # for each time, oldest first, the set of each factor

_LISTED = 40  # groups, or sets of a group, that an explanation prints
_WEIGHINGS = {
    "chen": "each counted once, however often it followed",
    "recency": "in which later followers count more",
    "index": "with each follower weighted by its set's number",
    "frequency": "each weighted by how many values it holds",
}


class Premise(NamedTuple):
    """One condition of a rule: a factor was in the set `label`, `lag` steps before."""

    factor: int
    lag: int
    label: int


def fallback_notes(anchor: int, depth: int, full_depth: int) -> list[str]:
    """Say so if `anchor` forecasts moved the state on, or if only a part of it had a rule."""
    notes = []
    if anchor:
        notes.append(
            f"Fallback: no rule reaches this step, so {anchor} forecasts moved the state on."
        )
    if depth == 0:
        notes.append("Fallback: the state has no rule, so the newest set's centre is used.")
    elif depth < full_depth:
        matched = f"its newest {depth} of {full_depth} parts are matched"
        notes.append(f"Fallback: the state has no rule, so {matched}.")
    return notes


def rule_notes(
    premises: list[Premise], followers: Ints, names: Sequence[str], intervals: list[Partition]
) -> list[str]:
    """The rule that gave a forecast. `names` and `intervals` have an entry for each factor."""
    conditions = [
        f"{names[factor]}[lag {lag}] is {intervals[factor].describe(label)}"
        for factor, lag, label in premises
    ]
    labels, counts = np.unique(followers, return_counts=True)
    results = [
        f"{intervals[0].describe(label)} x{count}"
        for label, count in zip(labels, counts, strict=True)
    ]
    return [
        "The rule that applies, where x counts how often each set followed:",
        "  IF   " + "\n  AND  ".join(conditions),
        f"  THEN {names[0]} is {listing(results)}",
    ]


def weighing_note(weights: str) -> str:
    """How a rule's sets become one value, which its counts alone do not tell."""
    return f"The rule gives the mean of those sets' centres, {_WEIGHINGS[weights]}."


def group_notes(
    rule_groups: Iterable[tuple[FuzzyState, list[int]]], reading: str, intervals: Partition
) -> list[str]:
    """The first rule groups, one a line. `reading` says how a group becomes a value."""
    notes = ["", f"One-step rule groups, oldest set first ({reading}):"]
    for listed, (state, followers) in enumerate(rule_groups):
        if listed == _LISTED:
            notes.append("  ... `rule_groups` has the rest.")
            break
        steps = ["/".join(map(partitions.set_name, labels)) for labels in state]
        results = [intervals.describe(label) for label in sorted(set(followers))]
        notes.append(f"  {', '.join(steps)} -> {listing(results)}")
    return notes


def listing(items: list[str]) -> str:
    if len(items) > _LISTED:
        items = [*items[:_LISTED], "..."]
    return ", ".join(items)

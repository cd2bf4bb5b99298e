"""Checking a panel that has gained rows against the one that it was."""

from typing import Any

import numpy as np

from .._notices import collecting, warn
from ..calendars import Frequency
from ._panel import OVERSIZED, Panel

_SETTLED = 30  # steps, after which more rows should not show a series to have another frequency


def grown(before: Panel, rows: Any) -> Panel:
    """The panel of all the rows. They are refused if a series or its fits could no longer be used."""
    notices: list[Warning] = []
    with collecting(notices.append):
        after = Panel(rows, before.layout)
    _refuse_new_levels(before, after)
    _refuse_uncoded(before, after)
    _refuse_breakage(before, after)
    _refuse_other_frequencies(before, after)
    if _count_gaps(after) > _count_gaps(before):  # the earlier ones were reported then
        for notice in notices:
            warn(notice)
    return after


def _count_gaps(panel: Panel) -> int:
    return 0 if panel.gaps is None else int(panel.gaps.missing(np.arange(len(panel.target))).sum())


def _refuse_new_levels(before: Panel, after: Panel) -> None:
    for name, levels in after.levels.items():
        if unseen := [level for level in levels if level not in before.levels[name]]:
            raise ValueError(
                f"column {name!r} has the level {unseen[0]!r}, which the first rows lacked; "
                "call fit again with all the rows"
            )


def _refuse_uncoded(before: Panel, after: Panel) -> None:
    """One number that spells no date would turn all the stamps into plain steps."""
    if before.clock.code is not None and after.clock.code is None:
        raise ValueError(
            "the new rows' time stamps are not of the kind that the first ones are, such as "
            f"{before.clock.show(before.clock.utc[-1])}"
        )


def _refuse_breakage(before: Panel, after: Panel) -> None:
    """A new series may still lack values or a calendar, as more rows can mend that."""
    if not after.broken:
        return
    usable = set(before.ids[before.usable()].to_list())
    labels = set(before.ids.to_list())
    broken = after.ids[list(after.broken)].to_list()
    for label, reason in zip(broken, after.broken.values(), strict=True):
        if label in usable:
            raise ValueError(f"the new rows do not continue series {label!r}: {reason}")
        if label not in labels and reason == OVERSIZED:
            raise ValueError(f"the new series {label!r} cannot be used: {reason}")


def _step(frequency: Frequency, day: int | None) -> tuple[str, int | None]:
    """Its unit and its length. Closures leave them as they are."""
    if frequency.unit == "workday":
        return "tick", day
    if frequency.unit == "opening":
        return "tick", frequency.step
    return frequency.unit, frequency.step


def _steps_of_settled(panel: Panel) -> dict[Any, tuple[str, int | None]]:
    """The step of the frequency of each long series, by id."""
    is_settled = panel.stops - panel.starts >= _SETTLED
    steps: dict[Any, tuple[str, int | None]] = {}
    for frequency, series in panel.by_frequency().items():
        step = _step(frequency, panel.clock.day)
        steps |= dict.fromkeys(panel.ids[series[is_settled[series]]].to_list(), step)
    return steps


def _refuse_other_frequencies(before: Panel, after: Panel) -> None:
    steps = _steps_of_settled(after)
    for label, step in _steps_of_settled(before).items():
        if steps.get(label) != step:
            raise ValueError(
                f"the new rows do not continue series {label!r}: they fall between its steps"
            )

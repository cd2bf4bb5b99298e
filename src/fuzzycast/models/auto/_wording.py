"""Each member of a pool in words, with its rule."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.ensemble import orbits, table

from ..._checks import Floats
from ..._digits import number
from ...core import Learned, Member, Stamps
from . import _precedents
from ._batches import Series
from ._members import View
from ._precedents import Precedents

_TERMS_SHOWN = 3  # the largest, of a conclusion
_NEIGHBORS_SHOWN = 3  # the nearest
_RULES_SHOWN = 3  # the heaviest
_LEAST_SHARE = 0.0005  # a smaller one would be printed as 0.0%
_CENTERS = {
    table.NONE: "their usual level",
    table.MEAN: "their mean",
    table.LAST: "the last",
}


class Subject(NamedTuple):
    """The members' series, and the means to speak of it."""

    series: Series
    name: str
    stamps: Stamps  # of the user's steps
    when: Callable[[int], str]  # a position of the `series` falls


class Described(NamedTuple):
    """A member, and what it did at the last step. It has either a `gist` or `precedents`."""

    member: Member
    gist: str = ""  # for a planner; members of one kind have the same
    precedents: Precedents | None = None
    like_now: Precedents | None = None  # the same, unless those are like a later state


def described(subject: Subject, learned: Learned, paths: Floats, shares: Floats) -> list[Described]:
    """Heaviest first. `paths` are the members' forecasts, and `shares` those of the last step."""
    rows = [*learned["members"], *learned["orbits"]]
    pool = []
    for i in np.argsort(-shares, kind="stable"):
        unnamed = Member("", float(shares[i]), float(paths[i, -1]), "")
        if i >= len(learned["members"]):
            pool.append(_several_rules(unnamed, rows[i], subject, h=paths.shape[1]))
        elif rows[i][table.KIND] == table.ANALOGUE:
            pool.append(_analogue(unnamed, rows[i], subject, paths[i]))
        else:
            pool.append(_smoother(unnamed, rows[i], subject))
    return pool


def listed(words: list[str]) -> str:
    """The words with commas between them, or "none"."""
    return ", ".join(words) if words else "none"


def movement(size: float, level: float | None) -> str:
    """Such as "rises by 3.1%". The `size` is a share of the `level`, or without one an amount."""
    if level is None:
        amount = number(abs(size))
    elif abs(size) < _LEAST_SHARE:
        amount = number(abs(size * level))
    else:
        amount = f"{abs(max(size, -1)):.1%}"
    return f"{'rises' if size > 0 else 'falls'} by {amount}"


def _several_rules(member: Member, row: Floats, subject: Subject, h: int) -> Described:
    y = subject.series.y
    spread = float(y.std())
    found = _precedents.of_orbit(row, subject.series, h)
    delay = int(row[orbits.DELAY])
    changes = bool(row[orbits.CHANGES])

    lines = []
    for i in np.argsort(-np.abs(found.weights), kind="stable")[:_RULES_SHOWN]:
        t = found.lasts[i]
        state = "; ".join(
            number(value, spread) for value in y[t + 1 - found.window : t + 1 : delay]
        )
        outcome = y[t + found.lead]
        conclusion = number(outcome, spread)
        if changes:
            conclusion = f"the latest {number(outcome - y[t], spread, sign='+')}"
        lines += [
            f"IF   the latest values are near {state}, as they were at {subject.when(t)}",
            f"THEN {subject.name} = {conclusion} (weight {found.weights[i]:.3g})",
        ]
    if (more := len(found.lasts) - _RULES_SHOWN) > 0:
        lines.append(f"and {more} more rules, found anew as the forecast moves on")
    modelled = f"the changes of {subject.name}" if changes else subject.name
    name = (
        f"Several rules, {(found.window - 1) // delay + 1} lags at a delay of {delay}, "
        f"width {row[orbits.WIDTH]:g}, ridge {row[orbits.RIDGE]:g}, on {modelled}"
    )
    return Described(
        member._replace(name=name, rules="\n".join(lines)),
        precedents=found,
        like_now=_precedents.like_now(row, subject.series, h),
    )


def _smoother(member: Member, row: Floats, subject: Subject) -> Described:
    view = _precedents.view_used(row, subject.series.y)
    kind = row[table.KIND]
    parameter = row[table.PARAMETER]
    if kind == table.REPEATING and view.period == 1:
        name = "Naive"
        rule = "repeat the last value"
        gist = "the last value repeats"
    elif kind == table.REPEATING:
        name = f"Seasonal naive ({view.period})"
        rule = "repeat the last season"
        gist = "the last season repeats"
    elif kind == table.DRIFTING and parameter == 0:
        name = "Smoothed level"
        rule = "the level"
        gist = "the recent level holds"
    elif kind == table.DRIFTING:
        name = "Smoothed level"
        rule = f"the level, plus {parameter:.0%} of the average slope each step"
        gist = "the recent level moves with the long-run trend"
    else:
        name = "Damped trend"
        rule = f"the level, plus a trend that keeps {parameter:.0%} of itself each step"
        gist = "the recent trend carries on" + (" and fades" if parameter < 1 else "")
    name = f"{name}, on {_modelled(view, subject)}"
    return Described(member._replace(name=name, rules=f"ALWAYS {rule}"), gist)


def _modelled(view: View, subject: Subject) -> str:
    """What a member with this view models."""
    name = f"log {subject.name}" if view.log else subject.name
    if view.treatment == table.INDICES:
        return f"{name} less its season of {view.period}"
    if view.treatment == table.DIFFERENCES:
        return f"{name} less its value {subject.stamps.lasting(view.period)} before"
    return name


def _analogue(member: Member, row: Floats, subject: Subject, path: Floats) -> Described:
    found, slopes = _precedents.of_analogue(row, subject.series, path)
    nearest = ", ".join(map(subject.when, found.lasts[:_NEIGHBORS_SHOWN].tolist()))
    center = _CENTERS[int(row[table.CENTER])]
    rules = (
        f"IF   the last {found.window} values, less {center}, resemble those up to {nearest}, ...\n"
        f"THEN expect what followed those, plus {_largest_terms(slopes)}, "
        "each lag less its mean there"
    )
    name = (
        f"One rule, window {found.window}, {len(found.lasts)} neighbours, "
        f"on {_modelled(found.view, subject)}"
    )
    return Described(member._replace(name=name, rules=rules), precedents=found, like_now=found)


def _largest_terms(slopes: Floats) -> str:
    """The start of a sum over lags, from the slopes of lag 1, lag 2 and so on."""
    largest = np.argsort(-np.abs(slopes), kind="stable")[:_TERMS_SHOWN]
    terms = " ".join(f"{slopes[i]:+.3g} * [lag {i + 1}]" for i in largest)
    if len(slopes) > _TERMS_SHOWN:
        terms += " + ..."
    return terms

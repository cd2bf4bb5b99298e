"""Each member of a pool in words, with its rule."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzycast_kernels.ensemble import analogues, orbits, table, views

from ... import ops
from ..._checks import Floats
from ...core import Learned, Member
from ._batches import Series
from ._members import View

_TERMS_SHOWN = 3  # the largest, of a conclusion
_NEIGHBORS_SHOWN = 3  # the nearest
_RULES_SHOWN = 3  # the heaviest
_LEAST_WEIGHT = 0.01  # of a kind of member that is worth naming
_LIKE_THE_PAST = "IF the latest values look like a past period THEN expect what followed it"
_CENTERS = {
    table.NONE: "their usual level",
    table.MEAN: "their mean",
    table.LAST: "the last",
}


Naming = Callable[[int], str]  # says when a position of the members' series falls


class _Description(NamedTuple):
    name: str
    lines: list[str]
    gist: str  # for a planner; members of one kind have the same
    windows: Sequence[tuple[int, int]] = ()  # the first and last positions of the nearest


class Described(NamedTuple):
    """A pool in words."""

    members: list[Member]  # heaviest first
    gists: list[str]  # what its kinds of member do, heaviest first
    windows: Sequence[tuple[int, int]]  # those of the heaviest member that has any


def described(
    series: Series,
    learned: Learned,
    h: int,
    target: str,
    forecasts: Floats,
    shares: Floats,
    when: Naming,
) -> Described:
    """`forecasts` and `shares` are the members' at step `h`."""
    descriptions = [_one_rule(row, series, h, target, when) for row in learned["members"]]
    descriptions += [_several_rules(row, series, h, target, when) for row in learned["orbits"]]

    members = []
    kinds: Counter[str] = Counter()
    windows: Sequence[tuple[int, int]] = ()
    for i in np.argsort(-shares, kind="stable"):
        name, lines, gist, own_windows = descriptions[i]
        members.append(Member(name, float(shares[i]), float(forecasts[i]), "\n".join(lines)))
        kinds[gist] += shares[i]
        windows = windows or own_windows
    gists = [
        f"{gist} (weight {share:.0%})"
        for gist, share in kinds.most_common()
        if share >= _LEAST_WEIGHT
    ]
    return Described(members, gists, windows)


def listed(words: list[str]) -> str:
    """The words with commas between them, or "none"."""
    return ", ".join(words) if words else "none"


def _several_rules(row: Floats, series: Series, h: int, target: str, when: Naming) -> _Description:
    """Follow an orbit again, to find the rules of its last step."""
    y = series.y
    rules, count = orbits.follow(orbits.new_orbit(y, series.status, h), row, np.empty(h))
    lags = len(rules.emphasis)  # a short series cuts them
    delay = int(row[orbits.DELAY])
    changes = bool(row[orbits.CHANGES])
    step = (h - 1) % delay + 1  # from the last state that found rules

    lines = []
    heaviest = np.argsort(-np.abs(rules.weights[:count]), kind="stable")
    for i in heaviest[:_RULES_SHOWN]:
        t = rules.times[i]
        state = ", ".join(f"{value:.4g}" for value in y[t - (lags - 1) * delay : t + 1 : delay])
        conclusion = f"the latest {y[t + step] - y[t]:+.4g}" if changes else f"{y[t + step]:.4g}"
        lines += [
            f"IF   the latest values are near {state}, as they were at {when(t)}",
            f"THEN {target} = {conclusion} (weight {rules.weights[i]:.3g})",
        ]
    if count > _RULES_SHOWN:
        lines.append(f"and {count - _RULES_SHOWN} more rules, found anew as the forecast moves on")
    subject = f"the changes of {target}" if changes else target
    name = (
        f"Several rules, {lags} lags at a delay of {delay}, "
        f"width {row[orbits.WIDTH]:g}, ridge {row[orbits.RIDGE]:g}, on {subject}"
    )
    # Later steps start from forecasts, so only the first step's rules match the present.
    ends = rules.times[heaviest].tolist() if h <= delay else []
    windows = [(t - (lags - 1) * delay, t) for t in ends]
    return _Description(name, lines, _LIKE_THE_PAST, windows)


def _one_rule(row: Floats, series: Series, h: int, target: str, when: Naming) -> _Description:
    """Describe a row of the table of members."""
    y = series.y
    view = _view_used(row, y)
    kind = row[table.KIND]
    if kind == table.ANALOGUE:
        analogue = _analogue(row, view, y, series.status, h, when)
        return analogue._replace(name=f"{analogue.name}, on {_subject(view, target)}")
    if kind == table.REPEATING and view.period == 1:
        name = "Naive"
        lines = ["ALWAYS repeat the last value"]
        gist = "The last value repeats"
    elif kind == table.REPEATING:
        name = f"Seasonal naive ({view.period})"
        lines = ["ALWAYS repeat the last season"]
        gist = "The last season repeats"
    elif kind == table.DRIFTING:
        drift = row[table.PARAMETER]
        name = "Smoothed level"
        lines = [f"ALWAYS the level, plus {drift:g} of the average slope each step"]
        gist = "The recent level carries on"
    else:
        damping = row[table.PARAMETER]
        name = "Damped trend"
        lines = [f"ALWAYS the level, plus a trend that shrinks by {damping:g} each step"]
        gist = "The recent trend carries on, and fades"
    return _Description(f"{name}, on {_subject(view, target)}", lines, gist)


def _view_used(row: Floats, y: Floats) -> View:
    """A member's view, without the logs or the treatment if the series does not allow them."""
    period = int(row[table.PERIOD])
    return View(
        log=bool(row[table.LOG] and y.min() > 0),
        treatment=views.usable(int(row[table.TREATMENT]), period, len(y)),
        period=period,
    )


def _subject(view: View, target: str) -> str:
    """What a member with this view models."""
    subject = f"log {target}" if view.log else target
    if view.treatment == table.INDICES:
        return f"{subject} less its season of {view.period}"
    if view.treatment == table.DIFFERENCES:
        return f"{subject} less its value {view.period} steps before"
    return subject


def _analogue(
    row: Floats, view: View, y: Floats, status: NDArray[np.int8], h: int, when: Naming
) -> _Description:
    """Run an analogue again, to find the coefficients behind its neighbours' weights."""
    series = views.new_view(y, h, view.period)
    length, _shift, _scale = views.transform(view.log, view.treatment, view.period, series)
    status = status[len(y) - length :]  # differences lack the first values
    starts, work, ridge = analogues.workings(series.z, length, status, row, h)

    # A short series cuts both of these, so the regression knows them better than the row does.
    window = work.window
    neighbors = work.neighbors
    (z,) = series.z
    levels = work.levels[:neighbors]
    windows = z[starts[:, None] + np.arange(window)] - levels[:, None]
    windows -= row[table.INTERCEPT] * windows.mean(axis=0)
    targets = z[starts + window + h - 1] - levels
    targets -= row[table.INTERCEPT] * targets.mean()
    slopes = ops.least_squares(windows, targets, ridge, "svd")
    terms = _largest_terms(slopes[::-1])

    lost_to_differences = len(y) - length
    firsts = (starts + lost_to_differences).tolist()
    nearest = ", ".join(map(when, firsts[:_NEIGHBORS_SHOWN]))
    center = _CENTERS[int(row[table.CENTER])]
    lines = [
        f"IF   the last {window} values, less {center}, resemble the windows at {nearest}, ...",
        f"THEN expect what followed those, plus {terms}, each lag less its mean there",
    ]
    name = f"One rule, window {window}, {neighbors} neighbours"
    spans = [(first, first + window - 1) for first in firsts]
    return _Description(name, lines, _LIKE_THE_PAST, spans)


def _largest_terms(slopes: Floats) -> str:
    """The start of a sum over lags, from the slopes of lag 1, lag 2 and so on."""
    largest = np.argsort(-np.abs(slopes), kind="stable")[:_TERMS_SHOWN]
    terms = " ".join(f"{slopes[i]:+.3g} * [lag {i + 1}]" for i in largest)
    if len(slopes) > _TERMS_SHOWN:
        terms += " + ..."
    return terms

"""Each member of a pool in words, with its rule."""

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
_CENTERS = {
    table.NONE: "their usual level",
    table.MEAN: "their mean",
    table.LAST: "the last",
}


class _Description(NamedTuple):
    name: str
    lines: list[str]


def members(
    series: Series, learned: Learned, h: int, target: str, forecasts: Floats, shares: Floats
) -> list[Member]:
    """The members, heaviest first. `forecasts` and `shares` are theirs at step `h`."""
    descriptions = [_one_rule(row, series, h, target) for row in learned["members"]]
    descriptions += [_several_rules(row, series, h, target) for row in learned["orbits"]]

    described = [
        Member(name, weight=float(share), forecast=float(forecast), rules="\n".join(lines))
        for (name, lines), share, forecast in zip(descriptions, shares, forecasts, strict=True)
    ]
    return sorted(described, key=lambda member: -member.weight)


def listed(words: list[str]) -> str:
    """The words with commas between them, or "none"."""
    return ", ".join(words) if words else "none"


def _several_rules(row: Floats, series: Series, h: int, target: str) -> _Description:
    """Follow an orbit again, to find the rules of its last step."""
    y = series.y
    rules, count = orbits.follow(orbits.new_orbit(y, series.status, h), row, np.empty(h))
    lags = len(rules.emphasis)  # a short series cuts them
    delay = int(row[orbits.DELAY])
    changes = bool(row[orbits.CHANGES])
    step = (h - 1) % delay + 1  # from the last state that found rules

    lines = []
    for i in np.argsort(-np.abs(rules.weights[:count]), kind="stable")[:_RULES_SHOWN]:
        t = rules.times[i]
        state = ", ".join(f"{value:.4g}" for value in y[t - (lags - 1) * delay : t + 1 : delay])
        conclusion = f"the latest {y[t + step] - y[t]:+.4g}" if changes else f"{y[t + step]:.4g}"
        lines += [
            f"IF   the latest values are near {state}, as they were at {t}",
            f"THEN {target} = {conclusion} (weight {rules.weights[i]:.3g})",
        ]
    if count > _RULES_SHOWN:
        lines.append(f"and {count - _RULES_SHOWN} more rules, found anew as the forecast moves on")
    subject = f"the changes of {target}" if changes else target
    name = (
        f"Several rules, {lags} lags at a delay of {delay}, "
        f"width {row[orbits.WIDTH]:g}, ridge {row[orbits.RIDGE]:g}, on {subject}"
    )
    return _Description(name, lines)


def _one_rule(row: Floats, series: Series, h: int, target: str) -> _Description:
    """Describe a row of the table of members."""
    y = series.y
    view = _view_used(row, y)
    kind = row[table.KIND]
    if kind == table.ANALOGUE:
        name, lines = _analogue(row, view, y, series.status, h)
    elif kind == table.REPEATING and view.period == 1:
        name = "Naive"
        lines = ["ALWAYS repeat the last value"]
    elif kind == table.REPEATING:
        name = f"Seasonal naive ({view.period})"
        lines = ["ALWAYS repeat the last season"]
    elif kind == table.DRIFTING:
        drift = row[table.PARAMETER]
        name = "Smoothed level"
        lines = [f"ALWAYS the level, plus {drift:g} of the average slope each step"]
    else:
        damping = row[table.PARAMETER]
        name = "Damped trend"
        lines = [f"ALWAYS the level, plus a trend that shrinks by {damping:g} each step"]
    return _Description(f"{name}, on {_subject(view, target)}", lines)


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


def _analogue(row: Floats, view: View, y: Floats, status: NDArray[np.int8], h: int) -> _Description:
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
    nearest = ", ".join(str(start + lost_to_differences) for start in starts[:_NEIGHBORS_SHOWN])
    center = _CENTERS[int(row[table.CENTER])]
    lines = [
        f"IF   the last {window} values, less {center}, resemble the windows at {nearest}, ...",
        f"THEN expect what followed those, plus {terms}, each lag less its mean there",
    ]
    return _Description(f"One rule, window {window}, {neighbors} neighbours", lines)


def _largest_terms(slopes: Floats) -> str:
    """The start of a sum over lags, from the slopes of lag 1, lag 2 and so on."""
    largest = np.argsort(-np.abs(slopes), kind="stable")[:_TERMS_SHOWN]
    terms = " ".join(f"{slopes[i]:+.3g} * [lag {i + 1}]" for i in largest)
    if len(slopes) > _TERMS_SHOWN:
        terms += " + ..."
    return terms

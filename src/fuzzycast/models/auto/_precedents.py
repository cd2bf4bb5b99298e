"""The past times from which a member's forecast is made. The member is run again to find them."""

from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.ensemble import analogues, orbits, table, views

from ... import ops
from ..._checks import Floats, Ints
from ._batches import Series
from ._members import View

_LARGEST_LOG = 30.0  # of the ratio of an outcome to the forecast; it keeps the outcome finite


class Precedents(NamedTuple):
    """Windows of the members' series, nearest first."""

    lasts: Ints  # where each ends
    window: int
    weights: Floats  # in the member's forecast; some may be negative
    outcomes: Floats  # what followed each, moved by how the present differs from it
    lead: int  # the steps from a window's end to its outcome
    view: View
    compared: Floats  # the series, up to the time that the windows are like


def view_used(row: Floats, y: Floats) -> View:
    """A member's view, without the logs or the treatment if the series does not allow them."""
    period = int(row[table.PERIOD])
    return View(
        log=bool(row[table.LOG] and y.min() > 0),
        treatment=views.usable(int(row[table.TREATMENT]), period, len(y)),
        period=period,
    )


def of_analogue(row: Floats, series: Series, path: Floats) -> tuple[Precedents, Floats]:
    """Those of the last step of its `path`, and its slopes on lag 1, lag 2 and so on."""
    y = series.y
    h = len(path)
    view = view_used(row, y)
    viewed = views.new_view(y, h, view.period)
    length, _, scale = views.transform(view.log, view.treatment, view.period, viewed)
    lost = len(y) - length  # to differences
    starts, work, ridge = analogues.workings(viewed.z, length, series.status[lost:], row, h)

    # A short series cuts both of these, so the regression knows them better than the row does.
    window = work.window
    count = work.neighbors
    (z,) = viewed.z
    levels = work.levels[:count]
    windows = z[starts[:, None] + np.arange(window)] - levels[:, None]
    targets = z[starts + window + h - 1] - levels
    kept = row[table.INTERCEPT]
    slopes = ops.least_squares(
        windows - kept * windows.mean(axis=0), targets - kept * targets.mean(), ridge, "svd"
    )

    # The view is undone alike for an outcome and for the forecast, so only their gap is needed.
    level = work.levels[count]
    corrections = (z[length - window : length] - level - windows) @ slopes
    gaps = scale * (level + targets + corrections - z[length + h - 1])
    forecast = path[-1]
    outcomes = forecast * np.exp(gaps.clip(max=_LARGEST_LOG)) if view.log else forecast + gaps

    precedents = Precedents(
        lasts=starts + lost + window - 1,
        window=window,
        weights=work.weights[:count].copy(),
        outcomes=outcomes,
        lead=h,
        view=view,
        compared=y,
    )
    return precedents, slopes[::-1]


def of_orbit(row: Floats, series: Series, h: int) -> Precedents:
    """Those of step `h`. Past the first delay they are like a state that was itself forecast."""
    y = series.y
    path = np.empty(h)
    rules, count = orbits.follow(orbits.new_orbit(y, series.status, h), row, path)
    lags = len(rules.emphasis)  # a short series cuts them
    delay = int(row[orbits.DELAY])
    lead = (h - 1) % delay + 1
    compared = np.append(y, path[:-lead])
    lasts = rules.times[:count].copy()
    return Precedents(
        lasts=lasts,
        window=(lags - 1) * delay + 1,
        weights=rules.weights[:count].copy(),
        outcomes=y[lasts + lead] + row[orbits.CHANGES] * (compared[-1] - y[lasts]),
        lead=lead,
        view=View(log=False),
        compared=compared,
    )


def like_now(row: Floats, series: Series, h: int) -> Precedents:
    """Those from which an orbit sets out, with what followed them after `h` steps."""
    first = of_orbit(row, series, h=1)
    y = series.y
    has_outcome = first.lasts + h < len(y)
    lasts = first.lasts[has_outcome]
    outcomes = y[lasts + h] + row[orbits.CHANGES] * (y[-1] - y[lasts])
    return first._replace(
        lasts=lasts, weights=first.weights[has_outcome], outcomes=outcomes, lead=h
    )

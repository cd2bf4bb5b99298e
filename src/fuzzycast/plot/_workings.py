"""What a forecast rests on: past windows, fuzzy sets, a swarm's search, or a pool's members."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, Ints
from ..core import Model, Stamps, check_model
from ..ops import Partition
from ._canvas import (
    BLUE,
    INK,
    MUTED,
    ORANGE,
    SKY_BLUE,
    VERMILION,
    Destination,
    Figure,
    canvas,
    finish,
    legend,
    plain,
    stamp_axis,
    subject_of,
)

_MOST_WINDOWS = 25
_MOST_DATES = 8
_MOST_JOINED = 500  # values; lines between more would hide the sets
_MOST_SET_LABELS = 35  # that fit, one above the other
_MOST_MEMBERS = 12
_LONGEST_MEMBER_NAME = 80  # characters


def _require_part(model: Any, attribute: str, part: str) -> None:
    if not hasattr(check_model(model), attribute):
        raise ValueError(f"{model.name} has no {part} to draw")


def neighbors(
    model: Model, h: int = 1, *, known: ArrayLike | None = None, path: Destination = None
) -> Figure:
    """The past windows that a local forecast drew on, and what followed them.

    Parameters
    ----------
    model : LocalNeuroFuzzy
        A fitted one.
    h : int
        The step to explain.
    known : (h, k) array, optional
        The next values of the covariates known in advance.
    path : str or path, optional
        Also write the picture there, as .png, .svg or .pdf.

    Returns
    -------
    matplotlib Figure

    Examples
    --------
    >>> figure = fc.plot.neighbors(fc.LocalNeuroFuzzy().fit(fc.datasets.sunspots()), h=3)
    """
    _require_part(model, "window", "neighbours")
    state = model._fitted_state()
    y = state.history.y
    settings = model.settings()
    window = settings["window"]
    used = np.asarray(model._explained(h, known, with_band=False).neighbors)
    shown = used[:_MOST_WINDOWS]

    figure, (top, bottom) = canvas(rows=2, size=(10, 6), height_ratios=[1, 2.2])
    _mark_windows(top, Stamps(state.history), y, shown, window)
    title = f"{plain(state.names[0])}: the nearest {len(shown)} of {len(used)} windows used"
    top.set_title(title, loc="left")

    recent = y[-window:]
    for rank, start in enumerate(shown):
        stretch = y[start : start + window + h]
        if settings["center"]:
            stretch = stretch + (recent.mean() - stretch[:window].mean())
        _draw_neighbor(bottom, stretch, window, rank)
    _draw_present(bottom, recent, model.predict(h, known=known))
    _date_steps(bottom, Stamps(state.history, h), now=len(y) - 1, steps=range(1 - window, h + 1))
    return finish(figure, path)


def _mark_windows(axes: Any, stamps: Stamps, y: Floats, starts: Ints, window: int) -> None:
    """The whole series, with the past windows and the present one picked out."""
    times = stamps.values()
    stamp_axis(axes, stamps)
    axes.plot(times, y, color=MUTED, linewidth=0.8)
    for start in starts:
        positions = np.arange(start, start + window)
        axes.plot(times[positions], y[positions], color=BLUE, linewidth=1.3)
    present = np.arange(len(y) - window, len(y))
    axes.plot(times[present], y[present], color=INK, linewidth=2)


def _draw_neighbor(axes: Any, stretch: Floats, window: int, rank: int) -> None:
    """A past window that ends at step 0, and what followed it. Nearer ones are darker."""
    steps = np.arange(len(stretch)) - (window - 1)
    before = steps <= 0
    after = steps >= 0
    style = {"alpha": 0.6 - 0.45 * rank / _MOST_WINDOWS, "linewidth": 1}
    (past_line,) = axes.plot(steps[before], stretch[before], color=BLUE, **style)
    (sequel_line,) = axes.plot(steps[after], stretch[after], color=ORANGE, **style)
    if rank == 0:
        past_line.set_label("similar past windows")
        sequel_line.set_label("what followed them")


def _draw_present(axes: Any, recent: Floats, forecasts: Floats) -> None:
    """The present window, which ends at step 0, and the forecasts that continue it."""
    style = {"linewidth": 2.5, "markersize": 4}
    axes.plot(np.arange(1 - len(recent), 1), recent, "o-", color=INK, label="now", **style)
    axes.plot(
        np.arange(len(forecasts) + 1),
        np.append(recent[-1], forecasts),
        "o-",
        color=VERMILION,
        markevery=slice(1, None),
        label="forecast",
        **style,
    )
    axes.axvline(0, color=MUTED, linewidth=0.8, linestyle=":")
    legend(axes)


def _date_steps(axes: Any, stamps: Stamps, now: int, steps: range) -> None:
    """Label an axis of steps from `now` with the stamps of the present window and the forecast."""
    axes.locator_params(axis="x", integer=True, nbins=_MOST_DATES)
    if stamps.are_positions:
        axes.set_xlabel("steps from now")
        return
    ticks = [round(tick) for tick in axes.get_xticks() if round(tick) in steps]
    axes.set_xticks(ticks, [stamps.at(now + tick).replace(" ", "\n") for tick in ticks])


def partition(model: Model, *, path: Destination = None) -> Figure:
    """A fuzzy time series model's intervals over the series, and how many values each holds.

    Parameters
    ----------
    model : FuzzyTimeSeries, NeuralFTS or Type2FTS
        A fitted one.
    path : str or path, optional
        Also write the picture there, as .png, .svg or .pdf.

    Returns
    -------
    matplotlib Figure

    Examples
    --------
    >>> figure = fc.plot.partition(fc.FuzzyTimeSeries().fit(fc.datasets.enrollments()))
    """
    _require_part(model, "intervals", "partition")
    state = model._fitted_state()
    sets = model.intervals()  # type: ignore[attr-defined]
    observed = state.history.observed
    values = state.history.y if observed is None else np.where(observed, state.history.y, np.nan)
    subject = plain(state.names[0])
    if model.settings()["difference"]:
        values = np.diff(values)
        subject = f"Changes in {subject}"
    shades = [SKY_BLUE if i % 2 else BLUE for i in range(len(sets))]

    figure, (left, right) = canvas(columns=2, size=(10, 5), sharey=True, width_ratios=[4, 1])
    left.grid(False)
    stamps = Stamps(state.history)
    times = stamps.values()[state.history.size - len(values) :]
    style = ".-" if len(values) <= _MOST_JOINED else "."
    left.plot(times, values, style, color=INK, linewidth=1, markersize=3)
    for low, high, shade in zip(sets.lows, sets.highs, shades, strict=True):
        left.axhspan(low, high, color=shade, alpha=0.22, linewidth=0)
    left.set_title(f"{subject}: {len(sets)} fuzzy sets", loc="left")
    stamp_axis(left, stamps)
    _draw_counts(right, sets, shades)
    return finish(figure, path)


def _draw_counts(axes: Any, sets: Partition, shades: list[str]) -> None:
    """A bar for each set, as long as the number of values in it, with a line at its centre."""
    heights = sets.highs - sets.lows
    axes.barh(sets.lows, width=sets.counts, height=heights, align="edge", color=shades)
    if len(sets) <= _MOST_SET_LABELS:
        axes.hlines(sets.centers, xmin=0, xmax=sets.counts, color=INK, linewidth=0.8)
    axes.grid(False)
    axes.locator_params(axis="x", integer=True, nbins=3)

    # The names stand in the margin, as many as have room.
    least_gap = np.ptp(axes.get_ylim()) / _MOST_SET_LABELS
    latest = -np.inf
    for i, center in enumerate(sets.centers):
        if center - latest >= least_gap:
            margin = ("axes fraction", "data")
            axes.annotate(
                f" A{i + 1}", (1, center), xycoords=margin, va="center", fontsize="x-small"
            )
            latest = center
    axes.set_xlabel("values held")


def convergence(model: Model, *, path: Destination = None) -> Figure:
    """The best fitness that a swarm had found at each iteration.

    Parameters
    ----------
    model : FuzzyTimeSeries or Type2FTS
        One that was fitted with a `tuner`.
    path : str or path, optional
        Also write the picture there, as .png, .svg or .pdf.

    Returns
    -------
    matplotlib Figure

    Examples
    --------
    >>> model = fc.FuzzyTimeSeries(tuner=fc.PSO()).fit(fc.datasets.enrollments())
    >>> figure = fc.plot.convergence(model)
    """
    _require_part(model, "convergence", "swarm")
    fitness = model.convergence()  # type: ignore[attr-defined]
    tuner = model.settings()["tuner"]
    scored_on = "held out" if tuner.holdout else "in sample"

    figure, (axes,) = canvas(size=(7, 4))
    axes.step(range(len(fitness)), fitness, where="post", color=BLUE)
    axes.set(xlabel="iteration", ylabel=f"{tuner.metric.upper()}, {scored_on}")
    axes.set_title(f"The best of {tuner.particles} particles", loc="left")
    return finish(figure, path)


def members(
    model: Model, h: int = 1, *, known: ArrayLike | None = None, path: Destination = None
) -> Figure:
    """The heaviest members of Auto's pool, with their weights and their forecasts.

    Members forecast the series without the effects of the calendar and the covariates.

    Parameters
    ----------
    model : Auto
        A fitted one.
    h : int
        The step to explain.
    known : (h, k) array, optional
        The next values of the covariates known in advance.
    path : str or path, optional
        Also write the picture there, as .png, .svg or .pdf.

    Returns
    -------
    matplotlib Figure

    Examples
    --------
    >>> figure = fc.plot.members(fc.Auto().fit(fc.datasets.sunspots()))
    """
    explanation = check_model(model)._explained(h, known, with_band=False)
    if not explanation.members:
        raise ValueError(f"{model.name} has no members to draw")
    heaviest = [member for member in explanation.members[:_MOST_MEMBERS] if member.weight > 0]
    shown = heaviest[::-1]  # rows are drawn from the bottom up
    rows = range(len(shown))

    figure, (left, right) = canvas(columns=2, size=(12, 2 + 0.3 * len(shown)), sharey=True)
    left.barh(rows, [100 * member.weight for member in shown], color=BLUE)
    names = [member.name[:_LONGEST_MEMBER_NAME] for member in shown]
    left.set_yticks(rows, names, fontsize="small")
    left.set_xlabel("weight, %")

    right.plot([member.forecast for member in shown], rows, "o", color=BLUE)
    combined = sum(member.weight * member.forecast for member in explanation.members)
    label = "combined"
    if explanation._rounded(combined) != explanation._rounded(explanation.forecast):
        label += f", which other effects take to {explanation._rounded(explanation.forecast)}"
    right.axvline(combined, color=VERMILION, label=label)
    right.locator_params(axis="x", nbins=4)
    right.set_xlabel("forecast")
    figure.suptitle(f"{subject_of(explanation)}: the heaviest members")
    legend(right)
    return finish(figure, path)

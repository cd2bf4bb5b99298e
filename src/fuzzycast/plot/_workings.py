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
)

_MOST_WINDOWS = 25
_MOST_SET_LABELS = 25
_MOST_MEMBERS = 12
_LONGEST_MEMBER_NAME = 80  # characters


def _require_part(model: Any, attribute: str, part: str) -> None:
    if not hasattr(check_model(model), attribute):
        raise ValueError(f"{model.name} has no {part} to draw")


def neighbors(
    model: Model, h: int = 1, *, known: ArrayLike | None = None, path: Destination = None
) -> Figure:
    """The past windows that a local forecast `h` steps ahead drew on, and what followed them."""
    _require_part(model, "window", "neighbours")
    state = model._fitted_state()
    y = state.history.y
    settings = model.settings()
    window = settings["window"]
    used = np.asarray(model.explain(h, known=known).neighbors)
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
    axes.set_xlabel("steps from now")
    axes.locator_params(axis="x", integer=True)
    legend(axes, ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1))


def partition(model: Model, *, path: Destination = None) -> Figure:
    """A fuzzy time series model's intervals over the series, and how many values each holds."""
    _require_part(model, "intervals", "partition")
    state = model._fitted_state()
    sets = model.intervals()  # type: ignore[attr-defined]
    values = state.history.y
    subject = plain(state.names[0])
    if model.settings()["difference"]:
        values = np.diff(values)
        subject = f"Changes in {subject}"
    shades = [SKY_BLUE if i % 2 else BLUE for i in range(len(sets))]

    figure, (left, right) = canvas(columns=2, size=(10, 5), sharey=True, width_ratios=[4, 1])
    left.grid(False)
    stamps = Stamps(state.history)
    times = stamps.values()[state.history.size - len(values) :]
    left.plot(times, values, ".-", color=INK, linewidth=1, markersize=3)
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
    axes.hlines(sets.centers, xmin=0, xmax=sets.counts, color=INK, linewidth=0.8)
    stride = 1 + len(sets) // _MOST_SET_LABELS
    for i in range(0, len(sets), stride):
        bar_end = (sets.counts[i], sets.centers[i])
        axes.annotate(f" A{i + 1}", bar_end, va="center", fontsize="x-small")
    axes.set_xlabel("values held")


def convergence(model: Model, *, path: Destination = None) -> Figure:
    """The swarm's best fitness at each iteration."""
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
    """The heaviest members of Auto's pool: their weights, and their forecasts `h` steps ahead."""
    explanation = check_model(model).explain(h, known=known)
    if not explanation.members:
        raise ValueError(f"{model.name} has no members to draw")
    heaviest = explanation.members[:_MOST_MEMBERS]
    shown = heaviest[::-1]  # rows are drawn from the bottom up
    rows = range(len(shown))

    figure, (left, right) = canvas(columns=2, size=(12, 1.5 + 0.3 * len(shown)), sharey=True)
    left.barh(rows, [100 * member.weight for member in shown], color=BLUE)
    names = [member.name[:_LONGEST_MEMBER_NAME] for member in shown]
    left.set_yticks(rows, names, fontsize="small")
    left.set_xlabel("weight, %")

    right.plot([member.forecast for member in shown], rows, "o", color=BLUE)
    right.axvline(explanation.forecast, color=VERMILION, label="combined")
    when = explanation.when or f"{h} ahead"
    right.set_xlabel(f"{plain(explanation.target)}, {when}")
    legend(right)
    return finish(figure, path)

"""The look that all pictures share, and writing them."""

import os
from pathlib import Path
from typing import Any

from .._digits import Ruler, number
from ..core import Explanation, Stamps
from ..io import replacing

try:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.figure import Figure
    from matplotlib.text import Text
    from matplotlib.ticker import Formatter, MaxNLocator, StrMethodFormatter
except ImportError:
    raise ImportError('plots need matplotlib: pip install ".[plot]"') from None

Destination = str | os.PathLike[str] | None

INK = "#222222"
MUTED = "#8a8a8a"

# The first six are from Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072b2"
VERMILION = "#d55e00"
_GREEN = "#009e73"
_PINK = "#cc79a7"
ORANGE = "#e69f00"
SKY_BLUE = "#56b4e9"
_PURPLE = "#7f3c8d"
_OLIVE = "#6b6b00"
_COLORS = (BLUE, VERMILION, _GREEN, _PINK, ORANGE, SKY_BLUE, _PURPLE, _OLIVE)

_DOTS_AN_INCH = 130
_LONGEST_LABEL = 60  # characters
_FORMATS = ("png", "svg", "pdf")
_LEGEND_COLUMNS = 6

# For ticks that lie years, months, days, hours, minutes and seconds apart. Each says its whole date.
_DATE_FORMATS = (
    "%Y",
    "%b\n%Y",
    "%d %b\n%Y",
    "%H:%M\n%Y-%m-%d",
    "%H:%M\n%Y-%m-%d",
    "%Y-%m-%d\n%H:%M:%S.%f",  # which loses the zeros at its end
)


class _Numbers(Formatter):
    """Ticks as the explanations print numbers, with no factor or offset in the axis' corner."""

    def format_ticks(self, values: Any) -> list[str]:
        if len(values) < 2:
            return [number(value) for value in values]
        ruler = Ruler.of(max(map(abs, values)), spread=values[1] - values[0])
        return [ruler.brief(value) for value in values]

    def __call__(self, x: float, pos: int | None = None) -> str:
        return number(x)


def color(i: int) -> str:
    """The colour of the i-th of several things."""
    return _COLORS[i % len(_COLORS)]


def canvas(
    *, rows: int = 1, columns: int = 1, size: tuple[float, float] = (10, 4), **layout: Any
) -> tuple[Figure, Any]:
    """A figure of `size` inches, and its axes in a flat array."""
    figure = Figure(figsize=size, layout="constrained", dpi=_DOTS_AN_INCH)
    grid = figure.subplots(rows, columns, squeeze=False, **layout).ravel()
    for axes in grid:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", alpha=0.2)
        axes.xaxis.set_major_formatter(_Numbers())
        axes.yaxis.set_major_formatter(_Numbers())
    return figure, grid


def time_axis(axes: Any, stamps: Any) -> None:
    """Mark the x axis with dates or with whole numbers, to suit the stamps."""
    if stamps.dtype.kind == "M":
        locator = AutoDateLocator(maxticks=9)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(_date_formatter(locator))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:z.0f}"))  # a year has no comma


def _date_formatter(locator: AutoDateLocator) -> Formatter:
    formats = list(_DATE_FORMATS)
    return ConciseDateFormatter(locator, formats=formats, zero_formats=formats, show_offset=False)


def stamp_axis(axes: Any, stamps: Stamps) -> None:
    """`time_axis` for a fitted model's steps, which says so if they are mere positions."""
    time_axis(axes, stamps.values())
    if stamps.are_positions:
        axes.set_xlabel("position")


def legend(axes: Any, columns: int = _LEGEND_COLUMNS) -> None:
    """That of these axes, under the whole picture, where it covers nothing."""
    handles, labels = axes.get_legend_handles_labels()
    axes.figure.legend(
        handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize="small"
    )


def plain(name: Any) -> str:
    """A user's text as a label."""
    characters = [each if each.isprintable() else " " for each in str(name)]
    text = "".join(characters[:_LONGEST_LABEL])
    if text.startswith("_"):  # which would hide it from legends
        return f" {text}"
    return text


def subject_of(explanation: Explanation) -> str:
    """Such as "sales for 2025-12-25"."""
    if explanation.when:
        return f"{plain(explanation.target)} for {explanation.when}"
    return f"{plain(explanation.target)}, {explanation._lead} ahead"


def finish(figure: Figure, path: Destination) -> Figure:
    """Return the figure, after writing it to `path` if there is one."""
    for text in figure.findobj(Text):  # users' names are text, never mathematics
        text.set_parse_math(False)
        text.set_usetex(False)
    if path is not None:
        kind = _file_format(path)
        with replacing(path) as file:
            figure.savefig(file, format=kind)
    return figure


def _file_format(path: str | os.PathLike[str]) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _FORMATS:
        raise ValueError(
            f"a picture's name must end in .png, .svg or .pdf, got {os.fspath(path)!r}"
        )
    return suffix

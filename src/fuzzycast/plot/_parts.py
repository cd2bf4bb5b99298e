"""The parts of a forecast, as a waterfall."""

import numpy as np
from numpy.typing import ArrayLike

from ..core import Model, check_model
from ._canvas import (
    BLUE,
    INK,
    MUTED,
    VERMILION,
    Destination,
    Figure,
    canvas,
    finish,
    plain,
    subject_of,
)


def parts(
    model: Model, h: int = 1, *, known: ArrayLike | None = None, path: Destination = None
) -> Figure:
    """How a forecast adds up, from its level to each season and effect, as a waterfall.

    Parameters
    ----------
    model : Model
        A fitted model whose explanation has `parts`, such as `Auto`.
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
    >>> figure = fc.plot.parts(fc.Auto().fit(fc.datasets.sunspots()), h=3)
    """
    explanation = check_model(model)._explained(h, known, with_band=False)
    if not explanation.parts:
        raise ValueError(f"{model.name} has no parts to draw; fc.Auto() has")
    changes = [amount for _, amount in explanation._visible_changes()]
    level = explanation.forecast - sum(changes)
    totals = np.cumsum([level, *changes])
    rows = np.arange(len(totals) + 1)
    amounts = [level, *changes, explanation.forecast]
    shades = [MUTED, *(BLUE if change >= 0 else VERMILION for change in changes), INK]

    figure, (axes,) = canvas(size=(9, 1.6 + 0.45 * len(rows)))
    axes.grid(False)
    starts = np.array([0, *totals[:-1], 0])
    axes.barh(rows, amounts, left=starts, height=0.6, color=shades)
    axes.vlines(totals, rows[:-1] - 0.3, rows[1:] + 0.3, color=MUTED, linewidth=0.8)
    names, texts = zip(*explanation._printed_parts(most=len(totals)), strict=True)
    for row, start, amount, text in zip(rows, starts, amounts, texts, strict=True):
        right_end = (max(start, start + amount), row)
        axes.annotate(f" {text}", right_end, va="center")
    axes.use_sticky_edges = False
    axes.margins(x=0.15)
    axes.locator_params(axis="x", nbins=6)
    axes.set_yticks(rows, [plain(name) for name in names])
    axes.invert_yaxis()
    axes.set_title(f"{subject_of(explanation)}: how it adds up", loc="left")
    return finish(figure, path)

"""A rule base, as a grid of membership functions."""

from textwrap import fill
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, Ints
from .._digits import number
from ..core import Model, check_model
from ..ops import RuleBase
from ._canvas import INK, Destination, Figure, canvas, color, finish, plain

_MOST_RULES = 8
_MOST_INPUTS = 6
_WIDTHS_SHOWN = 2  # on either side of a centre, by when the membership is under 2%
_LEAST_SHARE = 0.01
_LABEL_WIDTH = 24  # characters that fit under a column
_CURVE_POINTS = 200


def rules(
    source: Model | RuleBase,
    h: int = 1,
    *,
    known: ArrayLike | None = None,
    path: Destination = None,
) -> Figure:
    """Membership functions and slopes, with a row for each rule and a column for each input.

    It shows up to eight rules and six inputs. For a model, it also marks the inputs' present values,
    and gives each rule's share and output.

    Parameters
    ----------
    source : Model or RuleBase
        A fitted model that has TSK rules, or the rules themselves.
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
    >>> figure = fc.plot.rules(fc.GFNN().fit(fc.datasets.sunspots()))
    """
    base, query = _rules_and_query(source, h, known)
    shares = np.ones(len(base)) if query is None else base.strengths(query[None])[0]
    strongest = np.argsort(-shares, kind="stable")[:_MOST_RULES]
    shown = np.sort(strongest)
    inputs = min(len(base.inputs), _MOST_INPUTS)

    size = (2.5 + 1.9 * inputs, 1.2 + 1.1 * len(shown))
    figure, axes = canvas(rows=len(shown), columns=inputs, size=size, sharex="col", sharey=True)
    grid = axes.reshape(len(shown), inputs)
    for i in range(inputs):
        _draw_input(grid[:, i], base, shown, i, query)

    for cell, rule in zip(grid[:, 0], shown, strict=True):
        label = f"Rule {rule + 1}"
        if query is not None:
            output = base.coefficients[rule] @ np.append(1, query)
            share = f"{shares[rule]:.0%}" if shares[rule] >= _LEAST_SHARE else "under 1%"
            label += f": {share}\ngives {number(output)}"
        cell.set_ylabel(label, rotation=0, ha="right", va="center")

    title = f"Rules for {plain(base.target)}"
    if len(shown) < len(base):
        title += f", the strongest {len(shown)} of {len(base)}"
    if inputs < len(base.inputs):
        title += f", on {inputs} of {len(base.inputs)} inputs"
    if query is not None:
        title += "; lines mark the inputs now"
    figure.suptitle(title, fontsize="medium")
    return finish(figure, path)


def _rules_and_query(
    source: Model | RuleBase, h: int, known: ArrayLike | None
) -> tuple[RuleBase, Floats | None]:
    """The rules and, for a model, the inputs at which it evaluates them."""
    if isinstance(source, RuleBase):
        return source, None
    explanation = check_model(source)._explained(h, known, with_band=False)
    if explanation.rules is None:
        raise ValueError(f"{explanation.model} has no rule base to draw")
    return explanation.rules, explanation.query


def _draw_input(cells: Any, base: RuleBase, shown: Ints, i: int, query: Floats | None) -> None:
    """The column of input `i`: its membership function in each of the rules `shown`."""
    x = _points_covering(base.centers[shown, i], base.widths[shown, i])
    cells[-1].set_xlabel(fill(plain(base.inputs[i]), _LABEL_WIDTH), fontsize="small")
    for cell, rule in zip(cells, shown, strict=True):
        distance = (x - base.centers[rule, i]) / base.widths[rule, i]
        cell.fill_between(x, np.exp(-(distance**2)), color=color(rule), alpha=0.35)
        slope = base.coefficients[rule, i + 1]  # the intercept comes first
        cell.set_title(f"slope {slope:+.3g}", fontsize="x-small", loc="right", pad=2)
        cell.locator_params(axis="x", nbins=3)
        cell.tick_params(labelsize="x-small")
        if query is not None:
            cell.axvline(query[i], color=INK, linewidth=1.2)


def _points_covering(centers: Floats, widths: Floats) -> Floats:
    """Even points under all these bells. One of infinite width counts by its centre alone."""
    reach = _WIDTHS_SHOWN * np.where(np.isinf(widths), 0, widths)
    low = (centers - reach).min()
    high = (centers + reach).max()
    if low == high:
        return np.linspace(low - 1, high + 1, _CURVE_POINTS)
    return np.linspace(low, high, _CURVE_POINTS)

"""`fuzzycast explain`: the workings of one forecast, in words and in a picture."""

from typing import Any

from ..core import Explanation, Model
from ._fit import fit_to_file
from ._one_series import known_at, next_stamps
from ._options import Choice, Data
from ._output import check_picture_path
from ._saved import is_model_file, open_saved
from ._terminal import say


def _choose_picture(model: Model, explanation: Explanation, wanted: str | None) -> str:
    """The picture that the user wants, or else the first that the model has."""
    is_possible = {
        "parts": bool(explanation.parts),
        "neighbors": explanation.neighbors is not None,
        "rules": explanation.rules is not None,
        "partition": explanation.intervals is not None,
        "convergence": getattr(model, "tuner", None) is not None,
        "members": bool(explanation.members),
    }
    pictures = [name for name, possible in is_possible.items() if possible]
    if not wanted and pictures:
        return pictures[0]
    if wanted and wanted in pictures:
        return wanted
    raise ValueError(f"the pictures for {model.name} are: {', '.join(pictures) or 'none'}")


def _draw(picture: str, model: Model, h: int, known: Any, path: str) -> None:
    from .. import plot

    draw = getattr(plot, picture)
    if picture in ("partition", "convergence"):  # these show the fit, not one forecast
        draw(model, path=path)
    else:
        draw(model, h=h, known=known, path=path)


def run(
    source: str,
    data: Data,
    choice: Choice,
    *,
    h: int,
    plot_path: str | None,
    picture: str | None,
    full: bool,
) -> None:
    check_picture_path(plot_path, source)
    if is_model_file(source):
        fitted, _ = open_saved(source, data)
    else:
        fitted = fit_to_file(source, data, choice)
    model = fitted.model
    known = known_at(fitted, next_stamps(fitted, h))
    explanation = model.explain(h, known=known)
    if plot_path:
        _draw(_choose_picture(model, explanation, picture), model, h, known, plot_path)
    say(explanation.full() if full else str(explanation))

"""`fuzzycast explain`: the workings of one forecast, in words and in a picture."""

from typing import Any

from .. import _checks
from ..core import Explanation, Model
from ._fit import fit
from ._fitted import Fitted, several_series
from ._input import check_future, load, models_of, series_names
from ._models import build
from ._options import Choice, Data
from ._output import check_picture_path
from ._saved import is_saved_file, open_saved
from ._terminal import say


def _fit_one(source: str, data: Data, choice: Choice) -> tuple[Fitted, Any]:
    """The fit of a file's one series, and the rows with the next values of known covariates."""
    models = models_of(choice)
    loaded = load(source, data)
    if loaded.series_count > 1:
        raise ValueError(several_series(series_names(loaded.frame)))
    return fit(loaded, data, models, fallback=None), loaded.future


def _chosen_model(fitted: Fitted, choice: Choice) -> str | None:
    """Which of several saved models --model names."""
    if len(fitted.model_names) == 1 or not choice.model:
        return None
    (wanted,) = choice.model
    return wanted if wanted in fitted.model_names else build([wanted])[0].name


def _choose_picture(model: Model, explanation: Explanation, wanted: str | None) -> str:
    """The picture that the user wants, or else the first that the model has."""
    is_possible = {
        "neighbors": explanation.neighbors is not None,
        "rules": explanation.rules is not None,
        "partition": explanation.intervals is not None,
        "convergence": getattr(model, "tuner", None) is not None,
        "parts": bool(explanation.parts),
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
    _checks.horizon("--horizon", h)
    if len(build(choice.model)) > 1:
        raise ValueError("this command takes one --model")
    future = None
    if is_saved_file(source):
        fitted, data = open_saved(source, data)
        if fitted.layout.known:
            raise ValueError(
                f"{source} lacks the next values of its --known columns; explain the file of data "
                "instead, with rows for those dates"
            )
    else:
        fitted, future = _fit_one(source, data, choice)
    check_future(fitted.layout, future)

    series = fitted.find_series(data.series)
    model, known = fitted.state.ready_to_explain(series, h, _chosen_model(fitted, choice), future)
    explanation = model.explain(h, known=known)
    if plot_path:
        _draw(_choose_picture(model, explanation, picture), model, h, known, plot_path)
    say(explanation.full() if full else str(explanation))

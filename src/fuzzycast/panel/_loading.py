"""`fc.load`, which reads the file of a model or of a panel."""

import os
from typing import Any

from ..core import Model
from ..models import load as load_model
from . import _saving
from ._fitted import FittedPanel
from ._forecaster import Forecaster
from ._options import fitting_options

# In a panel's header, the id of the one series whose model `load` gives in place of the panel.
LONE_SERIES = "lone_series"


def load(path: str | os.PathLike[str]) -> Model | Forecaster:
    """Read what `Model.save`, `Forecaster.save` or `fuzzycast fit` wrote. No code is run from it.

    Parameters
    ----------
    path : str or path
        The file.

    Returns
    -------
    Model or Forecaster
        What was saved, fitted if it was saved so. A file of `fuzzycast fit` gives a `Model` if it
        has one model of one series, and otherwise a `Forecaster`.

    Examples
    --------
    >>> fc.Naive().fit([3, 5, 4]).save("model.fzc")
    >>> fc.load("model.fzc").predict(1).tolist()
    [4.0]
    """
    if not _saving.holds_a_panel(path):
        return load_model(path)
    state, header = load_panel(path)
    if LONE_SERIES in header:
        return state.model_for(header[LONE_SERIES], None)
    return Forecaster._of(state)


def load_panel(path: str | os.PathLike[str]) -> tuple[FittedPanel, dict[str, Any]]:
    """The panel, and the file's header."""
    with _saving.read(path) as saved:
        state = FittedPanel.restored(fitting_options(**saved.arguments), saved.rows, saved.fits)
    return state, saved.header

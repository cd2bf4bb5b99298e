"""Building a model again from its saved file."""

import os
import sys
from typing import Any

from .._notices import silenced
from ..core import Model, model_classes, read_saved
from .fts import PSO

_NESTED_CLASSES = {"PSO": PSO}  # what may stand as the value of a setting

# A pickle names its classes' modules. These are those of version 0.1.0, by the package that now
# exports their classes.
_FORMER_MODULES = {
    "fuzzycast.core": "_base _explanation _history",
    "fuzzycast.models": (
        "_auto _auto._model _constructive _fts _gfnn _local _mlp _naive _neural_fts _neurofuzzy "
        "_swarm _type2"
    ),
}
for _package, _names in _FORMER_MODULES.items():
    for _name in _names.split():
        sys.modules[f"fuzzycast.models.{_name}"] = sys.modules[_package]


def load(path: str | os.PathLike[str]) -> Model:
    """Read the file of one model. No code is run from it."""
    model, _ = load_with_header(path)
    return model


def load_with_header(path: str | os.PathLike[str]) -> tuple[Model, dict[str, Any]]:
    with read_saved(path) as (header, state):
        model = build_model(header)
        if state is not None:
            model._restore(state)
    return model, header


def build_model(description: dict[str, Any]) -> Model:
    with silenced():  # whoever made the model was told of any ignored setting
        return _build(description, model_classes())


def _build(description: dict[str, Any], classes: dict[str, Any]) -> Any:
    if description["class"] not in classes:
        raise ValueError(f"{description['class']!r:.60} is not one of fuzzycast's models")
    settings = {
        name: _build(value, _NESTED_CLASSES) if isinstance(value, dict) else value
        for name, value in description["settings"].items()
    }
    return classes[description["class"]](**settings)

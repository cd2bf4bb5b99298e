"""Models by name, with settings from the command line."""

import inspect
from collections.abc import Sequence
from typing import Any

from ..core import Model
from ..models import PSO, model_classes

_SHORT_NAMES = {
    "local": "LocalNeuroFuzzy",
    "global": "NeuroFuzzy",
    "constructive": "ConstructiveFuzzy",
    "fts": "FuzzyTimeSeries",
    "type2": "Type2FTS",
    "mlp": "MLPEnsemble",
}
_CONSTANTS = {"none": None, "true": True, "false": False}
_NAME_WIDTH = 34  # in the catalogue


def _folded(name: str) -> str:
    return name.lower().replace("-", "").replace("_", "")


def _model_class(name: str) -> type[Model]:
    """The class of that name or short name, whatever its letter case, hyphens and underscores."""
    classes = {_folded(own): kind for own, kind in model_classes().items()}
    full_name = _SHORT_NAMES.get(name.lower(), name)
    if _folded(full_name) not in classes:
        raise ValueError(f"unknown model {name!r}; choose from {', '.join(model_classes())}")
    return classes[_folded(full_name)]


def _value(text: str) -> Any:
    """24, 0.5, true, none, a word, or a list such as 1,3 or [4]."""
    if "," in text or text.startswith("["):
        items = [item.strip() for item in text.strip("[]()").split(",")]
        return [_value(item) for item in items if item]
    for convert in (int, float):
        try:
            return convert(text)
        except ValueError:
            continue
    return _CONSTANTS.get(text.lower(), text)


def _settings(pairs: Sequence[str]) -> dict[str, Any]:
    """The settings in NAME=VALUE pairs. Those named tuner.NAME make up a swarm."""
    settings: dict[str, Any] = {}
    swarm: dict[str, Any] = {}
    for pair in pairs:
        full_name, equals, text = pair.partition("=")
        if not equals:
            raise ValueError(f"--set takes NAME=VALUE, got {pair!r}")
        owner, _, name = full_name.replace("-", "_").rpartition(".")
        value = text if name == "alias" else _value(text)
        if not owner:
            settings[name] = value
        elif owner == "tuner" and name in PSO().settings():
            swarm[name] = value
        else:
            raise ValueError(
                f"unknown setting {pair!r}; the tuner has {', '.join(PSO().settings())}"
            )
    if swarm or str(settings.get("tuner")).lower() == "pso":
        settings["tuner"] = PSO(**swarm)
    return settings


def _check_offered(settings: dict[str, Any], classes: list[type[Model]]) -> None:
    offered: dict[str, Any] = {}
    for kind in classes:
        offered |= kind().settings()
    for name in settings:
        if name not in offered:
            raise ValueError(
                f"there is no option or setting {name!r}; "
                f"the model's settings are {', '.join(offered)}"
            )


def build(names: Sequence[str] | None, pairs: Sequence[str] | None = None) -> list[Model]:
    """One of each named model. Each setting goes to the models that have it, and some model must."""
    classes = []
    for name in ",".join(names or ["auto"]).split(","):
        kind = _model_class(name.strip())
        if kind not in classes:
            classes.append(kind)
    settings = _settings(pairs or [])
    _check_offered(settings, classes)

    models = []
    for kind in classes:
        offered = kind().settings()
        own_settings = {name: value for name, value in settings.items() if name in offered}
        models.append(kind(**own_settings))
    return models


def describe(name: str) -> str:
    """A model's docstring and its default settings."""
    kind = _model_class(name)
    defaults = ", ".join(f"{setting}={value!r}" for setting, value in kind().settings().items())
    docstring, _, _python_examples = (inspect.getdoc(kind) or "").partition("\n\nExamples\n")
    return f"{docstring}\n\nDefaults\n--------\n{defaults}"


def catalogue() -> str:
    """A line for each model: its names, and the first line of its docstring."""
    short_names = {full: short for short, full in _SHORT_NAMES.items()}
    lines = []
    for name, kind in sorted(model_classes().items()):
        label = f"{name} ({short_names[name]})" if name in short_names else name
        docstring = inspect.getdoc(kind) or ""
        lines.append(label.ljust(_NAME_WIDTH) + docstring.splitlines()[0])
    return "\n".join(lines)

"""The public names and their signatures. After adding to them: python -m tests.public_api

The record maps each name to its parameters, each written as one word:

    "y"             required
    "h=1"           has a default
    "*known=None"   can only be given by keyword, as can a command's options
    "**values"      takes any further positional arguments
    "***settings"   takes any further keywords
"""

import dataclasses
import inspect
import json
from importlib import import_module
from inspect import Parameter
from pathlib import Path

from typer.main import get_command

from fuzzycast.cli._app import app

RECORD = Path(__file__).with_name("public_api.json")
MODULES = [
    "fuzzycast",
    "fuzzycast.ops",
    "fuzzycast.datasets",
    "fuzzycast.plot",
    "fuzzycast.evaluation.metrics",
    "fuzzycast.adapters.sklearn",
    "fuzzycast.adapters.sktime",
    "fuzzycast.adapters.statsforecast",
]
_MARKS = {
    Parameter.KEYWORD_ONLY: "*",
    Parameter.VAR_POSITIONAL: "**",
    Parameter.VAR_KEYWORD: "***",
}


def recorded():
    """The public API as it was last written down."""
    return json.loads(RECORD.read_text())


def current():
    """The public API as it is, in the form of the record."""
    api = {}
    for module_name in MODULES:
        api.update(_module_api(import_module(module_name)))
    for name, command in get_command(app).commands.items():
        api[f"fuzzycast {name}"] = _command_words(command)
    return api


def breaks(old, new):
    """What a program written against `old` would trip over."""
    found = []
    for name in old:
        if name not in new:
            found.append(f"{name} is gone")
        elif not _takes_the_same_calls(old[name], new[name]):
            found.append(f"{name} took {old[name]} and now takes {new[name]}")
    return found


def _module_api(module):
    api = {}
    for name in module.__all__:
        item = getattr(module, name)
        full_name = f"{module.__name__}.{name}"
        is_warning = inspect.isclass(item) and issubclass(item, Warning)
        api[full_name] = _words(item) if callable(item) and not is_warning else []
        if inspect.isclass(item):
            for member_name in public_members(item):
                member = inspect.getattr_static(item, member_name, None)
                words = _words(member) if inspect.isfunction(member) else []
                api[f"{full_name}.{member_name}"] = words
    return api


def public_members(kind):
    """The public attributes that a class has from our own code."""
    names = set()
    for base in kind.__mro__:
        if base.__module__.startswith("fuzzycast"):
            names.update(vars(base))
    if dataclasses.is_dataclass(kind):
        fields = {field.name for field in dataclasses.fields(kind)}
        if hasattr(kind, "settings"):
            names -= fields  # the constructor's signature has them already
        else:
            names |= fields
    return sorted(name for name in names if not name.startswith("_"))


def _words(function):
    words = []
    for parameter in inspect.signature(function).parameters.values():
        word = _MARKS.get(parameter.kind, "") + parameter.name
        if parameter.default is not Parameter.empty:
            word += f"={parameter.default!r}"
        words.append(word)
    return words


def _command_words(command):
    words = []
    for parameter in command.params:
        for spelling in [*parameter.opts, *parameter.secondary_opts]:
            is_option = spelling.startswith("-")
            words.append(f"*{spelling}=" if is_option else spelling)
    return words


def _takes_the_same_calls(old_words, new_words):
    old_positional = _positional(old_words)
    keeps_the_order = _positional(new_words)[: len(old_positional)] == old_positional
    keeps_names_and_defaults = _unmarked(old_words) <= _unmarked(new_words)
    added = set(new_words) - set(old_words)
    requires_no_more = all(_is_optional(word) for word in added)
    return keeps_the_order and keeps_names_and_defaults and requires_no_more


def _positional(words):
    return [word for word in words if not word.startswith("*")]


def _unmarked(words):
    return {word.lstrip("*") for word in words}


def _is_optional(word):
    return "=" in word or word.startswith("**")


def main():
    """Write the record anew, unless that would hide a break."""
    api = current()
    problems = breaks(recorded(), api) if RECORD.exists() else []
    if problems:
        raise SystemExit("\n".join(problems))
    # One name a line keeps the differences between commits readable.
    lines = [f" {json.dumps(name)}: {json.dumps(words)}" for name, words in sorted(api.items())]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()

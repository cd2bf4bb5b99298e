"""The public names and their signatures. After adding to them: python -m tests.public_api"""

import dataclasses
import inspect
import json
from importlib import import_module
from pathlib import Path

from typer.main import get_command

from fuzzycast.cli._app import app

RECORD = Path(__file__).with_name("public_api.json")
MODULES = ["", ".ops", ".datasets", ".plot", ".evaluation.metrics"]
MODULES += [f".adapters.{name}" for name in ("sklearn", "sktime", "statsforecast")]


def _parameters(item):
    """Such as "y", "h=1" and, for what can only be given by keyword, "*known=None"."""
    marks = {"KEYWORD_ONLY": "*", "VAR_KEYWORD": "***", "VAR_POSITIONAL": "**"}
    return [
        marks.get(each.kind.name, "")
        + each.name
        + f"={each.default!r}" * (each.default is not each.empty)
        for each in inspect.signature(item).parameters.values()
    ]


def _members(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("fuzzycast")]
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    for member in sorted({member for base in ours for member in vars(base)} | set(fields)):
        item = inspect.getattr_static(kind, member, None)
        if not member.startswith("_") and not (member in fields and hasattr(kind, "settings")):
            yield f"{name}.{member}", _parameters(item) if inspect.isfunction(item) else []


def current():
    api = {}
    for module in (import_module(f"fuzzycast{suffix}") for suffix in MODULES):
        for name in module.__all__:
            item, full = getattr(module, name), f"{module.__name__}.{name}"
            is_warning = inspect.isclass(item) and issubclass(item, Warning)
            api[full] = _parameters(item) if callable(item) and not is_warning else []
            api |= _members(full, item) if inspect.isclass(item) else {}
    for name, command in get_command(app).commands.items():
        words = [word for each in command.params for word in (*each.opts, *each.secondary_opts)]
        api[f"fuzzycast {name}"] = [f"*{word}=" if word.startswith("-") else word for word in words]
    return api


def breaks(old, new):
    """What a program written against `old` would trip over."""
    found = [f"{name} is gone" for name in old if name not in new]
    for name in old.keys() & new.keys():
        before, after = ([word for word in api[name] if word[0] != "*"] for api in (old, new))
        kept = {word.lstrip("*") for word in new[name]}
        changed = [word for word in old[name] if word.lstrip("*") not in kept]
        required = [
            word
            for word in new[name]
            if word not in old[name] and "=" not in word and word[:2] != "**"
        ]
        if changed or required or after[: len(before)] != before:
            found.append(f"{name} took {old[name]} and now takes {new[name]}")
    return found


if __name__ == "__main__":
    if problems := breaks(json.loads(RECORD.read_text()) if RECORD.exists() else {}, current()):
        raise SystemExit("\n".join(problems))
    lines = (
        f" {json.dumps(name)}: {json.dumps(words)}" for name, words in sorted(current().items())
    )
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")

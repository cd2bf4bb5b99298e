"""Adds to the site the pages at the project's root, and one that renders every public docstring."""

import inspect
import json
import re
from pathlib import Path

from mkdocs.structure.files import File

import fuzzycast as fc

ROOT = Path(__file__).parents[1]
ROOT_PAGES = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "CONTRIBUTING.md",
    "CHANGELOG.md": "CHANGELOG.md",
}
MODULES = {
    "fuzzycast": fc,
    "fuzzycast.datasets": fc.datasets,
    "fuzzycast.metrics": fc.metrics,
    "fuzzycast.ops": fc.ops,
    "fuzzycast.plot": fc.plot,
}
# These are read and not imported, so that the site builds without the libraries that they adapt to.
ADAPTERS = {
    "sklearn": ["predict"],
    "sktime": [],
    "statsforecast": [],
}  # and what they inherit from us


def inherited(item):
    """What a class has from our private bases. That which all models share is under `Model`."""
    if not inspect.isclass(item):
        return []
    is_a_model = issubclass(item, fc.Model) and item is not fc.Model
    shown_elsewhere = dir(fc.Model) if is_a_model else []
    bases = [base for base in item.__mro__[1:] if base.__module__.startswith("fuzzycast")]
    members = {name for base in bases for name in vars(base) if not name.startswith("_")}
    settings = inspect.signature(item).parameters if bases else []  # its docstring has those
    return sorted(members.difference(shown_elsewhere, settings))


def directive(path, **options):
    return f"::: {path}\n    options: {json.dumps(options)}"


def docstrings_page():
    lines = [
        "# Functions and classes",
        "The examples import `fuzzycast as fc` and `numpy as np`. Every model has the methods of "
        "[`Model`][fuzzycast.core._model.Model], and [Terms](terms.md) defines the words.",
    ]
    for prefix, module in MODULES.items():
        lines.append(f"## {prefix}")
        for name in module.__all__:
            item = getattr(module, name)
            if callable(item):
                path = f"{item.__module__}.{item.__qualname__}"
                lines.append(directive(path, inherited_members=inherited(item)))
    for name, members in ADAPTERS.items():
        options = {"heading_level": 2, "show_root_full_path": True, "inherited_members": members}
        lines.append(directive(f"fuzzycast.adapters.{name}", **options))
    return "\n\n".join(lines)


def on_files(files, config):
    for name, page in ROOT_PAGES.items():
        text = (ROOT / name).read_text(encoding="utf-8").replace("](docs/", "](")
        files.append(File.generated(config, page, content=text))
    files.append(File.generated(config, "docstrings.md", content=docstrings_page()))
    return files


def on_page_markdown(markdown, **_):
    """On the site, the root's pages lie beside the others."""
    return re.sub(r"\]\(\.\./([A-Z]+\.md)", lambda link: f"]({ROOT_PAGES[link[1]]}", markdown)

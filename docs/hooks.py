"""Adds to the site the pages at the project's root, and one that renders every public docstring."""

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


def docstrings_page():
    lines = ["# Functions and classes", "The examples import `fuzzycast as fc` and `numpy as np`."]
    for prefix, module in MODULES.items():
        lines.append(f"## {prefix}")
        for name in module.__all__:
            item = getattr(module, name)
            if callable(item):
                lines.append(f"::: {item.__module__}.{item.__qualname__}")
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

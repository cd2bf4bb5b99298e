"""The manual's examples run. Blocks marked `py` are sketches that need the reader's own objects."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import fuzzycast as fc
from tests.support import run_python, seasonal

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return "\n".join(
        re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    )


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    months = pl.date_range(pl.date(2015, 1, 1), pl.date(2020, 12, 1), "1mo", eager=True)
    sales = pl.DataFrame({"month": months, "sales": seasonal(72)})
    sales[:70].write_csv("sales.csv")
    sales[70:].write_csv("new-rows.csv")
    assert run_python(blocks(page, "python")).stdout
    for line in re.findall(r"^fuzzycast .*", blocks(page, "sh"), re.MULTILINE):
        subprocess.run(
            [sys.executable, "-m", *shlex.split(line, comments=True)],
            check=True,
            capture_output=True,
        )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_names_everything_public():
    text = (ROOT / "docs" / "api.md").read_text()
    assert [
        name for name in [*fc.__all__, *fc.ops.__all__] if not re.search(rf"\b{name}\b", text)
    ] == []

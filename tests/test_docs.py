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
README = ROOT / "README.md"
REFERENCE = ROOT / "docs" / "api.md"
PAGES = [README, *sorted(ROOT.glob("docs/**/*.md"))]
LOCAL_LINK = re.compile(r"\]\(([\w./-]+)(?:#[\w-]+)?\)")  # captures the path, less any #heading


def code_in(page, language):
    """A page's fenced blocks in one language, joined."""
    fenced_block = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return "\n".join(fenced_block.findall(page.read_text()))


def commands_in(page):
    return re.findall(r"^fuzzycast .*", code_in(page, "sh"), re.MULTILINE)


def links_in(page):
    return LOCAL_LINK.findall(page.read_text())


PAGES_WITH_EXAMPLES = [page for page in PAGES if code_in(page, "python")]


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    """Work in a folder that holds the files which the examples read."""
    monkeypatch.chdir(tmp_path)
    months = pl.date_range(pl.date(2015, 1, 1), pl.date(2020, 12, 1), "1mo", eager=True)
    sales = pl.DataFrame({"month": months, "sales": seasonal(len(months))})
    sales.write_csv("sales.csv")


def test_examples_commands_and_links_are_found():
    """The tests below would pass on nothing, if a pattern stopped matching."""
    assert README in PAGES_WITH_EXAMPLES
    assert REFERENCE in PAGES
    assert any(commands_in(page) for page in PAGES_WITH_EXAMPLES)
    assert links_in(README)


@pytest.mark.usefixtures("readers_folder")
@pytest.mark.parametrize("page", PAGES_WITH_EXAMPLES, ids=lambda page: page.name)
def test_examples(page):
    assert run_python(code_in(page, "python")).stdout
    for command in commands_in(page):
        words = shlex.split(command, comments=True)
        subprocess.run([sys.executable, "-m", *words], check=True, capture_output=True)


@pytest.mark.usefixtures("readers_folder")
def test_the_tutorial_shows_what_it_prints():
    """But for the last digits of its tables, which may depend on the processor."""
    page = ROOT / "docs" / "tutorial.md"
    done = run_python(code_in(page, "python"))
    printed, shown = (
        re.sub(r"(\.\d\d)\d+ *", r"\1", text).splitlines()
        for text in (done.stdout + done.stderr, code_in(page, "text"))
    )
    assert [line for line in shown if line and line not in printed] == []


@pytest.mark.usefixtures("readers_folder")
def test_the_tutorials_advice_on_orders_keeps_the_stores_apart():
    advice = re.search(r"`(aggregate=.*?)`", (ROOT / "docs" / "tutorial.md").read_text())[1]
    options = dict(re.findall(r'(\w+)="(\w+)"', advice))
    sales = fc.datasets.sales().rename({"unique_id": "Store", "ds": "Date", "y": "Units"})
    pl.concat([sales, sales]).write_csv("orders.csv")
    assert fc.read_table("orders.csv", **options)["unique_id"].n_unique() == 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = [link for link in links_in(page) if not (page.parent / link).exists()]
    assert broken == []


def test_the_reference_names_everything_public():
    text = REFERENCE.read_text()
    public = [*fc.__all__, *fc.ops.__all__]
    missing = [name for name in public if not re.search(rf"\b{name}\b", text)]
    assert missing == []

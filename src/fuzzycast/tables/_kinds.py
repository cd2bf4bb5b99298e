"""What a cell holds: a number, a date, other text or nothing."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from . import _dates, _numbers, _spans

NUMBER = "number"
DATE = "date"
TEXT = "text"
EMPTY = "empty"

# A year as a column's name: 1990, R's X1990, a fiscal FY1990, or the World Bank's 1990 [YR1990].
_YEAR_LABEL = re.compile(r"(?:[XYF]|FY|YR)?(?P<year>[12]\d{3})(?: \[YR\d+\])?")
_YEAR_ORNAMENTS = re.compile(r"^(?:[XYF]|FY|YR)(?=\d{4})| \[YR\d+\]")
_MONTH_LABEL = re.compile(r"[12]\d{3}[mM]\d\d?")
_USUAL_YEAR_STEPS = {1, 2, 5, 10}
_MIN_PERIODS = 3


def kind_of(cell: str, missing: Iterable[str] = ()) -> str:
    """The cell's kind. `missing` has the user's own words for a missing value."""
    if _numbers.is_missing(cell, missing):
        return EMPTY
    number = _numbers.written(cell)
    if number and not _dates.month_number(number.unit):  # "2024 May" is no number with a unit
        return NUMBER
    cell = _spans.unflagged(cell)
    if _dates.split_clock(cell) or _dates.are_dates([cell]):
        return DATE
    if _spans.fiscal_year(cell) or _spans.range_mark(cell):
        return DATE
    return TEXT


def prevailing_kind(kinds: Iterable[str]) -> str:
    """The kind of a column with such cells. It is text only if most of the filled cells are."""
    tally = Counter(kind for kind in kinds if kind != EMPTY)
    if not tally:
        return EMPTY
    if tally[TEXT] > tally.total() / 2:
        return TEXT
    return DATE if tally[DATE] > tally[NUMBER] else NUMBER


def has_values(kinds: list[str]) -> bool:
    """Whether a row with cells of these kinds has a number or a date."""
    return NUMBER in kinds or DATE in kinds


def _are_successive(years: list[int]) -> bool:
    steps = {later - earlier for earlier, later in pairwise(years)}
    backward_steps = {-step for step in steps}
    return steps <= _USUAL_YEAR_STEPS or backward_steps <= _USUAL_YEAR_STEPS


def period_labels(cells: list[str], *, however_few: bool = False) -> list[int]:
    """The places of cells that name successive periods: years, or dates."""
    fewest = 1 if however_few else _MIN_PERIODS
    cells = list(map(_spans.unflagged, cells))
    years = {}
    for place, cell in enumerate(cells):
        if found := _YEAR_LABEL.fullmatch(cell):
            years[place] = int(found["year"])
    dates = [
        place
        for place, cell in enumerate(cells)
        if kind_of(cell) == DATE or _MONTH_LABEL.fullmatch(cell)
    ]
    # Among more quarters or months, the years are their totals.
    if len(years) >= max(fewest, len(dates)) and _are_successive(list(years.values())):
        return list(years)
    return dates if len(dates) >= fewest else []


def bare_period(label: str) -> str:
    """A period's label without what programs add to a year, such as 1990 for X1990."""
    return _YEAR_ORNAMENTS.sub("", label)

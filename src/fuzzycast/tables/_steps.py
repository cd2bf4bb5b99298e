"""Telling whether numbered columns, such as V2 or d_1, are steps of time or are variables."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import dropwhile
from typing import NamedTuple

import numpy as np
import polars as pl

from ..calendars import MONTHS_A_YEAR
from ._cells import Cells
from ._dates import month_number
from ._kinds import DATE, EMPTY, NUMBER, TEXT
from ._messages import AmbiguousError, listing, option
from ._names import TARGET_NAMES, key, matching, part_of, suggests_time

_NUMBERED = re.compile(r"(?P<stem>\D*?)[ .-]?(?P<number>\d{1,6})")
_STEP_WORDS = ("day", "week", "wk", "month", "quarter", "year", "hour", "period", "step", "time")
_STEP_LETTERS = ("", "d", "t", "w", "m", "h", "p")  # a few such columns may well be variables
_ROW_LABEL = re.compile(r"|.*\b(id|name|code|key|series|sku|item|product|store|shop|region)")
_MIN_STEPS = 3
_MANY_STEPS = 12
_JUDGED_ROWS = 500


class _Run(NamedTuple):
    """Columns that have one stem and count up by one."""

    stem: str
    numbers: dict[str, int]  # by column

    @property
    def is_named_as_time(self) -> bool:
        is_long = len(self.numbers) >= _MANY_STEPS
        return self.stem in _STEP_WORDS or (is_long and self.stem in _STEP_LETTERS)


def _longest_run(cells: Cells) -> _Run | None:
    by_stem: dict[str, dict[str, int]] = defaultdict(dict)
    for name in cells.names:
        if found := _NUMBERED.fullmatch(key(name)):
            by_stem[found["stem"]][name] = int(found["number"])
        elif month := month_number(name):  # months without a year are steps too
            by_stem["month"][name] = month
    stem = max(by_stem, key=lambda stem: len(by_stem[stem]), default="")
    ids = cells.given("id")
    numbers = {
        name: number
        for name, number in by_stem[stem].items()
        if name not in ids and cells.kind(name) in (NUMBER, EMPTY)
    }
    rises = np.diff(list(numbers.values()))
    if stem == "month":
        rises %= MONTHS_A_YEAR
    if len(numbers) < _MIN_STEPS or (rises != 1).any():
        return None
    return _Run(stem, numbers)


def _rows_end_unevenly(cells: Cells, names: list[str]) -> bool:
    """Whether the rows look like series of several lengths, padded at their ends."""
    head = cells.table.frame.head(_JUDGED_ROWS).select(pl.col(names).cast(pl.String))
    values = pl.concat(head.get_columns())
    is_filled = ~cells.are_missing(values).to_numpy().reshape(len(names), -1)
    lengths = len(names) - is_filled[::-1].argmax(axis=0)
    padding = (len(names) - lengths).sum()
    holes = (~is_filled).sum() - padding
    # Columns of several lengths leave rows that only ever get shorter.
    return bool(np.ptp(lengths) > 1 and padding > holes and (np.diff(lengths) > 0).any())


def _tells_the_time(cells: Cells, name: str) -> bool:
    return cells.kind(name) == DATE or suggests_time(name) or part_of(name) is not None


def _question(names: list[str], labels: list[str]) -> AmbiguousError:
    label = listing(labels) if labels else "a column of names, which you may have to add,"
    return AmbiguousError(
        f"{names[0]!r} to {names[-1]!r} may be steps of time or variables. If each row is a "
        f"series, give {label} as {option('id')}; only if each column is one, set "
        f"{option('target')}"
    )


def _look_like_variables(cells: Cells, run: _Run, *, is_picked: bool) -> bool:
    """Where no text names the rows: whether the columns are inputs, or sensors such as T1 and T2."""
    others = cells.others(run.numbers)
    if others:  # numbers that name rows stand before the steps, and an outcome after its inputs
        follow = cells.names.index(others[0]) > cells.names.index(next(iter(run.numbers)))
        return follow or any(key(name) in TARGET_NAMES for name in others)
    names = list(run.numbers)
    return is_picked and run.stem not in _STEP_WORDS and not _rows_end_unevenly(cells, names)


def _run_along_rows(cells: Cells, run: _Run) -> bool:
    """Whether each row is a series. A table that could be read both ways gets a question."""
    names = list(run.numbers)
    others = cells.others(names)
    ids = cells.given("id")
    labels = ids or cells.of_kind(TEXT, others)
    is_labelled = bool(labels) and cells.names_each_row(labels)
    if any(_tells_the_time(cells, name) for name in others if name not in ids):
        # Beside a name for each row, a date may be that of the series' start.
        may_be_rows = is_labelled and not cells.options.target
        return may_be_rows and (run.is_named_as_time or _rows_end_unevenly(cells, names))
    target = matching(cells.options.target or "", cells.names)
    if target and (target[0] not in names or cells.options.time is False):
        return False
    if not labels and _look_like_variables(cells, run, is_picked=bool(target)):
        return False
    if run.is_named_as_time or (ids and is_labelled) or _rows_end_unevenly(cells, names):
        return is_labelled or not (target and labels)  # repeated labels may mark a long table
    if target or cells.of_kind(NUMBER, others[1:]) or (labels and not is_labelled):
        return False
    is_broad = len(names) >= max(_MANY_STEPS, cells.table.frame.height)
    if is_labelled != is_broad:
        raise _question(names, labels or others)
    return is_labelled


def layout_caveat(cells: Cells, *, is_dated: bool) -> str:
    """What to add to the question for the target, if time might run along the rows instead."""
    run = _longest_run(cells)
    if run is None:
        return ""
    first, *_, last = run.numbers
    way = f"give a column that names each row, which you may have to add, as {option('id')}"
    if is_dated:
        way = "name a day's hours h1 to h24, or reshape the table to a row for each time"
    return f". That reads down one column; if {first!r} to {last!r} are steps of time, {way}"


def with_step_header(cells: Cells) -> Cells:
    """The table under its first row, if that is a name and then 1, 2, 3 and so on.

    Such a header looks like a row of values, so the table arrives without any.
    """
    table = cells.table
    if cells.names[-1] != f"column{len(cells.names)}" or table.frame.height < 2:
        return cells
    header = [str(cell).strip().removesuffix(".0") for cell in table.frame.row(0)]
    steps = list(dropwhile(lambda cell: not cell.isdecimal(), header))
    counts_up = any(steps == list(map(str, range(first, first + len(steps)))) for first in (0, 1))
    if not counts_up or not _MANY_STEPS <= len(steps) < len(header):
        return cells
    if not any(_ROW_LABEL.fullmatch(key(cell)) for cell in header):
        return cells  # it may be a series that counts up
    names = {old: new or old for old, new in zip(cells.names, header, strict=True)}
    body = replace(table, frame=table.frame[1:].rename(names), lines=table.line_numbers()[1:])
    return Cells(body, cells.options)


def step_columns(cells: Cells) -> dict[str, int]:
    """The step that each column of values holds, or nothing unless each row is a series."""
    run = None if cells.options.time else _longest_run(cells)
    if run is None or not _run_along_rows(cells, run):
        return {}
    names = list(run.numbers)
    if matching(cells.options.target or "", names):
        raise ValueError(
            f"each row is a series, and {cells.options.target!r} is one step of them all; "
            f"leave out {option('target')}, or give it the name of a row"
        )
    first = run.numbers[names[0]] if run.is_named_as_time else 1
    return {name: step for step, name in enumerate(names, first)}

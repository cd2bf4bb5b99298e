"""Gathering a file's rows into a table, and counting those that are not part of it."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

import polars as pl

from ._grid import COMMENT_MARKS, Row, Shape, find_shape, is_comment, is_heading
from ._kinds import DATE, NUMBER, TEXT, has_values, kind_of

SAMPLE_ROWS = 300  # from which a table's shape is judged
_MAX_SAMPLE_ROWS = 20 * SAMPLE_ROWS  # where the values begin late
_PROBED_ROWS = 20  # at the sample's end, to see whether the values have begun
_PROBED_COLUMNS = 50
_BATCH_ROWS = 100_000  # held as Python strings at one time
MAX_FOOTERS = 30
_TOTAL = re.compile(r"(grand )?(total|sum|summe|gesamt|average|mean)s?:?", re.IGNORECASE)
_NUMBERED_FOOTNOTE = re.compile(r"\d+\)? +[^\W\d]")  # such as "1) Provisional"


@dataclass
class Table:
    """Columns of strings, or of the types that a file declares. `notes` says what was understood."""

    frame: pl.DataFrame
    lines: pl.Series | None = None  # of each row, unless they simply count on from `first_line`
    first_line: int = 1
    default_decimal: str | None = "."  # the mark, where a column cannot tell
    notes: list[str] = field(default_factory=list)
    next_table_line: int | None = None  # where a second table begins, which is left out

    def place(self, row: int) -> str:
        """Where a row stands in the file, for messages."""
        line = self.first_line + row if self.lines is None else self.lines[row]
        return f"line {line}"

    def first_place(self, flags: pl.Series) -> str:
        """The place of the first flagged row."""
        return self.place(flags.arg_max() or 0)

    def line_numbers(self) -> pl.Series:
        if self.lines is not None:
            return self.lines
        return pl.int_range(self.first_line, self.first_line + self.frame.height, eager=True)


def padded(cells: list[str], width: int) -> list[str]:
    """The cells, and as many empty ones as they lack of `width`."""
    return cells + [""] * (width - len(cells))


def _ends_in_numbers(sample: list[Row]) -> bool:
    last_rows = sample[-_PROBED_ROWS:]
    return any(kind_of(cell) == NUMBER for row in last_rows for cell in row.cells[:_PROBED_COLUMNS])


def take_sample(rows: Iterator[Row]) -> list[Row]:
    """The first rows; more of them after a long preamble, or a long start without values."""
    sample = list(islice(rows, SAMPLE_ROWS))
    while not _ends_in_numbers(sample) and len(sample) < _MAX_SAMPLE_ROWS:
        more = list(islice(rows, SAMPLE_ROWS))
        if not more:
            break
        sample += more
    return sample


def _body(rows: Iterator[Row], shape: Shape, skipped: Counter[str]) -> Iterator[Row]:
    """The rows that are neither blank, a repeated header nor a comment. `skipped` counts those."""
    width = len(shape.names)
    starts_with_labels = 0 not in shape.kinds
    blanks: list[Row] = []
    for row in rows:
        cells = row.cells
        if not any(cells):
            skipped["blank"] += 1
            blanks.append(row)
            continue
        if cells == shape.header:
            skipped["repeated header"] += 1
            continue
        # The first test only saves time.
        if cells[0][:1] in COMMENT_MARKS and is_comment(cells):
            is_label_with_a_mark = starts_with_labels and len(cells) == width
            if not is_label_with_a_mark:
                skipped["comment"] += 1
                continue
        if width == 1:  # in a lone column, a blank line between values is a missing value
            skipped["blank"] -= len(blanks)
            yield from blanks
        blanks.clear()
        yield row


class _FirstTable:
    """The rows before any second table, which has a header of its own after a gap."""

    def __init__(self, rows: Iterator[Row], shape: Shape, missing: tuple[str, ...]) -> None:
        self.rows = rows
        self.shape = shape
        self.missing = missing
        self.next_table_line: int | None = None

    def __iter__(self) -> Iterator[Row]:
        held: list[Row] = []  # from a gap up to the next values
        for row in self.rows:
            if not any(row.cells) or is_comment(row.cells):
                held.append(row)
            elif not held:
                yield row
            elif row.cells == self.shape.header:
                yield from [*held, row]
                held.clear()
            elif not has_values([kind_of(cell, self.missing) for cell in row.cells]):
                held.append(row)
            elif header := self._new_header(held, row):
                self.next_table_line = header.line
                return
            else:
                yield from [*held, row]
                held.clear()
        yield from held

    def _new_header(self, held: list[Row], values: Row) -> Row | None:
        headings = [row for row in held if is_heading(row.cells, self.missing)]
        if not headings:
            return None
        header = headings[-1]
        shares_a_name = not set(self.shape.names).isdisjoint(header.cells)
        if shares_a_name or len(header.cells) == len(values.cells) != len(self.shape.names):
            return header
        if is_footer(values.cells, self.shape, self.missing):
            return None
        # It may as well be a remark, and the rows below it the latest of the series.
        raise ValueError(
            f"line {header.line} seems to begin a second table; delete it if the first "
            "goes on below, or else delete it with all that follows"
        )


def is_footer(cells: list[str], shape: Shape, missing: tuple[str, ...]) -> bool:
    """Whether a last row is a total or a remark. A mistyped value is not, so that it is reported."""
    if any(_TOTAL.fullmatch(cell) for cell in cells) and DATE not in map(kind_of, cells):
        return True
    first_value_place = min(shape.kinds)
    lead_place = shape.lead_place
    lead = cells[lead_place] if lead_place < len(cells) else ""
    if kind_of(lead, missing) == TEXT:
        return not lead[0].isdigit() or _NUMBERED_FOOTNOTE.match(lead) is not None
    if lead:
        return False
    lacks_its_date = shape.kinds[lead_place] == DATE
    ends_before_the_values = len(cells) <= first_value_place
    return lacks_its_date or ends_before_the_values


def _batches(
    body: Iterator[Row], shape: Shape, missing: tuple[str, ...], skipped: Counter[str]
) -> Iterator[list[Row]]:
    """The body in batches, without its footers. `skipped` counts those."""
    batch = list(islice(body, _BATCH_ROWS))
    following = list(islice(body, _BATCH_ROWS))
    while len(following) > MAX_FOOTERS:
        yield batch
        batch = following
        following = list(islice(body, _BATCH_ROWS))

    last = batch + following  # so that all the footers are in one batch
    while len(last) > 1 and skipped["footer"] < MAX_FOOTERS:
        if not is_footer(last[-1].cells, shape, missing):
            break
        last.pop()
        skipped["footer"] += 1
    if last:
        yield last


def _frame_of(batch: list[Row], names: list[str]) -> pl.DataFrame:
    width = len(names)
    for row in batch:
        if any(row.cells[width:]):
            raise ValueError(
                f"line {row.line} has {len(row.cells)} cells, but the table has {width} columns"
            )
    even_rows = (padded(row.cells, width)[:width] for row in batch)
    columns = zip(*even_rows, strict=True)
    schema = dict.fromkeys(names, pl.String)
    return pl.DataFrame(dict(zip(names, columns, strict=True)), schema)


def gather(rows: Iterator[Row], shape: Shape, missing: tuple[str, ...]) -> Table:
    """The table of a body's strings. Every row that is left out is counted in its notes."""
    skipped = Counter({"title": shape.titles})
    first_table = _FirstTable(rows, shape, missing)
    body = _body(iter(first_table), shape, skipped)
    frames = []
    lines = []
    for batch in _batches(body, shape, missing, skipped):
        frames.append(_frame_of(batch, shape.names))
        lines += [row.line for row in batch]
    if not frames:
        raise ValueError("it has no rows of numbers")

    table = Table(pl.concat(frames), lines=pl.Series(lines))
    counts = [f"{count} {what}" for what, count in skipped.items() if count]
    if counts:
        table.notes.append(f"skipped rows: {', '.join(counts)}")
    if line := first_table.next_table_line:
        table.next_table_line = line
        table.notes.append(f"left out a second table, from line {line}")
    return table


def tabulate(rows: Iterator[Row], missing: tuple[str, ...]) -> Table:
    """The table among all of a file's rows."""
    sample = take_sample(rows)
    shape = find_shape(sample, missing)
    return gather(chain(sample[shape.start :], rows), shape, missing)

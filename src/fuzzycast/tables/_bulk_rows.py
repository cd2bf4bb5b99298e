"""A text's table, with polars splitting the lines that leave nothing to judge.

Such a line has a cell for each column, and none that needs more than trimming. Every other line goes
through `_delimited` and `_rows`, as a small file does, so those alone hold the rules.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._checks import Ints
from ._delimited import INVISIBLE, Delimited, split_lines, split_rows
from ._grid import COMMENT_MARKS, Row, Shape, find_shape
from ._rows import MAX_FOOTERS, SAMPLE_ROWS, Table, gather, tabulate, take_sample

_MIN_CHARACTERS = 100_000  # below which there is little time to gain
_NO_SEPARATOR = "\0"
_LONE_RETURN = re.compile(r"\r(?!\n)")
_MAX_COLUMNS = 500  # the pattern of a line grows with them
_CONTEXT_LINES = 3  # after an odd line, to show whether a second table begins

Flags = NDArray[np.bool_]


def _lines_of(text: str, skipped: int) -> pl.Series:
    """The lines after the first `skipped`, read as a table of one column. A blank one is null."""
    lines = pl.read_csv(
        text.encode(),
        has_header=False,
        separator=_NO_SEPARATOR,
        quote_char=None,
        skip_lines=skipped,
        schema={"line": pl.String},
    )
    return lines.to_series()


def _with_line_feeds(text: str) -> str:
    """The text without the lone carriage returns that polars does not take for line ends."""
    if "\r" in text and _LONE_RETURN.search(text):
        return text.replace("\r\n", "\n").replace("\r", "\n")
    return text


def _none_of(characters: str) -> str:
    return "[^" + "".join(rf"\x{{{ord(character):x}}}" for character in characters) + "]"


def _cell_pattern(never: str, not_first: str, needs_digit: bool) -> str:
    inner = _none_of(never)
    first = _none_of(never + INVISIBLE + not_first)
    last = _none_of(never + INVISIBLE)
    if needs_digit:
        return f"(?:{first}{inner}*)?[0-9](?:{inner}*{last})?"
    return f"(?:{first}(?:{inner}*{last})?)?"


def _line_pattern(shape: Shape, separator: str, is_padded: bool) -> str:
    """Matches a full row of clean cells. The digit in its lead shows that it is not blank."""
    padding = " *" if is_padded else ""
    cells = []
    for place in range(len(shape.names)):
        not_first = "'=" + (COMMENT_MARKS if place == 0 else "")
        needs_digit = place == shape.lead_place
        bare = _cell_pattern('"' + separator, not_first, needs_digit)
        quoted = _cell_pattern('"', not_first, needs_digit)
        cells.append(f'(?:{padding}{bare}{padding}|"{quoted}")')
    return "^" + rf"\x{{{ord(separator):x}}}".join(cells) + "$"


def _single_spaced(lines: pl.Series) -> pl.Series:
    """Lines with one space between cells. One with quotes becomes empty, and so is not plain."""
    spaced = lines.str.strip_chars().str.replace_all(r"[ \t]{2,}|\t", " ")
    return spaced.set(lines.str.contains('"', literal=True), "")


def _are_plain(lines: pl.Series, shape: Shape, separator: str, is_padded: bool) -> Flags:
    is_plain = lines.str.contains(_line_pattern(shape, separator, is_padded))
    lead_name = "".join(shape.header[shape.lead_place : shape.lead_place + 1])
    if any(map(str.isdigit, lead_name)):  # the pattern would let a repeated header through
        is_plain &= ~lines.str.contains(lead_name, literal=True)
    return is_plain.fill_null(False).to_numpy()


def _odd_places(plain: Flags) -> Ints:
    """The lines that must be judged: those that are not plain, their context, and any footers."""
    odd = ~plain
    for distance in range(1, _CONTEXT_LINES + 1):
        odd[distance:] |= ~plain[:-distance]
    odd[:1] = True
    odd[np.flatnonzero(plain)[-MAX_FOOTERS - 1 :]] = True
    return np.flatnonzero(odd)


class _Body:
    """The lines from the first row of values on. `is_left` marks those that no row has taken."""

    def __init__(self, lines: pl.Series, separator: str, first_line: int) -> None:
        self.lines = lines
        self.separator = separator
        self.first_line = first_line
        self.is_left = np.ones(len(lines), bool)

    def rows_at(self, places: Ints) -> Iterator[Row]:
        known = dict(zip(places.tolist(), self.lines.gather(places).to_list(), strict=True))
        for place in known:
            if self.is_left[place]:  # else a quoted cell has run into this line
                lines = self._take_from(place, known)
                yield next(split_lines(lines, self.separator, self.first_line + place))

    def _take_from(self, start: int, known: dict[int, str]) -> Iterator[str]:
        for place in range(start, len(self.is_left)):
            self.is_left[place] = False
            yield ((known[place] if place in known else self.lines[place]) or "") + "\n"


def _split(lines: pl.Series, names: list[str], separator: str, is_padded: bool) -> pl.DataFrame:
    text = io.BytesIO()
    lines.to_frame().write_csv(text, include_header=False, quote_style="never")
    schema = dict.fromkeys(names, pl.String)
    frame = pl.read_csv(text.getvalue(), has_header=False, separator=separator, schema=schema)
    if is_padded:
        frame = frame.select(pl.all().str.strip_chars(" "))
    return frame.fill_null("")


def _tabulate_body(body: _Body, shape: Shape, missing: tuple[str, ...]) -> Table:
    separator = body.separator
    lines = _single_spaced(body.lines) if separator == " " else body.lines
    paddings = [f"{separator} ", f" {separator}"]
    is_padded = separator != " " and lines.head(SAMPLE_ROWS).str.contains_any(paddings).any()
    plain = _are_plain(lines, shape, separator, is_padded)
    places = _odd_places(plain)
    table = gather(body.rows_at(places), shape, missing)
    if table.next_table_line:  # only now is it known where the first table's footers would be
        end = table.next_table_line - body.first_line
        last_places = np.flatnonzero(body.is_left[:end])[-MAX_FOOTERS - 1 :]
        body.is_left[:] = True
        table = gather(body.rows_at(np.union1d(places, last_places)), shape, missing)
        body.is_left[end:] = False

    # Polars splits the plain lines that were judged and kept too, so that most files need no merge.
    kept = table.line_numbers().to_numpy() - body.first_line
    body.is_left[kept] = plain[kept]
    if not body.is_left.any():
        return table
    frame = _split(lines.filter(pl.Series(body.is_left)), shape.names, separator, is_padded)
    places = np.flatnonzero(body.is_left)
    is_odd = ~plain[kept]
    if is_odd.any():
        places = np.concatenate([places, kept[is_odd]])
        order = np.argsort(places, kind="stable")
        frame = pl.concat([frame, table.frame.filter(pl.Series(is_odd))])[order]
        places = places[order]
    return replace(table, frame=frame, lines=pl.Series(places + body.first_line))


def tabulate_text(delimited: Delimited, missing: tuple[str, ...]) -> Table:
    """What `tabulate` makes of the text's rows, in less time."""
    text, separator, first_line = delimited
    if len(text) < _MIN_CHARACTERS or _NO_SEPARATOR in text or not separator.isascii():
        return tabulate(split_rows(delimited), missing)
    sample = take_sample(split_rows(delimited))
    shape = find_shape(sample, missing)
    if len(shape.names) > _MAX_COLUMNS:
        return tabulate(split_rows(delimited), missing)
    body_line = sample[shape.start].line
    lines = _lines_of(_with_line_feeds(text), skipped=body_line - first_line)
    return _tabulate_body(_Body(lines, separator, body_line), shape, missing)

"""A text's table, with polars splitting the lines that leave nothing to judge.

Such a line has a cell for each column, and none that needs more than trimming. Every other line goes
through `_delimited` and `_rows`, as a small file does, so those alone hold the rules.
"""

import io
from collections.abc import Iterator

import numpy as np
import polars as pl

from .._checks import Ints
from ._delimited import INVISIBLE, Delimited, split_lines, split_rows
from ._grid import COMMENT_MARKS, Row, Shape, find_shape
from ._rows import MAX_FOOTERS, SAMPLE_ROWS, Table, gather, tabulate, take_sample

_MIN_CHARACTERS = 100_000  # below which there is little time to gain
_MAX_CHARACTERS = 2**30  # a string in polars has less than 4 GiB
_MAX_COLUMNS = 500  # the pattern of a line grows with them
_CONTEXT_LINES = 3  # after an odd line, to show whether a second table begins


def _lines_of(text: str) -> pl.Series:
    lines = pl.Series([text.removesuffix("\n")]).str.split("\n").explode()
    if "\r" not in text:
        return lines
    lines = lines.str.strip_suffix("\r")
    if lines.str.contains("\r", literal=True).any():
        return _lines_of(text.replace("\r\n", "\n").replace("\r", "\n"))
    return lines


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


def _odd_places(lines: pl.Series, shape: Shape, separator: str, is_padded: bool) -> Ints:
    """The lines that must be judged: those that are not plain, their context, and any footers."""
    is_plain = lines.str.contains(_line_pattern(shape, separator, is_padded))
    lead_name = "".join(shape.header[shape.lead_place : shape.lead_place + 1])
    if any(map(str.isdigit, lead_name)):  # the pattern would let a repeated header through
        is_plain &= ~lines.str.contains(lead_name, literal=True)
    plain = is_plain.to_numpy()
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
            yield (known[place] if place in known else self.lines[place]) + "\n"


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
    places = _odd_places(lines, shape, separator, is_padded)
    table = gather(body.rows_at(places), shape, missing)
    if table.next_table_line:  # only now is it known where the first table's footers would be
        end = table.next_table_line - body.first_line
        last_places = np.flatnonzero(body.is_left[:end])[-MAX_FOOTERS - 1 :]
        body.is_left[:] = True
        table = gather(body.rows_at(np.union1d(places, last_places)), shape, missing)
        body.is_left[end:] = False
    if not body.is_left.any():
        return table

    plain = _split(lines.filter(pl.Series(body.is_left)), shape.names, separator, is_padded)
    plain_lines = np.flatnonzero(body.is_left) + body.first_line
    numbers = np.concatenate([plain_lines, table.line_numbers().to_numpy()])
    order = np.argsort(numbers, kind="stable")
    table.frame = pl.concat([plain, table.frame], rechunk=True)[order]
    table.lines = pl.Series(numbers[order])
    return table


def tabulate_text(delimited: Delimited, missing: tuple[str, ...]) -> Table:
    """What `tabulate` makes of the text's rows, in less time."""
    text, separator, first_line = delimited
    if not (_MIN_CHARACTERS <= len(text) <= _MAX_CHARACTERS and separator.isascii()):
        return tabulate(split_rows(delimited), missing)
    sample = take_sample(split_rows(delimited))
    shape = find_shape(sample, missing)
    if len(shape.names) > _MAX_COLUMNS:
        return tabulate(split_rows(delimited), missing)
    body_line = sample[shape.start].line
    lines = _lines_of(text)[body_line - first_line :]
    return _tabulate_body(_Body(lines, separator, body_line), shape, missing)

"""Splitting delimited text into rows of cells, and finding the separator that does it."""

import csv
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from . import _source
from ._grid import Row, is_comment, usual_width
from ._kinds import TEXT, has_values, kind_of
from ._messages import AmbiguousError, option
from ._options import ONE_COLUMN
from ._rows import SAMPLE_ROWS

# The separators that are tried. Of those that do about equally well, the first is taken.
_SEPARATOR_NAMES = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    ",": "commas",
    " ": "spaces",
    ONE_COLUMN: "one column",
}
_ABOUT_AS_WELL = 0.8  # of the best separator's score

# These bound the work of trying each separator.
_SCANNED_LINES = 2000
_TRIED_LINES = 50
_TRIED_CHARACTERS = 5000  # of a line
_TRIED_CELLS = 30  # of a line
_HEADER_CHARACTERS = 10_000  # at the start of the text, in which a header is looked for

_DECLARED_SEPARATOR = re.compile(r'"?sep=(?P<separator>.)"?[^\r\n]*(\r\n?|\n)')  # Excel's hint
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
INVISIBLE = (
    " \t\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}"
    "\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}"
    "\N{LEFT-TO-RIGHT MARK}\N{RIGHT-TO-LEFT MARK}"
)
# A spreadsheet's two ways to mark a cell as text: ="007" and '007.
_MARKED_AS_TEXT = re.compile(r"""="(?P<quoted>.*)"|'(?P<prefixed>[-+=@\d].*?)'?""")


class Delimited(NamedTuple):
    """Text, and how to split it."""

    text: str
    separator: str
    first_line: int = 1  # the number that the text's first line has in the file


def separator_name(separator: str) -> str:
    return _SEPARATOR_NAMES.get(separator, repr(separator))


def clean(cell: str) -> str:
    """The cell without invisible characters around it, or a spreadsheet's mark for text."""
    cell = cell.strip(INVISIBLE)
    if cell[:1] not in ("'", "="):
        return cell
    marked = _MARKED_AS_TEXT.fullmatch(cell)
    if not marked:
        return cell
    return marked["prefixed"] or marked["quoted"]


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds what look like further rows."""
    for cell in cells:
        for line in cell.splitlines()[1:]:
            pieces = line.split(separator)
            if len(pieces) >= len(cells) and has_values([kind_of(piece) for piece in pieces]):
                return True
    return False


def _prepared(lines: Iterable[str], separator: str, taken: list[str]) -> Iterator[str]:
    """The lines as the csv module needs them. Each is added to `taken` as it was written."""
    for line in lines:
        taken.append(line)
        if line.startswith("# "):  # a quote in a comment need not be closed
            line = line.replace('"', "")
        if separator == " ":
            line = line.replace("\t", " ").strip()
        yield line


def split_rows(delimited: Delimited) -> Iterator[Row]:
    """The rows of a text."""
    lines = (found.group() for found in _LINE.finditer(delimited.text))
    return split_lines(lines, delimited.separator, delimited.first_line)


def split_lines(lines: Iterable[str], separator: str, line: int) -> Iterator[Row]:
    """The rows from number `line` on, with clean cells. A quoted cell may run over several lines."""
    taken: list[str] = []
    prepared = _prepared(lines, separator, taken)
    try:
        for cells in csv.reader(prepared, delimiter=separator, skipinitialspace=True):
            if len(taken) > 1 and _swallows_rows(cells, separator):
                raise ValueError(f"line {line} opens a quote that is not closed")
            text = taken[0].expandtabs() if separator == " " else ""
            yield Row(line, [clean(cell) for cell in cells], text)
            line += len(taken)
            taken.clear()
    except csv.Error as error:
        raise ValueError(f"line {line} cannot be read ({error}); is a quote not closed?") from None


def _trial_lines(text: str) -> list[str]:
    """Some early lines that are likely to hold values. A table that is too wide is refused."""
    lines = re.split(r"[\r\n]+", text[: _source.HEAD_BYTES], maxsplit=_SCANNED_LINES)
    lines = [line for line in lines[:_SCANNED_LINES] if line.strip()]
    for separator in _SEPARATOR_NAMES:
        if separator != " ":  # spaces may be mere padding
            counts = [line.count(separator) for line in lines[:_TRIED_LINES]]
            _source.check_columns(max(counts, default=0))
    with_digits = [line for line in lines if re.search(r"\d", line) and not is_comment([line])]
    early = with_digits[: SAMPLE_ROWS // 2]
    return early[-_TRIED_LINES:]  # the later ones are past any preamble


def _is_value(cell: str) -> bool:
    return has_values([kind_of(cell)])


def _score(separator: str, lines: list[str]) -> int:
    """How many of the lines the separator splits into cells of which some are numbers or dates."""
    if separator != ONE_COLUMN and not any(separator in line or "\t" in line for line in lines):
        return 0
    rows = []
    for line in lines:
        row = next(split_rows(Delimited(line[:_TRIED_CHARACTERS], separator)))
        rows.append(row.cells)
    if separator != ONE_COLUMN:
        if usual_width(rows) <= 1:
            return 0
        rows = [cells for cells in rows if len(cells) > 1]
    return sum(any(map(_is_value, cells[:_TRIED_CELLS])) for cells in rows)


def _counts_up(cells: list[str]) -> bool:
    return all(cell.isdigit() and int(cell) == int(cells[0]) + i for i, cell in enumerate(cells))


def _comma_or_one_column(text: str, lines: list[str]) -> str:
    """Settle whether 1,5 is two numbers or one. A header tells, and so do row numbers."""
    first_lines = text[:_HEADER_CHARACTERS].splitlines()
    headers = [line for line in first_lines if line.strip() and kind_of(line.strip('" ')) == TEXT]
    if headers:
        return "," if "," in headers[-1] else ONE_COLUMN
    if _counts_up([line.partition(",")[0] for line in lines]):
        return ","
    raise AmbiguousError(
        f"{lines[0]!r} may be one number or two; add a header, or set {option('separator')}"
    )


def _find_separator(text: str) -> str:
    """The one that splits most lines alike, into cells that are numbers or dates."""
    lines = _trial_lines(text)
    scores = {separator: _score(separator, lines) for separator in _SEPARATOR_NAMES}
    enough = _ABOUT_AS_WELL * max(scores.values())
    usable = [separator for separator, score in scores.items() if score >= enough]
    preferred = usable[0]
    if ONE_COLUMN in usable and preferred == " ":  # the spaces are within a number or a date
        return ONE_COLUMN
    if ONE_COLUMN in usable and preferred == ",":
        return _comma_or_one_column(text, lines)
    return preferred


def with_separator(text: str, given: str | None) -> Delimited:
    """The text after any `sep=` line, with the separator that is given, declared or found."""
    declared = _DECLARED_SEPARATOR.match(text)
    if declared:
        return Delimited(text[declared.end() :], given or declared["separator"], first_line=2)
    return Delimited(text, given or _find_separator(text))

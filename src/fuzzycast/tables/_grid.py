"""Where a table's header and body begin among the first rows of a file."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ._kinds import DATE, EMPTY, NUMBER, TEXT, has_values, kind_of, period_labels, prevailing_kind
from ._messages import option
from ._names import suggests_time
from ._numbers import is_missing
from ._source import check_columns

COMMENT_MARKS = "#/%"
_COMMENT = re.compile(r"(#|//|%)(\s|$|[-#=]|[A-Za-z]{2})")

# Telling a cell's kind is slow, so a wide table is judged by fewer rows.
_MAX_JUDGED_CELLS = 100_000
_MIN_JUDGED_ROWS = 30
_HEADER_CANDIDATES = 3  # rows of units or codes may lie between the header and the body
_MIN_TABLE_ROWS = 5  # fewer rows of values above a header are taken for facts about the table
_MIN_METADATA_ROWS = 3
_METADATA_KEY = re.compile(r".*:|(.* )?(title|units?|source|notes?|release|updated)", re.IGNORECASE)
_WORD = re.compile(r"\S+")


class Row(NamedTuple):
    line: int  # in the file, from 1
    cells: list[str]
    text: str = ""  # as written, where spaces separate the cells


class Shape(NamedTuple):
    names: list[str]
    kinds: dict[int, str]  # of the columns of numbers or dates, by place
    start: int  # the body's first row
    titles: int  # rows above it that are not the header
    header: list[str]  # the row just above the body, as it would be repeated

    @property
    def lead_place(self) -> int:
        """The column that best shows a row to be data: the first of dates, or else of numbers."""
        dates = [place for place, kind in self.kinds.items() if kind == DATE]
        return min(dates or self.kinds)


def is_comment(cells: list[str]) -> bool:
    """Whether the row begins with a comment mark, other than that of a value such as #NA."""
    if not cells:
        return False
    return _COMMENT.match(cells[0]) is not None and not is_missing(cells[0])


def is_heading(cells: list[str], missing: tuple[str, ...]) -> bool:
    """Whether the row could be a header: it has two names or more, and no values."""
    kinds = _cell_kinds(cells, missing)
    return kinds.count(TEXT) > 1 and not has_values(kinds)


def usual_width(rows: Iterable[list[str]]) -> int:
    """The number of cells that most rows have, or 0 if there are no rows."""
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: counts[width], default=0)


def _cell_kinds(cells: list[str], missing: tuple[str, ...]) -> list[str]:
    if is_comment(cells):
        return []
    return [kind_of(cell, missing) for cell in cells]


def _value_columns(kinds_by_row: list[list[str]]) -> dict[int, str]:
    """The kind of each column of numbers or dates, judged by the rows that have any."""
    kinds_by_column = defaultdict(list)
    for kinds in filter(has_values, kinds_by_row):
        for place, kind in enumerate(kinds):
            kinds_by_column[place].append(kind)
    columns = {place: prevailing_kind(kinds) for place, kinds in kinds_by_column.items()}
    return {place: kind for place, kind in columns.items() if kind in (NUMBER, DATE)}


def _first_table_length(kinds_by_row: list[list[str]]) -> int:
    """The number of rows before a second table, whose columns must not be judged with the first's."""
    value_rows = 0
    follows_a_gap = False
    for i, kinds in enumerate(kinds_by_row):
        values = kinds.count(NUMBER) + kinds.count(DATE)
        if values:
            value_rows += values > 1 and (kinds[0] == NUMBER or DATE in kinds)
            follows_a_gap = False
        elif TEXT not in kinds:
            follows_a_gap = True
        elif follows_a_gap and kinds.count(TEXT) > 1 and value_rows >= _MIN_TABLE_ROWS:
            return i
    return len(kinds_by_row)


class _Grid:
    """The first rows of a file, with the kinds of their cells and of the columns of values."""

    def __init__(self, rows: list[Row], missing: tuple[str, ...]) -> None:
        kinds = [_cell_kinds(row.cells, missing) for row in rows]
        length = _first_table_length(kinds)
        self.rows = rows[:length]
        self.kinds = kinds[:length]
        self.columns = _value_columns(self.kinds)

    def body_start(self) -> int:
        """The first row of values."""
        start = self._first_clean_row()
        while start > 0 and self._is_flawed_values(start - 1):
            start -= 1
        return start

    def _first_clean_row(self) -> int:
        """The first row that surely holds values; failing that, the first with any value."""
        for i in range(len(self.rows)):
            fits = self._fits(i)
            if fits and all(fits) and not self._is_lone_number(i) and not self._names_periods(i):
                return i
        return next(i for i in range(len(self.rows)) if any(self._fits(i)))

    def _fits(self, i: int) -> list[bool]:
        """For each filled cell of row `i` in a column of values, whether it has that kind."""
        kinds = self.kinds[i]
        return [
            kinds[place] == kind
            for place, kind in self.columns.items()
            if place < len(kinds) and kinds[place] != EMPTY
        ]

    def _is_lone_number(self, i: int) -> bool:
        """Whether row `i` is one number set apart from a wider table, such as a title's year."""
        if len(self._fits(i)) > 1 or len(self.columns) == 1 or DATE in self.kinds[i]:
            return False
        values_follow = i + 1 < len(self.rows) and any(self._fits(i + 1))
        return not values_follow

    def _names_periods(self, i: int) -> bool:
        """Whether row `i` is a header of years or dates, above columns of numbers."""
        places = period_labels(self.rows[i].cells)
        if len(places) <= len(self.columns) / 2:
            return False
        return all(self.columns.get(place) != DATE for place in places)

    def _is_flawed_values(self, i: int) -> bool:
        """Whether row `i`, just above the values, is one of them with bad or missing cells."""
        cells = self.rows[i].cells
        if not any(cells) or is_comment(cells) or self._names_periods(i):
            return False
        fits = self._fits(i)
        if not fits:
            # A row of values would have its date, so in a dated table this is a row of units.
            return DATE not in self.columns.values()
        if i == 0 and DATE not in self.kinds[i]:
            return False  # a header in which some names are numbers
        return sum(fits) >= len(fits) / 2


def _is_metadata(cells: list[str], columns: dict[int, str]) -> bool:
    """Whether the row is a key with its value, such as "Released,21-02-2024" or "Unit,%"."""
    key, *values = cells
    if 0 not in columns or any(map(suggests_time, values)):
        return False
    if _METADATA_KEY.fullmatch(key) and not suggests_time(key):
        return True
    has_a_date = any(kind_of(value) == DATE for value in values)
    return has_a_date and not period_labels(cells)


def _words_by_column(comment: str, body: str) -> list[str]:
    """For each cell in a line of the body, the comment's words that stand nearest to it."""
    cells = list(_WORD.finditer(body))
    words: list[list[str]] = [[] for _ in cells]
    unmarked = comment.lstrip(COMMENT_MARKS + " ").rjust(len(comment))
    for word in _WORD.finditer(unmarked):
        overlaps = [min(word.end(), cell.end()) - max(word.start(), cell.start()) for cell in cells]
        words[overlaps.index(max(overlaps))].append(word.group())
    return [" ".join(column) for column in words]


def _names_in_comment(comment: Row, body: Row, width: int) -> list[str]:
    """The names that a comment gives to the columns, or none if it does not fit them."""
    first, *others = comment.cells
    names = [first.lstrip(COMMENT_MARKS + " "), *others]
    if comment.text:
        names = list(filter(None, names))  # a mark that stands alone is no column
        spaced_names = re.split(r"\s{2,}", comment.text.strip().lstrip(COMMENT_MARKS + " "))
        if len(spaced_names) == width:
            return spaced_names
        is_laid_out = len(spaced_names) > 1 and "  " in body.text and len(body.cells) == width
        if is_laid_out and '"' not in body.text:
            return _words_by_column(comment.text, body.text)
    return names if len(names) == width else []


def _header_candidates(
    above: list[Row], body: Row, width: int, columns: dict[int, str]
) -> list[list[str]]:
    """The rows nearest to the body; or, if all are comments, the last one if it fits the table."""
    uncommented = [row.cells for row in above if not is_comment(row.cells)]
    if len(uncommented) >= _MIN_METADATA_ROWS:
        nearest = uncommented[-_HEADER_CANDIDATES:]
        return [cells for cells in nearest if not _is_metadata(cells, columns)]
    if uncommented or not above or width == 1:
        return uncommented
    return [_names_in_comment(above[-1], body, width)]


def _best_header(candidates: list[list[str]], value_columns: int) -> list[str]:
    """The row that names every column of values, then one that names a time, then the fullest."""

    def merit(cells: list[str]) -> tuple[int, bool, int]:
        distinct_names = len(set(cells) - {""})
        names_a_time = any(map(suggests_time, cells))
        return min(distinct_names, value_columns), names_a_time, distinct_names

    nearest_first = reversed(candidates)  # of equals, `max` takes the first
    return max(nearest_first, key=merit, default=[])


def _aligned(header: list[str], width: int, columns: dict[int, str], body_line: int) -> list[str]:
    """The header with each name above its column, or nothing if the row is a title after all."""
    if not header:
        return []
    may_be_numbered_series = width == 2 and columns.get(0) == NUMBER
    if len(header) == 1 and width > 1 and not may_be_numbered_series:
        return []
    if len(header) == width - 1 and columns.get(0) != DATE:
        return ["", *header]  # R leaves the row names' column out
    if len(header) <= max(columns, default=0):
        raise ValueError(
            f"line {body_line} or those after it have more cells than the header; "
            f"is a comma in a number not quoted? Or set {option('separator')}"
        )
    return header


def _column_names(header: list[str], width: int) -> list[str]:
    """A distinct name for each column. Blank and repeated names get the column's number."""
    blanks = [""] * (width - len(header))
    names = []
    taken = set()
    for number, cell in enumerate(header + blanks, 1):
        name = " ".join(cell.split()) or f"column{number}"
        while name in taken:
            name = f"{name}_{number}"
        names.append(name)
        taken.add(name)
    return names


def _rows_to_judge(rows: list[Row]) -> list[Row]:
    widest = max((len(row.cells) for row in rows), default=0)
    check_columns(widest)
    return rows[: max(_MIN_JUDGED_ROWS, _MAX_JUDGED_CELLS // (widest + 1))]


def find_shape(rows: list[Row], missing: tuple[str, ...]) -> Shape:
    """Find the columns of values, then the first row that fills them, then the header above it."""
    rows = _rows_to_judge(rows)
    if not any(any(row.cells) for row in rows):
        raise ValueError("it is empty")
    grid = _Grid(rows, missing)
    if not grid.columns:
        raise ValueError(f"it has no rows of numbers; check {option('separator')}")

    rows = grid.rows
    start = grid.body_start()
    width = usual_width(row.cells for row in rows[start:] if any(row.cells))
    columns = {place: kind for place, kind in grid.columns.items() if place < width}
    if not columns:
        raise ValueError(f"its rows differ in length; check {option('separator')}")

    above = [row for row in rows[:start] if any(row.cells)]
    header = _best_header(_header_candidates(above, rows[start], width, columns), len(columns))
    header = _aligned(header, width, columns, body_line=rows[start].line)
    titles = len(above) - 1 if header else len(above)
    last_above = above[-1].cells if above else []
    return Shape(_column_names(header, width), columns, start, titles, last_above)

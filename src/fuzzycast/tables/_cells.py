"""Whole columns of a table as numbers or as dates. An error names the line and the value."""

import datetime as dt
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache

import polars as pl

from . import _bulk_cells, _date_columns, _numbers, _spans
from ._dates import DAY_FIRST, MONTH_FIRST
from ._kinds import DATE, EMPTY, NUMBER, TEXT, kind_of, prevailing_kind
from ._messages import AmbiguousError, BadCellError, listing, option
from ._names import matching
from ._options import Options
from ._rows import Table

# A column's kind is judged by evenly spread cells, or, if all those are empty, by distinct ones.
_SPREAD_CELLS = 200
_DISTINCT_CELLS = 500
_SHOWN_CELL_LENGTH = 60
_DOTTED_DATE = r"^\d\d?\. ?\d\d?\. ?\d\d"


class Cells:
    """A table, read with the user's options.

    Attributes
    ----------
    day_order : the order in which the dates were read, once `dates` has read them
    """

    def __init__(self, table: Table, options: Options) -> None:
        self.table = table
        self.options = options
        self.names = table.frame.columns
        self.day_order: str | None = None
        self._marks_read: set[str | None] = set()  # the decimal marks that `numbers` has used
        self.kind = cache(self._find_kind)
        self._styled = cache(self._find_style)
        self._written = cache(self._find_written)

    @property
    def dayfirst(self) -> bool | None:
        """What the dates have shown, or else what the user said."""
        if self.day_order in (DAY_FIRST, MONTH_FIRST):
            return self.day_order == DAY_FIRST
        return self.options.dayfirst

    @property
    def decimal(self) -> str | None:
        """A comma if the numbers have shown one, or else what the user said."""
        commas_alone = self._marks_read - {None} == {","}
        return "," if commas_alone else self.options.decimal

    def find(self, name: str, role: str) -> str:
        """The column of that name, in any letter case, or of that number."""
        found = matching(name, self.names)
        if not found and name.isdecimal() and 1 <= int(name) <= len(self.names):
            return self.names[int(name) - 1]
        if len(found) != 1:
            raise ValueError(
                f"it has no single column {name!r} for {option(role)}; it has {listing(self.names)}"
            )
        return found[0]

    def given(self, role: str) -> list[str]:
        """The columns that the user names for a role, such as "id"."""
        given = getattr(self.options, role) or []
        names = [given] if isinstance(given, str) else given
        return [self.find(name, role) for name in names]

    def names_each_row(self, names: list[str]) -> bool:
        """Whether no two rows agree in all these columns."""
        return pl.DataFrame([self.text(name) for name in names]).is_unique().all()

    def are_missing(self, values: pl.Series) -> pl.Series:
        """Which of these cells say that there is no value."""
        if values.dtype != pl.String:
            return values.is_null()
        distinct = values.drop_nulls().unique()
        words = distinct.filter(distinct.cast(pl.Float64, strict=False).fill_nan(None).is_null())
        missing = [word for word in words if _numbers.is_missing(word, self.options.missing)]
        return values.is_null() | values.is_in(missing)

    def others(self, taken: Iterable[str]) -> list[str]:
        """The columns that are neither taken nor empty."""
        taken = set(taken)
        return [name for name in self.names if name not in taken and self.kind(name) != EMPTY]

    def of_kind(self, kind: str, names: list[str]) -> list[str]:
        return [name for name in names if self.kind(name) == kind]

    def column(self, name: str) -> pl.Series:
        """The column as the file has it: strings, or the type that the file declares."""
        return self.table.frame[name]

    def text(self, name: str) -> pl.Series:
        """The column as trimmed strings, without nulls."""
        return self.column(name).cast(pl.String).str.strip_chars().fill_null("")

    def numbers(self, name: str) -> pl.Series:
        """The column as Float64, with nulls for what is missing."""
        column = self.column(name)
        if column.dtype == pl.String:
            column = self._parse_numbers(name)
        elif self.kind(name) not in (NUMBER, EMPTY):
            raise ValueError(f"column {name!r} holds {column.dtype}, not numbers")
        column = column.cast(pl.Float64)
        if not column.is_finite().all():
            infinite = column.is_infinite()
            if infinite.any():
                raise ValueError(f"{self.table.first_place(infinite)}, column {name!r} is infinite")
            column = column.fill_nan(None)
        if codes := self._missing_codes():
            self._note_unsplit_codes(name)
            column = column.set(column.is_in(codes), None)
        return column

    def labels(self, name: str) -> pl.Series:
        """The column as categories, with nulls for what is missing. A word such as "none" is not."""
        text = self.text(name)
        return text.set(text.is_in(["", "NA", *self.options.missing]), None)

    def dates(self, name: str, column: pl.Series) -> pl.Series:
        """The dates or datetimes in a column of text that stands for column `name`.

        A range is read as its start, and a fiscal year as the number of its first year.
        """
        pattern = self.options.date_format
        years = None if pattern else _spans.fiscal_years(column)
        if years is not None:
            self.table.notes.append("fiscal years, by the first year written")
            return years
        starts = _spans.range_starts(column)
        if starts is not None and not _date_columns.fits(column[0], pattern):
            self.table.notes.append("ranges, by their start")
            column = starts
        # With a zone, a midnight is a time like any other.
        is_zoned = self.options.timezone is not None or self.options.earlier.is_zoned
        times = None if pattern else _bulk_cells.times_of(column, keep_midnights=is_zoned)
        if times:
            column = times.days
        cells = column.unique(maintain_order=True).to_list()
        with self.blaming(name, column):
            stamps, order = _date_columns.parse(
                cells, self.options.dayfirst, pattern, keep_midnights=is_zoned
            )
        self.day_order = order
        if order in _date_columns.ORDER_NAMES:
            self.table.notes.append(_date_columns.ORDER_NAMES[order])
        dates = _bulk_cells.translated(column, cells, pl.Series(stamps, dtype=_type_of(stamps[0])))
        return times.added_to(dates) if times else dates

    @contextmanager
    def blaming(self, name: str, column: pl.Series) -> Iterator[None]:
        """Add the column's name, and the line of a bad cell, to an error in the block."""
        try:
            yield
        except BadCellError as error:
            place = self.table.place(column.index_of(error.cell) or 0)
            cell = error.cell[:_SHOWN_CELL_LENGTH]
            raise ValueError(f"{place}, column {name!r}: {cell!r} {error}") from None
        except AmbiguousError as error:
            raise AmbiguousError(f"column {name!r}: {error}") from None

    def _find_kind(self, name: str) -> str:
        column = self.column(name)
        if column.null_count() == len(column):
            return EMPTY
        if column.dtype.is_numeric() or column.dtype == pl.Boolean:
            return NUMBER
        if column.dtype in (pl.Date, pl.Datetime):
            return DATE
        if column.dtype != pl.String:
            return TEXT
        stride = 1 + len(column) // _SPREAD_CELLS
        kind = self._kind_of_sample(column[range(0, len(column), stride)])
        if kind != EMPTY:
            return kind
        return self._kind_of_sample(column.unique(maintain_order=True).head(_DISTINCT_CELLS))

    def _kind_of_sample(self, sample: pl.Series) -> str:
        missing = self.options.missing
        return prevailing_kind(kind_of(cell.strip(), missing) for cell in sample.drop_nulls())

    def _find_style(self, name: str) -> _bulk_cells.Numbers:
        return _bulk_cells.numbers_of(self.text(name), self.options.missing)

    def _find_written(self, name: str) -> dict[str, _numbers.Written]:
        """The parts of the numbers that stand for all those in a column of text."""
        numbers = {}
        for cell in self._styled(name).witnesses:
            if _numbers.is_missing(cell, self.options.missing):
                continue
            number = _numbers.written(cell)
            if number is None:
                raise BadCellError(
                    cell, f"is not a number; correct it, or list it in {option('missing')}"
                )
            numbers[cell] = number
        return numbers

    def _proven_marks(self) -> set[str | None]:
        """The decimal marks that any of the table's columns prove."""
        marks = set()
        for name in self.of_kind(NUMBER, self.names):
            if self.column(name).dtype == pl.String:
                with suppress(BadCellError):  # a faulty column proves nothing
                    marks.add(_numbers.decimal_mark(self._written(name)))
        return marks & {".", ","}

    def _decimal_mark(self, name: str) -> str | None:
        """What the column proves; else what the other columns do; else a point, if that is usual."""
        if self.options.decimal:
            return self.options.decimal
        numbers = self._written(name)
        mark = _numbers.decimal_mark(numbers)
        if mark is not None:
            return mark
        marks = self._proven_marks()
        if len(marks) == 1:
            return marks.pop()
        if any("," in number.digits for number in numbers.values()):
            return None
        return None if self._has_dotted_dates() else self.table.default_decimal

    def _has_dotted_dates(self) -> bool:
        """Whether dates are written as 31.12.2024. Where they are, a point may group thousands."""
        dates = self.of_kind(DATE, self.names)
        firsts = [self.column(name).drop_nulls().head(1).cast(pl.String) for name in dates]
        return any(first.str.contains(_DOTTED_DATE).any() for first in firsts)

    def _parse_numbers(self, name: str) -> pl.Series:
        styled = self._styled(name)
        with self.blaming(name, styled.column):
            numbers = self._written(name)
            mark = self._decimal_mark(name)
            values = _numbers.values(numbers, mark)
        if mark == "," and mark not in self._marks_read:
            self.table.notes.append("decimal commas")
        self._marks_read.add(mark)
        return styled.converted(values, mark or ".")

    def _note_unsplit_codes(self, name: str) -> None:
        """Say so if a word such as -999,9999 was perhaps meant as a list."""
        words = [word for word in self.options.missing if "," in word and _numbers.written(word)]
        if words and not self.text(name).str.contains(",").any():
            hint = f"missing {words[0]!r} is one number; to list several, put a comma at the end"
            if hint not in self.table.notes:
                self.table.notes.append(hint)

    def _missing_codes(self) -> list[float]:
        """The user's words for a missing value that are numbers, so that -200 covers -200.0 too."""
        codes = {}
        for word in self.options.missing:
            if number := _numbers.written(word):
                codes[word] = number
        mark = _numbers.decimal_mark(codes) or "."
        return list(_numbers.values(codes, mark).values())


def _type_of(stamp: dt.date) -> pl.DataType:
    if not isinstance(stamp, dt.datetime):
        return pl.Date()
    return pl.Datetime("us", "UTC" if stamp.tzinfo else None)

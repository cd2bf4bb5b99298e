"""The quick route for large, plainly written text files: polars' own typed reader.

It gives what the general route would give, or else declines.
"""

import re
from itertools import islice
from typing import Any, BinaryIO, NamedTuple

import polars as pl

from . import _source
from ._delimited import clean, separator_name, split_rows, with_separator
from ._encoding import BYTE_ORDER_MARK, UNDECODABLE
from ._grid import Row, Shape, find_shape, is_comment
from ._kinds import NUMBER
from ._labels import distinct
from ._numbers import proven_mark, written
from ._options import ONE_COLUMN, Options
from ._roles import may_name_series
from ._rows import SAMPLE_ROWS, Table, is_footer

# Semicolons go with decimal commas, and spaces come in runs.
_PLAIN_SEPARATORS = (",", "\t", "|", ONE_COLUMN)
_MIN_ROWS = 3
_CODE_OR_WORD = re.compile(r"0\d|[a-z]{4}", re.IGNORECASE)  # such as 007 or true

_DAY = r"\d{4}-\d\d-\d\d"
_ISO_FORMATS = {
    _DAY: "%Y-%m-%d",
    _DAY + r" \d\d:\d\d": "%Y-%m-%d %H:%M",
    _DAY + r" \d\d:\d\d:\d\d": "%Y-%m-%d %H:%M:%S",
    _DAY + r"T\d\d:\d\d:\d\d": "%Y-%m-%dT%H:%M:%S",
    _DAY + r" \d\d:\d\d:\d\d\.\d{3}": "%Y-%m-%d %H:%M:%S%.3f",
    _DAY + r"T\d\d:\d\d:\d\d\.\d{3}": "%Y-%m-%dT%H:%M:%S%.3f",
    _DAY + r" \d\d:\d\d:\d\d\.\d{6}": "%Y-%m-%d %H:%M:%S%.6f",
    _DAY + r"T\d\d:\d\d:\d\d\.\d{6}": "%Y-%m-%dT%H:%M:%S%.6f",
}


class _Plan(NamedTuple):
    """How polars is to read a file, as far as its head shows."""

    separator: str
    first_line: int  # of the body
    schema: dict[str, Any]
    date_formats: dict[str, str]  # of the columns of dates, by name
    null_values: dict[str, str] | None
    shape: Shape
    unproven: list[str]  # columns such as 1.250, in which the point may yet group thousands


def _plain_head(file: BinaryIO) -> str | None:
    """The whole lines of the file's head, or None if the file is small or is not UTF-8."""
    head = _source.head_of(file)
    if len(head) < _source.HEAD_BYTES:
        return None
    whole_lines = head[: head.rfind(b"\n") + 1]
    text = whole_lines.decode(errors="replace").lstrip(BYTE_ORDER_MARK)
    if "\0" in text or UNDECODABLE in text:
        return None
    return text


def _column_type(cells: list[str], kind: str | None) -> Any:
    if kind != NUMBER or any(_CODE_OR_WORD.match(cell) for cell in cells):
        return pl.String
    if any("," in cell for cell in cells):
        return pl.String
    if all(cell.lstrip("-").isdigit() for cell in cells):
        return pl.Int64
    return pl.Float64


def _iso_format(cells: list[str]) -> str | None:
    if not cells:
        return None
    for pattern, date_format in _ISO_FORMATS.items():
        if all(re.fullmatch(pattern, cell) for cell in cells):
            return date_format
    return None


def _column_types(body: list[Row], shape: Shape) -> tuple[dict[str, Any], dict[str, str]]:
    """The type to read each column as, and the format of those that then become dates."""
    schema = {}
    date_formats = {}
    for place, name in enumerate(shape.names):
        cells = [row.cells[place] for row in body if place < len(row.cells) and row.cells[place]]
        schema[name] = _column_type(cells, shape.kinds.get(place))
        if date_format := _iso_format(cells):
            date_formats[name] = date_format
    return schema, date_formats


def _unproven_columns(body: list[Row], shape: Shape, schema: dict[str, Any]) -> list[str]:
    names = []
    for place, name in enumerate(shape.names):
        cells = (row.cells[place] for row in body if place < len(row.cells))
        if schema[name] == pl.Float64 and not proven_mark(filter(None, map(written, cells))):
            names.append(name)
    return names


def _make_plan(head: str, options: Options) -> _Plan | None:
    delimited = with_separator(head, options.separator)
    # A text with a `sep=` line is declined below, but its errors count lines from after that one.
    rows = list(islice(split_rows(delimited._replace(first_line=1)), SAMPLE_ROWS))
    if delimited.first_line > 1 or delimited.separator not in _PLAIN_SEPARATORS:
        return None
    if len(rows) < _MIN_ROWS:
        return None
    shape = find_shape(rows, options.missing)
    if shape.titles:
        return None
    body = rows[shape.start :]
    schema, date_formats = _column_types(body, shape)
    ids = {name for name in shape.names if may_name_series(name, shape.names, options)}
    schema |= dict.fromkeys(ids, pl.String)  # so that 0042 stays as it is written
    date_formats = {name: date_formats[name] for name in date_formats.keys() - ids}
    numeric = [name for name, dtype in schema.items() if dtype != pl.String]
    # A stray row shows only by failing to parse, so every column of values must have a type.
    typed = {*numeric, *date_formats}
    if not numeric or {shape.names[place] for place in shape.kinds} - ids - typed:
        return None
    return _Plan(
        separator=delimited.separator,
        first_line=body[0].line,
        schema=schema,
        date_formats=date_formats,
        null_values=dict.fromkeys(numeric, "NA") if "NA" in head else None,
        shape=shape,
        unproven=_unproven_columns(body, shape, schema),
    )


def _as_stamps(name: str, date_format: str) -> pl.Expr:
    dtype = pl.Datetime("us") if "%H" in date_format else pl.Date()
    return pl.col(name).str.strptime(dtype, date_format, cache=False)


def _scan(file: BinaryIO, plan: _Plan) -> pl.DataFrame:
    scan = pl.scan_csv(
        getattr(file, "name", file),
        has_header=False,
        skip_lines=plan.first_line - 1,
        separator=plan.separator,
        schema=plan.schema,
        glob=False,
        null_values=plan.null_values,
    )
    stamps = [_as_stamps(name, date_format) for name, date_format in plan.date_formats.items()]
    return scan.with_columns(stamps).collect()


def _may_have_stray_rows(frame: pl.DataFrame, plan: _Plan) -> bool:
    """Whether there are nulls where a blank row or a footer would leave them."""
    first_column = frame.to_series(0)
    if first_column.null_count() or any(frame[name].null_count() for name in plan.date_formats):
        return True
    if frame.height == 0 or frame.to_series(-1)[-1] is None:
        return True
    last_row = ["" if value is None else str(value) for value in frame.row(-1)]
    return is_footer(last_row, plan.shape, missing=())


def _may_group_thousands(column: pl.Series) -> bool:
    """Whether numbers such as 987 stand among those such as 1.250."""
    sizes = column.abs()
    hundreds = sizes.filter(sizes.is_between(100, 999))
    return (hundreds == hundreds.floor()).any() and (sizes < 10).any()


def _has_untidy_text(frame: pl.DataFrame) -> bool:
    """Whether the general route would clean a cell, or might take its row for a comment."""
    for column in frame.select(pl.col(pl.String)):
        cells = distinct(column)
        suspects = cells.filter(cells.str.contains(r"^\W|\W$"))
        if any(clean(cell) != cell or is_comment([cell]) for cell in suspects):
            return True
    return False


def read_if_plain(file: BinaryIO, options: Options) -> Table | None:
    """The table of a large file, or None unless all of it is as plain as its head."""
    if options.encoding or options.decimal == "," or options.date_format:
        return None
    head = _plain_head(file)
    if head is None:
        return None
    plan = _make_plan(head, options)
    if plan is None:
        return None
    try:
        frame = _scan(file, plan)
    except pl.exceptions.PolarsError:
        return None
    if _may_have_stray_rows(frame, plan) or _has_untidy_text(frame):
        return None
    if any(_may_group_thousands(frame[name]) for name in plan.unproven):
        return None
    return Table(frame, first_line=plan.first_line, notes=[separator_name(plan.separator)])

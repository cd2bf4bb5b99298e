"""One sheet of an xlsx, xlsb, xls or ods workbook as a `Table`."""

import datetime as dt
import re
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any, BinaryIO

from . import _signatures, _source, _zip
from ._grid import Row
from ._kinds import NUMBER, kind_of
from ._options import Options
from ._parts import cell_text, choose
from ._rows import SAMPLE_ROWS, Table, tabulate

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}  # xlsx, xlsb and ods
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>/]*>')
_LETTERS = 26
_BYTES_A_CELL = 32  # in calamine


def is_workbook(file: BinaryIO) -> bool:
    """Whether a zip is a workbook."""
    with _zip.opened(file) as archive:
        return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * _LETTERS + letter - ord("A") + 1
    return number


def _check_extent(sheet: IO[bytes]) -> None:
    """Calamine allocates up to the farthest cell, and ends the process if it cannot."""
    rows = 0
    columns = 0
    while chunk := sheet.read(_source.MIB):
        places = _FILLED_CELL.findall(chunk + sheet.readline(_source.MIB))
        rows = max([rows, *(int(row) for _, row in places)])
        columns = max([columns, *map(_column_number, {letters for letters, _ in places})])
    if rows * columns * _BYTES_A_CELL > _source.MAX_FILE_BYTES:
        raise ValueError(
            f"a sheet spans {rows:,} rows and {columns:,} columns, which is past the limit; "
            "delete the cells far from the table, or save it as CSV"
        )


def _check_zipped_size(file: BinaryIO) -> None:
    with _zip.opened(file) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        _source.check_size(unpacked, _source.MAX_UNPACKED_BYTES, "its decompressed size")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as sheet:
                    _check_extent(sheet)


def _cell_text(value: Any) -> str:
    if type(value) is dt.date:  # calamine gives midnight as a date, even among other hours
        value = dt.datetime.combine(value, dt.time())
    return cell_text(value)


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    """The rows, from the top left corner of the sheet."""
    if sheet.start is None:
        return
    margin = [""] * sheet.start[1]  # so that columns are numbered as in the spreadsheet
    for line, values in enumerate(sheet.iter_rows(), 1):
        yield Row(line, margin + [_cell_text(value) for value in values])


def _choose_sheet(book: Any, wanted: str | None) -> str:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = {own.name: own for own in book.sheets_metadata if own.typ == SheetTypeEnum.WorkSheet}

    def shows_numbers(name: str) -> bool:
        if sheets[name].visible != SheetVisibleEnum.Visible:
            return False
        first_rows = islice(_sheet_rows(book.get_sheet_by_name(name)), SAMPLE_ROWS)
        return sum(NUMBER in map(kind_of, row.cells) for row in first_rows) > 1

    return choose(list(sheets), wanted, "sheets", shows_numbers)


def read_workbook(file: BinaryIO, options: Options) -> Table:
    """The sheet that the user names, or else the only visible one with numbers."""
    import python_calamine as calamine  # which few files need

    if _signatures.format_of(_source.head_of(file)) == _signatures.ZIP:
        _check_zipped_size(file)
    file.seek(0)
    try:
        book = calamine.CalamineWorkbook.from_filelike(file)
        name = _choose_sheet(book, options.sheet)
        table = tabulate(_sheet_rows(book.get_sheet_by_name(name)), options.missing)
    except BaseException as error:
        # A panic in Rust is no Exception, and its class cannot be imported.
        is_panic = type(error).__name__ == "PanicException"
        if not (is_panic or isinstance(error, calamine.CalamineError | OSError)):
            raise
        raise ValueError(
            f"it is a damaged workbook, one with a password, or another Office file ({error}); "
            "save its table as xlsx or CSV, without a password"
        ) from None
    table.notes.insert(0, f"sheet {name!r}")
    return table

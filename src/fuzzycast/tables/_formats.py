"""Any supported file as a `Table`."""

from collections.abc import Callable
from typing import BinaryIO

import polars as pl

from . import _large, _signatures, _source, _zip
from ._bulk_rows import tabulate_text
from ._delimited import separator_name, with_separator
from ._encoding import decode
from ._json import read_json
from ._messages import first_line_of
from ._options import Options
from ._parts import SeveralTablesError
from ._rows import Table
from ._tsf import read_tsf
from ._workbooks import is_workbook, read_workbook


def _read_text(file: BinaryIO, options: Options) -> Table:
    if table := _large.read_if_plain(file, options):
        return table
    file.seek(0)
    text, encoding = decode(file.read(), options.encoding)
    delimited = with_separator(text, options.separator)
    table = tabulate_text(delimited, options.missing)
    if delimited.separator == ";":  # usual where the comma is the decimal mark
        table.default_decimal = None
    table.notes.insert(0, separator_name(delimited.separator))
    if not encoding.startswith("utf-8"):
        table.notes.insert(0, encoding)
    return table


def _read_columnar(file: BinaryIO, name: str, scanner: Callable[..., pl.LazyFrame]) -> Table:
    try:
        scan = scanner(file)
        columns = scan.collect_schema().len()
        _source.check_columns(columns)
        _source.check_shape(scan.select(pl.len()).collect().item(), columns)
        frame = scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        cause = first_line_of(error)
        raise ValueError(f"its {name} data is truncated or damaged ({cause})") from None
    if not frame.height:
        raise ValueError("it is empty")
    as_text = pl.col(pl.Categorical, pl.Enum, pl.Time).cast(pl.String)
    return Table(frame.with_columns(as_text), notes=[name])


def _read_zip(file: BinaryIO, options: Options) -> Table:
    name, member = _zip.only_table(file, options.sheet)
    is_chosen = _zip.is_named(name, options.sheet)
    if is_chosen:
        options = options._replace(sheet=None)
    try:
        table = read(_source.decompressed(member), options, is_in_zip=True)
    except ValueError as error:
        if is_chosen and isinstance(error, SeveralTablesError):  # the option is used up
            raise ValueError(f"{name!r} in it has several tables too; unpack it") from None
        raise ValueError(f"{name!r} in it: {error}") from None
    table.notes.insert(0, f"{name!r} in a zip")
    return table


def read(file: BinaryIO, options: Options, is_in_zip: bool = False) -> Table:
    """Read the file in the format that its first bytes show, whatever its name."""
    match _signatures.format_of(_source.head_of(file)):
        case _signatures.PARQUET:
            return _read_columnar(file, "Parquet", pl.scan_parquet)
        case _signatures.ARROW:
            return _read_columnar(file, "Arrow", pl.scan_ipc)
        case _signatures.JSON:
            return read_json(file, options)
        case _signatures.TSF:
            return read_tsf(file, options)
        case _signatures.OLE:
            return read_workbook(file, options)
        case _signatures.ZIP if is_workbook(file):
            return read_workbook(file, options)
        case _signatures.ZIP if is_in_zip:
            _signatures.refuse("a zip within a zip", "unpack it")
        case _signatures.ZIP:
            return _read_zip(file, options)
        case _:
            return _read_text(file, options)

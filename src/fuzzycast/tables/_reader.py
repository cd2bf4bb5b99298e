"""The entry points: `read_table` for users, and `read` for the command line."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import polars as pl

from . import _formats, _source
from ._arrange import Reading, arrange
from ._cells import Cells
from ._holidays import holiday_frame
from ._messages import first_line_of
from ._options import Options, check_options, with_ids_split


def _name_of(source: Any) -> str:
    if isinstance(source, str | os.PathLike) and source != "-":
        return os.fspath(source)
    return "the input"


@contextmanager
def _cells_of(source: Any, options: Options, name: str) -> Iterator[Cells]:
    """The table. Whatever fails, here or in the block, is blamed on the file."""
    try:
        with _source.open_source(source) as file:
            table = _formats.read(file, options)
            yield Cells(table, with_ids_split(options, table.frame.columns))
    except (ValueError, OverflowError, pl.exceptions.PolarsError) as error:
        raise ValueError(f"cannot read {name}: {first_line_of(error)}") from None


def read(source: Any, options: Options, name: str | None = None) -> Reading:
    """Read a path, "-" or a stream with checked options. Messages call it `name`, if given."""
    name = name or _name_of(source)
    with _cells_of(source, options, name) as cells:
        reading = arrange(cells)
    return reading._replace(summary=f"Read {name}: {reading.summary}")


def read_holidays(path: str, options: Options) -> pl.DataFrame:
    """A file of dates and names, as the frame that `holidays=` takes."""
    with _cells_of(path, options, path) as cells:
        return holiday_frame(cells)


def read_table(
    path: Any,
    target: str | None = None,
    time: str | Sequence[str] | bool | None = None,
    id: str | Sequence[str] | bool | None = None,
    *,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    missing: Any = (),
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    aggregate: str | None = None,
    freq: str | int | None = None,
    timezone: str | None = None,
    quiet: bool = False,
) -> pl.DataFrame:
    """Read a CSV, JSON, Parquet, workbook, zip or .tsf file as people save them.

    One line on standard error says what was understood and which rows were skipped. Where the file
    is ambiguous, a ValueError names the argument that settles it.

    Parameters
    ----------
    path : path, open file, or "-" for standard input
        The table to read.
    target, time, id : column names, in any letter case
        `time` may list several, such as a date and an hour; False takes the rows as consecutive.
        `id` may list several too; False takes all rows for one series.
        Where periods are columns, `target` picks one series by name.
    dayfirst : bool, optional
        How to read 01/02/2024.
    date_format : str, optional
        A `strptime` pattern.
    decimal : "." or ",", optional
        The decimal mark; by default it is detected.
    missing : value or list
        More ways in which the file says that a value is missing, such as -200.
    separator, encoding : str, optional
        A text file's field separator and its encoding; by default they are detected.
    sheet : str, optional
        Which of several tables: a sheet, a file in a zip, or a path of JSON keys such as "a.b".
    aggregate : "sum", "mean", "last" or "count", optional
        Combine a series' rows that have the same stamp or, with `freq`, the same period.
    freq : str or int, optional
        The periods for `aggregate`, such as "h", "D", "W" or "MS". Each is stamped at its start.
    timezone : str, optional
        The zone of the file's times, such as "Europe/Berlin". It settles a repeated hour.
    quiet : bool
        Do not print the line.

    Returns
    -------
    polars frame
        It has unique_id, ds, y and the other numeric columns, oldest first. Missing values are
        null.

    Examples
    --------
    >>> import io
    >>> text = io.StringIO("Date;Units\\n30.01.2024;1,5\\n31.01.2024;2")
    >>> fc.read_table(text, quiet=True)["y"].to_list()
    [1.5, 2.0]
    """
    options = Options(
        target=target,
        time=time,
        id=id,
        dayfirst=dayfirst,
        date_format=date_format,
        decimal=decimal,
        missing=missing,
        separator=separator,
        encoding=encoding,
        sheet=sheet,
        aggregate=aggregate,
        freq=freq,
        timezone=timezone,
    )
    reading = read(path, check_options(options))
    if not quiet:
        print(reading.summary, file=sys.stderr)
    return reading.frame

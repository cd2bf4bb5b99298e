"""A .tsf file of the Monash forecasting archive, which has one series a line, as a long `Table`."""

import datetime as dt
import re
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import polars as pl

from . import _source
from ._encoding import decode
from ._options import Options
from ._rows import Table

_STEPS = {  # as a count of one of polars' units
    "yearly": (1, "y"),
    "quarterly": (3, "mo"),
    "monthly": (1, "mo"),
    "weekly": (7, "d"),
    "daily": (1, "d"),
    "hourly": (1, "h"),
    "half_hourly": (30, "m"),
    "minutely": (1, "m"),
}
_COUNTED_STEP = re.compile(r"(?P<count>[1-9]\d{0,3})_(?P<unit>second|minute|hour|day)s?")
_STAMP_FORMAT = "%Y-%m-%d %H-%M-%S"
_MISSING = "?"
_LONG_COLUMNS = 4  # the id, the stamp, the value and the line

Lines = Iterator[tuple[int, str]]


class _Header(NamedTuple):
    types: list[str]  # of the attributes that come before each line's values
    step: tuple[int, str] | None


def _step(frequency: str) -> tuple[int, str] | None:
    if counted := _COUNTED_STEP.fullmatch(frequency):
        return int(counted["count"]), counted["unit"][0]
    return _STEPS.get(frequency)


def _read_header(lines: Lines) -> _Header:
    types = []
    step = None
    for _, line in lines:
        words = line.lower().split()
        if words[0] == "@data":
            break
        if words[0] == "@attribute":
            types.append(words[-1])
        if words[0] == "@frequency":
            step = _step(words[-1])
    return _Header(types, step)


def _series(number: int, line: str, types: list[str]) -> tuple[int, str, dt.datetime | None, str]:
    """The line's number, and the series' name, start and values."""
    *attributes, values = line.split(":")
    if len(attributes) != len(types):
        raise ValueError(
            f"line {number} has {len(attributes)} .tsf attributes, but the header "
            f"declares {len(types)}; correct it"
        )
    names = [own for own, kind in zip(attributes, types, strict=True) if kind != "date"]
    name = names[0] if names else f"line {number}"
    if "date" not in types:
        return number, name, None, values
    start = attributes[types.index("date")]
    try:
        return number, name, dt.datetime.strptime(start, _STAMP_FORMAT), values
    except ValueError:
        raise ValueError(
            f"line {number}: {start!r:.40} is not a .tsf date; write it as 2024-01-31 00-00-00"
        ) from None


def _stamps(frame: pl.DataFrame, step: tuple[int, str]) -> pl.Series:
    count, unit = step
    steps = pl.int_range(pl.len()).over("line")
    offsets = (steps * count).cast(pl.String) + unit
    stamps = frame.select(ds=pl.col("start").dt.offset_by(offsets)).to_series()
    are_days = (stamps.dt.time() == dt.time()).all()
    return stamps.dt.date() if are_days else stamps


def _values(cells: pl.Series) -> pl.Series:
    """Numbers if all are; otherwise text, in which the usual reading finds the bad cell."""
    cells = cells.str.strip_chars().replace(_MISSING, None)
    numbers = cells.cast(pl.Float64, strict=False)
    return numbers if numbers.null_count() == cells.null_count() else cells


def read_tsf(file: BinaryIO, options: Options) -> Table:
    """The series, named by their first attribute, and dated if they have a start and a frequency."""
    text, _ = decode(file.read(), options.encoding)
    _source.check_shape(text.count(","), _LONG_COLUMNS)
    numbered = enumerate(map(str.strip, text.split("\n")), 1)
    lines = ((number, line) for number, line in numbered if line and not line.startswith("#"))
    header = _read_header(lines)
    series = [_series(number, line, header.types) for number, line in lines]
    schema = pl.Schema(
        {"line": pl.Int64(), "unique_id": pl.String(), "start": pl.Datetime("us"), "y": pl.String()}
    )
    frame = pl.DataFrame(series, schema, orient="row")
    if frame["unique_id"].is_duplicated().any():
        number, name = frame.filter(~pl.col("unique_id").is_first_distinct()).row(0)[:2]
        raise ValueError(f"line {number} repeats the series {name!r}; rename one")

    frame = frame.with_columns(pl.col("y").str.split(",")).explode("y")
    columns = [frame["unique_id"], _values(frame["y"])]
    if header.step and "date" in header.types:
        columns.append(_stamps(frame, header.step))
    return Table(pl.DataFrame(columns), lines=frame["line"], notes=["Monash .tsf"])

"""The file of a fitted panel: an uncompressed zip of a header, the rows as Parquet, and arrays.

docs/saving.md describes it.
"""

import io
import math
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import narwhals as nw
import numpy as np

from ..calendars import holidays_from, holidays_record, parse_frequency, spell
from ..core import Learned, Slot, described, opened, read_array, write_archive
from ..models import build_model
from ._categories import categorical_columns, encoded
from ._clock import Clock
from ._fits import Fit, Fits
from ._options import Options

_HEADER = "panel.json"
_FORMAT = "fuzzycast-panel"
_ROWS = "rows"
_BACKENDS = ("pandas", "polars", "pyarrow")

# The columns of a model's table of fits.
_SIZE, _STAMP, _RECORD, _ROW = range(4)
_NONE = -1


class SavedPanel(NamedTuple):
    header: dict[str, Any]
    arguments: dict[str, Any]  # of the forecaster
    rows: Any
    fits: Fits


def holds_a_panel(path: str | os.PathLike[str]) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return _HEADER in archive.namelist()
    except Exception:  # reading it as a model then names the fault
        return False


def write(
    path: str | os.PathLike[str], options: Options, rows: Any, fits: Fits, extra: dict[str, Any]
) -> None:
    """`extra` has more entries for the header."""
    layout = options.layout
    labels = _labels(rows, layout.id_col)
    arrays = {_ROWS: _as_parquet(rows)}
    names = []
    for number, model in enumerate(options.models):
        table, records = _tabulated([fits[model.name].get(label) for label in labels])
        names.append(sorted({name for record in records for name in record}))
        arrays[f"{number}/fits"] = table
        for name in names[-1]:
            arrays[f"{number}/{name}"], arrays[f"{number}/{name}/shapes"] = _packed(records, name)

    clock = Clock(rows[layout.time_col])
    clock.decode(clock.find_code(layout.freq))
    frequency = parse_frequency(layout.freq, clock.day)
    freq = layout.freq
    if frequency is not None and type(freq) not in (str, int):  # such as a pandas offset
        freq = spell(frequency, clock.day)
    holidays = holidays_record(layout.holidays)
    header = {
        "format": _FORMAT,
        "backend": str(rows.implementation),
        "categorical": categorical_columns(rows),
        "models": [described(model) for model in options.models],
        "fallback": options.fallback and described(options.fallback),
        "on_error": "warn" if callable(options.on_error) else options.on_error,
        "progress": options.progress,
        "layout": layout._replace(freq=freq)._asdict() | {"holidays": holidays},
        "learned": names,
    }
    write_archive(path, _HEADER, header | extra, arrays)


@contextmanager
def read(path: str | os.PathLike[str]) -> Iterator[SavedPanel]:
    """The contents of a file. Whatever fails, here or in the block, is blamed on the file."""
    with opened(path, _HEADER, _FORMAT) as (archive, header):
        if header["backend"] not in _BACKENDS:
            raise ValueError(f"its rows are of {header['backend']!r:.60}")
        parquet: Any = io.BytesIO(read_array(archive, _ROWS).tobytes())
        rows = nw.read_parquet(parquet, backend=header["backend"])
        rows = encoded(rows, header["categorical"])
        arguments = _arguments(header)
        labels = _labels(rows, arguments["id_col"])
        fits = {}
        for number, model in enumerate(arguments["models"]):
            table = read_array(archive, f"{number}/fits")
            records = _unpacked(archive, number, header["learned"][number])
            fits[model.name] = {
                label: _fit_from(entry, records)
                for label, entry in zip(labels, table.tolist(), strict=True)
                if entry[_SIZE] != _NONE
            }
        yield SavedPanel(header, arguments, rows, fits)


def _arguments(header: dict[str, Any]) -> dict[str, Any]:
    return {
        **header["layout"],
        "holidays": holidays_from(header["layout"]["holidays"]),
        "models": [build_model(model) for model in header["models"]],
        "fallback": header["fallback"] and build_model(header["fallback"]),
        "on_error": header["on_error"],
        "progress": header["progress"],
    }


def _labels(rows: Any, id_col: str) -> list[Any]:
    return rows[id_col].unique(maintain_order=True).to_list()


def _as_parquet(rows: Any) -> Any:
    file = io.BytesIO()
    try:
        rows.write_parquet(file)
    except ImportError:
        raise ValueError("saving pandas rows needs pyarrow: pip install pyarrow") from None
    return np.frombuffer(file.getvalue(), np.uint8)


def _tabulated(fits: list[Fit | None]) -> tuple[Any, list[Learned]]:
    """A row for each series, and the distinct records that the rows point to."""
    table = np.full((len(fits), _ROW + 1), _NONE)
    numbers: dict[int, int] = {}
    records: list[Learned] = []
    for i, fit in enumerate(fits):
        if fit is None:
            continue
        learned, row = fit.slot.content
        if learned and id(learned) not in numbers:
            numbers[id(learned)] = len(records)
            records.append(learned)
        table[i] = (
            fit.size,
            fit.stamp,
            numbers.get(id(learned), _NONE),
            _NONE if row is None else row,
        )
    return table, records


def _fit_from(entry: list[int], records: dict[int, Learned]) -> Fit:
    learned = records.get(entry[_RECORD])
    row = None if entry[_ROW] == _NONE or learned is None else entry[_ROW]
    return Fit(entry[_SIZE], entry[_STAMP], Slot((learned, row), is_loaded=True))


def _packed(records: list[Learned], name: str) -> tuple[Any, Any]:
    """The arrays of this name end to end, and a row for each: its record's number and its shape."""
    found = {number: record[name] for number, record in enumerate(records) if name in record}
    shapes = np.array([(number, *array.shape) for number, array in found.items()], np.int64)
    return np.concatenate([array.ravel() for array in found.values()]), shapes


def _unpacked(archive: zipfile.ZipFile, model: int, names: list[str]) -> dict[int, Learned]:
    records: dict[int, Learned] = {}
    for name in names:
        values = read_array(archive, f"{model}/{name}")
        start = 0
        for number, *shape in read_array(archive, f"{model}/{name}/shapes").tolist():
            stop = start + math.prod(shape)
            records.setdefault(number, {})[name] = values[start:stop].reshape(shape)
            start = stop
    return records

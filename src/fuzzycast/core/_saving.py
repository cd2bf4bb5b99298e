"""The file format of models: an uncompressed zip of `model.json` and `.npy` arrays.

docs/saving.md describes it.
"""

import json
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._version import __version__
from ..calendars import timeline_from, timeline_record
from ..io import replacing
from ._categories import Categories, row_names
from ._gaps import Gaps, periods_for
from ._history import History
from ._settings import Settings
from ._state import State

FORMAT = "fuzzycast-model"
VERSION = 2
HEADER = "model.json"
_MOST_INFLATION = 100  # our own files are not compressed at all


class SavedFile(NamedTuple):
    header: dict[str, Any]
    state: State | None  # None for a model that was saved unfitted


class _NewerVersionError(Exception):
    """The file's format version, which this release does not know."""


def write_saved(
    path: str | os.PathLike[str], model: Settings, state: State | None, extra: dict[str, Any]
) -> None:
    """Write a model atomically, with `extra` entries in the header."""
    header: dict[str, Any] = {"format": FORMAT, **described(model)}
    arrays: dict[str, NDArray[Any]] = {}
    if state is not None:
        history, learned, names = state
        header["fitted"] = {"names": names, "known": history.known, "learned": sorted(learned)}
        arrays["history"] = history.buffer[:, history.start : history.stop]
        if history.categories:
            header["fitted"]["categories"] = [
                {"row": row, "levels": levels} for row, levels in history.categories.items()
            ]
        if history.timeline is not None:
            timeline = history.timeline.reaching(history.size)
            header["fitted"]["calendar"] = timeline_record(timeline)
            arrays |= {"stamps": timeline.utc, "has_row": timeline.has_row}
        if history.gaps is not None:
            arrays["status"] = history.gaps.status
        arrays |= {f"learned/{name}": array for name, array in learned.items()}
    write_archive(path, HEADER, header | extra, arrays)


def write_archive(
    path: str | os.PathLike[str],
    header_name: str,
    header: dict[str, Any],
    arrays: dict[str, NDArray[Any]],
) -> None:
    """Write a header, to which the versions are added, and arrays, atomically."""
    versions = {"format": header["format"], "version": VERSION, "written_by": __version__}
    text = json.dumps(versions | header, default=described, indent=1)
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(header_name), text)
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


@contextmanager
def read_saved(path: str | os.PathLike[str]) -> Iterator[SavedFile]:
    """The contents of a file. Whatever fails, here or in the block, is blamed on the file."""
    with opened(path, HEADER, FORMAT) as (archive, header):
        state = _read_state(archive, header["fitted"]) if "fitted" in header else None
        yield SavedFile(header, state)


@contextmanager
def opened(
    path: str | os.PathLike[str], header_name: str, form: str
) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    """The archive and the header of a file in this form, likewise."""
    with open(path, "rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                yield archive, _header(archive, header_name, form, os.fstat(file.fileno()).st_size)
        except _NewerVersionError as error:
            raise ValueError(
                f"{path} has format version {error}, newer than the {VERSION} that fuzzycast "
                f"{__version__} reads; upgrade fuzzycast"
            ) from None
        except Exception as error:  # zipfile, json and NumPy each fail in many ways on bad bytes
            raise ValueError(
                f"{path} is not a fuzzycast model, or is truncated or damaged: {error}"
            ) from error


def described(item: Settings) -> dict[str, Any]:
    return {"class": type(item).__name__, "settings": item.settings()}


def _header(archive: zipfile.ZipFile, name: str, form: str, file_size: int) -> dict[str, Any]:
    if sum(member.file_size for member in archive.infolist()) > _MOST_INFLATION * file_size:
        raise ValueError(f"it unpacks to over {_MOST_INFLATION} times its size")
    header = json.loads(archive.read(name))
    if header["format"] != form:
        raise ValueError(f"its format is {header['format']!r:.60}")
    if _checks.whole(1)("version", header["version"]) > VERSION:
        raise _NewerVersionError(header["version"])
    return header


def _read_state(archive: zipfile.ZipFile, fitted: dict[str, Any]) -> State:
    names = tuple(_checks.text("a name", name) for name in fitted["names"])
    known = _checks.whole(0, len(names) - 1)("known", fitted["known"])
    buffer = read_array(archive, "history")
    size = buffer.shape[-1]
    _checks.layout({"history": buffer}, history=(len(names), size))
    history = History(_checks.finite("history", buffer), 0, size, known).roomy()
    if "calendar" in fitted:  # version 1 has none
        history = _with_calendar(history, archive, fitted["calendar"])
    if "categories" in fitted:
        history = history._replace(categories=_read_categories(fitted["categories"], names))
    learned = {name: read_array(archive, f"learned/{name}") for name in fitted["learned"]}
    return State(history, learned, names)


def _read_categories(records: list[dict[str, Any]], names: tuple[str, ...]) -> Categories:
    categories = {}
    for record in records:
        row = _checks.whole(1)("the row of a text covariate", record["row"])
        levels = tuple(record["levels"])
        column = names[row].removesuffix(f"={levels[0]}")
        if names[row : row + len(levels)] != row_names([column], {0: levels}):
            raise ValueError(f"the levels of {column!r} do not match the names of its rows")
        categories[row] = levels
    return categories


def _with_calendar(history: History, archive: zipfile.ZipFile, record: dict[str, Any]) -> History:
    arrays = {name: read_array(archive, name) for name in ("stamps", "has_row")}
    _checks.layout(arrays, np.int64, stamps=(history.size,))
    _checks.layout(arrays, np.bool_, has_row=(history.size,))
    timeline = timeline_from(record, arrays["stamps"], arrays["has_row"])
    if "status.npy" not in archive.namelist():
        return history._replace(timeline=timeline)

    status = read_array(archive, "status")
    _checks.layout({"status": status}, np.int8, status=(len(history.buffer), history.size))
    gaps = Gaps(status, periods_for(timeline.calendar.frequency, timeline.time.day))
    if not gaps.observed(0):
        raise ValueError("its first value was not observed")
    return history._replace(timeline=timeline, gaps=gaps)


def read_array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with archive.open(f"{name}.npy") as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
        if member.read(1):  # reading to the end also checks the CRC
            raise ValueError(f"{name} has bytes after its end")
    return np.require(array, array.dtype.newbyteorder("="), ["C", "W", "A"])

"""Saved models: an uncompressed zip of `model.json` and `.npy` arrays. See docs/saving.md."""

import json
import os
import zipfile
from typing import Any

import numpy as np

from .. import __version__, _checks
from ..models import PSO
from ..models._base import Model, State, model_classes
from ..models._history import History
from ..models._settings import Settings
from ._atomic import replacing

FORMAT, VERSION = "fuzzycast-model", 1
_HEADER = "model.json"


def _describe(item: Settings) -> dict[str, Any]:
    return {"class": type(item).__name__, "settings": item.settings()}


def save(model: Model, path: str | os.PathLike[str], extra: dict[str, Any] | None = None) -> None:
    if model_classes().get(type(model).__name__) is not type(model):
        raise ValueError(
            f"only fuzzycast's own models can be saved, not {type(model).__name__}; use pickle"
        )
    header, arrays = (
        {"format": FORMAT, "version": VERSION, "written_by": __version__, **_describe(model)},
        {},
    )
    if "_state" in vars(model):
        history, learned, names = model._fitted_state()
        header["fitted"] = {"names": names, "known": history.known, "learned": sorted(learned)}
        arrays = {"history": history.buffer[:, history.start : history.stop]}
        arrays |= {f"learned/{name}": array for name, array in learned.items()}
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(
            zipfile.ZipInfo(_HEADER),
            json.dumps(header | (extra or {}), default=_describe, indent=1),
        )
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def _build(description: dict[str, Any], classes: dict[str, Any]) -> Any:
    if description["class"] not in classes:
        raise ValueError(f"{description['class']!r:.60} is not one of fuzzycast's models")
    settings = {
        name: _build(value, {"PSO": PSO}) if isinstance(value, dict) else value
        for name, value in description["settings"].items()
    }
    return classes[description["class"]](**settings)


def _array(archive: zipfile.ZipFile, name: str) -> Any:
    with archive.open(f"{name}.npy") as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
        if member.read(1):  # reading to the end also checks the CRC
            raise ValueError(f"{name} has bytes after its end")
    return np.require(array, array.dtype.newbyteorder("="), ["C", "W", "A"])


def _restore(model: Model, fitted: dict[str, Any], archive: zipfile.ZipFile) -> None:
    names = tuple(_checks.text("a name", name) for name in fitted["names"])
    buffer, known = (
        _array(archive, "history"),
        _checks.whole(0, len(names) - 1)("known", fitted["known"]),
    )
    _checks.layout({"history": buffer}, history=(len(names), buffer.shape[-1]))
    history = History(_checks.finite("history", buffer), 0, buffer.shape[1], known).roomy()
    learned = {name: _array(archive, f"learned/{name}") for name in fitted["learned"]}
    model._require(history, 1)
    model._verify(history, learned)
    vars(model)["_state"] = State(history, learned, names)


def _read(archive: zipfile.ZipFile, size: int) -> tuple[Model, dict[str, Any]]:
    if sum(member.file_size for member in archive.infolist()) > 100 * size:
        raise ValueError("it unpacks to over a hundred times its size")
    header = json.loads(archive.read(_HEADER))
    if header["format"] != FORMAT:
        raise ValueError(f"its format is {header['format']!r:.60}")
    if _checks.whole(1)("version", header["version"]) > VERSION:
        raise _NewerError(header["version"])
    model = _build(header, model_classes())
    if "fitted" in header:
        _restore(model, header["fitted"], archive)
    return model, header


class _NewerError(Exception):
    pass


def load_with_header(path: str | os.PathLike[str]) -> tuple[Model, dict[str, Any]]:
    with open(path, "rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                return _read(archive, os.fstat(file.fileno()).st_size)
        except _NewerError as error:
            raise ValueError(
                f"{path} has format version {error}, newer than the {VERSION} that fuzzycast "
                f"{__version__} reads; upgrade fuzzycast"
            ) from None
        except Exception as error:  # zipfile, json and NumPy each fail in many ways on bad bytes
            raise ValueError(
                f"{path} is not a fuzzycast model, or is truncated or damaged: {error}"
            ) from error


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model written by its `save`. No code is run from the file."""
    return load_with_header(path)[0]

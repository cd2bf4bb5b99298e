"""Saving a fitted panel from the command line, and opening any saved file as one."""

import os
import zipfile
from dataclasses import replace
from typing import Any

from ..core import HEADER
from ..panel import LONE_SERIES, Layout, holds_a_panel, load_panel
from ..tables import LEADING_COLUMNS
from ._fitted import Fitted, Table
from ._model_files import open_model
from ._options import Data
from ._terminal import note
from ._time_options import with_time_options

_TABLE = "table"  # in the header


def save(fitted: Fitted, path: str) -> None:
    names = fitted.ids
    extra: dict[str, Any] = {_TABLE: fitted.table._asdict()}
    if fitted.began_as_model and len(names) == 1:
        extra[LONE_SERIES] = names[0]
    fitted.state.save(path, extra)

    what = ", ".join(fitted.model_names)
    if len(names) > 1:
        what += f" for {len(names):,} series"
    last = fitted.rows()["ds"].max()
    note(f"Saved {what}, with rows up to {last!s}, to {path}")


def is_saved_file(path: str) -> bool:
    if not (os.path.isfile(path) and zipfile.is_zipfile(path)):
        return False
    with zipfile.ZipFile(path) as archive:  # a workbook is a zip file too
        return HEADER in archive.namelist() or holds_a_panel(path)


def _stand_in_table(layout: Layout) -> Table:
    """That of a panel which Python saved. New rows are expected under the names that it chose."""
    usual_id, usual_time, usual_target = LEADING_COLUMNS
    options: dict[str, Any] = {"gaps": layout.gaps}
    if layout.id_col != usual_id:
        options["id"] = [layout.id_col]
    if layout.time_col != usual_time:
        options["time"] = layout.time_col
    if layout.target_col != usual_target:
        options["target"] = layout.target_col
    return Table(options, dated=True, has_ids=True)


def _open_panel(path: str) -> Fitted:
    state, header = load_panel(path)
    table = Table(**header[_TABLE]) if _TABLE in header else _stand_in_table(state.options.layout)
    if state.panel.clock.has_periods:  # which polars cannot hold
        raise ValueError(f"the time stamps of {path} are pandas periods; open it with fc.load")
    return Fitted(state, table, began_as_model=LONE_SERIES in header)


def _with_remembered(data: Data, remembered: dict[str, Any]) -> Data:
    """The command's options, with a remembered one wherever the command leaves the default."""
    defaults = Data()
    taken = {
        name: value
        for name, value in remembered.items()
        if getattr(data, name) == getattr(defaults, name)
    }
    return replace(data, **taken)


def open_saved(path: str, data: Data) -> tuple[Fitted, Data]:
    """What was saved, and the options with which to read new rows for it."""
    fitted = _open_panel(path) if holds_a_panel(path) else open_model(path)
    data = _with_remembered(data, fitted.table.options)
    data = replace(data, covariates=fitted.layout.covariates, known=fitted.layout.known)
    return with_time_options(fitted, data), data

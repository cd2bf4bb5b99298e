"""Reading the frame `future`, which holds the next values of the covariates known in advance."""

from typing import Any

import narwhals as nw
import numpy as np

from .. import _checks
from .._checks import Flags, Floats, Ints
from ..calendars import LocalTime
from ._clock import Clock
from ._columns import as_frame, covariate_rows, subject
from ._grouping import expand
from ._options import Layout
from ._panel import Panel

_NO_ROW = -1


class Future:
    """The frame, indexed once, so that a look-up costs only as much as the series that it names."""

    def __init__(self, future: Any, layout: Layout) -> None:
        frame = as_frame("future", future, [*layout.key_columns, *layout.known])
        clock = Clock(frame[layout.time_col])
        self._known = frame[layout.known].to_native()
        self._unit = clock.time.unit
        self._zone = clock.time.zone

        labels = frame[layout.id_col].to_list()
        self._number_of = {label: number for number, label in enumerate(dict.fromkeys(labels))}
        owners = np.fromiter(map(self._number_of.get, labels), np.int64, len(labels))
        self._order = np.lexsort((clock.utc, owners))
        self._stamps = clock.utc[self._order]
        # One more series, without rows, stands for those that the frame lacks.
        self._sizes = np.append(np.bincount(owners), 0)
        self._starts = np.cumsum(self._sizes) - self._sizes

        repeated = (np.diff(self._stamps) == 0) & (np.diff(owners[self._order]) == 0)
        if repeated.any():
            row = self._order[repeated.argmax()]
            raise ValueError(
                f"in future, series {labels[row]!r} has the duplicate time stamp "
                f"{clock.show(clock.utc[row])}"
            )

    def add_to(self, panel: Panel, series: Ints, h: int) -> None:
        """Continue the known covariates of `series` into the room made for `h` steps.

        A series that lacks a value is broken.
        """
        stamps = panel.stamps(series, panel.columns_ahead(series, h))
        values = self._values(panel, series, stamps)

        unusable = np.isnan(values) | (np.abs(values) > _checks.MAX_MAGNITUDE)
        lacking = np.logical_or.reduce(unusable, axis=0)
        for i in np.flatnonzero(lacking.any(axis=1)).tolist():
            first_lacking = panel.clock.show(stamps[i, lacking[i].argmax()])
            panel.mark_broken(series[i], f"future has no usable value for it at {first_lacking}")
        panel.buffer[-len(values) :, panel.columns_ahead(series, h)] = values

    def _values(self, panel: Panel, series: Ints, stamps: Ints) -> Floats:
        """The known covariates at the `stamps`, (known, series, h); NaN where there is no row."""
        layout = panel.layout
        wanted, is_exact = self._as_own(panel, stamps)
        rows = self._rows(panel.ids[series].to_list(), wanted)
        rows[~is_exact] = _NO_ROW
        has_row = rows != _NO_ROW
        values = np.full((panel.outline().known, *rows.shape), np.nan)
        if not has_row.any():
            return values

        # A level that no forecast needs is no fault.
        used = nw.from_native(self._known, eager_only=True)[rows[has_row]]
        blocks = [
            covariate_rows(used[name], panel.levels[name], f"{subject(name)} of future")
            for name in layout.known
        ]
        values[:, has_row] = np.vstack(blocks)
        return values

    def _as_own(self, panel: Panel, stamps: Ints) -> tuple[Ints, Flags]:
        """The panel's stamps as this frame counts time, and which of them it can hold."""
        time = panel.clock.time
        name = panel.layout.time_col
        all_exact = np.ones(stamps.shape, bool)
        if self._unit is None and panel.clock.code is not None:
            return panel.clock.code.from_days(stamps.ravel()).reshape(stamps.shape), all_exact
        if (self._unit is None) != (time.unit is None):
            raise ValueError(f"column {name!r} must have the same type in future as in df")
        if not self._agrees_in_zone(time, stamps):
            raise ValueError(
                f"column {name!r} has a time zone in only one of df and future; give it one in both"
            )
        if self._unit == time.unit:
            return stamps, all_exact
        given = stamps.astype(f"M8[{time.unit}]")
        own = given.astype(f"M8[{self._unit}]")
        return own.view(np.int64), own.astype(given.dtype) == given

    def _agrees_in_zone(self, time: LocalTime, stamps: Ints) -> bool:
        """Stamps without a zone match those with one only where its clock shows UTC."""
        if (self._zone is None) == (time.zone is None):
            return True
        zoned = LocalTime(time.unit, self._zone) if time.zone is None else time
        return np.array_equal(zoned.wall(stamps), stamps)

    def _rows(self, labels: list[Any], wanted: Ints) -> Ints:
        """The frame's row for each stamp `wanted`, which has a row for each of the `labels`."""
        absent = len(self._number_of)
        numbers = np.array([self._number_of.get(label, absent) for label in labels])
        owners, places = expand(self._sizes[numbers])
        if not len(owners):
            return np.full(wanted.shape, _NO_ROW)
        own = self._starts[numbers][owners] + places

        # A series and the rank of a stamp make one rising number, which can be searched for.
        distinct = np.unique(self._stamps[own])
        keys = owners * len(distinct) + np.searchsorted(distinct, self._stamps[own])
        asking = np.arange(len(labels))[:, None]
        wanted_keys = asking * len(distinct) + np.searchsorted(distinct, wanted)
        nearest = np.searchsorted(keys, wanted_keys).clip(max=len(keys) - 1)
        found = (owners[nearest] == asking) & (self._stamps[own[nearest]] == wanted)
        return np.where(found, self._order[own[nearest]], _NO_ROW)

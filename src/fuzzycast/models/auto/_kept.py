"""What is learned from a batch of series, and the same as named arrays, for a fitted panel."""

from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.calendar.records import Almanacs
from fuzzycast_kernels.ensemble import orbits, signs, table
from fuzzycast_kernels.ensemble.runs import Tables
from fuzzycast_kernels.ensemble.trials import Weighed

from ... import _checks
from ..._checks import Flags, Floats, Ints
from ...core import Learned
from . import _almanac, _members, _orbits
from ._almanac import Calendar
from ._pools import Pools

HOLIDAY_NAMES = "holiday_names"  # only the fits of a calendar have this array


class Fits(NamedTuple):
    """Each field has an entry for each series."""

    seasons: Ints
    limits: Floats  # by which outliers stick out
    is_spiky: Flags
    almanacs: Almanacs | None
    years: Ints
    pools: Pools


def as_arrays(fits: Fits, calendar: Calendar | None) -> Learned:
    arrays = {name: getattr(fits, name) for name in ("seasons", "limits", "is_spiky", "years")}
    for name, record in fits.pools._asdict().items():
        arrays |= _named(name, record)
    if calendar is not None and fits.almanacs is not None:
        arrays |= _named("almanacs", fits.almanacs)
        arrays[HOLIDAY_NAMES] = np.array(calendar.names, str)
    return {f"batch.{name}": array for name, array in arrays.items()}


def holiday_names(kept: Learned) -> list[str] | None:
    """Those that have effects of their own; None if the series were fitted without a calendar."""
    names = kept.get(f"batch.{HOLIDAY_NAMES}")
    return None if names is None else names.tolist()


def from_arrays(kept: Learned, calendar: Calendar | None, rows: Ints) -> Fits:
    """The fits, checked, since kernels index by them and they may come from a file."""
    arrays = {name.removeprefix("batch."): array for name, array in kept.items()}
    count = len(arrays["limits"])
    _checks.indices("rows", rows, 0, count)
    _checks.layout(arrays, np.bool_, is_spiky=(count,))
    _checks.layout(arrays, limits=(count,))
    for name in ("seasons", "years"):
        _checks.layout(arrays, np.int64, **{name: (count, max(arrays[name].shape[-1], 1))})
        _checks.indices(name, arrays[name], 0, _checks.MAX_LENGTH)
    return Fits(
        seasons=arrays["seasons"],
        limits=arrays["limits"],
        is_spiky=arrays["is_spiky"],
        almanacs=None if calendar is None else _almanacs(arrays, calendar, count),
        years=arrays["years"],
        pools=_pools(arrays, count),
    )


def _named(prefix: str, record: NamedTuple) -> Learned:
    return {f"{prefix}.{name}": array for name, array in record._asdict().items()}


def _fields(arrays: Learned, prefix: str, names: tuple[str, ...]) -> Learned:
    return {name: arrays[f"{prefix}.{name}"] for name in names}


def _tables(arrays: Learned, name: str, columns: int, count: int) -> Tables:
    fields = _fields(arrays, name, Tables._fields)
    _checks.layout(fields, rows=(len(fields["rows"]), columns))
    _checks.layout(fields, np.int64, firsts=(count,), counts=(count,), places=(count,))
    tables = Tables(**fields)
    ends = np.concatenate([tables.firsts, tables.counts, tables.firsts + tables.counts])
    _checks.indices(name, ends, 0, len(tables.rows) + 1)
    return tables


def _pools(arrays: Learned, count: int) -> Pools:
    members = _tables(arrays, "members", table.COLUMNS, count)
    nonlinear = _tables(arrays, "orbits", orbits.COLUMNS, count)
    _members.verify(members.rows, _members.LONGEST_PERIOD)
    _orbits.verify(nonlinear.rows)
    if members.places.any() or (nonlinear.places != members.counts).any():
        raise ValueError("its members do not lie side by side")

    fields = _fields(arrays, "weighed", Weighed._fields)
    _, most, steps = fields["weights"].shape
    steps = max(steps, 1)
    _checks.layout(fields, weights=(count, most, steps), errors=(count, steps, signs.TRIAL_COLUMNS))
    _checks.layout(fields, np.int64, tried=(count,))
    _checks.indices("tried", fields["tried"], 0, steps + 1)
    _checks.indices("members", members.counts + nonlinear.counts, 1, most + 1)
    return Pools(members, nonlinear, Weighed(**fields))


def _almanacs(arrays: Learned, calendar: Calendar, count: int) -> Almanacs:
    fields = _fields(arrays, "almanacs", Almanacs._fields)
    blank = _almanac.blank(calendar, np.zeros(1, bool))
    for name, example in blank._asdict().items():
        _checks.layout(fields, example.dtype.type, **{name: (count, *example.shape[1:])})
    almanacs = Almanacs(**fields)
    has_cells = len(calendar.cells.of_month) > 0
    if not has_cells and (almanacs.has_year | almanacs.has_month).any():
        raise ValueError("its profiles do not suit the calendar")
    return almanacs

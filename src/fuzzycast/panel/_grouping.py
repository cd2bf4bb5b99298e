"""Finding the series in a long frame, and an order of rows that lays them end to end."""

from typing import Any, NamedTuple

import narwhals as nw
import numpy as np

from fuzzycast_kernels.numerics.segments import fingerprint

from .._checks import Flags, Ints
from ._clock import Clock
from ._columns import holds_objects, without_nulls


class Grouping(NamedTuple):
    """A frame's series. With the rows in `order`, series i is `offsets[i]` to `offsets[i + 1]`."""

    order: Ints | slice
    offsets: Ints
    utc: Ints  # the stamps of the rows, in that order
    ids: Any  # a narwhals series, with one for each series
    fingerprints: Ints  # equal for series that have equal stamps
    is_valid: bool  # whether each id has one run of rows, whose stamps rise

    @property
    def sizes(self) -> Ints:
        return np.diff(self.offsets)


def group(ids: Any, clock: Clock) -> Grouping:
    """Group the rows by their `ids`. They are sorted only if they must be."""
    grouping = _as_ordered(ids, clock.utc, order=slice(None))
    if grouping.is_valid:
        return grouping
    order = sort_order(ids, clock.utc)
    grouping = _as_ordered(ids[order], clock.utc[order], order)
    if not grouping.is_valid:
        raise ValueError(_describe_duplicates(grouping, clock))
    return grouping


def sort_order(ids: Any, stamps: Ints) -> Ints:
    """The order by id and then by stamp. Categories sort by their labels."""
    if ids.dtype in (nw.Categorical, nw.Enum, nw.Object):
        ids = ids.cast(nw.String)
    frame = ids.alias("id").to_frame().with_row_index("row")
    frame = frame.with_columns(nw.new_series("stamp", stamps, backend=ids.implementation))
    return frame.sort("id", "stamp")["row"].to_numpy().astype(np.int64)


def order_by_id(ids: Any) -> Ints:
    """The order of distinct ids. polars sorts a series in a tenth of the time that a frame takes."""
    if ids.implementation.is_polars() and (ids.dtype == nw.String or ids.dtype.is_integer()):
        return ids.to_native().arg_sort().to_numpy().astype(np.int64)
    return sort_order(ids, stamps=np.zeros(len(ids), np.int64))


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """For runs of these lengths laid end to end: each item's run, and its place in the run."""
    runs = np.repeat(np.arange(len(counts)), counts)
    run_starts = np.cumsum(counts) - counts
    places = np.arange(len(runs)) - run_starts[runs]
    return runs, places


def _as_ordered(ids: Any, utc: Ints, order: Ints | slice) -> Grouping:
    """Take each run of equal ids as a series. `ids` and `utc` are already in `order`."""
    offsets = _run_offsets(ids)
    series_ids = ids[offsets[:-1]]
    if series_ids.null_count():
        without_nulls(ids)

    read_only = utc.view()
    read_only.flags.writeable = False  # one signature for the kernel, whoever owns the memory
    fingerprints = np.empty(len(series_ids), np.int64)
    all_rising = fingerprint(read_only, offsets, fingerprints)

    is_valid = all_rising and series_ids.n_unique() == len(series_ids)
    return Grouping(order, offsets, utc, series_ids, fingerprints, is_valid)


def _run_offsets(ids: Any) -> Ints:
    """Python objects are slow to search for nulls, so theirs are left to be found among the runs."""
    if not holds_objects(ids):
        without_nulls(ids)
    try:
        differs = _differs_from_next(ids)
    except TypeError:  # pandas' NA cannot be compared
        without_nulls(ids)
        raise
    return np.concatenate([[0], np.flatnonzero(differs) + 1, [len(ids)]])


def _differs_from_next(ids: Any) -> Flags:
    if not ids.implementation.is_pandas_like():
        return (ids[1:] != ids[:-1]).to_numpy()
    # A pandas Series would line the two sides up by their index, so compare its array.
    native = ids.to_native()
    values = native.array
    if ids.dtype.is_numeric() or native.dtype == object:
        values = np.asarray(values)
    return np.asarray(values[1:] != values[:-1], bool)


def _describe_duplicates(grouping: Grouping, clock: Clock) -> str:
    """The message for sorted rows whose stamps still do not rise."""
    next_rows = np.arange(1, len(grouping.utc))
    next_in_same_series = ~np.isin(next_rows, grouping.offsets)
    repeated = (np.diff(grouping.utc) == 0) & next_in_same_series

    row = int(repeated.argmax())
    series = int(np.searchsorted(grouping.offsets, row, "right")) - 1
    return (
        f"series {grouping.ids[[series]].to_list()[0]!r} has the duplicate time stamp "
        f"{clock.show(grouping.utc[row])} ({repeated.sum()} in all); keep one row for each"
    )

"""The rows that a fitted panel keeps, and adding new ones to them."""

from typing import Any

import narwhals as nw
import numpy as np

from .._checks import Flags, Floats, Ints
from ._categories import decoded, encoded_like
from ._clock import Clock
from ._columns import as_frame, may_hold_text, numbers
from ._grouping import expand, group
from ._options import Layout
from ._panel import Panel
from ._types import in_types_of, stored_as, with_floats

# Columns that are added for a join.
_OLD_ROW = "old row"
_NEW_ROW = "new row"


def own_rows(name: str, df: Any, layout: Layout) -> Any:
    """A narwhals copy of the columns that are used, series by series, with numbers as floats."""
    if hasattr(df, "map_partitions"):
        raise ValueError(f"{name} must be a frame in memory; compute it first")
    frame = as_frame(name, df, layout.input_columns)[layout.input_columns]
    return _grouped(with_floats(nw.maybe_reset_index(frame), layout), layout)


def _grouped(frame: Any, layout: Layout) -> Any:
    """A copy in which the rows of each series are together, oldest first."""
    order = group(frame[layout.id_col], Clock(frame[layout.time_col])).order
    return nw.maybe_reset_index(frame[np.arange(len(frame))[order]])


def with_new_rows(rows: Any, panel: Panel, new_rows: Any) -> Any:
    """The rows of a panel, and those of the new ones that come after the last of their series.

    It is `rows` itself if there are none such. An earlier row must equal the one that was seen.
    """
    if _is_empty(new_rows):
        return rows
    layout = panel.layout
    old = _plain(rows)
    new = in_types_of(old, decoded(own_rows("new_rows", new_rows, layout)), layout)
    old_stamps = Clock(old[layout.time_col]).utc
    new_stamps = Clock(new[layout.time_col]).utc

    series = _series_of(new, panel)
    is_known = series < len(panel.ids)
    places = np.append(panel.row_stops, len(old))[series]  # new series go last
    is_earlier = is_known & (new_stamps <= old_stamps[places - 1])
    if is_earlier.any():
        recent = old[np.flatnonzero(old_stamps >= new_stamps[is_earlier].min())]
        _refuse_revisions(recent, new[np.flatnonzero(is_earlier)], layout)
    if is_earlier.all():
        return rows

    # Sorting all the rows again would take longer than a forecast.
    taken = np.flatnonzero(~is_earlier)
    taken = taken[np.argsort(series[taken], kind="stable")]
    order = np.insert(np.arange(len(old)), places[taken], len(old) + taken)
    joined = nw.maybe_reset_index(nw.concat([old, new]))
    return encoded_like(rows, nw.maybe_reset_index(joined[order]))


def _series_of(new: Any, panel: Panel) -> Ints:
    """The number of each row's series, or the count of the panel's series if it is none of them."""
    count = len(panel.ids)
    number_of = dict(zip(panel.ids.to_list(), range(count), strict=True))
    labels = new[panel.layout.id_col].to_list()
    return np.array([number_of.get(label, count) for label in labels], np.int64)


def with_every_step(rows: Any, panel: Panel) -> Any:
    """The rows, and one for each step of their panel that has none, with the value that it took."""
    layout = panel.layout
    series = panel.usable()
    owners, places = expand((panel.stops - panel.starts)[series])
    is_absent = ~np.concatenate([panel.timeline(number).has_row for number in series.tolist()])
    if not is_absent.any():
        return rows
    series = series[owners[is_absent]]
    stamps = panel.stamps(series, (panel.starts[series] + places[is_absent])[:, None])
    absent = nw.maybe_reset_index(panel.ids[series].to_frame()).with_columns(
        panel.clock.column(stamps.ravel()),
        nw.lit(_absent_value(layout), nw.Float64).alias(layout.target_col),
    )
    joined = nw.maybe_reset_index(nw.concat([_plain(rows), _plain(absent)], how="diagonal"))
    return _grouped(encoded_like(rows, joined), layout)


def _absent_value(layout: Layout) -> float:
    """The target at a step without a row."""
    return 0.0 if layout.gaps == "zero" else np.nan


def _is_empty(df: Any) -> bool:
    frame = nw.from_native(df, pass_through=True)
    if isinstance(frame, nw.LazyFrame) and not hasattr(df, "map_partitions"):
        frame = frame.head(1).collect()
    return isinstance(frame, nw.DataFrame) and not len(frame)


def _plain(rows: Any) -> Any:
    """Without categories, and with null allowed in any column."""
    rows = decoded(rows)
    return stored_as(rows, rows)


def _keys(frame: Any, layout: Layout) -> Any:
    ids = frame[layout.id_col]
    if ids.dtype in (nw.Categorical, nw.Enum, nw.Object):
        ids = ids.cast(nw.String)
    stamps = nw.new_series("stamp", Clock(frame[layout.time_col]).utc, backend=ids.implementation)
    return ids.alias("id").to_frame().with_columns(stamps)


def _refuse_revisions(rows: Any, new: Any, layout: Layout) -> None:
    """The `new` rows are all from before the last of their series."""
    new_keys = _keys(new, layout).with_row_index(_NEW_ROW)
    pairs = new_keys.join(_keys(rows, layout).with_row_index(_OLD_ROW), on=["id", "stamp"])
    repeats = pairs[_NEW_ROW].to_numpy()
    seen = rows[pairs[_OLD_ROW].to_numpy()]
    again = new[repeats]
    is_equal = np.ones(len(pairs), bool)
    for name in layout.value_columns:
        is_equal &= _are_equal(seen[name], again[name])
    is_revised = ~_stand_for_no_row(new, layout)
    is_revised[repeats] = ~is_equal
    if is_revised.any():
        row = new[[int(is_revised.argmax())]]
        raise ValueError(
            f"series {row[layout.id_col].to_list()[0]!r} has a revised or late row at "
            f"{row[layout.time_col][0]} ({is_revised.sum():,} in all); call fit again with all the rows"
        )


def _stand_for_no_row(rows: Any, layout: Layout) -> Flags:
    """Which rows say only what their absence would."""
    target = numbers(rows[layout.target_col])
    flags = _are_equal_numbers(target, _absent_value(layout))
    for name in layout.covariate_columns:
        column = rows[name]
        flags &= column.is_null().to_numpy() if may_hold_text(column) else np.isnan(numbers(column))
    return flags


def _are_equal(first: Any, second: Any) -> Flags:
    """Two missing values are equal."""
    if first.dtype == nw.Float64:
        return _are_equal_numbers(numbers(first), numbers(second))
    texts = (column.cast(nw.String).fill_null("").to_numpy() for column in (first, second))
    return np.equal(*texts).astype(bool)


def _are_equal_numbers(first: Floats, second: Floats | float) -> Flags:
    return np.isclose(first, second, rtol=0, atol=0, equal_nan=True)

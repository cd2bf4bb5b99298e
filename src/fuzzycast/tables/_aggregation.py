"""Combining the rows of a stamp or of a period, which turns transactions and readings into a series."""

import numpy as np
import polars as pl

from .. import _checks
from .._checks import Ints
from .._notices import warn
from ._options import ADDING
from ._periods import Periods

_KEYS = ("unique_id", "ds")

# A period is partial if its rows stop further from its edge than those of most others do.
_MOST_PERIODS = 0.9
_SLACK = 1.1  # for months of unequal length


def _rule(name: str, how: str, dtype: pl.DataType) -> pl.Expr:
    """A period whose values are all missing has none."""
    values = pl.col(name).drop_nulls()
    if how == "last" or not dtype.is_numeric():
        return values.last()
    if how == "mean":
        return values.mean()
    return pl.when(values.len() > 0).then(values.sum()).alias(name)


def _combined(frame: pl.DataFrame, how: str) -> pl.DataFrame:
    """One row for each series and stamp. Covariates such as a price are averaged, and never added."""
    rules = [
        _rule(name, "mean" if how in ADDING and name != "y" else how, dtype)
        for name, dtype in frame.schema.items()
        if name not in _KEYS
    ]
    return frame.group_by(_KEYS, maintain_order=True).agg(rules)


def _with_zeros(frame: pl.DataFrame) -> pl.DataFrame:
    """With a zero for each period without rows, from a series' first to the file's last value."""
    end = frame.drop_nulls("y")["ds"].max()
    firsts = frame.group_by("unique_id", maintain_order=True).agg(pl.col("ds").min())
    count = (end - firsts["ds"] + 1).clip(lower_bound=0).sum()
    _checks.within_cells(int(count), "its periods", "give a longer freq, or check the time stamps")
    every = firsts.filter(pl.col("ds") <= end).with_columns(ds=pl.int_ranges("ds", pl.lit(end) + 1))
    empty = every.explode("ds").join(frame, on=_KEYS, how="anti").with_columns(y=0.0)
    return pl.concat([frame, empty], how="diagonal")


def _stops_short(margins: Ints) -> bool:
    """Whether the first of the periods' margins is unusually wide."""
    return len(margins) > 1 and margins[0] > _SLACK * np.quantile(margins[1:], _MOST_PERIODS)


def _partial_ends(periods: Periods, has_value: pl.Series) -> list[tuple[str, str]]:
    """The word and the stamp of the first and of the last period, if its rows cover only a part."""
    rows = pl.DataFrame({"number": periods.numbers, "tick": periods.ticks}).filter(has_value)
    spans = rows.group_by("number").agg(first=pl.min("tick"), last=pl.max("tick")).sort("number")
    numbers = spans["number"].to_numpy()
    first, last = periods.stamps(numbers[[0, -1]])
    if len(numbers) == 1:  # as with a saved model's new rows; only their spacing can tell
        ticks = np.unique(rows["tick"].to_numpy())
        margin = periods.starts(numbers + 1)[0] - ticks[-1]
        stops_short = len(ticks) > 1 and margin > _SLACK * np.diff(ticks).max()
        return [("last", str(last))] if stops_short else []
    found = []
    if _stops_short(spans["first"].to_numpy() - periods.starts(numbers)):
        found.append(("first", str(first)))
    if _stops_short((periods.starts(numbers + 1) - spans["last"].to_numpy())[::-1]):
        found.append(("last", str(last)))
    return found


def aggregated(
    frame: pl.DataFrame, how: str, freq: str | int | None, notes: list[str]
) -> pl.DataFrame:
    """The long frame with one row for each stamp or, given a `freq`, for each period, in order.

    To be counted, each row has a `y` of 1. The `notes` get an account of what was done.
    """
    by = "time stamp" if freq is None else f"{freq}, stamped at its start"
    notes.append(f"{how} of {frame.height:,} rows by {by}")
    if missing := frame["y"].null_count():
        notes.append(f"{missing:,} of those have no value")
    names = frame["unique_id"].unique(maintain_order=True)
    is_newest_first = frame["ds"][0] > frame["ds"][-1]  # which tells the last of equal stamps
    frame = (frame.reverse() if is_newest_first else frame).sort("ds", maintain_order=True)
    if freq is None:
        return _by_series(_combined(frame, how), names)

    periods = Periods(frame["ds"], freq)
    for end, stamp in _partial_ends(periods, frame["y"].is_not_null()):
        notes.append(f"the {end} period, {stamp}, looks partial")
        if end == "last" and how in ADDING:
            warn(
                UserWarning(
                    f"the last period, {stamp}, looks partial, and its low {how} would pull "
                    "forecasts down; remove its rows unless it is whole"
                )
            )
    frame = _combined(frame.with_columns(ds=periods.numbers), how)
    if how in ADDING:
        with_rows = frame.height
        frame = _with_zeros(frame)
        if frame.height > with_rows:
            notes.append(f"{frame.height - with_rows:,} periods without rows are zero")
    frame = _by_series(frame, names)
    return frame.with_columns(ds=periods.stamps(frame["ds"].to_numpy()))


def _by_series(frame: pl.DataFrame, names: pl.Series) -> pl.DataFrame:
    return frame.sort(pl.col("unique_id").cast(pl.Enum(names)), "ds")

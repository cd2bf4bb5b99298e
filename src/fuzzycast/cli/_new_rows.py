"""Reading a file's rows in the terms of a fitted panel, and updating it with them."""

from dataclasses import replace

import polars as pl

from ..tables import Earlier, Reading, listing, matching
from ._fitted import Fitted
from ._input import Loaded, chosen_from, closing_zero, read_source, reader_options, series_names
from ._options import Data
from ._terminal import note
from ._time_options import refuse_new_gaps

_COMPARED_ROWS = 400  # of a lone model. A file of format version 1 has no earlier stamps.

# Columns that are added for a while.
_LAST = "last stamp"
_SEEN = "seen value"


def _earlier(fitted: Fitted, seen: pl.DataFrame) -> Earlier:
    levels = fitted.state.panel.levels
    return Earlier(
        is_zoned=_is_zoned(seen["ds"]),
        has_ids=fitted.table.has_ids,
        texts=tuple(name for name in levels if levels[name]),
        numbers=tuple(name for name in levels if not levels[name]),
        has_known=bool(fitted.layout.known),
    )


def _with_idle_series(reading: Reading, name: str) -> Reading:
    """Where absent rows are zeros, a file that lacks the series says that nothing happened to it."""
    frame = reading.frame
    if not reading.has_ids or matching(name, series_names(frame)):
        return reading
    note(f"The file has no rows of {name!r}, so its values are zero.")
    row = closing_zero(name, frame).drop_nulls("ds")
    return reading._replace(frame=pl.concat([frame, row], how="diagonal"))


def _load(fitted: Fitted, source: str, data: Data, seen: pl.DataFrame) -> Loaded:
    options = reader_options(data)._replace(earlier=_earlier(fitted, seen))
    if seen["ds"].dtype.is_integer():
        options = options._replace(keep_codes=True)
    reading = read_source(source, options)

    names = fitted.ids
    if len(names) > 1:  # --series picks the output, and the others' rows must not be lost
        data = replace(data, series=None)
    elif data.series and fitted.layout.gaps == "zero" and matching(data.series, [str(names[0])]):
        reading = _with_idle_series(reading, str(names[0]))
    return chosen_from(reading, data)


def _with_ids(
    rows: pl.DataFrame, seen: pl.DataFrame, fitted: Fitted, has_ids: bool
) -> pl.DataFrame:
    """The rows under the panel's ids. A lone series takes any that cannot be told from its own."""
    own = fitted.ids
    given = series_names(rows)
    are_both_named = has_ids and (fitted.table.has_ids or len(own) > 1)
    if len(own) == 1 and len(given) == 1 and not are_both_named:
        return rows.with_columns(unique_id=pl.lit(own[0]))
    if not are_both_named and not set(given) & set(map(str, own)):
        if has_ids:
            raise ValueError("the new rows hold several series; choose one with --series")
        raise ValueError("the new rows name no series; give them a column of ids, or pass --id")
    if not seen["unique_id"].dtype.is_integer():
        return rows
    numbers = rows["unique_id"].cast(seen["unique_id"].dtype, strict=False)
    if numbers.null_count():
        others = series_names(rows.filter(numbers.is_null()))
        raise ValueError(f"the model's series are numbered, but the file has {listing(others)}")
    return rows.with_columns(unique_id=numbers)


def _is_zoned(stamps: pl.Series) -> bool:
    return getattr(stamps.dtype, "time_zone", None) is not None


def _with_stamps(rows: pl.DataFrame, last: pl.Series, is_dated: bool) -> pl.DataFrame:
    """The rows with stamps of the type of `last`. Times that are all midnight are read as dates."""
    stamps = rows["ds"]
    are_times = stamps.dtype.is_temporal() and last.dtype == pl.Datetime
    are_numbers = stamps.dtype.is_integer() and last.dtype.is_integer()
    if are_times and _is_zoned(stamps) == _is_zoned(last):
        stamps = stamps.cast(last.dtype)
    if are_times and _is_zoned(last) and not _is_zoned(stamps):
        raise ValueError(
            f"the model's time stamps have a zone, as in {last[0]}, and the new rows' have none; "
            "give it with --timezone"
        )
    if not is_dated or not (are_numbers or stamps.dtype == last.dtype):
        raise ValueError(
            f"the new rows' time stamps are not of the kind that the model has, such as {last[0]}"
        )
    return rows.with_columns(ds=stamps)


def _with_last_stamps(rows: pl.DataFrame, seen: pl.DataFrame) -> pl.DataFrame:
    """Each row with the last stamp that was seen of its series, or null."""
    ends = seen.group_by("unique_id").agg(pl.col("ds").max().alias(_LAST))
    ends = ends.cast({"unique_id": rows["unique_id"].dtype})
    return rows.join(ends, on="unique_id", how="left", maintain_order="left")


def _revisions(old: pl.DataFrame, seen: pl.DataFrame) -> pl.DataFrame:
    """Those of a lone model's old rows that give a recent target another value."""
    recent = seen.tail(_COMPARED_ROWS).select("ds", pl.col("y").alias(_SEEN))
    compared = old.filter(pl.col("ds") >= recent["ds"][0]).drop_nulls("y")
    compared = compared.join(recent, on="ds", how="left")
    return compared.filter(pl.col("y").ne_missing(pl.col(_SEEN))).drop(_SEEN)


def _in_panel_terms(fitted: Fitted, loaded: Loaded, seen: pl.DataFrame) -> pl.DataFrame:
    """All the file's rows, with the panel's ids and stamps and the column `_LAST`."""
    parts = [loaded.frame] if loaded.future is None else [loaded.frame, loaded.future]
    rows = pl.concat(parts).select(loaded.layout.input_columns)
    rows = _with_ids(rows, seen, fitted, loaded.reading.has_ids)
    if fitted.table.dated:
        return _with_last_stamps(_with_stamps(rows, seen["ds"].tail(1), loaded.reading.dated), seen)
    counted = pl.int_range(1, pl.len() + 1).over("unique_id")  # so all rows are new
    return _with_last_stamps(rows, seen).with_columns(ds=pl.col(_LAST).fill_null(0) + counted)


def _under_own_names(rows: pl.DataFrame, fitted: Fitted) -> pl.DataFrame:
    rows = rows.drop(_LAST)
    rows.columns = fitted.layout.input_columns
    return rows


def _note_new_series(new: pl.DataFrame) -> None:
    """A name that is spelled otherwise than before starts a series too, so the user is told."""
    names = [str(name) for name in series_names(new.filter(pl.col(_LAST).is_null()))]
    if names:
        note(f"These start new series: {listing(names)}.")


def _note_skipped_steps(fitted: Fitted, new: pl.DataFrame) -> None:
    """Absent rows that are zeros raise no warning, and so neither would a file that was left out."""
    panel = fitted.state.panel
    series = panel.usable()[:1]  # all end together
    if fitted.layout.gaps != "zero" or not new.height or not len(series):
        return
    stamps = panel.stamps(series, panel.columns_ahead(series, 1)).ravel()
    due = panel.clock.column(stamps).to_polars().cast(new["ds"].dtype)
    if (new["ds"] > due).all():
        note(f"No rows came from {due[0]} until {new['ds'].min()!s}, so those steps are zero.")


def take_in(fitted: Fitted, source: str, data: Data) -> tuple[Fitted, pl.DataFrame | None]:
    """The updated panel, and the rows with the next values of any known covariates."""
    seen = fitted.rows()
    loaded = _load(fitted, source, data, seen)
    rows = _in_panel_terms(fitted, loaded, seen)
    last_value = pl.col("ds").filter(pl.col("y").is_not_null()).max()
    is_past = (pl.col("ds") <= last_value).over("unique_id").fill_null(False)
    future = rows.filter(~is_past)
    past = rows.filter(is_past)

    is_old = (pl.col("ds") <= pl.col(_LAST)).fill_null(False)
    old = past.filter(is_old)
    new = past.filter(~is_old)
    note(f"{new.height:,} rows are new; {old.height:,} are from before the model's last.")
    if fitted.began_as_model and len(fitted.ids) == 1:
        old = _revisions(old, seen)

    taken = _under_own_names(pl.concat([old, new]), fitted)
    if loaded.layout.gaps == "raise" and fitted.layout.gaps != "raise":
        refuse_new_gaps(fitted.state, taken)
    updated = fitted._replace(state=fitted.state.updated(taken))
    _note_new_series(new)
    _note_skipped_steps(fitted, new)
    has_future = fitted.layout.known and future.height
    return updated, _under_own_names(future, fitted) if has_future else None

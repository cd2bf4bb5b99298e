"""From a table to a long frame of series, and an account of how it was read."""

from functools import partial
from typing import NamedTuple

import polars as pl

from ._aggregation import aggregated
from ._cells import Cells
from ._kinds import EMPTY, NUMBER, TEXT
from ._labels import tidied
from ._messages import left_out, listing, option
from ._names import key
from ._ordering import in_order
from ._repeats import advice
from ._roles import Roles, find_roles
from ._timeline import without_flags, without_totals
from ._wide import lengthened
from ._zones import in_zone

LEADING_COLUMNS = ("unique_id", "ds", "y")


class Reading(NamedTuple):
    """A file's series, and the settings by which more rows of the same kind are to be read."""

    frame: pl.DataFrame  # the leading columns, then the possible covariates
    target: str | None  # the column's name in the file; None if periods were columns
    dated: bool
    has_ids: bool  # whether the file names its series; if not, the one is named for its values
    id_columns: list[str]  # as the file names them
    time_columns: list[str]  # likewise; none if periods were columns
    dayfirst: bool | None  # what the dates showed, or else what the user said
    decimal: str | None  # a comma if any column had decimal commas, or else what the user said
    summary: str  # one line, for people only


def _series_ids(cells: Cells, names: list[str]) -> pl.Series:
    columns = [tidied(cells.column(name).cast(pl.String)) for name in names]
    ids = columns[0]
    if len(columns) > 1:
        ids = pl.select(pl.concat_str(columns, separator=" / ")).to_series()
    if ids.null_count():
        place = cells.table.first_place(ids.is_null())
        raise ValueError(f"{place} names no series in {listing(names)}")
    return ids


def _kinds_of_others(cells: Cells, taken: list[str]) -> dict[str, str]:
    """A covariate of earlier rows keeps its kind, even if it is empty or all "no" in these."""
    earlier = cells.options.earlier
    settled = {key(name): TEXT for name in earlier.texts}
    settled |= {key(name): NUMBER for name in earlier.numbers}
    others = [name for name in cells.names if name not in taken]
    kinds = {name: settled.get(key(name)) or cells.kind(name) for name in others}
    return {name: kind for name, kind in kinds.items() if kind != EMPTY}


def _covariates(cells: Cells, taken: list[str]) -> list[pl.Series]:
    """The other columns of numbers, and any of text that were asked for. Notes name the rest."""
    asked_for = {key(name) for name in cells.options.covariates}
    columns = []
    unused = []
    problems = []
    for name, kind in _kinds_of_others(cells, taken).items():
        is_asked_for = key(name) in asked_for
        alias = f"{name}_" if name in LEADING_COLUMNS else name
        if kind == TEXT and is_asked_for:
            columns.append(cells.labels(name).alias(alias))
            continue
        if kind != NUMBER:
            unused.append(name)
            continue
        try:
            columns.append(cells.numbers(name).alias(alias))
        except ValueError as error:  # a column that was not asked for does not stop the reading
            if is_asked_for and cells.text(name).str.contains(r"\d").any():
                raise
            if is_asked_for:  # a "no" among its labels passed for a number
                columns.append(cells.labels(name).alias(alias))
                continue
            problem, _, _advice = str(error).partition(";")
            problems.append(problem)
            unused.append(name)
    if unused:
        cells.table.notes.append(left_out(unused))
    if problems:
        cells.table.notes.append(problems[0])
    return columns


def _target(cells: Cells, name: str | None) -> pl.Series:
    """The values to forecast. To be counted, a row is 1, unless a named target is empty there."""
    if name is None:
        return pl.ones(cells.table.frame.height, eager=True)
    if cells.options.aggregate == "count":
        values = cells.numbers(name) if cells.kind(name) == NUMBER else cells.labels(name)
        return values.is_not_null().cast(pl.Float64)
    y = cells.numbers(name)
    may_be_empty = cells.options.earlier.has_known and not cells.options.aggregate
    if y.null_count() == len(y) and not may_be_empty:
        raise ValueError(f"column {name!r} has no values")
    return y


def _long_frame(cells: Cells, roles: Roles) -> pl.DataFrame:
    """The leading columns and the covariates, with the rows in the order of the file."""
    y = _target(cells, roles.target)
    ids = _series_ids(cells, roles.ids) if roles.ids else pl.lit(roles.name)
    frame = y.to_frame("y").with_columns(unique_id=ids)
    if roles.stamps is None:
        frame = frame.with_columns(ds=pl.int_range(1, pl.len() + 1).over("unique_id"))
    else:
        frame = frame.with_columns(ds=roles.stamps)
    covariates = _covariates(cells, taken=roles.columns)
    return frame.select(*LEADING_COLUMNS).hstack(covariates)


def _describe(frame: pl.DataFrame, roles: Roles, series_count: int, was_wide: bool) -> str:
    """The frame's size and span. A wide table's columns go unnamed, since the file has none such."""
    if was_wide:
        what = f"{series_count:,} series"
    elif roles.ids:
        what = f"{roles.name!r} in {series_count:,} series by {listing(roles.ids)}"
    else:
        what = repr(roles.name)

    span = "undated"
    if roles.times:
        span = f"{frame['ds'].min()!s} to {frame['ds'].max()!s}"
        if not was_wide:
            span += f" by {listing(roles.times)}"
    return f"{frame.height:,} rows of {what}, {span}, {frame['y'].null_count():,} missing"


def _series(cells: Cells, roles: Roles) -> tuple[pl.DataFrame, int]:
    """The ordered long frame, with each stamp once in a series, and how many series it has."""
    options = cells.options
    frame = _long_frame(cells, roles)
    if options.earlier.is_zoned and frame["ds"].dtype == pl.Date:  # as pandas writes midnights
        frame = frame.cast({"ds": pl.Datetime("us")})
    if options.timezone is not None:
        frame = in_zone(frame, options.timezone, cells.table)
    if options.aggregate is None:
        ways_out = partial(advice, cells, frame, roles.ids, roles.columns)
        return in_order(frame, cells.table, bool(roles.ids), ways_out)
    if not roles.times and options.freq is None:
        raise ValueError(f"it has no time stamps to aggregate by; name them with {option('time')}")
    is_utc = getattr(frame["ds"].dtype, "time_zone", None) == "UTC"
    if is_utc and options.freq is not None and options.timezone is None:
        cells.table.notes.append("periods follow UTC, unless --timezone gives the local clock")
    frame = aggregated(frame, options.aggregate, options.freq, cells.table.notes)
    return frame, frame["unique_id"].n_unique()


def arrange(cells: Cells) -> Reading:
    """The table's series, each together and oldest first."""
    long = lengthened(cells)
    was_wide = long is not None
    cells, labels = long or (cells, [])

    cells = without_totals(without_flags(cells))
    roles = find_roles(cells)
    frame, series_count = _series(cells, roles)
    if was_wide and series_count == 1:  # leave out the months of a year not yet over
        last_value = frame["y"].is_not_null().arg_true()[-1]
        frame = frame[: last_value + 1]

    id_columns = labels if was_wide else roles.ids
    description = _describe(frame, roles, series_count, was_wide)
    return Reading(
        frame=frame,
        target=None if was_wide else roles.target,
        dated=bool(roles.times),
        has_ids=bool(id_columns),
        id_columns=id_columns,
        time_columns=[] if was_wide else roles.times,
        dayfirst=cells.dayfirst,
        decimal=cells.decimal,
        summary=f"{description} ({'; '.join(cells.table.notes)})",
    )

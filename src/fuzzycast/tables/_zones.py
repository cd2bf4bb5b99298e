"""Putting a file's times in the user's zone, where the clocks may repeat an hour."""

import polars as pl

from ._messages import option
from ._rows import Table

# Between them, these repeat most of the hours that any clocks do.
_COMMON_ZONES = (
    "Europe/Berlin",
    "Europe/London",
    "Europe/Athens",
    "America/New_York",
    "Australia/Sydney",
    "Pacific/Auckland",
    "America/Santiago",
)


def is_repeated(stamps: pl.Series, zone: str) -> pl.Series:
    """Whether the clocks of the zone show each of these times twice."""
    if stamps.dtype != pl.Datetime(time_zone=None):
        return pl.repeat(False, len(stamps), eager=True)
    first = stamps.dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null")
    second = stamps.dt.replace_time_zone(zone, ambiguous="latest", non_existent="null")
    return (first != second).fill_null(False)


def zone_that_repeats(stamps: pl.Series) -> str | None:
    """A zone in which a change of the clocks explains all these times, if one is known."""
    for zone in _COMMON_ZONES:
        if is_repeated(stamps.head(1), zone).all() and is_repeated(stamps, zone).all():
            return zone
    return None


def _second_passes(frame: pl.DataFrame, zone: str) -> pl.Series:
    """The rows that belong to the second pass of a repeated hour.

    That begins where a series' times go back. If they were sorted, it has the later of equal times.
    """
    is_newest_first = (pl.col("ds").first() > pl.col("ds").last()).over("unique_id")
    row = pl.col("row").cast(pl.Int64)
    rows = (
        frame.select("unique_id", "ds")
        .with_row_index("row")
        .with_columns(turn=pl.when(is_newest_first).then(-row).otherwise(row))
        .filter(is_repeated(frame["ds"], zone))
        .with_columns(night=pl.col("ds").dt.date())
        .sort("turn")
    )
    goes_back = (pl.col("ds") < pl.col("ds").shift()).fill_null(False)
    rows = rows.with_columns(
        falls=goes_back.sum().over("unique_id", "night"),
        has_fallen=goes_back.cum_sum().over("unique_id", "night") > 0,
        is_later=(2 * pl.int_range(pl.len()) >= pl.len()).over("unique_id", "ds"),
    )
    is_second = pl.when(pl.col("falls") == 1).then("has_fallen").otherwise("is_later")
    return rows.filter(is_second)["row"]


def in_zone(frame: pl.DataFrame, zone: str, table: Table) -> pl.DataFrame:
    """The frame, whose rows are in the file's order, with its times in the zone. Dates stay dates."""
    stamps = frame["ds"]
    if stamps.dtype == pl.Date:
        return frame
    if stamps.dtype != pl.Datetime:
        raise ValueError(f"it has no times of day; leave out {option('timezone')}")
    table.notes.append(f"times in {zone}")
    if stamps.dtype != pl.Datetime(time_zone=None):
        return frame.with_columns(stamps.dt.convert_time_zone(zone))

    passes = pl.repeat("earliest", frame.height, eager=True)
    passes = passes.scatter(sorted(_second_passes(frame, zone)), "latest")
    zoned = stamps.dt.replace_time_zone(zone, ambiguous=passes, non_existent="null")
    if zoned.null_count():
        skipped = zoned.is_null()
        raise ValueError(
            f"{table.first_place(skipped)} has the time {stamps.filter(skipped)[0]}, which the "
            f"clocks of {zone} skip; give the file's own zone, or leave it out and combine any "
            "repeated hour with --aggregate mean (aggregate= in Python)"
        )
    return frame.with_columns(zoned)

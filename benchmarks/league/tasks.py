"""The league's tasks, and the frames of their windows. docs/results.md describes the files."""

from typing import NamedTuple

import polars as pl

import fuzzycast as fc

from .. import data

COMPETITIONS = "competitions"
DATED = "dated"
COUNTS = ("car_parts",)  # whose bands cannot hold a set share of a few whole numbers


class Task(NamedTuple):
    name: str
    group: str
    h: int
    windows: int
    mase_season: int  # the lag of the naive forecast that scales the errors
    seasons: tuple[int, ...] | None  # None where the stamps are real, and nothing is given
    known: list[str]
    holidays: str | None
    seasonal_naive_mase: float
    statistical_mase: float
    reference: str
    reference_mase: float
    loss: str  # "WQL" or "SQL"
    reference_loss: float

    def model(self, **settings):
        return fc.Auto(self.seasons, **settings)

    def frame(self, earlier=0, most_series=None):
        """The series, less `earlier` test parts at their ends. Every so-manyth, if there are more."""
        return read_frame(self.name, earlier * self.h * self.windows, most_series)


def read_frame(name, dropped, most_series):
    """A task's series, less the last `dropped` rows of each."""
    frame = pl.read_parquet(data.path(f"league/{name}.parquet"))
    frame = frame.with_columns(pl.col("y").cast(pl.Float64))
    if most_series is not None:
        names = frame["unique_id"].unique(maintain_order=True)
        kept = names.gather_every(-(-len(names) // most_series))
        frame = frame.filter(pl.col("unique_id").is_in(kept.implode()))
    rows_left = pl.int_range(pl.len()).reverse().over("unique_id")
    return frame.filter(rows_left >= dropped)


def all_tasks():
    """The tasks by name."""
    table = pl.read_csv(
        data.path("league/tasks.csv"), schema_overrides={"season_length": pl.String}
    )
    tasks = {}
    for row in table.iter_rows(named=True):
        lengths = row.pop("season_length")
        row["seasons"] = tuple(map(int, lengths.split())) if lengths else None
        row["known"] = (row["known"] or "").split()
        row["name"] = row["task"]
        tasks[row["name"]] = Task(**{field: row[field] for field in Task._fields})
    return tasks

"""Reading clean files, and a messy one beside its clean twin."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

import fuzzycast as fc

from ..history.files import MESSY_ROWS, readings, write_clean, write_messy
from ..timing import race

ROWS = 10_000_000
SERIES_LENGTH = 10_000  # in the file of many series


def frames():
    """What the files hold, by description."""
    y = np.random.default_rng(0).normal(100, 10, ROWS).round(4)
    steps = np.arange(ROWS)
    minutes = np.datetime64("2000-01-01", "us") + steps * np.timedelta64(1, "m")
    dated = pl.DataFrame({"ds": minutes, "y": y})

    count = ROWS // SERIES_LENGTH
    names = pl.Series([f"s{i}" for i in range(count)]).gather(steps // SERIES_LENGTH)
    numbered = pl.DataFrame({"unique_id": names, "ds": steps % SERIES_LENGTH, "y": y})
    return {"one dated series": dated, f"{count:,} numbered series": numbered}


def rows():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "clean.csv")
        ours = partial(fc.read_table, path, quiet=True)
        parsing_dates = {"polars, parsing dates": partial(pl.read_csv, path, try_parse_dates=True)}
        leaving_dates = {"polars, dates left as text": partial(pl.read_csv, path)}

        for description, frame in frames().items():
            write_clean(frame, path)
            assert ours().select(frame.columns).equals(frame)
            yield race(f"Reading 10 million rows, {description}", ours, parsing_dates)
            if frame["ds"].dtype.is_temporal():
                yield race("The same", ours, leaving_dates)

        frame = readings(MESSY_ROWS)
        write_clean(frame, path)
        messy_path = Path(folder, "messy.csv")
        messy = partial(fc.read_table, messy_path, quiet=True)
        for encoding in ("cp1252", "utf-16"):
            write_messy(frame, messy_path, encoding)
            assert messy().select(frame.columns).equals(frame)
            job = f"Reading a million messy rows in {encoding}"
            yield race(job, messy, {"fuzzycast, the same rows written cleanly": ours})

"""Reading a clean file."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import fuzzycast as fc

from . import race

ROWS = 10_000_000


def rows():
    y, steps = np.random.default_rng(0).normal(100, 10, ROWS).round(4), np.arange(ROWS)
    minutes = np.datetime64("2000-01-01", "us") + steps * np.timedelta64(1, "m")
    names = pl.Series([f"s{i}" for i in range(1000)]).gather(steps // 10_000)
    frames = {
        "one dated series": pl.DataFrame({"ds": minutes, "y": y}),
        "1,000 numbered series": pl.DataFrame({"unique_id": names, "ds": steps % 10_000, "y": y}),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "clean.csv")
        for what, frame in frames.items():
            frame.write_csv(path, datetime_format="%Y-%m-%d %H:%M:%S")
            assert fc.read_table(path, quiet=True).select(frame.columns).equals(frame)
            peers = {"polars, parsing dates": lambda: pl.read_csv(path, try_parse_dates=True)}
            yield race(
                f"Reading 10 million rows, {what}", lambda: fc.read_table(path, quiet=True), peers
            )
            if frame["ds"].dtype != pl.Int64:
                peers = {"polars, dates left as text": lambda: pl.read_csv(path)}
                yield race("The same", lambda: fc.read_table(path, quiet=True), peers)

"""Putting a long frame's rows in order: each series together, oldest first."""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from .._checks import Ints
from ._rows import Table


def falls(stamps: pl.Series) -> Ints:
    """The rows that are no later than the row before. Chunk by chunk, which copies nothing."""
    found: list[Any] = []
    first_row = 0
    previous_tick = None
    for chunk in stamps.to_physical().get_chunks():
        ticks = chunk.to_numpy()
        if len(ticks) == 0:
            continue
        if previous_tick is not None and ticks[0] <= previous_tick:
            found.append([first_row])
        found.append(np.flatnonzero(ticks[1:] <= ticks[:-1]) + first_row + 1)
        first_row += len(ticks)
        previous_tick = ticks[-1]
    return np.concatenate(found)


def _refuse_duplicates(ranked: pl.DataFrame, table: Table, advice: Callable[[], str]) -> None:
    is_duplicate = ranked.select(pl.struct("first_row", "ds").is_duplicated()).to_series()
    if not is_duplicate.any():
        return
    one, other = ranked.filter(is_duplicate).head(2).rows(named=True)
    raise ValueError(
        f"series {one['unique_id']!r} has the duplicate time stamp {one['ds']} "
        f"({table.place(one['row'])} and {table.place(other['row'])}); {advice()}"
    )


def in_order(
    frame: pl.DataFrame, table: Table, has_ids: bool, advice: Callable[[], str]
) -> tuple[pl.DataFrame, int]:
    """The ordered frame, and how many series it has. A repeated stamp is an error, with `advice`.

    The series keep the order in which they first appear.
    """
    falling_rows = falls(frame["ds"])
    if not has_ids and len(falling_rows) == 0:
        return frame, 1
    run_lengths, run_ids = frame["unique_id"].rle().struct.unnest()
    is_grouped = run_ids.is_unique().all()
    if is_grouped and np.isin(falling_rows, run_lengths.cum_sum()).all():
        return frame, len(run_ids)  # the time falls only where a new series begins

    ranked = (
        frame.select("unique_id", "ds")
        .with_row_index("row")
        .with_columns(first_row=pl.col("row").min().over("unique_id"))
        .sort("first_row", "ds", "row")
    )
    _refuse_duplicates(ranked, table, advice)
    if not has_ids:
        is_reversed = len(falling_rows) == frame.height - 1
        table.notes.append("newest first, so reversed" if is_reversed else "sorted by time")
    return frame[ranked["row"]], run_ids.n_unique()

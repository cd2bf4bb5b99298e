"""Dask frames: each series is shuffled into one partition, and each partition answered alone."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import narwhals as nw

from fuzzycast_kernels.compiler import threads

from .._notices import collecting, silenced
from ..core import Levels, find_levels
from ..evaluation import Versioned
from ._answer import answer
from ._columns import as_frame, is_categorical, may_hold_text, require_columns, subject
from ._future import Future
from ._native import plain_dask_frame
from ._options import CUTOFF_COLUMN, Layout, Options
from ._panel import Whole, votes_of
from ._placement import placed
from ._poll import Vote, tally
from ._relay import Inbox, News


def answer_lazily(df: Any, options: Options, future: Future | None, client: Any) -> Any:
    """The output as a Dask frame."""
    layout = options.layout
    df = plain_dask_frame(df, layout.input_columns)
    require_columns("df", list(df.columns), layout.input_columns)
    if any(model._reads_panel() for model in options.all_models):
        raise ValueError(
            "borrow=True needs every series at once; pass a frame in memory, with client="
        )
    whole_series = df[layout.input_columns].shuffle(layout.id_col)

    # No partition alone shows the panel's last stamp, whether whole numbers spell dates, its usual
    # calendar, or all the levels of a covariate.
    stamps = df[layout.time_col]
    distinct = None
    if layout.gaps == "zero" or stamps.dtype.kind in "iu":
        distinct = stamps.drop_duplicates(split_out=1)
    votes = None
    if layout.gaps != "zero" and layout.freq is None:
        votes = _all_votes(whole_series, layout, distinct)
    texts = _text_columns(df, layout.covariate_columns)
    counts = [df[name].astype(object).value_counts(split_out=1) for name in texts]

    empty = _empty_output(df, options)
    task = Versioned(_Task.of(options, empty, texts), "fuzzycast_partition")
    output = whole_series.map_partitions(
        task, _sent_once(future), distinct, votes, *counts, meta=empty
    )
    # This moves no row. It keeps Dask from tracing the output's columns to several sources, and
    # then aligning them by their index, which repeats, in `out[out.y > 0]` or `out.a - out.b`.
    output = output.repartition(npartitions=output.npartitions)
    return output if client is None else placed(output, client)


def _sent_once(future: Future | None) -> Any:
    """As a task of its own, it goes once to each worker, and not with every partition."""
    import dask

    if future is None:
        return None
    return dask.delayed(Versioned(lambda: future, "fuzzycast_future"))()


def _all_votes(whole_series: Any, layout: Layout, all_stamps: Any) -> Any:
    """A Dask series of one partition, with the panel's votes for its usual calendar."""
    meta = _as_series([])
    poll = Versioned(partial(_poll, layout), "fuzzycast_poll")
    by_part = whole_series[layout.key_columns].map_partitions(poll, all_stamps, meta=meta)
    count = Versioned(lambda votes: _as_series(tally(votes)), "fuzzycast_tally")
    return by_part.repartition(npartitions=1).map_partitions(count, meta=meta)


def _poll(layout: Layout, part: Any, all_stamps: Any) -> Any:
    if not len(part):
        return _as_series([])
    with silenced():  # the forecast reads the same stamps, and warns of them
        return _as_series(votes_of(as_frame("df", part, layout.key_columns), layout, all_stamps))


def _as_series(votes: list[Vote]) -> Any:
    import pandas as pd

    return pd.Series(votes, dtype=object)


def _text_columns(df: Any, names: list[str]) -> dict[str, bool]:
    """Those of the columns that may hold text, and whether each has a categorical type."""
    columns = [nw.from_native(df._meta[name], series_only=True) for name in names]
    return {column.name: is_categorical(column) for column in columns if may_hold_text(column)}


def _empty_output(df: Any, options: Options) -> Any:
    """A pandas frame with the output's columns and types, and no rows."""
    layout = options.layout
    empty = df._meta[layout.key_columns].reset_index(drop=True)
    for name in options.result_columns():
        empty[name] = empty[layout.time_col] if name == CUTOFF_COLUMN else 0.0
    return empty


@dataclass(frozen=True)
class _Task:
    """Answers one partition."""

    options: Options
    empty: Any
    texts: dict[str, bool]  # as from `_text_columns`
    inbox: Inbox
    collects_failures: bool

    @staticmethod
    def of(options: Options, empty: Any, texts: dict[str, bool]) -> "_Task":
        """A function given as `on_error` stays with the caller, since a copy would serve nobody."""
        inbox = Inbox(options.on_error)
        collects_failures = callable(options.on_error)
        if collects_failures:
            options = options._replace(on_error="warn")
        return _Task(options._replace(progress=False), empty, texts, inbox, collects_failures)

    def __call__(
        self, part: Any, future: Future | None, all_stamps: Any, votes: Any, *counts: Any
    ) -> Any:
        """`counts` are those of the values of each of `texts`, over the whole panel."""
        if not len(part):
            return self.empty
        whole = Whole(all_stamps, self._levels(counts), None if votes is None else list(votes))
        news = News(warnings=[], failures=[])
        options = self.options
        if self.collects_failures:
            options = options._replace(on_error=news.failures.extend)
        try:
            with threads.alone(), collecting(news.add):  # Dask's own threads fill the cores
                return answer(part, options, future, whole=whole)
        finally:
            if news.warnings or news.failures:
                self.inbox.send(news)

    def _levels(self, counts: tuple[Any, ...]) -> dict[str, Levels]:
        return {
            name: find_levels(subject(name), own.to_dict(), is_categorical=self.texts[name])
            for name, own in zip(self.texts, counts, strict=True)
        }

"""Which column is the target, and which columns name the series."""

from typing import NamedTuple

import polars as pl

from ._cells import Cells
from ._kinds import EMPTY, NUMBER, TEXT
from ._messages import AmbiguousError, listing, option
from ._names import TARGET_NAMES, key, part_of
from ._options import Options
from ._ordering import falls
from ._repeats import separate
from ._steps import layout_caveat
from ._time_columns import time_columns
from ._timeline import timeline
from ._zones import is_repeated

# All of these are as `key` spells them.
_ID_NAMES = ("unique id", "id", "series", "series id", "item id")
_PANDAS_INDEX_NAME = "unnamed: 0"
_PARTS_OF_A_YEAR = ("quarter", "month", "week")


class Roles(NamedTuple):
    target: str | None  # None where rows are merely counted
    ids: list[str]  # none for a single series
    times: list[str]  # none for an undated table
    stamps: pl.Series | None  # what the time columns say

    @property
    def name(self) -> str:
        """That of the values."""
        return self.target or "count"

    @property
    def columns(self) -> list[str]:
        return [*filter(None, [self.target]), *self.times, *self.ids]


def _is_bookkeeping(name: str) -> bool:
    """Whether the name is that of an id, of an index that a program wrote, or of a date's part."""
    return part_of(name) is not None or key(name) in (*_ID_NAMES, _PANDAS_INDEX_NAME)


def may_name_series(name: str, names: list[str], options: Options) -> bool:
    """Whether a column of numbers could become the id, as far as the header and the options tell."""
    given = [options.id] if isinstance(options.id, str) else options.id or []
    asked_for = {key(part) for word in given for part in (word, *word.split(","))}
    number = str(names.index(name) + 1) if given else None
    return key(name) in (*_ID_NAMES, *asked_for) or number in asked_for


def _guess_target(cells: Cells, taken: list[str], *, is_dated: bool) -> str:
    numeric = cells.of_kind(NUMBER, cells.others(taken))
    if not numeric:
        raise ValueError(
            f"it has no column of numbers to forecast; its columns are {listing(cells.names)}"
        )
    measured = [name for name in numeric if not _is_bookkeeping(name)]
    if measured:
        numeric = measured
    # A first column that alone has no name is an index.
    if len(numeric) > 1 and numeric[0] == "column1" and "column2" not in cells.names:
        numeric = numeric[1:]
    if len(numeric) == 1:
        return numeric[0]
    named = [name for name in numeric if key(name) in TARGET_NAMES]
    if len(named) == 1:
        return named[0]
    raise AmbiguousError(
        f"which column is the target? Choose among {listing(numeric)} with {option('target')}"
        + layout_caveat(cells, is_dated=is_dated)
    )


def _has_repeats(stamps: pl.Series) -> bool:
    # Rising stamps are the usual case, and far quicker to recognise than distinct ones.
    return len(falls(stamps)) > 0 and not stamps.is_unique().all()


def _guess_ids(cells: Cells, taken: list[str], stamps: pl.Series | None) -> list[str]:
    """The column that is named unique_id, or else the one that repeated stamps need."""
    free = cells.others(taken)
    named = [name for name in free if key(name) == "unique id"]
    if named:
        return named[:1]
    if stamps is None or not _has_repeats(stamps):
        return []
    labels = [name for name in free if cells.kind(name) == TEXT or key(name) in _ID_NAMES]
    zone = cells.options.timezone
    once = slice(None) if zone is None else (~is_repeated(stamps, zone)).arg_true()
    fitting = [name for name in labels if separate([cells.column(name)[once]], stamps[once])]
    series_counts = {cells.column(name).n_unique() for name in fitting}
    if len(series_counts) > 1:
        raise AmbiguousError(
            f"its time stamps repeat; say which of {listing(fitting)} names a series "
            f"with {option('id')}"
        )
    if fitting and stamps.dtype.is_integer() and part_of(fitting[0]) in _PARTS_OF_A_YEAR:
        raise AmbiguousError(
            f"{fitting[0]!r} seems to divide its years, but the two make no dates; take the rows "
            f"as consecutive with --no-time (time=False in Python), or, for a series each, give "
            f"it as {option('id')}"
        )
    return fitting[:1]  # any of them will do, as with a code beside a name


def _given_target(cells: Cells) -> str | None:
    if cells.options.target is None:
        return None
    target = cells.find(cells.options.target, "target")
    if cells.kind(target) == EMPTY and not cells.options.earlier.has_known:
        raise ValueError(f"column {target!r} has no values")
    return target


def find_roles(cells: Cells) -> Roles:
    """Take the columns that the user names, and guess the rest: time, then ids, then the target."""
    ids = cells.given("id")
    target = _given_target(cells)
    reserved = [] if target is None else [target]
    times = time_columns(cells, taken=ids + reserved)
    stamps = timeline(cells, times) if times else None
    if not ids and cells.options.id is not False:
        ids = _guess_ids(cells, taken=times + reserved, stamps=stamps)
    if target is None and cells.options.aggregate != "count":
        target = _guess_target(cells, taken=times + ids, is_dated=bool(times))
    if target in times + ids:
        raise ValueError(f"column {target!r} cannot be the target as well")
    return Roles(target, ids, times, stamps)

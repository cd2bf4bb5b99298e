"""What to advise when a series has a time stamp twice."""

from itertools import combinations

import polars as pl

from ._cells import Cells
from ._kinds import NUMBER, TEXT
from ._messages import option
from ._zones import zone_that_repeats

_MOST_LABELS = 8  # columns that are tried as ids, from the left
_MOST_IDS = 3  # that are tried together
_JUDGED_ROWS = 100_000  # in which combinations are sought; one that is found is checked in all


def separate(labels: list[pl.Series], stamps: pl.Series) -> bool:
    """Whether the labels make series of two rows or more on average, with no stamp twice."""
    keys = pl.DataFrame({str(place): column for place, column in enumerate(labels)})
    if keys.n_unique() > len(stamps) // 2:
        return False
    return keys.with_columns(stamp=stamps).n_unique() == len(stamps)


def _may_name_series(cells: Cells, name: str) -> bool:
    """Text or whole numbers, that repeat."""
    if cells.column(name).n_unique() > cells.table.frame.height // 2:
        return False
    if cells.kind(name) == NUMBER:
        return cells.text(name).head(_JUDGED_ROWS).str.contains(r"^\d+(\.0)?$").all()
    return cells.kind(name) == TEXT


def _separating_ids(cells: Cells, ids: list[str], free: list[str], stamps: pl.Series) -> list[str]:
    """The `ids`, and the fewest of the `free` columns with which they tell all rows apart."""
    labels = [name for name in free if _may_name_series(cells, name)][:_MOST_LABELS]
    head = cells.table.frame.select(*ids, *labels).head(_JUDGED_ROWS)
    for count in range(1, _MOST_IDS + 1):
        for more in combinations(labels, count):
            names = [*ids, *more]
            keys = pl.DataFrame([*head.select(names), stamps.head(_JUDGED_ROWS).alias("")])
            if keys.n_unique() == head.height and separate(list(map(cells.column, names)), stamps):
                return names
    return []


def advice(cells: Cells, frame: pl.DataFrame, ids: list[str], taken: list[str]) -> str:
    """The ways out, likeliest first, for a long frame whose rows are those of the table."""
    repeated = frame.filter(pl.struct("unique_id", "ds").is_duplicated())["ds"]
    ways = []
    if zone := zone_that_repeats(repeated):
        ways.append(
            f"if the clocks went back then, give the zone, such as --timezone {zone} "
            "(timezone= in Python)"
        )
    if names := _separating_ids(cells, ids, cells.others(taken), frame["ds"]):
        ways.append(f"tell the series apart with --id {','.join(names)!r} (id= in Python)")
    elif not zone:
        ways.append(f"if a column names the series, give it with {option('id')}")
    ways.append(
        "combine the rows with --aggregate sum, mean, last or count, and by period with one such "
        "as --freq D (aggregate= and freq= in Python)"
    )
    return "; or ".join(ways if names or zone else reversed(ways))

"""Text and categorical covariates, as one row of zeros and ones for each of their levels.

No level is left out as a reference, and levels are in alphabetical order. So a level that is still
to come adds a row of zeros to what an origin sees, and changes none of the others.
"""

import numbers
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Floats

Levels = tuple[str, ...]  # none for a column of numbers
Categories = dict[int, Levels]  # of each text covariate, by the first of its rows in a buffer

_MOST_LEVELS = 60  # admits the weeks of a year, and each level costs as much as a covariate
_FEW_LEVELS = 12  # more must be seen twice on average, but a year of months may be seen once
_MOST_LISTED = 10  # levels in one message

# With any separators, and with a currency or a percent sign.
_NUMBER = re.compile(r"[-+($€£\s]*[.,]?\d[\d.,'\s]*(e[-+]?\d+)?[%)$€£\s]*", re.IGNORECASE)


def count_values(name: str, values: Sequence[Any]) -> Mapping[Any, int]:
    """How often each of a column's values occurs."""
    try:
        return Counter(values)
    except TypeError:
        raise ValueError(f"{name} must hold one number or one text in each row") from None


def find_levels(name: str, counts: Mapping[Any, int], *, is_categorical: bool) -> Levels:
    """The levels of a column with these counts of values. `is_categorical` is said by its type."""
    present = [value for value in counts if not _is_null(value)]
    if not (is_categorical or any(isinstance(value, str) for value in present)):
        return ()
    levels = tuple(sorted({_label(value) for value in present}))

    numeric = [level for level in levels if _NUMBER.fullmatch(level)]
    if 2 * len(numeric) > len(levels) and not is_categorical:
        raise ValueError(
            f"{name} must be numeric, but holds numbers as text, such as {numeric[0]!r}; convert "
            "them, or give the column a categorical type if they are labels"
        )
    rows = sum(counts[value] for value in present)
    most = min(max(rows // 2, _FEW_LEVELS), _MOST_LEVELS)
    if len(levels) > most:
        raise ValueError(
            f"{name} has {len(levels):,} different values in {rows:,} rows, such as "
            f"{levels[0]!r:.60}, like an id or free text; leave it out, or group them into at "
            f"most {most} levels"
        )
    return levels


def encode(name: str, values: Sequence[Any], levels: Levels) -> Floats:
    """A column as (rows, values): its indicators, or else its numbers. A null is NaN in each row."""
    if not levels:
        cells = (np.nan if _is_null(value) else value for value in values)
        return _checks.as_floats(name, np.fromiter(cells, object, len(values)))[None]

    place_of = {value: _place(name, value, levels) for value in count_values(name, values)}
    places = np.fromiter(map(place_of.__getitem__, values), np.int64, len(values))
    null = np.full((len(levels), 1), np.nan)
    return np.hstack([np.eye(len(levels)), null])[:, places]


def _decode(indicators: Floats, levels: Levels) -> list[Any]:
    """The column that `encode` made these (rows, values) of, with None for a null."""
    values = np.array(levels)[indicators.argmax(axis=0)] if levels else indicators[0]
    cells = values.astype(object)
    cells[np.isnan(indicators[0])] = None
    return cells.tolist()


def decode_columns(
    buffer: Floats, names: Sequence[str], categories: Categories, rows: range
) -> dict[str, list[Any]]:
    """The columns that these rows of a buffer came from, by name."""
    columns = {}
    firsts = first_rows(categories, rows)
    for first, (name, levels) in zip(firsts, given_columns(names, categories, rows), strict=True):
        columns[name] = _decode(buffer[first : first + max(len(levels), 1)], levels)
    return columns


def row_names(columns: Sequence[str], categories: Categories) -> tuple[str, ...]:
    """The names of a buffer's rows, such as ``promo=yes``, from those of the columns given."""
    names: list[str] = []
    for column in columns:
        levels = categories.get(len(names), ())
        names += [f"{column}={level}" for level in levels] or [column]
    return tuple(names)


def given_columns(
    names: Sequence[str], categories: Categories, rows: range
) -> list[tuple[str, Levels]]:
    """The name and the levels of each column that these rows of a buffer came from."""
    columns = []
    for row in first_rows(categories, rows):
        levels = categories.get(row, ())
        name = names[row].removesuffix(f"={levels[0]}") if levels else names[row]
        columns.append((name, levels))
    return columns


def first_rows(categories: Categories, rows: range) -> list[int]:
    """Those of a buffer's `rows` at which a column starts."""
    later: set[int] = set()
    for first, levels in categories.items():
        later.update(range(first + 1, first + len(levels)))
    return [row for row in rows if row not in later]


def _place(name: str, value: Any, levels: Levels) -> int:
    """The value's place among the levels. A null comes after them all."""
    if _is_null(value):
        return len(levels)
    label = _label(value)
    if label not in levels:
        listed = ", ".join(map(repr, levels[:_MOST_LISTED]))
        if len(levels) > _MOST_LISTED:
            listed += f" and {len(levels) - _MOST_LISTED} more"
        raise ValueError(
            f"{name} has the level {label!r:.60}, which the history lacks, so its effect is not "
            f"known; use one of {listed}, or fit on a history that has it"
        )
    return levels.index(label)


def _label(value: Any) -> str:
    """Whole numbers become floats beside a missing value, and must keep their label."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def _is_null(value: Any) -> bool:
    if isinstance(value, numbers.Real | Decimal):
        return bool(value != value)
    return value is None or type(value).__name__ == "NAType"  # pandas may not be installed

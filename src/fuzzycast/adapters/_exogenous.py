"""sktime's frames of exogenous variables, whose rows are matched by their index."""

from typing import Any

import numpy as np
import pandas as pd

from .._checks import Ints
from .._notices import warn


def merged(earlier: Any, X: Any) -> Any:
    """The rows of `X`, and those given `earlier` that it does not replace. Either may be None."""
    if X is None:
        return earlier
    if earlier is None:
        warn(UserWarning("X is ignored, since the forecaster was fitted without it"))
        return None
    if set(X.columns) != set(earlier.columns):
        raise ValueError(
            f"X has columns {list(X.columns)}, but the forecaster was fitted with "
            f"{list(earlier.columns)}"
        )
    if _kind(X.index) != _kind(earlier.index):
        raise ValueError(
            f"X has an index of type {X.index.dtype}, but the forecaster was fitted with "
            f"{earlier.index.dtype}; convert it"
        )
    given = in_zone_of(earlier, X[earlier.columns])
    kept = earlier[~earlier.index.isin(given.index)]
    return pd.concat([kept, given]).sort_index() if len(kept) else given.copy()


def in_zone_of(earlier: Any, rows: Any) -> Any:
    """`rows` in the time zone of `earlier`, if both have one. Mixed zones make no dated index."""
    zone = getattr(earlier.index, "tz", None)
    own = getattr(rows.index, "tz", None)
    return rows if zone is None or own is None or own == zone else rows.tz_convert(zone)


def rows_at(exogenous: Any, index: Any) -> Any:
    """The row for each value of a series with this index; None if there are no variables."""
    if exogenous is None:
        return None
    lacking = index[~index.isin(exogenous.index)]
    if len(lacking):
        raise ValueError(
            f"X has no values at {lacking[0]}; the forecaster uses X, so pass it with a row for "
            "each value of y"
        )
    return exogenous.loc[index]


def on_steps(known: Any, places: Ints, horizon: Any) -> Any:
    """`known`, which has a row for each step ahead, with its rows of NaN filled.

    The stamps `horizon` are at these `places` among the steps, and must have values of their own.
    """
    empty = np.flatnonzero(known.isna().any(axis=1))
    lacking = horizon[np.isin(places, empty)]
    if len(lacking):
        raise ValueError(f"X has no values at {lacking[0]}; it needs a row for each stamp in fh")
    if len(empty):
        warn(
            UserWarning(
                f"X has no row for {len(empty)} of the steps on the way to fh, so they take their "
                "neighbours' values"
            )
        )
    return known.ffill().bfill()


def _kind(index: Any) -> tuple[str, bool]:
    """Equal for indexes whose items can be compared."""
    name = str(index.dtype) if isinstance(index, pd.PeriodIndex) else index.inferred_type
    return name, getattr(index, "tz", None) is None

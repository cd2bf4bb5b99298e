"""Distances between windows."""

import numpy as np
from numpy.typing import ArrayLike

from fuzzycast_kernels.selection.neighbors import SeriesSearch

from .. import _checks
from .._checks import Floats, Ints


def _checked_search(
    y: ArrayLike, X: ArrayLike | None, window: int, horizon: int, center: bool
) -> SeriesSearch:
    window = _checks.whole(1, _checks.MAX_WINDOW)("window", window)
    needed = window + _checks.horizon("horizon", horizon)
    y = _checks.series("y", y)
    if len(y) < needed:
        raise ValueError(
            f"y is too short: window={window} and horizon={horizon} need at least {needed} "
            f"values, got {len(y)}"
        )
    if X is None:
        data = y[None]
    else:
        covariates = _checks.matrix("X", X, len(y))
        data = np.vstack([y, covariates.T])
    center = _checks.flag("center", center)
    return SeriesSearch(np.ascontiguousarray(data), 0, len(y), window, center)


def hybrid_distance(
    y: ArrayLike, window: int, horizon: int = 1, *, X: ArrayLike | None = None, center: bool = False
) -> Floats:
    """The distance from the last window of `y` to each candidate window, oldest first.

    The Euclidean distances of the levels and of the first differences are each min-max
    normalised over the candidates, then averaged. A zero range contributes zero.

    Parameters
    ----------
    y : (n,) array
        The series.
    window : int
        How many consecutive values are compared.
    horizon : int
        Candidate i is ``y[i:i + window]``, and its target, `horizon` steps on, must be in `y`.
    X : (n, m) array, optional
        Covariates, which join the windows. Every variable is standardised.
    center : bool
        Subtract its mean from each window of `y`.

    Returns
    -------
    (n - window - horizon + 1,) array
        The distances, from 0 to 1.

    References
    ----------
    Wei, Chen and Lee, "A k-NN Based Neuro-Fuzzy System for Time Series Prediction", eq. 4.

    Examples
    --------
    >>> int(fc.ops.hybrid_distance([1, 2, 3, 9, 1, 2, 3], window=3).argmin())
    0
    """
    search = _checked_search(y, X, window, horizon, center)
    return search.distances(int(horizon))


def nearest_windows(
    y: ArrayLike,
    window: int,
    k: int,
    horizon: int = 1,
    *,
    X: ArrayLike | None = None,
    center: bool = False,
) -> Ints:
    """Where the `k` windows with the least `hybrid_distance` begin, nearest first.

    Distances that agree to seven digits tie, and the newer window wins. With fewer than `k`
    candidates, all are returned.

    Parameters
    ----------
    y, window, horizon, X, center
        As for `hybrid_distance`.
    k : int
        How many windows to find.

    Returns
    -------
    (k,) array of int
        Positions in `y`.

    Examples
    --------
    >>> fc.ops.nearest_windows([9, 1, 2, 3, 9, 1, 2, 3], window=3, k=1).tolist()
    [1]
    """
    k = _checks.whole(1, _checks.MAX_NEIGHBORS)("k", k)
    search = _checked_search(y, X, window, horizon, center)
    return search.nearest(int(horizon), k)

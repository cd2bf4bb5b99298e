"""Choosing inputs: false nearest neighbours and partial mutual information."""

import numpy as np
from numpy.typing import ArrayLike

from fuzzycast_kernels.numerics.columns import to_patterns
from fuzzycast_kernels.selection import embedding, partial
from fuzzycast_kernels.selection.information import TIE

from .. import _checks
from .._checks import Floats, Ints
from ._tsk import standardised

MAX_SAMPLES = 50_000  # both methods compare all pairs
_MAX_DIMENSIONS = 1000
_MAX_SHUFFLES = 10_000

# The criteria of `embedding_dimension`.
_STRICT_RATIO = 5
_UNLIMITED_SIZE = 1e100

# Rough figures, to judge whether threads pay.
_GAPS_A_NANOSECOND = 4
_DENSITY_TERMS_A_NANOSECOND = 2
_LEAST_POINTS_A_THREAD = 8


def _check_within_reach(count: int) -> None:
    if count > MAX_SAMPLES:
        raise ValueError(
            f"{count:,} samples are past the limit of {MAX_SAMPLES:,}; pass a part of them"
        )


def false_nearest_neighbors(
    y: ArrayLike, max_dim: int = 12, *, ratio: float = 10.0, size: float = 2.0
) -> Floats:
    """The share of false nearest neighbours with 1, 2, ... `max_dim` consecutive lags.

    A neighbour is false if the two next values part by more than `ratio` times its distance, or
    take that distance past `size` standard deviations (Kennel, Brown and Abarbanel's criteria).

    Parameters
    ----------
    y : (n,) array
        The series.
    max_dim : int
        The most lags to try.
    ratio, size : float
        The two limits above.

    Returns
    -------
    (max_dim,) array
        The share of false neighbours for each number of lags, from 1 on.

    Examples
    --------
    >>> y = fc.datasets.sunspots()
    >>> fc.ops.false_nearest_neighbors(y, max_dim=4).shape
    (4,)
    """
    y = _checks.series("y", y)
    max_dim = _checks.whole(1, _MAX_DIMENSIONS)("max_dim", max_dim)
    ratio = _checks.real(0)("ratio", ratio)
    size = _checks.real(0)("size", size)
    count = len(y) - max_dim
    if count < 2:  # a point and its neighbour
        raise ValueError(
            f"y is too short: max_dim={max_dim} needs at least {max_dim + 2} values, got {len(y)}"
        )
    _check_within_reach(count)

    no_inputs = np.empty((len(y), 0))
    patterns, _ = to_patterns(no_inputs, y)
    z = patterns[-1]
    is_false = np.empty((max_dim, count), np.int64)
    work = count * count * max_dim / _GAPS_A_NANOSECOND
    pieces = count // _LEAST_POINTS_A_THREAD
    embedding.mark_false(work, pieces, z, ratio, size, is_false)
    return is_false.mean(axis=1)


def embedding_dimension(y: ArrayLike, max_dim: int = 12) -> int:
    """The fewest lags with the fewest `false_nearest_neighbors`: a span to choose inputs from.

    It errs on the long side, with a ratio of 5 and no limit on size, which noise always breaks.

    Parameters
    ----------
    y : (n,) array
        The series.
    max_dim : int
        The most lags to try.

    Returns
    -------
    int
        The number of lags.

    Examples
    --------
    >>> y = fc.datasets.sunspots()
    >>> 1 <= fc.ops.embedding_dimension(y) <= 12
    True
    """
    shares = false_nearest_neighbors(y, max_dim, ratio=_STRICT_RATIO, size=_UNLIMITED_SIZE)
    return int(np.argmin(shares)) + 1


def _unshuffled(count: int, copies: int) -> Ints:
    """A matrix whose every row is the samples' own order."""
    return np.tile(np.arange(count), (copies, 1))


def _information(columns: Floats, rows: Ints, orders: Ints) -> Floats:
    """The information between the last of `columns` and each `rows[i]`, taken in `orders[i]`."""
    trials, count = orders.shape
    work = trials * count * count / _DENSITY_TERMS_A_NANOSECOND
    out = np.empty(trials)
    partial.information(work, trials, columns, rows, orders, out)
    return out


def partial_mutual_information(x: ArrayLike, y: ArrayLike, given: ArrayLike | None = None) -> float:
    """The information, in nats, that `x` adds about `y` to the columns of `given`.

    It is the mutual information of what kernel regression on `given` leaves of the two, estimated
    with city-block kernels. The estimate is biased upward: `select_by_pmi` tests it by shuffling.

    Parameters
    ----------
    x, y : (n,) arrays
        The candidate input, and the target.
    given : (n, m) array, optional
        The inputs that are known already.

    Returns
    -------
    float
        The information, in nats.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(300, 3))
    >>> y = np.sin(X[:, 1])
    >>> fc.ops.partial_mutual_information(X[:, 1], y, given=X[:, :1]) > 0.5
    True
    """
    x = _checks.vector("x", x)
    if given is None:
        X = x
    else:
        given = _checks.matrix("given", given, len(x), "x")
        X = np.column_stack([x, given])
    patterns, count, _ = standardised(X, y)
    _check_within_reach(count)

    # The rows of the patterns are x, then those given, then y.
    x_row = np.zeros(1, np.int64)
    given_rows = np.arange(1, len(patterns) - 1)
    columns = partial.residuals(patterns, count, given_rows)
    (score,) = _information(columns, x_row, _unshuffled(count, copies=1))
    return float(score)


def select_by_pmi(
    X: ArrayLike, y: ArrayLike, *, shuffles: int = 100, level: float = 95, seed: int = 0
) -> Ints:
    """The columns of `X` that inform about `y`, in the order chosen. There may be none.

    Each round takes the column with the most `partial_mutual_information`, unless that fails to
    pass the `level` percentile of the same column's score over `shuffles` random orders.

    Parameters
    ----------
    X : (n, m) array
        The inputs, with a row for each sample.
    y : (n,) array
        The target of each sample.
    shuffles : int
        How many random orders each test uses.
    level : float
        The percentile to pass.
    seed : int
        The same seed gives the same orders.

    Returns
    -------
    array of int
        The numbers of the columns that were chosen.

    References
    ----------
    Luna, Soares and Ballini, "A Constructive-Fuzzy System Modeling for Time Series Forecasting".

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(300, 3))
    >>> y = np.sin(X[:, 1])
    >>> int(fc.ops.select_by_pmi(X, y)[0])
    1
    """
    shuffles = _checks.whole(1, _MAX_SHUFFLES)("shuffles", shuffles)
    level = _checks.real(0, 100)("level", level)
    rng = np.random.default_rng(_checks.seed("seed", seed))
    patterns, count, _ = standardised(X, y)
    _check_within_reach(count)

    shuffled = rng.permuted(_unshuffled(count, copies=shuffles), axis=1)
    chosen = np.empty(0, np.int64)
    remaining = np.arange(len(patterns) - 1)
    while len(remaining) > 0:
        columns = partial.residuals(patterns, count, chosen)
        scores = _information(columns, remaining, _unshuffled(count, copies=len(remaining)))
        first_of_the_best = np.argmax(scores >= scores.max() - TIE)
        best = remaining[first_of_the_best]

        chance_scores = _information(columns, np.full(shuffles, best), shuffled)
        if scores.max() <= np.percentile(chance_scores, level) + TIE:
            break
        chosen = np.append(chosen, best)
        remaining = remaining[remaining != best]
    return chosen

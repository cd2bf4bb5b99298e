"""Mutual information and feature selection."""

import numpy as np
from numpy.typing import ArrayLike

from fuzzycast_kernels.numerics.columns import to_patterns
from fuzzycast_kernels.selection import exact, information
from fuzzycast_kernels.selection.information import FIXED_K

from .. import _checks
from .._checks import Floats, Ints

_MAX_K = 1000
_ROUNDING_MARGIN = 0.02  # rounded scores this close to the best are computed again, exactly


def _check_enough(count: int, k: int) -> None:
    if count <= k:
        raise ValueError(f"too few samples: k={k} neighbours need at least {k + 1}, got {count}")


def mutual_information(x: ArrayLike, y: ArrayLike, k: int = FIXED_K) -> float:
    """The mutual information of `x` and `y` in nats, in memory linear in their length.

    The first estimator of Kraskov, Stögbauer and Grassberger ("Estimating mutual information"),
    in the max norm, on standardised columns::

        psi(N) + mean(psi(n_xy + 1) - psi(n_x + 1) - psi(n_y + 1))

    Each n counts the points strictly closer than the k-th joint neighbour, so n_xy + 1 = k unless
    there are ties. A constant scores 0. Independent samples may score a little under 0.

    Parameters
    ----------
    x, y : (n,) or (n, columns) arrays
        The two variables, with a row for each sample.
    k : int
        The number of neighbours. The default is the one that `feature_scores` is fixed at.

    Returns
    -------
    float
        The information, in nats.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(300, 3))
    >>> y = np.sin(X[:, 1])
    >>> fc.ops.mutual_information(X[:, 1], y) > fc.ops.mutual_information(X[:, 0], y)
    True
    """
    k = _checks.whole(1, _MAX_K)("k", k)
    x = _checks.matrix("x", x)
    y = _checks.matrix("y", y, len(x), "x")
    count = len(x)
    _check_enough(count, k)

    both = np.concatenate([x, y], axis=1)
    unused_target = np.zeros(count)
    patterns, _ = to_patterns(both, unused_target)
    return exact.mutual_information(patterns[:-1], count, x.shape[1], k)


def _checked_patterns(X: ArrayLike, y: ArrayLike) -> tuple[Floats, int]:
    """The standardised patterns, with the target last, and the number of samples."""
    y = _checks.vector("y", y)
    X = _checks.matrix("X", X, len(y))
    _check_enough(len(y), FIXED_K)
    patterns, _ = to_patterns(X, y)
    return patterns, len(y)


def _exact_scores(patterns: Floats, count: int, chosen: list[int], features: Ints) -> Floats:
    """The unrounded score of each of `features` together with the chosen ones."""
    target = len(patterns) - 1
    x_width = len(chosen) + 1
    scores = [
        exact.mutual_information(patterns[[*chosen, feature, target]], count, x_width, FIXED_K)
        for feature in features
    ]
    return np.array(scores)


def feature_scores(X: ArrayLike, y: ArrayLike) -> Floats:
    """The `mutual_information` (k = 3) of each column of `X` with `y`, all at once.

    Up to 2,048 samples the columns are rounded to 15 bits, which is far faster and moves a score
    by a few thousandths, or more where there are ties.

    Parameters
    ----------
    X : (n, m) array
        The inputs, with a row for each sample.
    y : (n,) array
        The target of each sample.

    Returns
    -------
    (m,) array
        The scores, in nats.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(300, 3))
    >>> y = np.sin(X[:, 1])
    >>> int(fc.ops.feature_scores(X, y).argmax())
    1
    """
    patterns, count = _checked_patterns(X, y)
    if count > information.MAX_POINTS:
        features = np.arange(len(patterns) - 1)
        return _exact_scores(patterns, count, chosen=[], features=features)
    return information.score_round(patterns, count, chosen=np.empty(0, np.int64))


def _contenders(patterns: Floats, count: int, chosen: list[int]) -> Ints:
    """The features that may be the best one to add, in rising order."""
    if count > information.MAX_POINTS:  # too many samples to screen by brute force
        features = np.arange(len(patterns) - 1)
        return np.setdiff1d(features, chosen)
    scores = information.score_round(patterns, count, np.array(chosen, np.int64))
    return np.flatnonzero(scores >= scores.max() - _ROUNDING_MARGIN)


def _next_feature(patterns: Floats, count: int, chosen: list[int]) -> int:
    """The feature that adds the most to the chosen ones. Ties go to the first."""
    contenders = _contenders(patterns, count, chosen)
    if len(contenders) > 1:
        scores = _exact_scores(patterns, count, chosen, contenders)
        contenders = contenders[scores >= scores.max() - information.TIE]
    return int(contenders[0])


def select_features(X: ArrayLike, y: ArrayLike, n: int) -> Ints:
    """Choose `n` columns of `X` by forward selection; returns their indices in the order chosen.

    Each round adds the column that gives the chosen set the most `mutual_information` with `y`.
    Candidates are screened as in `feature_scores`, and close calls are settled exactly.

    Parameters
    ----------
    X : (n, m) array
        The inputs, with a row for each sample.
    y : (n,) array
        The target of each sample.
    n : int
        How many columns to choose.

    Returns
    -------
    (n,) array of int
        The columns' numbers.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(300, 3))
    >>> y = np.sin(X[:, 1])
    >>> fc.ops.select_features(X, y, 1).tolist()
    [1]
    """
    patterns, count = _checked_patterns(X, y)
    features = len(patterns) - 1
    if _checks.whole(1)("n", n) > features:
        raise ValueError(f"n={n} is more than the {features} columns of X")
    chosen: list[int] = []
    for _ in range(n):
        chosen.append(_next_feature(patterns, count, chosen))
    return np.array(chosen, np.int64)

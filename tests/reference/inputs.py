"""False nearest neighbours and partial mutual information, on full matrices."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.distance import cdist

from .information import standardise


def false_nearest_neighbors(y, max_dim, ratio=10, size=2):
    windows = sliding_window_view(standardise(y), max_dim + 1)
    shares = []
    for d in range(1, max_dim + 1):
        squares = cdist(*[windows[:, -1 - d : -1]] * 2, "sqeuclidean")
        np.fill_diagonal(squares, np.inf)
        nearest = squares.min(axis=1)
        parting = abs(
            windows[:, -1] - windows[np.argmax(squares <= nearest[:, None] + 1e-9, axis=1), -1]
        )
        shares.append(
            np.mean(
                (parting > ratio * nearest**0.5 + 1e-9) | (nearest + parting**2 > size**2 + 1e-9)
            )
        )
    return shares


def _kernel(points):
    count, d = points.shape
    width = (4 / ((d + 2) * count)) ** (1 / (d + 4))
    return np.exp(-cdist(points, points, "cityblock") / width) / (2 * width) ** d


def partial_mutual_information(x, y, given=None):
    pair = standardise(np.column_stack([x, y]))
    if given is not None:
        weights = _kernel(standardise(given))
        pair = standardise(pair - weights @ pair / weights.sum(axis=1, keepdims=True))
    joint, first, second = (
        _kernel(points).mean(axis=1) for points in (pair, pair[:, :1], pair[:, 1:])
    )
    return np.log(joint / (first * second)).mean()

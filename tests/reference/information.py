"""KSG mutual information on full distance matrices."""

import numpy as np
from scipy.special import digamma


def standardise(a):
    a = np.asarray(a, float)
    return (a - a.mean(axis=0)) / np.where(np.ptp(a, axis=0) > 0, a.std(axis=0), np.inf)


def gaps(a):
    """(columns, n, n) absolute differences."""
    a = a.reshape(len(a), -1).T.copy()
    differences = a[:, :, None] - a[:, None, :]
    return np.abs(differences, out=differences)


def ksg(dx, dy, k=3):
    """From max-norm matrices; `dx` may be a stack of candidates."""
    joint = np.maximum(dx, dy)
    nearest = np.partition(joint, k, axis=-1)[..., : k + 1]  # each point is its own nearest
    margin = 0.5 if dy.dtype == np.float32 else 1e-11  # float32 holds the grid's whole numbers
    radius = np.maximum(nearest[..., k:] - margin, margin / 10)
    tied = radius.min() < margin
    n_xy, n_x, n_y = (
        (d <= radius).sum(axis=-1, dtype=np.int16) for d in (joint if tied else nearest, dx, dy)
    )
    psi = digamma(np.arange(len(dy) + 1))
    return psi[-1] + (psi[n_xy] - psi[n_x] - psi[n_y]).mean(axis=-1)


def mutual_information(x, y, k=3):
    return ksg(gaps(standardise(x)).max(axis=0), gaps(standardise(y)).max(axis=0), k)


def on_grid(columns):
    """Standardised columns rounded as the brute-force kernel rounds them."""
    factor = 32765 / max(np.ptp(columns, axis=0).max(), 1e-100)
    return np.floor(columns * factor + 0.4937).astype(np.float32)


def select_features(X, y, n, rounded=False):
    columns = standardise(np.column_stack([X, y]))
    *candidates, dy = gaps(on_grid(columns) if rounded else columns)
    chosen, kept = [], np.zeros_like(dy)
    for _ in range(n):
        # One candidate at a time stays in cache, and is faster than one stacked array.
        scores = np.array(
            [
                -np.inf if i in chosen else ksg(np.maximum(dx, kept), dy)
                for i, dx in enumerate(candidates)
            ]
        )
        chosen.append(int(np.argmax(scores >= scores.max() - 1e-9)))
        kept = np.maximum(kept, candidates[chosen[-1]])
    return chosen

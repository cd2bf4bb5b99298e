"""Clustering, inference and hybrid learning, on samples-by-inputs arrays."""

import numpy as np
from scipy.special import softmax


def firing_strengths(X, centers, widths, priors=0.0):
    return softmax(priors - (((X[:, None] - centers) / widths) ** 2).sum(axis=2), axis=1)


def with_ones(X):
    return np.column_stack([np.ones(len(X)), X])


def predict(X, centers, widths, coefficients, priors=0.0):
    return (firing_strengths(X, centers, widths, priors) * (with_ones(X) @ coefficients.T)).sum(
        axis=1
    )


def design(X, centers, widths):
    return (firing_strengths(X, centers, widths)[:, :, None] * with_ones(X)[:, None]).reshape(
        len(X), -1
    )


def least_squares(A, b, ridge):
    if ridge:
        return np.linalg.solve(A.T @ A + ridge * np.eye(A.shape[1]), A.T @ b)
    return np.linalg.lstsq(A, b)[0]


def cluster(X, y, rho, tau, sigma0, max_rules):
    """(centers, widths, heights), from running sums."""
    inputs = X.shape[1]
    sums, squares = np.zeros((2, max_rules, inputs + 1))
    means, widths = np.zeros((2, max_rules, inputs + 1))
    counts, size = np.zeros(max_rules), 0
    for point in np.column_stack([X, y]):
        offset = point - means[:size]
        gap = ((offset / widths[:size])[:, :-1] ** 2).sum(axis=1)
        fits = (gap <= -inputs * np.log(rho) + 1e-9) & (abs(offset[:, -1]) <= tau + 1e-9)
        if fits.any() or size == max_rules:
            gap = np.where(fits, gap, np.inf) if fits.any() else gap
            j = np.argmax(gap <= gap.min() + 1e-9)
        else:
            j, size = size, size + 1
        counts[j] += 1
        sums[j] += point
        squares[j] += point**2
        means[j] = sums[j] / counts[j]
        variance = np.maximum(squares[j] - sums[j] * means[j], 0) / max(counts[j] - 1, 1)
        widths[j] = np.sqrt(variance) + sigma0
    return means[:size, :-1], widths[:size, :-1], means[:size, -1]


def gradients(X, y, centers, widths, coefficients):
    strengths, values = firing_strengths(X, centers, widths), with_ones(X) @ coefficients.T
    output = (strengths * values).sum(axis=1)
    pull = 4 * (output - y)[:, None] * strengths * (values - output[:, None]) / len(y)
    offset = X[:, None] - centers
    by_center = np.einsum("sj,sji->ji", pull, offset) / widths**2
    return (
        np.mean((output - y) ** 2),
        by_center,
        np.einsum("sj,sji->ji", pull, offset**2) / widths**3,
    )


def train(X, y, settings, stages=1):
    """(centers, widths, coefficients) from standardised samples. `settings` is a model."""
    s, (count, inputs) = settings, X.shape
    centers, widths, _ = cluster(X, y, s.rho, s.tau, s.sigma0, s.max_rules)
    shared = least_squares(with_ones(X), y, s.ridge)
    if len(centers) == 1:
        return centers, widths, shared[None]
    rest = y - with_ones(X) @ shared

    A = design(X, centers, widths)
    left = np.sum((rest - A @ least_squares(A, rest, s.ridge)) ** 2) * (count - inputs - 1)
    before = rest @ rest * (count - A.shape[1])
    noise = left / before if before > max(left, 1e-20 * count**2) else 1.0
    ridge = s.ridge * (1 + s.shrinkage * noise**4)

    for _ in range(s.epochs):
        seen = []
        for run in np.split(np.arange(count), stages):
            seen.append(design(X[run], centers, widths))
            own = least_squares(np.vstack(seen), rest[: run[-1] + 1], ridge).reshape(
                len(centers), -1
            )
            error, *slopes = gradients(X[run], rest[run], centers, widths, own)
            moves = np.clip(
                s.learning_rate / (error + 1e-4) * np.array(slopes), -widths / 4, widths / 4
            )
            centers, widths = centers - moves[0], np.maximum(widths - moves[1], 0.01)
    own = least_squares(design(X, centers, widths), rest, ridge).reshape(len(centers), -1)
    return centers, widths, own + shared

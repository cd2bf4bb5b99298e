"""EM with rules added, in vectorised NumPy. A mixture is (centers, coefficients, noise)."""

import numpy as np

from .tsk import with_ones


def _climb(X, y, centers, coefficients, noise, least):
    size, inputs = centers.shape
    weights, variances, A = np.full(size, 1 / size), np.full(centers.shape, 1e-4), with_ones(X)
    trace = [-np.inf]
    while True:
        errors = y[:, None] - A @ coefficients.T
        priors = np.log(weights) - np.log(2 * np.pi * variances).sum(axis=1) / 2
        gates = priors - ((X[:, None] - centers) ** 2 / variances).sum(axis=2) / 2
        logs = gates - (errors**2 / noise + np.log(2 * np.pi * noise)) / 2
        top = logs.max(axis=1, keepdims=True)
        h = np.exp(logs - top)
        sums = h.sum(axis=1, keepdims=True)
        h /= sums
        trace.append((top + np.log(sums)).sum())
        mass = h.sum(axis=0)
        if size > 1 and mass.min() < least:
            return np.inf, None
        if trace[-1] - trace[-2] < 1e-5 * len(y) or len(trace) > 200:
            conditional = trace[-1] - np.logaddexp.reduce(gates, axis=1).sum()
            bic = (size * (3 * inputs + 3) - 1) * np.log(len(y)) - 2 * conditional
            return bic, (centers, coefficients, noise, variances, priors, trace[1:])
        weights, centers = mass / len(y), h.T @ X / mass[:, None]
        variances = np.maximum(h.T @ X**2 / mass[:, None] - centers**2, 1e-3)
        gram = (h.T[:, None] * A.T) @ A + 1e-3 * np.eye(inputs + 1)
        coefficients = (
            coefficients + np.linalg.solve(gram, ((h * errors).T @ A)[:, :, None])[:, :, 0]
        )
        noise = np.maximum((h * (y[:, None] - A @ coefficients.T) ** 2).sum(axis=0) / mass, 1e-6)


def construct(X, y, min_weight=0.025, max_rules=8, seed=0):
    """((centers, widths, coefficients, priors), trace) from standardised samples."""
    count, inputs = X.shape
    draws = (np.random.default_rng(seed).random((max_rules, 3, 2)) * count).astype(int)
    least = max(min_weight * count, 2 * (inputs + 1)) - 1e-6

    def started(groups, kept=None):
        centers = np.array([X[group].mean(axis=0) for group in groups])
        coefficients = np.array([[y[group].mean()] + [0] * inputs for group in groups])
        new = centers, coefficients, np.ones(len(groups))
        return [np.concatenate(pair) for pair in zip(kept, new, strict=True)] if kept else new

    score, best = _climb(X, y, *started([slice(None)]), least)
    for size in range(1, max_rules):
        inside = (abs(X[:, None] - best[0]) <= 1.1 * np.sqrt(best[3])).all(axis=2).any(axis=1)
        out = np.flatnonzero(~inside)
        for attempt, pair in enumerate(draws[size] if len(out) or size == 1 else []):
            if size == 1:
                start = started(pair[:, None])
            else:
                start = started(
                    [[out[np.searchsorted(out, pair[0]) % len(out)]] if attempt else out], best[:3]
                )
            bic, trial = _climb(X, y, *start, least)
            if bic < score:
                score, best = bic, trial
                break
        if len(best[0]) == size:
            break
    return (best[0], np.sqrt(2 * best[3]), best[1], best[4]), best[5]

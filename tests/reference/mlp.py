"""Batch back-propagation in vectorised NumPy."""

import numpy as np

from fuzzycast.ops._networks import initial_networks

from .tsk import with_ones


def train(X, y, hidden_weights, settings):
    """One network's outputs on the standardised samples, and its best epoch."""
    s, A = settings, with_ones(X)
    split = len(y) - int(s.holdout * len(y))
    W, v, b = hidden_weights.T.copy(), np.zeros(len(hidden_weights)), 0.0
    dW = dv = db = 0.0
    rate, best, before = s.learning_rate / split, (np.inf, 0, None), np.inf
    for epoch in range(s.epochs + 1):
        H = np.tanh(A @ W)
        output = H @ v + b
        errors = output - y
        taught, held = errors[:split], errors[split:]
        error = taught @ taught
        score = held @ held / len(held) if len(held) else error / split
        if score < best[0] - 1e-6:
            best = score, epoch, output
        elif epoch - best[1] >= s.patience:
            break
        momentum = s.momentum
        if error > 1.02 * before + 1e-6:
            rate, momentum = rate / 2, 0.0
        before, H = error, H[:split]
        dW = momentum * dW - rate * (A[:split].T @ (taught[:, None] * v * (1 - H * H)))
        dv, db = momentum * dv - rate * (taught @ H), momentum * db - rate * taught.sum()
        W, v, b = W + dW, v + dv, b + db
    return best[2], best[1]


def ensemble(X, y, settings):
    """The mean output of the networks that an MLPEnsemble's settings describe."""
    shapes = np.array([(n, n + 1) for n in settings.lags])
    starts = initial_networks(shapes, settings.seed)
    results = [
        train(X[:, :n], y, start[:units, : n + 1], settings)
        for (n, units), start in zip(shapes, starts, strict=True)
    ]
    return np.mean([output for output, _ in results], axis=0)

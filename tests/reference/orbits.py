"""A member that follows an orbit, in plain NumPy."""

import numpy as np


def matern(a, b, width):
    distances = np.sqrt(5) * np.linalg.norm(a[:, None] - b, axis=2) / width
    return (1 + distances + distances**2 / 3) * np.exp(-distances)


def follow(y, observed, h, lags, delay, rules, width, ridge, changes):
    n = len(y)
    z = list((y - y.mean()) / y.std())
    margin = 0.1 * np.ptp(z)
    limits = min(z) - margin, max(z) + margin

    lags = min(lags, n // (3 * delay) + 1)
    backs = delay * np.arange(lags)
    emphasis = np.geomspace(1, 0.5, lags)
    emphasis /= np.linalg.norm(emphasis)
    ends = np.array([t for t in range(backs[-1], n - delay) if observed[t + 1 :][:delay].all()])

    while len(z) < n + h:
        path = np.array(z)
        present = emphasis * path[-1 - backs][None]
        states = emphasis * path[ends[:, None] - backs]
        nearest = np.argsort(np.linalg.norm(states - present, axis=1))[:rules]
        times = ends[nearest]
        states = states[nearest]

        overlaps = matern(states, states, width) + ridge * np.eye(len(times))
        weights = np.linalg.solve(overlaps, matern(states, present, width)[:, 0])
        weights += (1 - weights.sum()) / len(times)
        for step in range(1, delay + 1):
            value = changes * path[-1] + weights @ (path[times + step] - changes * path[times])
            z.append(np.clip(value, *limits))
    return y.mean() + y.std() * np.array(z[n : n + h])

"""The rule for one origin and step, in plain NumPy."""

import numpy as np

from fuzzycast_kernels.ensemble import matching as constants


def forecast(table, inputs, origin, step):
    """The forecast, the number of samples and the gain."""
    offsets = inputs.offsets[step]
    earlier = np.arange(origin, -1, -inputs.stride)
    earlier = earlier[(earlier + step < origin) & (earlier + min(offsets.min(), 0) >= 0)]
    earlier = earlier[table[constants.USABLE, earlier + step] > 0][: constants.MOST_SAMPLES]
    if len(earlier) < len(offsets) + constants.SPARE_SAMPLES:
        return 0, 0, 0

    X = table[inputs.rows, earlier[:, None] + offsets]
    y = table[constants.TARGET, earlier + step]
    matched = table[constants.FIRST_MATCHED :][: inputs.matched]
    gaps = matched[:, earlier + step] - matched[:, [origin + step]]
    distances = np.square(gaps).sum(axis=0) / max(inputs.matched, 1)
    ages = np.arange(len(y))
    weights = 1 / (1 + ages / constants.HALF_AGE) / (1 + distances / constants.HALF_DISTANCE)

    errors = np.abs(y - _fit(X, y, weights)[0](X))
    weights /= np.maximum(errors / (constants.OUTLIER * errors.mean()), 1)
    predict, loss = _fit(X, y, weights)
    _, loss_without = _fit(X[:, : inputs.required], y, weights)
    freedom = max(weights.sum() ** 2 / (weights @ weights) - len(offsets), 1)
    chance = 1 + 2 * (len(offsets) - inputs.required) / freedom
    gain = max(1 - chance * loss / loss_without, 0)
    return predict(table[inputs.rows, origin + offsets]), len(y), gain


def _fit(X, y, weights):
    """A weighted ridge regression as a function, and its penalised loss."""
    means = np.average(X, axis=0, weights=weights)
    deviations = np.average((X - means) ** 2, axis=0, weights=weights) ** 0.5
    deviations += constants.LEAST_DEVIATION
    level = np.average(y, weights=weights)
    roots = np.sqrt(weights)
    penalty = np.sqrt(constants.RIDGE * weights.mean()) * np.eye(X.shape[1])
    A = np.vstack([(X - means) / deviations * roots[:, None], penalty])
    b = np.append((y - level) * roots, np.zeros(X.shape[1]))
    slopes = np.linalg.lstsq(A, b)[0]
    return lambda x: level + (x - means) / deviations @ slopes, np.square(b - A @ slopes).sum()

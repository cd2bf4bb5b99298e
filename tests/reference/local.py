"""One local forecast in vectorised NumPy and SciPy. Also the baseline of the speed benchmark."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from . import information, neighbors, tsk


def guard(value, y, step):
    margin = np.ptp(y) * (1 + 2 * step / len(y))
    return np.clip(value, y.min() - margin, y.max() + margin)


def _features(windows, center):
    """Lag-major inputs, and levels, from (count, variables, window) windows."""
    levels = windows[:, 0].mean(axis=1) * center
    windows = windows.copy()
    windows[:, 0] -= levels[:, None]
    return windows[:, :, ::-1].transpose(0, 2, 1).reshape(len(windows), -1), levels


def _predictor(model, data, step, stages, known=None):
    window, size = model.window, data.shape[1]
    ahead = None
    if known is not None:  # a row for each window, the newest included
        ahead = known[window - 1 + step : size + step] * window**0.5 / known[:size].std(axis=0)
    starts = neighbors.nearest_windows(data, window, model.neighbors, step, model.center, ahead)
    starts = (starts + np.arange(stages)[:, None]).ravel()
    windows = sliding_window_view(data, window, axis=1).transpose(1, 0, 2)
    X, levels = _features(windows[starts], model.center)
    y = data[0, starts + window + step - stages] - levels

    def with_known(X, newest):
        if known is None:
            return X
        return np.hstack(
            [X, np.stack([known[newest + step], known[newest]], -1).reshape(len(X), -1)]
        )

    X, chosen = with_known(X, starts + window - 1), slice(None)
    if model.n_lags and model.n_lags < X.shape[1]:
        chosen = information.select_features(X, y, model.n_lags, rounded=True)
    X = X[:, chosen]
    rules = tsk.train(information.standardise(X), information.standardise(y), model, stages)

    def predict(recent):
        query, level = _features(recent[None, :, -window:], model.center)
        query = (with_known(query, size - 1)[:, chosen] - X.mean(axis=0)) / np.where(
            np.ptp(X, axis=0), X.std(axis=0), np.inf
        )
        return (level + y.mean() + y.std() * tsk.predict(query, *rules))[0]

    return predict


def forecast(model, y, X=None, h=1, known=None):
    """`model` is read for its settings alone."""
    data = y[None] if X is None else np.vstack([y, X.T])
    if model.strategy == "direct":
        return np.array(
            [guard(_predictor(model, data, s, 1, known)(data), y, s) for s in range(1, h + 1)]
        )
    predict, path = _predictor(model, y[None], h, h), y
    for step in range(1, h + 1):
        path = np.append(path, guard(predict(path[None]), y, step))
    return path[len(y) :]

"""The points of a season at which a series is always zero."""

import numpy as np


def is_shut(y, observed, period, step):
    target = len(y) + step
    alike = [t for t in range(len(y)) if (target - t) % period == 0 and observed[t]]
    last_open = max((t for t in alike if y[t] != 0), default=-1)
    zeros = sum(t > last_open for t in alike)
    if zeros < 3 or (last_open >= 0 and zeros < 4 * (step // period + 1)):
        return False
    return np.mean(y[last_open + 1 :] == 0) ** zeros < 1e-3 / period

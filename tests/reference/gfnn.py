"""G-FNN in NumPy. Conclusions come from normal equations that grow by one row a sample."""

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs

from .tsk import with_ones


class Fit:
    """The least squares of some premises on some samples."""

    def __init__(self, centers, widths, A, y, ridge):
        self.centers, self.widths = centers, widths
        rows = self.design(A)[0]
        self.gram = rows.T @ rows + ridge * np.eye(rows.shape[1])
        self.moments, self.squares = rows.T @ y, y @ y
        self.solve()

    def design(self, A):
        remote = (((A[:, None, 1:] - self.centers) / self.widths) ** 2).sum(axis=2)
        strengths = np.exp(remote.min(axis=1, keepdims=True) - remote)
        strengths /= strengths.sum(axis=1, keepdims=True)
        return (A[:, :, None] * strengths[:, None]).reshape(len(A), -1), remote

    def without(self, rule):
        return np.delete(self.centers, rule, 0), np.delete(self.widths, rule, 0)

    def add(self, row, target):
        self.gram += row[:, None] * row
        self.moments += row * target
        self.squares += target**2
        self.solve()

    def solve(self):
        factor = dpotrf(self.gram)[0]
        projections = dtrtrs(factor, self.moments, trans=1)[0]
        self.solution = dtrtrs(factor, projections)[0]
        self.error = self.squares - projections @ projections
        self.ratios = (projections**2 / (self.squares + 1e-9)).reshape(-1, len(self.centers)).T


def _with_rule(centers, widths, x, low, high, reach, merge):
    below = (
        np.where(centers < x, centers, -np.inf)
        .max(axis=0, initial=-np.inf)
        .clip(np.minimum(low, x))
    )
    above = (
        np.where(centers > x, centers, np.inf)
        .min(axis=0, initial=np.inf)
        .clip(None, np.maximum(high, x))
    )
    center, width = x, np.maximum(np.maximum(x - below, above - x) / reach, 0.3)
    if len(centers):
        nearest = abs(centers - x).argmin(axis=0), np.arange(len(x))
        shared = abs(centers[nearest] - x) <= merge * (high - low) + 1e-9
        center, width = (
            np.where(shared, centers[nearest], x),
            np.where(shared, widths[nearest], width),
        )
    return np.vstack([centers, center]), np.vstack([widths, width])


def _grown(premises, data, prune):
    if len(data[1]) < 2 * len(premises[0]) * data[0].shape[1]:
        return None
    fit = Fit(*premises, *data)
    while len(totals := np.sqrt((fit.ratios**2).mean(axis=1))) > 1 and totals.min() < prune - 1e-9:
        fit = Fit(*fit.without(totals.argmin()), *data)
    return fit


def _narrowed(fit, j, data, shrink):
    ratios, widths = fit.ratios[j, 1:], fit.widths.copy()
    minor = (ratios * len(ratios) < ratios.sum() - 1e-9) & (widths[j] * shrink >= 0.3)
    widths[j, minor] *= shrink
    return Fit(fit.centers, widths, *data) if minor.any() else None


def learn(X, y, settings):
    """((centers, widths, coefficients), rule counts) from standardised samples."""
    s, A, ends = settings, with_ones(X), (X.min(axis=0), X.max(axis=0))
    fit, noise, tried, counts = None, 0.0, 0, []
    for t, x in enumerate(X):
        kept = slice(max(0, t + 1 - s.memory), t + 1)
        data = A[kept], y[kept], s.ridge
        progress = min(max(3 * t / len(y) - 1, 0), 1)
        reach, allowed = (
            s.d_max * (s.d_min / s.d_max) ** progress,
            s.e_max * (s.e_min / s.e_max) ** progress,
        )
        if fit is None:
            error = y[t]
            fit = Fit(*_with_rule(X[:0], X[:0], x, *ends, reach, s.merge), *data)
        else:
            (row,), (remote,) = fit.design(A[t : t + 1])
            error, size = y[t] - row @ fit.solution, len(remote)
            large, far = (
                abs(error) > max(allowed, s.noise * noise) + 1e-9,
                remote.min() ** 0.5 > reach + 1e-9,
            )
            fit.add(row, y[t])
            if large and (t + 1 - tried) * 100 >= len(data[1]):
                tried = t + 1
                if t + 1 > s.memory:
                    fit = Fit(fit.centers, fit.widths, *data)
                if far:
                    others = fit.without((t + 1) % size if size == s.max_rules else [])
                    trial = _grown(_with_rule(*others, x, *ends, reach, s.merge), data, s.prune)
                else:
                    trial = _narrowed(fit, remote.argmin(), data, s.shrink)
                if trial:
                    count = len(data[1])
                    price = count ** (s.penalty * (len(trial.solution) - len(fit.solution)) / count)
                    fit = trial if trial.error * price < fit.error - 1e-9 * fit.squares else fit
        noise += (abs(error) - noise) / 50
        counts.append(len(fit.centers))
    return (fit.centers, fit.widths, fit.solution.reshape(-1, counts[-1]).T), counts

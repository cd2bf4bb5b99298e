"""A regression in which each slope must earn its size.

Each has a normal prior, whose spread is fitted as in MacKay, "Bayesian interpolation".
"""

import math

import numpy as np

from ..compiler import Floats, Ints, inner, kernel
from ..numerics.summaries import dot

_FIRST_VARIANCE = 1.0  # of each effect, in squared levels, before the data have spoken
_ROUNDS = 12  # of estimating the effects and their spreads in turn
# The doubt rises by this much for each squared level in the effect's variance. On sparse counts,
# chance alone would otherwise give effects of several times the level.
_DOUBT_OF_THE_VAGUE = 16.0
_LEAST_NOISE = 1e-6  # of the level; keeps the system solvable for an exact series
_NEGLIGIBLE = 1e-4  # of its own uncertainty; a feature whose spread is under this is dropped


@inner
def _factorise(gram: Floats, live: Ints, penalties: Floats, lower: Floats) -> None:
    """Cholesky's factor for the `live` features. The row after theirs is solved for the target."""
    count = len(live)
    target = len(gram) - 1
    for i in range(count + 1):
        feature = live[i] if i < count else target
        for j in range(i):
            lower[i, j] = (gram[feature, live[j]] - dot(lower[i, :j], lower[j])) / lower[j, j]
        if i < count:
            rest = gram[feature, feature] + penalties[i] - dot(lower[i, :i], lower[i])
            lower[i, i] = math.sqrt(rest)


@inner
def _fill_inverse_column(lower: Floats, j: int, out: Floats) -> None:
    """Write column j of the factor's inverse, from its diagonal down."""
    out[0] = 1 / lower[j, j]
    for k in range(1, len(out)):
        out[k] = -dot(out[:k], lower[j + k, j:]) / lower[j + k, j + k]


@inner
def _squared_errors(gram: Floats, live: Ints, slopes: Floats) -> float:
    target = len(gram) - 1
    squares = gram[target, target]
    for i in range(len(live)):
        feature = live[i]
        squares += slopes[feature] * (dot(slopes, gram[feature]) - 2 * gram[target, feature])
    return squares


@kernel
def sparse_slopes(gram: Floats, samples: int, doubt: float) -> Floats:
    """The slopes, from the products of the features and the target, which comes last.

    A slope fades unless its squared t-statistic is above `doubt`.
    """
    size = len(gram) - 1
    noise = max(gram[size, size] / samples, _LEAST_NOISE * _LEAST_NOISE)
    slopes = np.zeros(size)
    live = np.empty(size, np.int64)
    variances = np.empty(size)
    penalties = np.empty(size)
    determined = np.empty(size)
    column = np.empty(size)
    lower = np.empty((size + 1, size))
    for feature in range(size):
        variances[feature] = _FIRST_VARIANCE

    for _ in range(_ROUNDS):
        count = 0
        for feature in range(size):
            own = gram[feature, feature]
            slopes[feature] = 0.0
            if variances[feature] * own > _NEGLIGIBLE * noise:
                live[count] = feature
                penalties[count] = max(noise / variances[feature], _LEAST_NOISE * own)
                count += 1
            variances[feature] = 0.0

        _factorise(gram, live[:count], penalties, lower)
        freedom = float(samples)
        for j in range(count):
            inverse = column[: count - j]
            _fill_inverse_column(lower, j, inverse)
            slopes[live[j]] = dot(inverse, lower[count, j:])
            determined[j] = max(1 - penalties[j] * dot(inverse, inverse), _LEAST_NOISE)
            freedom -= determined[j]

        squares = _squared_errors(gram, live[:count], slopes)
        noise = max(squares / max(freedom, 1.0), _LEAST_NOISE * _LEAST_NOISE)
        for j in range(count):
            feature = live[j]
            bar = doubt + _DOUBT_OF_THE_VAGUE * noise / gram[feature, feature]
            variances[feature] = slopes[feature] * slopes[feature] / (bar * determined[j])
    return slopes

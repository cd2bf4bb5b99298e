"""How much of each harmonic of a profile is season, and how much is noise.

The share that is season is the gain of Wiener's filter. Few cycles tell it poorly, so each band of
harmonics gets its posterior mean. The bands' gains scatter about one strength of the season, which
they reveal together, and which may be none.
"""

import math

import numpy as np

from ..compiler import Floats, Ints, inner, kernel

# These are tuned, on slices of one to three years from longer series.
_FIRST_BAND = 5.0  # harmonics; each further band is wider by _BAND_GROWTH
_BAND_GROWTH = 1.6
_MEAN_GAINS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])[:, None]  # of a season's bands, by its strength
_CONCENTRATION = 2.0  # of the beta distribution of the gains about that

_STRENGTHS = len(_MEAN_GAINS)
_FAINT = 1e-4  # of the power; a band with less is leakage from the others, and no evidence
_POINTS = 24  # on which the gain is integrated; they crowd toward 0 and 1, as the priors do
_GAINS = np.sin(np.pi / 2 * (np.arange(_POINTS) + 0.5) / _POINTS) ** 2
_LOG_RESTS = np.log(1 - _GAINS)


def _priors() -> Floats:
    """The chance of each of _GAINS at each strength. The half in the powers allows for spacing."""
    densities = _GAINS ** (_CONCENTRATION * _MEAN_GAINS - 0.5)
    densities *= (1 - _GAINS) ** (_CONCENTRATION * (1 - _MEAN_GAINS) - 0.5)
    return densities / densities.sum(axis=1, keepdims=True)


_PRIORS = _priors()


@inner
def _fill_edges(harmonics: int, edges: Ints) -> int:
    """Write where each band starts, and where the last ends. Return the number of bands."""
    edges[0] = 1
    bands = 0
    width = _FIRST_BAND
    while edges[bands] < harmonics:
        edges[bands + 1] = min(edges[bands] + int(width + 0.5), harmonics)
        width *= _BAND_GROWTH
        bands += 1
    return bands


@inner
def _fill_log_likelihoods(
    common: Floats, noise: Floats, floor: float, freedom: float, out: Floats
) -> None:
    """Of each of _GAINS, over that of no gain, for the harmonics of one band."""
    band_common = floor
    band_noise = 0.0
    roots = 0.0
    for k in range(len(noise)):
        power = noise[k] + floor / len(noise)
        band_common += common[k]
        band_noise += power
        roots += math.sqrt(power)
    ratio = band_common / band_noise
    # A band's noise may sit in a few of its harmonics, and only those count.
    harmonics = roots * roots / band_noise
    for point in range(_POINTS):
        unexplained = (ratio * (1 - _GAINS[point]) + freedom) / (ratio + freedom)
        out[point] = harmonics * (_LOG_RESTS[point] - (1 + freedom) * math.log(unexplained))


@inner
def _weigh_band(logs: Floats, log_odds: Floats, means: Floats) -> None:
    """Add a band's evidence to the odds of each strength, and write its mean gain under each.

    The band's log likelihoods are overwritten.
    """
    peak = logs[0]
    for point in range(_POINTS):
        peak = max(peak, logs[point])
    for point in range(_POINTS):
        logs[point] = math.exp(logs[point] - peak)
    for strength in range(_STRENGTHS):
        marginal = 0.0
        gain = 0.0
        for point in range(_POINTS):
            joint = logs[point] * _PRIORS[strength, point]
            marginal += joint
            gain += joint * _GAINS[point]
        log_odds[strength] += math.log(marginal) + peak
        means[strength] = gain / marginal


@inner
def _to_chances(odds: Floats, prior_log_odds: float) -> bool:
    """Turn the log odds of each strength into its chance. Return whether any is likelier than none."""
    peak = 0.0  # the log odds of no season
    for strength in range(_STRENGTHS):
        odds[strength] += prior_log_odds - math.log(_STRENGTHS)
        peak = max(peak, odds[strength])
    of_none = math.exp(-peak)
    of_any = 0.0
    for strength in range(_STRENGTHS):
        odds[strength] = math.exp(odds[strength] - peak)
        of_any += odds[strength]
    for strength in range(_STRENGTHS):
        odds[strength] /= of_any + of_none
    return of_any >= of_none


@kernel
def fill_gains(common: Floats, noise: Floats, freedom: float, log_odds: float, out: Floats) -> bool:
    """Write the gain of each harmonic, and return whether there is more likely a season than none.

    `common` is the power that the cycles share and `noise` that of their differences, which has
    `freedom` degrees of freedom. Without a season the two are equal on average. `log_odds` are
    those of a season before the values are seen.
    """
    edges = np.empty(len(out), np.int64)
    bands = _fill_edges(len(out), edges)
    floor = 0.0
    for k in range(len(out)):
        floor += _FAINT * (common[k] + noise[k])

    logs = np.empty(_POINTS)
    odds = np.zeros(_STRENGTHS)
    means = np.empty((bands, _STRENGTHS))
    for band in range(bands):
        low = edges[band]
        high = edges[band + 1]
        _fill_log_likelihoods(common[low:high], noise[low:high], floor, freedom, logs)
        _weigh_band(logs, odds, means[band])
    is_likely = _to_chances(odds, log_odds)

    out[0] = 0.0
    for band in range(bands):
        gain = 0.0
        for strength in range(_STRENGTHS):
            gain += means[band, strength] * odds[strength]
        for k in range(edges[band], edges[band + 1]):
            out[k] = gain
    return is_likely

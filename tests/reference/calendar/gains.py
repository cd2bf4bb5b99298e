"""How much of each harmonic is season."""

import functools

import numpy as np

from fuzzycast._checks import Floats, Ints

_FIRST_BAND = 5
_BAND_GROWTH = 1.6
_STRENGTHS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])[:, None]
_CONCENTRATION = 2.0

_FAINT = 1e-4
_POINTS = 24
_GAINS = np.sin(np.pi / 2 * (np.arange(_POINTS) + 0.5) / _POINTS) ** 2


def of_harmonics(common: Floats, noise: Floats, freedom: float, log_odds: float) -> Floats | None:
    """The gain of each harmonic; None if there is more likely no season.

    `common` is the power that the cycles share and `noise` that of their differences, which has
    `freedom` degrees of freedom. Without a season the two are equal on average. `log_odds` are
    those of a season before the values are seen.
    """
    edges = _band_edges(len(common))
    widths = np.diff(edges)
    floor = _FAINT * (common.sum() + noise.sum())
    noise = noise[1:] + np.repeat(floor / widths, widths)
    starts = edges[:-1] - 1
    band_noise = np.add.reduceat(noise, starts)
    ratios = (np.add.reduceat(common[1:], starts) + floor) / band_noise
    harmonics = np.add.reduceat(np.sqrt(noise), starts) ** 2 / band_noise

    log_likelihoods = harmonics[:, None] * _log_likelihoods(ratios[:, None], freedom)
    gains = _posterior_means(log_likelihoods, log_odds)
    return None if gains is None else np.append(0, np.repeat(gains, widths))


def _log_likelihoods(ratios: Floats, freedom: float) -> Floats:
    """Of each of _GAINS, over that of no gain, for one harmonic with this ratio of powers."""
    unexplained = (ratios * (1 - _GAINS) + freedom) / (ratios + freedom)
    return np.log(1 - _GAINS) - (1 + freedom) * np.log(unexplained)


def _posterior_means(log_likelihoods: Floats, prior_log_odds: float) -> Floats | None:
    """The gain of each band, from its row of likelihoods; None if the odds are against any."""
    peaks = log_likelihoods.max(axis=1, keepdims=True)
    joint = np.exp(log_likelihoods - peaks)[:, None] * _priors()
    marginals = joint.sum(axis=2)
    log_odds = (np.log(marginals) + peaks).sum(axis=0) + prior_log_odds - np.log(len(_STRENGTHS))
    total = np.logaddexp.reduce(log_odds)
    if total < 0:
        return None
    chances = np.exp(log_odds - np.logaddexp(total, 0))
    return ((joint * _GAINS).sum(axis=2) / marginals * chances).sum(axis=1)


@functools.cache
def _priors() -> Floats:
    """The chance of each of _GAINS at each strength. The half in the powers allows for spacing."""
    densities = _GAINS ** (_CONCENTRATION * _STRENGTHS - 0.5)
    densities *= (1 - _GAINS) ** (_CONCENTRATION * (1 - _STRENGTHS) - 0.5)
    return densities / densities.sum(axis=1, keepdims=True)


@functools.cache
def _band_edges(harmonics: int) -> Ints:
    edges = [1]
    width = float(_FIRST_BAND)
    while edges[-1] < harmonics:
        edges.append(min(edges[-1] + round(width), harmonics))
        width *= _BAND_GROWTH
    return np.array(edges)

"""The seasons that Auto uses, which outliers and breaks must not hide."""

import numpy as np

from . import outliers
from .character import Character, allows_logs, character
from .seasons import find_seasons, seasons_among

_MOST_SEASONS = 2
_JUMP = 3.5

_FEWEST_BEATS = 5
_ON_THE_BEAT = 0.75
_MOST_CYCLES_IN_BEAT = 8


def detect_seasons(y, hints):
    """The seasons of a series, shortest first. The periods in `hints` need less evidence."""
    likely = [period for period in hints if 1 < period < len(y)]
    mended = outliers.mended(y, outliers.spike_limit(y), seasons=())
    versions = [mended]
    if mended is not y:
        versions.append(y)  # the spikes may be the season
    if (smoothed := _without_jumps(mended)) is not mended:
        versions.append(smoothed)  # a break may hide it

    for version in versions:
        if seasons := seasons_among(version, likely):
            # A long season holds the shorter ones.
            return _with_rhythm(seasons, mended != y)[-_MOST_SEASONS:]
        if seasons := find_seasons(version):
            return seasons

    # A season that is not there costs little, because its indices shrink to nothing.
    if likely and character(y, seasons=()) is Character.OTHER:
        return (likely[0],)
    return ()


def _with_rhythm(seasons, is_spike):
    """The seasons, and a longer one if spikes come every few cycles, as a fortnightly order does."""
    gaps = np.diff(np.flatnonzero(is_spike))
    if len(gaps) < _FEWEST_BEATS:
        return seasons
    gap = int(np.median(gaps))
    cycles, rest = divmod(gap, seasons[-1])
    if rest or not 1 < cycles <= _MOST_CYCLES_IN_BEAT or np.mean(gaps == gap) < _ON_THE_BEAT:
        return seasons
    return (*seasons, gap)


def _without_jumps(y):
    """The series with its largest changes cut down; `y` itself if none stands out."""
    log = allows_logs(y)
    changes = np.diff(np.log(y) if log else y)
    usual = outliers.typical(changes)
    is_jump = np.abs(changes) > _JUMP * usual
    if not usual or not is_jump.any():
        return y
    return np.append(0, np.where(is_jump, 0, changes).cumsum())

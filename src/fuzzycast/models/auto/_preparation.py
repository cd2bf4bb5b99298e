"""Reading the seasons and the character of a batch of series."""

from collections.abc import Sequence

import numpy as np

from fuzzycast_kernels.ensemble import trials
from fuzzycast_kernels.ensemble.trials import Traits
from fuzzycast_kernels.numerics.spectra import turns_for
from fuzzycast_kernels.traits import character, detection, seasons, spikiness
from fuzzycast_kernels.traits.batch import Batch

from ..._checks import Floats, Ints
from ._batches import for_each, latest, memory, sizes_of


def given_seasons(batch: Batch, given: Sequence[int]) -> Ints:
    """The table of those of the rising periods that fit into each series."""
    periods = np.array([*(period for period in given if period > 1), 0])
    return np.where(periods <= sizes_of(batch)[:, None], periods, 0)


def detected_seasons(batch: Batch, hints: Sequence[int]) -> Ints:
    """The table of each series' seasons. The periods in `hints` need less evidence."""
    likely = np.array(sorted(period for period in hints if period > 1), np.int64)
    table = np.zeros((len(batch.starts), seasons.MAX_SEASONS), np.int64)
    batch = latest(batch._replace(seasons=table), memory(max(hints, default=0)))
    searched = min(int(sizes_of(batch).max()), seasons.MAX_SAMPLES)
    for_each(detection.detect, batch, likely, turns_for(searched))
    return table


def squeezes(batch: Batch) -> Floats:
    """A row for each series: the CENTER and the UNIT of a spiky one, and otherwise zeros."""
    out = np.zeros((len(batch.starts), 2))
    if ((sizes_of(batch) >= spikiness.SPIKY_LENGTH) & (batch.seasons[:, 0] > 0)).any():
        for_each(spikiness.judge, batch, out)
    return out


def traits(batch: Batch) -> Traits:
    characters, logs, delays = np.empty((3, len(batch.starts)), np.int64)
    out = Traits(characters, logs, delays, floors=np.empty(len(logs)))
    for_each(trials.describe, batch, out)
    return out


def is_intermittent(y: Floats, periods: tuple[int, ...]) -> bool:
    """Whether one series is often zero, at times that its shortest season does not explain."""
    return character.is_intermittent(np.array(y), np.array(periods, np.int64))


def is_intermittent_lately(y: Floats, periods: tuple[int, ...]) -> bool:
    return character.is_intermittent_lately(np.array(y), np.array(periods, np.int64))


def is_cumulative(y: Floats) -> bool:
    """Whether one series is a running total."""
    return character.is_cumulative(np.array(y))

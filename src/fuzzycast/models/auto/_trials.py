"""When the members of each series are tried on its own recent past."""

import numpy as np

from fuzzycast_kernels.ensemble import trials
from fuzzycast_kernels.ensemble.runs import Runs
from fuzzycast_kernels.ensemble.trials import Trials
from fuzzycast_kernels.numerics.filling import OBSERVED
from fuzzycast_kernels.traits.batch import Batch
from fuzzycast_kernels.traits.lifetime import FEWEST_STEPS

from ..._checks import Flags, Floats, Ints
from ._batches import for_each, sizes_of

# The trials are backtests of the members. Their horizon is two cycles, within these tuned limits.
_TRIAL_CYCLES = 2
_SHORT_HORIZON = 8
_LONG_HORIZON = 48
_HORIZONS_IN_SERIES = 6

# Their origins, also tuned.
_ORIGINS = 16
_MORE_ORIGINS = 32  # for a short horizon on a series of _AMPLE_LENGTH or more
_AMPLE_LENGTH = 200
_WIDEST_STRIDE = 101  # without a season; a prime, so that it keeps step with no hidden cycle
_STRIDE_MARGIN = 3  # with a season, the widest stride is half the horizon and this much


def plan(batch: Batch) -> Trials:
    """Rising origins in the newer half. With a season they are recent, and meet every phase of it.

    A value that was not observed is neither the first that a trial scores, nor the last that it sees.
    """
    sizes = sizes_of(batch)
    cycles = batch.seasons[:, 0]
    wanted = (_TRIAL_CYCLES * cycles).clip(_SHORT_HORIZON, _LONG_HORIZON)
    steps = np.minimum(wanted, np.maximum(sizes // _HORIZONS_IN_SERIES, 1))

    newest = sizes - steps
    reach = newest - np.maximum(sizes // 2, FEWEST_STEPS)
    most = np.where((steps <= _SHORT_HORIZON) & (sizes >= _AMPLE_LENGTH), _MORE_ORIGINS, _ORIGINS)
    widest = np.where(cycles > 0, steps // 2 + _STRIDE_MARGIN, _WIDEST_STRIDE)
    strides = np.maximum(np.minimum(reach // most, widest), 1)
    strides += (strides > 1) & (steps % strides == 0)  # or it would meet the same few phases
    counts = np.minimum(np.maximum(reach // strides + 1, 0), most)

    ends = counts.cumsum()
    strides_back = (ends - 1).repeat(counts) - np.arange(ends[-1])
    origins = newest.repeat(counts) - strides.repeat(counts) * strides_back
    planned = Trials(np.append(0, ends), origins, steps)
    targets = batch.starts.repeat(counts) + origins
    is_usable = (batch.status[targets - 1] == OBSERVED) & (batch.status[targets] == OBSERVED)
    return planned if is_usable.all() else _kept(planned, is_usable)


def of_series(planned: Trials, chosen: Flags) -> Trials:
    """The trials of the chosen series alone."""
    return _kept(planned, chosen.repeat(counts_of(planned)))


def counts_of(planned: Trials) -> Ints:
    return planned.bounds[1:] - planned.bounds[:-1]


def runs_of(planned: Trials) -> Runs:
    counts = counts_of(planned)
    return Runs(
        np.arange(len(counts)).repeat(counts), planned.origins, planned.steps.repeat(counts)
    )


def losses(batch: Batch, planned: Trials, counts: Ints, forecasts: Floats) -> tuple[Floats, Floats]:
    """The (series, members) mean absolute errors of each series' `counts` members, and the naive ones.

    A member that was not tried has an infinite loss.
    """
    found = np.full((len(counts), forecasts.shape[1]), np.inf)
    naive = np.zeros(len(counts))
    for_each(trials.score, batch, planned, counts, forecasts, found, naive)
    return found, naive


def _kept(planned: Trials, is_kept: Flags) -> Trials:
    kept_before = np.append(0, is_kept.cumsum())
    return Trials(kept_before[planned.bounds], planned.origins[is_kept], planned.steps)

"""Many forecasts at once, of series that have neither covariates nor effects of a calendar.

Each step is one kernel for a whole batch of spans, so Python's share does not grow with their number.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.compiler import threads
from fuzzycast_kernels.traits import spikiness
from fuzzycast_kernels.traits.batch import LOW, Batch, fill_limits

from ..._checks import Flags, Floats, Ints
from ..._runtime import Run
from ...core import NO_GAPS, History, Spans
from . import _cleaning, _first_year, _pools, _preparation, _spread
from ._batches import MEMORY, for_each, latest, memory
from ._cleaning import Cleaned
from ._pools import Pools

# Work is counted in values that the members read, with allowances for all else.
_WORK_OF_A_BATCH = 2_000_000  # for each thread: about a tenth of a second, and tens of megabytes
_WORK_OF_A_RUN = 300
_WORK_OF_A_STEP = 30
_RUNS_IN_A_FIT = 16


class Order(NamedTuple):
    """What a model asks for, and where the results go."""

    data: History
    spans: Spans
    seasons_of: Callable[[Batch], Ints]
    given_seasons: tuple[int, ...]
    probabilities: tuple[float, ...]
    forecasts: Floats  # (spans, h)
    quantiles: Floats  # (probabilities, spans, h)


class _Fits(NamedTuple):
    """What is learned from each of some spans."""

    seasons: Ints
    years: Ints
    clean: Cleaned
    pools: Pools
    is_spiky: Flags


def limits_of(data: History, spans: Spans) -> Floats:
    """The LOW and the HIGH end of each span's values."""
    out = np.empty((len(spans), 2))
    for_each(fill_limits, _batch(data, spans.start, spans.stop), out)
    return out


def run(order: Order, rows: Ints, is_left: Flags) -> Run:
    """Forecast these rows of the spans. A series that must be squeezed `is_left` for the caller."""
    spans = order.spans[rows]
    firsts = spans.new_fits()
    bounds = np.append(firsts, len(spans))
    reading = np.minimum(spans.sizes, MEMORY) + _WORK_OF_A_RUN
    forecasting = reading + _WORK_OF_A_STEP * order.forecasts.shape[1]
    for some in _batches(_RUNS_IN_A_FIT * reading[firsts] + forecasting[firsts]):
        fits = _fit(order, spans[firsts[some]])
        own = slice(bounds[some.start], bounds[some.stop])
        fit_of = np.arange(len(fits.seasons)).repeat(np.diff(bounds[some.start : some.stop + 1]))
        for part in _batches(forecasting[own]):
            chosen = rows[own][part]
            _forecast(order, chosen, fits, fit_of[part])
            is_left[chosen] = fits.is_spiky[fit_of[part]]
            yield len(chosen) - int(np.count_nonzero(is_left[chosen]))


def _batches(work: Ints) -> Iterator[slice]:
    """Cut items into batches of about equal work."""
    ends = work.cumsum()
    count = -(-int(ends[-1]) // (_WORK_OF_A_BATCH * threads.count))
    stops = np.searchsorted(ends, ends[-1] * np.arange(1, count + 1) // count) + 1
    start = 0
    for stop in stops.tolist():
        if stop > start:
            yield slice(start, stop)
        start = stop


def _batch(data: History, starts: Ints, stops: Ints) -> Batch:
    status = NO_GAPS if data.gaps is None else data.gaps.status[0]
    return Batch(data.buffer[0], status, starts, stops, np.zeros((len(starts), 1), np.int64))


def _seen(batch: Batch, seasons: Ints) -> Batch:
    """The values that members see."""
    return latest(batch._replace(seasons=seasons), memory(seasons.max(axis=1)))


def _fit(order: Order, spans: Spans) -> _Fits:
    whole = _batch(order.data, spans.start, spans.fitted)
    seasons = order.seasons_of(whole)
    batch = _seen(whole, seasons)
    clean = _cleaning.cleaned(batch)
    return _Fits(
        seasons,
        _first_year.possible_years(
            order.data.dates, spans.start, spans.fitted, order.given_seasons
        ),
        clean,
        _pools.fit(clean.batch),
        is_spiky=_preparation.squeezes(batch)[:, spikiness.UNIT] > 0,
    )


def _forecast(order: Order, rows: Ints, fits: _Fits, fit_of: Ints) -> None:
    spans = order.spans[rows]
    clean = fits.clean
    pools = fits.pools
    if len(rows) != len(fits.seasons) or (spans.stop != spans.fitted).any():
        batch = _seen(_batch(order.data, spans.start, spans.stop), fits.seasons[fit_of])
        clean = _cleaning.cleaned(batch, clean.limits[fit_of])
        pools = pools.of_series(fit_of)

    blended, _ = _pools.forecast_ends(clean.batch, pools, order.forecasts.shape[1])
    _first_year.hold(blended.own, clean, fits.years[fit_of])
    settled = _pools.settled(blended.own.copy(), clean, clean.uncleaned)
    settled.forecasts[settled.stopped > 0] = 0
    order.forecasts[rows] = settled.forecasts
    if order.probabilities:
        offsets = _spread.offsets(clean, blended, order.probabilities)
        quantiles = _spread.to_quantiles(offsets, settled, order.probabilities)
        floors = np.where(limits_of(order.data, spans)[:, [LOW]] >= 0, 0.0, -np.inf)
        order.quantiles[:, rows] = np.maximum(quantiles, floors)

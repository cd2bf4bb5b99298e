"""Many forecasts at once, of series that have no covariates.

Each step is one kernel for a whole batch of spans, so Python's share does not grow with their number.
"""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzycast_kernels.calendar.records import Almanacs
from fuzzycast_kernels.compiler import threads
from fuzzycast_kernels.traits import spikiness
from fuzzycast_kernels.traits.batch import LOW, Batch, fill_limits

from ..._checks import Flags, Floats, Ints
from ..._runtime import Run
from ...core import NO_GAPS, History, Spans
from . import (
    _almanac,
    _cleaning,
    _cycles,
    _first_year,
    _kept,
    _pools,
    _preparation,
    _spread,
    _timing,
)
from ._almanac import Adjusted, Calendar
from ._batches import MEMORY, for_each, latest, memory
from ._cleaning import Cleaned
from ._kept import Fits
from ._periods import are_mondays, step_days

# Work is counted in values that the members read, with allowances for all else.
_WORK_OF_A_BATCH = 2_000_000  # for each thread: about a tenth of a second, and tens of megabytes
_WORK_OF_A_RUN = 300
_WORK_OF_A_STEP = 30
_RUNS_IN_A_FIT = 16


class Order(NamedTuple):
    """What a model asks for, and where the results go."""

    data: History
    spans: Spans
    seasons_of: Callable[[Batch, tuple[int, ...]], Ints]  # given the likely periods
    given_seasons: tuple[int, ...]
    probabilities: tuple[float, ...]
    forecasts: Floats  # (spans, h)
    quantiles: Floats  # (probabilities, spans, h)


class _Prepared(NamedTuple):
    """Some series on their way to the members."""

    seasons: Ints
    clean: Cleaned
    is_spiky: Flags
    almanacs: Almanacs | None = None
    adjusted: Adjusted | None = None  # by those


def limits_of(data: History, spans: Spans) -> Floats:
    """The LOW and the HIGH end of each span's values."""
    return _limits(_batch(data, spans.start, spans.stop))


def _limits(batch: Batch) -> Floats:
    out = np.empty((len(batch.starts), 2))
    for_each(fill_limits, batch, out)
    return out


def run(order: Order, rows: Ints, is_left: Flags) -> Run:
    """Forecast these rows of the spans. A series that must be squeezed `is_left` for the caller."""
    if order.spans.slots is not None:
        rows = yield from _run_kept(order, order.spans.slots, rows, is_left)
    dates = order.data.dates
    is_timeless = _timing.are_timeless(dates, order.spans[rows], order.given_seasons)
    if is_timeless.any():
        yield from _run_alike(order, rows[is_timeless], None, is_left)
    if dates is None or is_timeless.all():
        return

    rows = rows[~is_timeless]
    # A week is named by its first day if that is a Monday, and otherwise by its last.
    on_mondays = are_mondays(dates.wall[order.spans.start[rows]] // dates.day)
    for alike in (rows[on_mondays], rows[~on_mondays]) if step_days(dates) > 1 else (rows,):
        if len(alike):
            yield from _run_alike(order, alike, _calendar(order, alike), is_left)


def _calendar(order: Order, rows: Ints, holiday_names: list[str] | None = None) -> Calendar:
    dates = order.data.dates
    if dates is None:
        raise ValueError("its fit has effects of a calendar, but it has no calendar")
    spans = order.spans[rows]
    ends = spans.stop + order.forecasts.shape[1]
    with_cycles = not order.given_seasons and _cycles.has_year(dates)
    calendar = _almanac.calendar_of(dates, spans.start, ends, with_cycles, holiday_names)
    if dates.frequency.opens_and_closes:  # and these spans have no other weeks
        return calendar._replace(cycle=dates.frequency.steps_a_week)
    return calendar


def _run_kept(
    order: Order, slots: NDArray[Any], rows: Ints, is_left: Flags
) -> Generator[int, None, Ints]:
    """Forecast those of the rows whose slots keep the fits of a batch, and return the others."""
    contents = [slot.content for slot in slots[rows]]
    places_by_batch = defaultdict(list)
    for place, (kept, _) in enumerate(contents):
        places_by_batch[id(kept)].append(place)
    others = rows[places_by_batch.pop(id(None), [])]
    for places in places_by_batch.values():
        kept, _ = contents[places[0]]
        own = rows[places]
        fit_of = np.array([contents[place][1] for place in places], np.int64)
        names = _kept.holiday_names(kept)
        calendar = None if names is None else _calendar(order, own, names)
        fits = _kept.from_arrays(kept, calendar, fit_of)
        _forecast(order, own, calendar, fits, fit_of, prepared=None)
        is_left[own] = fits.is_spiky[fit_of]
        yield len(own) - int(np.count_nonzero(is_left[own]))
    return others


def _run_alike(order: Order, rows: Ints, calendar: Calendar | None, is_left: Flags) -> Run:
    spans = order.spans[rows]
    firsts = spans.new_fits()
    bounds = np.append(firsts, len(spans))
    # The calendar's effects are taken out of the whole of a series.
    values_read = np.minimum(spans.sizes, MEMORY) if calendar is None else spans.sizes
    reading = values_read + _WORK_OF_A_RUN
    forecasting = reading + _WORK_OF_A_STEP * order.forecasts.shape[1]
    for some in _batches(_RUNS_IN_A_FIT * reading[firsts] + forecasting[firsts]):
        fits, prepared = _fit(order, spans[firsts[some]], calendar)
        if spans.slots is not None:
            kept = _kept.as_arrays(fits, calendar)
            for row, slot in enumerate(spans.slots[firsts[some]]):
                slot.content = (kept, row)
        own = slice(bounds[some.start], bounds[some.stop])
        fit_of = np.arange(len(fits.years)).repeat(np.diff(bounds[some.start : some.stop + 1]))
        for part in _batches(forecasting[own]):
            chosen = rows[own][part]
            _forecast(order, chosen, calendar, fits, fit_of[part], prepared)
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


def _some(batch: Batch, rows: Ints) -> Batch:
    values, status, *by_series = batch
    return Batch(values, status, *(column[rows] for column in by_series))


def _fit(order: Order, spans: Spans, calendar: Calendar | None) -> tuple[Fits, _Prepared]:
    data = order.data
    whole = _batch(data, spans.start, spans.fitted)
    if calendar is None:
        prepared = _prepared(whole, order.seasons_of(whole, _timing.likely_seasons(data, {})))
    else:
        prepared = _prepared_by_dates(order, whole, calendar)
    years = _first_year.possible_years(data.dates, spans.start, spans.fitted, order.given_seasons)
    seasons, clean, is_spiky, almanacs, _ = prepared
    return Fits(seasons, clean.limits, is_spiky, almanacs, years, _pools.fit(clean.batch)), prepared


def _prepared(whole: Batch, seasons: Ints) -> _Prepared:
    batch = _seen(whole, seasons)
    is_spiky = _preparation.squeezes(batch)[:, spikiness.UNIT] > 0
    return _Prepared(seasons, _cleaning.cleaned(batch), is_spiky)


def _prepared_by_dates(order: Order, whole: Batch, calendar: Calendar) -> _Prepared:
    """The almanac is learned again without any breaks and bulk orders that the first one leaves."""
    h = order.forecasts.shape[1]
    columns = whole.starts
    almanacs = _learned(whole, columns, calendar)
    adjusted = _almanac.adjusted(whole, columns, calendar, almanacs, h)
    seasons = _seasons_beside(order, adjusted.batch, calendar, almanacs.has_year)
    prepared = _prepared(adjusted.batch, seasons)

    clean = prepared.clean
    rows = np.flatnonzero(_timing.are_untidy(calendar.dates, clean))
    if len(rows):
        rest = Adjusted(_some(adjusted.batch, rows), adjusted.table)
        before = _some(clean.uncleaned, rows)
        tidied = _almanac.tidied(_some(whole, rows), rest, before, _some(clean.batch, rows))
        again = _learned(tidied, columns[rows], calendar)
        for old, new in zip(almanacs, again, strict=True):
            old[rows] = new
        adjusted = _almanac.adjusted(whole, columns, calendar, almanacs, h)
        changed = _some(adjusted.batch, rows)
        seasons[rows] = _seasons_beside(order, changed, calendar, again.has_year)
        was_spiky = prepared.is_spiky
        prepared = _prepared(adjusted.batch, seasons)
        prepared.is_spiky[was_spiky] = True
    return prepared._replace(almanacs=almanacs, adjusted=adjusted)


def _learned(batch: Batch, columns: Ints, calendar: Calendar) -> Almanacs:
    relative = _limits(batch)[:, LOW] >= 0
    return _almanac.learn(batch, columns, calendar, relative)[0]


def _seasons_beside(order: Order, batch: Batch, calendar: Calendar, has_year: Flags) -> Ints:
    """The seasons of series whose likely ones depend on whether they have a profile of the year."""
    with_year, without = (_timing.seasons_beside(calendar.dates, has) for has in (True, False))
    if with_year == without or not has_year.any():
        return order.seasons_of(batch, without)
    if has_year.all():
        return order.seasons_of(batch, with_year)
    some = order.seasons_of(_some(batch, np.flatnonzero(has_year)), with_year)
    seasons = np.empty((len(has_year), some.shape[1]), np.int64)
    seasons[has_year] = some
    seasons[~has_year] = order.seasons_of(_some(batch, np.flatnonzero(~has_year)), without)
    return seasons


def _updated(
    order: Order, spans: Spans, calendar: Calendar | None, fitted: Fits, fit_of: Ints
) -> _Prepared:
    """The series up to the ends of the spans, each prepared as its fit was."""
    whole = _batch(order.data, spans.start, spans.stop)
    almanacs = None
    adjusted = None
    if calendar is not None and fitted.almanacs is not None:
        almanacs = Almanacs._make(column[fit_of] for column in fitted.almanacs)
        h = order.forecasts.shape[1]
        adjusted = _almanac.adjusted(whole, whole.starts, calendar, almanacs, h)
        whole = adjusted.batch
    seasons = fitted.seasons[fit_of]
    clean = _cleaning.cleaned(_seen(whole, seasons), fitted.limits[fit_of])
    return _Prepared(seasons, clean, fitted.is_spiky[fit_of], almanacs, adjusted)


def _forecast(
    order: Order,
    rows: Ints,
    calendar: Calendar | None,
    fits: Fits,
    fit_of: Ints,
    prepared: _Prepared | None,
) -> None:
    """`prepared` has the series as they were fitted, if that was done just now."""
    spans = order.spans[rows]
    h = order.forecasts.shape[1]
    years = fits.years
    pools = fits.pools
    if prepared is None or len(rows) != len(years) or (spans.stop != spans.fitted).any():
        prepared = _updated(order, spans, calendar, fits, fit_of)
        pools = pools.of_series(fit_of)
    _, clean, _, almanacs, adjusted = prepared

    blended, _ = _pools.forecast_ends(clean.batch, pools, h)
    _first_year.hold(blended.own, clean, years[fit_of])
    settled = _pools.settled(blended.own.copy(), clean, clean.uncleaned)
    settled.forecasts[settled.stopped > 0] = 0
    settled.forecasts[settled.is_shut] = 0
    ahead = None if adjusted is None else adjusted.ahead(h)
    order.forecasts[rows] = _almanac.put_into(settled.forecasts, ahead)
    if order.probabilities:
        offsets = _spread.offsets(clean, blended, order.probabilities)
        if almanacs is not None:
            offsets *= _almanac.inflation(almanacs.absorbed)[:, None]
        quantiles = _spread.to_quantiles(offsets, settled, order.probabilities)
        quantiles[:, settled.is_shut] = 0
        floors = np.where(limits_of(order.data, spans)[:, [LOW]] >= 0, 0.0, -np.inf)
        order.quantiles[:, rows] = np.maximum(_almanac.put_into(quantiles, ahead), floors)

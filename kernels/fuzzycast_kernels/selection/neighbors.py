"""One search of a whole series from Python, on all threads.

The series is cut into stretches, and each of three passes deals them out: the survey finds the
units, the next pass measures, and the last one lists each stretch's nearest windows. Extremes and
ranks combine exactly, so the result is that of `set_units`, `measure` and `rank` on one thread.
"""

import numpy as np

from ..compiler import Floats, Ints, Parallel, inner, kernel
from ..compiler.simd import LANES, load, padded, store
from ..numerics.columns import extent, moments
from ..numerics.ordering import sort_ranks
from .distances import add_target_time, measure, noise_of, unit_of
from .ranking import blend, find_extremes, find_scales, keep_nearest, list_keys
from .search import BLOCK, LEVEL, STRIDE, TARGET, TREND, Search, new_search

STRETCH = 64 * BLOCK  # windows whose squares, half a megabyte, stay in L2

# Rough speeds, to judge whether threads pay.
_TERMS_A_NANOSECOND = 8  # in measuring
_READS_A_NANOSECOND = 2  # of a value in the survey, or of a window in ranking

_MIDDLE, _SPREAD = range(2)  # the columns of `spreads`
_ENDS = 2  # columns for each stretch in `extents` and `extremes`: its least, and then its most


@kernel
def _stretches(count: int) -> int:
    """How many stretches hold `count` places."""
    return (count + STRETCH - 1) // STRETCH


@inner
def _share(part: int, parts: int, count: int) -> tuple[int, int]:
    """The first stretch of a share of `count` places, and the one after its last."""
    stretches = _stretches(count)
    return stretches * part // parts, stretches * (part + 1) // parts


@inner
def _places(stretch: int, count: int) -> tuple[int, int]:
    """The first of `count` places that lies in a stretch, and the one after the last."""
    first = stretch * STRETCH
    return first, min(first + STRETCH, count)


@kernel
def _sharing(own: Search, units: Floats, squares: Floats) -> Search:
    """A thread's own workspace, with the arrays that all threads have in common."""
    return Search(units, own.block, own.query, squares, own.keys, own.rough, own.bounds)


@Parallel
def _survey_share(
    part: int, parts: int, data: Floats, start: int, stop: int, extents: Floats, spreads: Floats
) -> None:
    """Find the target's extent in a share of the stretches, and the moments of some rows."""
    begin, end = _share(part, parts, stop - start)
    for stretch in range(begin, end):
        first, last = _places(stretch, stop - start)
        low, high = extent(data, TARGET, start + first, start + last)
        extents[TARGET, _ENDS * stretch] = low
        extents[TARGET, _ENDS * stretch + 1] = high
    if len(data) > 1:
        for row in range(part, len(data), parts):
            spreads[row, _MIDDLE], spreads[row, _SPREAD] = moments(data, row, start, stop)


@kernel
def _set_units(
    extents: Floats, spreads: Floats, variables: int, window: int, units: Floats
) -> tuple[float, float, float]:
    """`set_units` from the survey. The rows known in advance get a unit too."""
    low, high = extent(extents, TARGET, 0, extents.shape[1])
    if len(spreads) == 1:
        spreads[TARGET, _MIDDLE] = low
        spreads[TARGET, _SPREAD] = high - low
    noise = 0.0
    for row in range(len(spreads)):
        units[row] = unit_of(spreads[row, _MIDDLE], spreads[row, _SPREAD])
        if row < variables:
            noise = max(noise, noise_of(spreads[row, _MIDDLE], units[row], window))
    return noise, low, high


@kernel
def _note_extremes(squares: Floats, stretch: int, count: int, extremes: Floats) -> None:
    """Write the extremes of a stretch's squares, which stand for all of them in `find_scales`."""
    first, last = _places(stretch, count)
    least_level, most_level, least_trend, most_trend = find_extremes(squares, first, last)
    extremes[LEVEL, _ENDS * stretch] = least_level
    extremes[LEVEL, _ENDS * stretch + 1] = most_level
    extremes[TREND, _ENDS * stretch] = least_trend
    extremes[TREND, _ENDS * stretch + 1] = most_trend


@Parallel
def _measure_share(
    part: int,
    parts: int,
    data: Floats,
    span: tuple[int, int],
    variables: int,
    window: int,
    step: int,
    center: bool,
    units: Floats,
    squares: Floats,
    extremes: Floats,
) -> None:
    """Measure a share of the windows that have a value `step` after them."""
    start, stop = span
    count = stop - start - window + 1 - step
    search = _sharing(new_search(0, window, 0, 0), units[:variables], squares)
    begin, end = _share(part, parts, count)
    for stretch in range(begin, end):
        first, last = _places(stretch, count)
        measure(data, start, stop, first, last, center, search)
        for row in range(variables, len(data)):
            add_target_time(data[row, start : stop + step], units[row], step, first, last, search)
        _note_extremes(squares, stretch, count, extremes)


@Parallel
def _list_share(
    part: int,
    parts: int,
    squares: Floats,
    extremes: Floats,
    count: int,
    noise: float,
    each: int,
    keys: Ints,
) -> None:
    """Write `each` of the least keys of every stretch in a share, or all that it has."""
    scales = find_scales(extremes, 0, _ENDS * _stretches(count), noise)
    own = new_search(0, 0, min(count, STRETCH), each)
    search = _sharing(own, own.units, squares)
    begin, end = _share(part, parts, count)
    for stretch in range(begin, end):
        first, last = _places(stretch, count)
        wanted = min(each, last - first)
        kept = list_keys(search, first, last, count - 1, wanted, scales)
        sort_ranks(search.keys, kept, wanted - 1, wanted)
        for i in range(wanted):
            keys[stretch * each + i] = search.keys[i]


@kernel
def _keep_nearest(keys: Ints, count: int, newest: int, neighbors: int) -> None:
    """Let Python call `keep_nearest`."""
    keep_nearest(keys, count, newest, 0, neighbors)


@Parallel
def _blend_share(
    part: int, parts: int, squares: Floats, extremes: Floats, count: int, noise: float
) -> None:
    """Overwrite a share of the levels' squares with the hybrid distances."""
    scales = find_scales(extremes, 0, _ENDS * _stretches(count), noise)
    begin, end = _share(part, parts, count)
    for i in range(begin * STRETCH, min(end * STRETCH, count), LANES):
        distance = blend(load(squares, LEVEL, i), load(squares, TREND, i), scales)
        store(distance, squares, LEVEL, i)


class SeriesSearch:
    """Compares the last window of `data[:, start:stop]` with those before it.

    The last `known` rows are known in advance. Ask for the steps ahead in rising order.
    `low` and `high` are the target's least and greatest values.
    """

    def __init__(
        self, data: Floats, start: int, stop: int, window: int, center: bool, known: int = 0
    ) -> None:
        self._data = data
        self._span = (start, stop)
        self._window = window
        self._center = center
        self._variables = len(data) - known
        self._windows = stop - start - window + 1
        self._measured = False

        size = stop - start
        stretches = _stretches(size)
        extents = np.empty((1, _ENDS * stretches))
        spreads = np.empty((len(data), 2))
        work = size * len(data) / _READS_A_NANOSECOND
        _survey_share(work, stretches, data, start, stop, extents, spreads)
        self._units = np.empty(len(data))
        self._noise, self.low, self.high = _set_units(
            extents, spreads, self._variables, window, self._units
        )

        # The one long array comes from NumPy, which asks for huge pages; numba does not. Its rows
        # are whole vectors long, so that both lie alike in the cache's lines.
        self._squares = np.empty((2, padded(self._windows + STRIDE)))
        self._extremes = np.empty((2, padded(_ENDS * stretches)))

    def distances(self, step: int) -> Floats:
        """The hybrid distance of each window that has a value `step` after it."""
        count = self._measure(step)
        work = count / _READS_A_NANOSECOND
        _blend_share(work, _stretches(count), self._squares, self._extremes, count, self._noise)
        self._measured = False  # the squares are overwritten
        return self._squares[LEVEL, :count]

    def nearest(self, step: int, neighbors: int) -> Ints:
        """Where the `neighbors` nearest of those windows begin, nearest first; all, if fewer."""
        count = self._measure(step)
        neighbors = min(neighbors, count)
        stretches = _stretches(count)
        each = min(neighbors, STRETCH)
        in_last_stretch = count - (stretches - 1) * STRETCH
        keys = np.empty((stretches - 1) * each + min(each, in_last_stretch), np.int64)

        work = count / _READS_A_NANOSECOND
        _list_share(work, stretches, self._squares, self._extremes, count, self._noise, each, keys)
        _keep_nearest(keys, len(keys), count - 1, neighbors)
        return keys[:neighbors].copy()

    def _measure(self, step: int) -> int:
        """Bring the squares and their extremes up to date for `step`; return how many windows."""
        count = self._windows - step
        stretches = _stretches(count)
        varies_with_step = self._variables < len(self._data)
        if self._measured and not varies_with_step:  # only the last few windows drop out
            _note_extremes(self._squares, stretches - 1, count, self._extremes)
            return count

        work = count * self._window * self._variables / _TERMS_A_NANOSECOND
        _measure_share(
            work,
            stretches,
            self._data,
            self._span,
            self._variables,
            self._window,
            step,
            self._center,
            self._units,
            self._squares,
            self._extremes,
        )
        self._measured = True
        return count

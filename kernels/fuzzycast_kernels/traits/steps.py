"""Finding the breaks in a level: its large steps, and what became of each."""

from typing import NamedTuple

from ..compiler import Floats, Ints, inner
from ..numerics.summaries import copy, median, range_of, typical

# The columns of a table of breaks. Depths and shifts are in the units of the level.
START = 0  # where the series left its level
END = 1  # where it had settled
DEPTH = 2  # of the first step
SHIFT = 3  # of the level at which it settled; 0 if it came back
COLUMNS = 4

NO_NOISE = 1e-6  # of the range; the least deviation, so that rounding makes no break

# These are tuned.
MOST_BREAKS = 3  # more are a feature of the series
_BREAK = 5.5  # robust deviations of the steps between neighbouring means
_DEEP = 4.5  # of those deviations, or of the latest ones if larger, that the medians must move
_WIDTHS_BEFORE = 2  # give the level before a step, for one width after it
_LOCAL_WIDTHS = 8  # give the usual level and the latest deviation, which needs two cycles too
_SETTLED = 2.0  # of those deviations, within which a level has been reached
_BETTER_PART = 0.5  # of a break: one step makes it, and a steady level strays by less
_LONGEST_PASSAGE = 0.35  # of the values


class Search(NamedTuple):
    """A level, and room to look for steps of one width in it."""

    level: Floats
    width: int
    period: int  # of the season that was taken out
    means: Floats  # of the `width` values from each time on
    steps: Floats  # from the mean of the values before each time to that
    scratch: Floats  # longer than the level


@inner
def _level_between(low: int, high: int, search: Search) -> float:
    return median(search.level[max(low, 0) : high], search.scratch)


@inner
def level_before(start: int, search: Search) -> float:
    return _level_between(start - _WIDTHS_BEFORE * search.width, start, search)


@inner
def _depth(start: int, search: Search) -> float:
    return _level_between(start, start + search.width, search) - level_before(start, search)


@inner
def _measure(search: Search) -> float:
    """Fill the means and the steps, and return the steps' deviation."""
    level = search.level
    width = search.width
    last = level[len(level) - 1]  # taken out first, so that the sums lose no digits
    sums = search.scratch
    sums[0] = 0.0
    for t in range(len(level)):
        sums[t + 1] = sums[t] + (level[t] - last)
    for t in range(len(search.means)):
        search.means[t] = (sums[t + width] - sums[t]) / width + last
        search.steps[t] = 0.0
        if t >= width:
            first = max(t - _WIDTHS_BEFORE * width, 0)
            search.steps[t] = search.means[t] - ((sums[t] - sums[first]) / (t - first) + last)
    return max(typical(search.steps[width:], search.scratch), NO_NOISE * range_of(level))


@inner
def _follow(start: int, deviation: float, search: Search, out: Floats) -> bool:
    """Write what became of a step. False if it was a spike or a slope, or has not settled."""
    level = search.level
    means = search.means
    before = level_before(start, search)
    depth = _depth(start, search)
    if abs(depth) < _DEEP * deviation:
        return False
    out[START] = start
    out[DEPTH] = depth
    sign = 1.0 if depth > 0 else -1.0
    tolerance = _SETTLED * deviation
    longest = int(_LONGEST_PASSAGE * len(level))

    worst = start
    strayed = 0.0  # from the first step's depth
    for t in range(start, min(start + longest, len(means))):
        distance = (means[t] - before) * sign
        if max(distance, (level[t] - before) * sign) <= tolerance:
            out[END] = t
            out[SHIFT] = 0.0
            return True
        if distance > (means[worst] - before) * sign:
            worst = t
        strayed = max(strayed, abs(distance - abs(depth)))

    # A step without noise can meet this margin exactly, and rounding must not decide.
    margin = (_BETTER_PART - NO_NOISE) * (means[worst] - before) * sign
    latest = means[len(means) - 1]
    if abs(level[len(level) - 1] - latest) > margin:  # it is on the move again
        return False
    if strayed < margin:
        end = start
        is_believed = (level[start] - level[start - 1]) / depth >= _BETTER_PART
    else:
        end = worst
        while (means[end] - latest) * sign > tolerance:
            end += 1
        is_believed = _BETTER_PART * (end - start) <= len(level) - end and end - start <= longest
    after = _level_between(end, end + 2 * search.width, search)
    out[END] = end
    out[SHIFT] = after - before

    # The end of a peak that was no break itself only brings the series back to where it had been.
    long_before = _level_between(start - _LOCAL_WIDTHS * search.width, start, search)
    return is_believed and abs(after - long_before) >= _BETTER_PART * abs(after - before)


@inner
def _may_pass(start: int, search: Search, earlier: Floats) -> bool:
    """Whether the present level is like one that the series came back from, and has not outlasted it."""
    depth = search.means[len(search.means) - 1] - level_before(start, search)
    for i in range(len(earlier)):
        is_alike = _BETTER_PART < depth / earlier[i, DEPTH] < 1 / _BETTER_PART
        lasted = earlier[i, END] - earlier[i, START]
        if earlier[i, SHIFT] == 0 and is_alike and lasted >= len(search.level) - start:
            return True
    return False


@inner
def _recurs(found: Floats, seasons: Ints, search: Search) -> bool:
    """Whether a like step lies a cycle away, in a season too long to have been taken out."""
    start = int(found[START])
    for i in range(len(seasons)):
        for echo in range(start - seasons[i], start + 2 * seasons[i], 2 * seasons[i]):
            is_seen = seasons[i] > search.period and 0 < echo < len(search.level)
            if is_seen and _depth(echo, search) / found[DEPTH] > _BETTER_PART:
                return True
    return False


@inner
def _find_all(search: Search, found: Floats) -> int:
    """Fill `found` in order of time. There are none if there are too many, or one is being repeated."""
    width = search.width
    steps = search.steps
    deviation = _measure(search)
    count = 0
    suspects = 0
    earliest = 0
    for onset in range(len(steps)):
        if onset < earliest or abs(steps[onset]) <= _BREAK * deviation:
            continue
        suspects += 1
        if suspects > MOST_BREAKS:
            return 0
        start = onset
        for t in range(onset, min(onset + width, len(steps))):
            if (steps[t] - steps[start]) * steps[onset] > 0:
                start = t
        if _may_pass(start, search, found[:count]):
            return 0  # members need the earlier one, to see that the series comes back

        lately = max(onset + 1 - max(_LOCAL_WIDTHS * width, 2 * search.period), width)
        latest_deviation = typical(steps[lately : onset + 1], search.scratch)
        earliest = start + _WIDTHS_BEFORE * width
        if _follow(start, max(deviation, latest_deviation), search, found[count]):
            earliest = int(found[count, END]) + _WIDTHS_BEFORE * width
            count += 1
    return count


@inner
def find(search: Search, seasons: Ints, found: Floats) -> int:
    """Fill a row of `found` for each break that no season explains, and return how many."""
    count = 0
    for i in range(_find_all(search, found)):
        if not _recurs(found[i], seasons, search):
            copy(found[i], found[count])
            count += 1
    return count

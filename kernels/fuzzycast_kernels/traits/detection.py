"""The seasons that Auto uses, which outliers and breaks must not hide."""

import numpy as np

from ..compiler import Floats, Ints, Parallel, inner, kernel
from ..numerics.summaries import differences, median, typical
from . import outliers, seasons
from .batch import Batch, longest_of, values_of
from .character import OTHER, allows_logs, character_of, take_logs
from .seasons import MAX_SEASONS, Work

_JUMP = 3.5  # robust deviations of the changes, beyond which one may be a break; tuned

# Spikes have a rhythm if the gaps between them are alike, far beyond what chance would give.
_FEWEST_BEATS = 5  # gaps
_ON_THE_BEAT = 0.75  # of the gaps
_MOST_CYCLES_IN_BEAT = 8  # of the longest season; a year of weeks is left to the almanac

# The versions of a series in which seasons are sought, in turn.
_MENDED = 0
_GIVEN = 1  # the spikes may be the season
_WITHOUT_JUMPS = 2  # a break may hide it
_VERSIONS = 3


@inner
def _remove_jumps(y: Floats, out: Floats, scratch: Floats) -> bool:
    """Write the series without its largest changes, and return whether any stands out."""
    take_logs(y, allows_logs(y), out)
    differences(out, 1, out)
    usual = typical(out[: len(y) - 1], scratch)
    has_jumps = False
    level = 0.0
    for t in range(len(y) - 1):
        change = out[t]
        out[t] = level
        if abs(change) > _JUMP * usual:
            has_jumps = True
        else:
            level += change
    out[len(y) - 1] = level
    return has_jumps and usual > 0


@inner
def _rhythm(y: Floats, mended: Floats, cycle: int, work: Work) -> int:
    """The season of spikes that come every few cycles, as a fortnightly order does; otherwise 0."""
    gaps = work.scores
    count = 0
    latest = 0  # the first value is never a spike
    for t in range(len(y)):
        if mended[t] != y[t]:
            gaps[count] = t - latest
            count += latest > 0
            latest = t
    if count < _FEWEST_BEATS:
        return 0
    gap = int(median(gaps[:count], work.scratch))
    beats = 0
    for i in range(count):
        beats += gaps[i] == gap
    fits = gap % cycle == 0 and 1 < gap // cycle <= _MOST_CYCLES_IN_BEAT
    return gap if fits and beats / count >= _ON_THE_BEAT else 0


@kernel
def _detect_one(y: Floats, likely: Ints, found: Ints, versions: Floats, work: Work) -> int:
    """Write the seasons to `found`, and return how many."""
    none = found[:0]
    mended = versions[_MENDED, : len(y)]
    spikes = outliers.mend(y, outliers.spike_limit(y, work.scratch), none, mended)
    for version in range(_VERSIONS):
        x = y if version == _GIVEN else versions[version, : len(y)]
        if version == _GIVEN and spikes == 0:
            continue
        if version == _WITHOUT_JUMPS and not _remove_jumps(mended, x, work.scratch):
            continue
        count = seasons.among(x, likely, found, work)
        if count:
            found[count] = _rhythm(y, mended, found[count - 1], work)
            return count + (found[count] > 0)
        count = seasons.search(x, found, work)
        if count:
            return count

    # A season that is not there costs little, because its indices shrink to nothing.
    if len(likely) > 0 and character_of(y, none, work.scratch) == OTHER:
        found[0] = likely[0]
        return 1
    return 0


@Parallel
def detect(part: int, parts: int, batch: Batch, hints: Ints, turns: Floats) -> None:
    """Fill the batch's seasons, which start at zero. The rising `hints` need less evidence."""
    length = longest_of(batch)
    work = seasons.new_work(length, turns)
    versions = np.empty((_VERSIONS, length))
    found = np.empty(len(hints) + MAX_SEASONS, np.int64)
    for i in range(part, len(batch.starts), parts):
        y = values_of(batch, i)
        likely = 0
        while likely < len(hints) and hints[likely] < len(y):
            likely += 1
        count = _detect_one(y, hints[:likely], found, versions, work)
        skipped = max(count - MAX_SEASONS, 0)  # a long season holds the shorter ones
        for place in range(count - skipped):
            batch.seasons[i, place] = found[skipped + place]

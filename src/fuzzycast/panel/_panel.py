"""A long frame as one buffer of series laid end to end, with its gaps estimated."""

import copy
from dataclasses import replace
from typing import Any, NamedTuple, Self

import narwhals as nw
import numpy as np

from .. import _checks
from .._checks import Flags, Floats, Ints
from .._notices import warn
from ..calendars import Frequency, Rules, Timeline, parse_frequency
from ..core import (
    Categories,
    Gaps,
    History,
    Levels,
    first_rows,
    gap_finding,
    gap_warning,
    periods_for,
    row_names,
)
from ._clock import Clock
from ._columns import covariate_rows, levels_in, numbers, subject
from ._grouping import Grouping, group, order_by_id
from ._options import Layout
from ._poll import Vote, tally
from ._timetable import Timetable

OVERSIZED = "it has an infinite value, or one past 1e100"


class Whole(NamedTuple):
    """What one part of a panel cannot tell about all of it."""

    stamps: Any  # the distinct ones, as a native series; None if they do not matter
    levels: dict[str, Levels]  # of each covariate that may hold text
    votes: list[Vote] | None  # for its usual calendar; None if they do not matter


def votes_of(frame: Any, layout: Layout, all_stamps: Any) -> list[Vote]:
    """What one part of a panel says of the usual calendar. `all_stamps` is as in `Whole`."""
    _, _, timetable = _read_keys(frame, layout, Whole(all_stamps, levels={}, votes=[]))
    return tally(timetable.votes)


def _read_keys(
    frame: Any, layout: Layout, whole: Whole | None
) -> tuple[Clock, Grouping, Timetable]:
    """The frame's stamps, its series and their calendars."""
    clock = Clock(frame[layout.time_col])
    whole_clock = clock
    if whole is not None and whole.stamps is not None:
        whole_clock = Clock(nw.from_native(whole.stamps, series_only=True))
    code = whole_clock.find_code(layout.freq)
    for each in {clock, whole_clock}:
        each.decode(code)
    if layout.holidays is not None and clock.day is None:
        raise ValueError(f"holidays need dates, but column {layout.time_col!r} holds plain steps")
    rules = Rules(parse_frequency(layout.freq, clock.day), layout.gaps, layout.holidays)

    grouping = group(frame[layout.id_col], clock)
    all_stamps = None if whole_clock is clock else whole_clock.utc
    all_votes = None if whole is None else whole.votes
    return clock, grouping, Timetable(grouping, clock.time, rules, all_stamps, all_votes)


class Panel:
    """The series of a frame, in the frame's order if it was sorted, else by id.

    Attributes
    ----------
    ids : one for each series; `by_id` lists the series in order of id
    buffer : (variables, *) values. Series i is columns `starts[i]` to `stops[i]`.
    levels : those of each covariate, which has a row for each; none if it holds numbers
    categories : those levels, by the first of their rows in the buffer
    origins : the column of each series' first step, which may lie before its first value
    row_stops : where each series' rows end, if the frame has them together and in order
    gaps : which values are estimates; None if none is
    broken : why some series cannot be used at all
    """

    def __init__(self, frame: Any, layout: Layout, whole: Whole | None = None) -> None:
        """`whole` describes the panel, if `frame` is one part of it."""
        self.layout = layout
        self.clock, grouping, self._timetable = _read_keys(frame, layout, whole)
        self.ids = grouping.ids
        self.by_id = order_by_id(self.ids)

        self.levels = {
            name: levels_in(frame[name]) if whole is None else whole.levels.get(name, ())
            for name in layout.covariate_columns
        }
        self.categories: Categories = {}
        self.buffer = self._read_values(frame, grouping.order)
        self.row_stops = grouping.offsets[1:]
        self.origins = grouping.offsets[:-1]
        self.starts = self.origins
        self.stops = grouping.offsets[1:]
        self.gaps: Gaps | None = None
        self._room = 0
        self._wall: Ints | None = None

        self.broken: dict[int, str] = {}
        for series in np.flatnonzero(~self._timetable.has_calendar()).tolist():
            kind = self._timetable.kinds[series]
            self.broken[series] = self._timetable.problems[kind]

        has_row = self._open_gaps()
        if not self._is_clean():
            self._mark_oversized()
            self._fill_gaps(has_row)

    @property
    def target(self) -> Floats:
        """The buffer's row of values to forecast."""
        return self.buffer[0]

    def copy(self) -> Self:
        """One in which room can be made, and series marked, while this one stays as it is."""
        other = copy.copy(self)
        other.broken = dict(self.broken)
        return other

    def label(self, series: int) -> Any:
        """The series' id, as a Python value."""
        return self.ids[[int(series)]].to_list()[0]

    def mark_broken(self, series: int, reason: str) -> None:
        """Leave a series out. The first reason given is the one reported."""
        self.broken.setdefault(int(series), reason)

    def dated(self) -> Ints:
        """The series that have a calendar, in order of id."""
        has_calendar = self._timetable.has_calendar()
        return self.by_id[has_calendar[self.by_id]]

    def usable(self) -> Ints:
        """The series that are not broken, in order of id."""
        return self.by_id[~np.isin(self.by_id, list(self.broken))]

    def timeline(self, series: int) -> Timeline:
        """That of one series, from its first value on."""
        timeline = self._timetable.timelines[self._timetable.kinds[series]]
        steps = slice(self.starts[series] - self.origins[series], None)
        return replace(timeline, utc=timeline.utc[steps], has_row=timeline.has_row[steps])

    def row_names(self) -> tuple[str, ...]:
        """The label of each row of the buffer."""
        return row_names(self.layout.value_columns, self.categories)

    def by_frequency(self) -> dict[Frequency, Ints]:
        """The usable series of each frequency, in order of id."""
        timelines = self._timetable.timelines
        kinds_by_frequency: dict[Frequency, list[int]] = {}
        for kind in sorted(timelines):
            kinds_by_frequency.setdefault(timelines[kind].calendar.frequency, []).append(kind)

        usable = self.usable()
        usable_kinds = self._timetable.kinds[usable]
        return {
            frequency: usable[np.isin(usable_kinds, kinds)]
            for frequency, kinds in kinds_by_frequency.items()
        }

    def outline(self) -> History:
        """An empty history, which shows a model how many covariates of each kind there are."""
        return History(self.buffer, start=0, stop=0, known=self._rows_for(self.layout.known))

    def history(self, series: Ints, *, with_dates: bool) -> History:
        """The buffer, as models see it for these series of one frequency."""
        timeline = self._timetable.timelines[self._timetable.kinds[series[0]]]
        history = self.outline()
        if self.gaps is not None:
            periods = periods_for(timeline.calendar.frequency, self.clock.day)
            history = history._replace(gaps=self.gaps._replace(periods=periods))
        if with_dates and self.clock.day is not None:
            if self._wall is None:
                self._wall = self._timetable.wall_times(self._room)
            history = history._replace(dates=timeline.dates_for(self._wall))
        return history

    def stamps(self, series: Ints, columns: Ints) -> Ints:
        """The UTC stamp of each buffer column, past its series' end or not. One row a series."""
        past_the_end = int((columns - self.stops[series, None]).max(initial=-1)) + 1
        return self._timetable.stamps(series, columns - self.origins[series, None], past_the_end)

    def columns_ahead(self, series: Ints, h: int) -> Ints:
        """The `h` columns that follow the end of each of `series`."""
        return self.stops[series, None] + np.arange(h)

    def make_room(self, h: int) -> None:
        """Put `h` columns after each series, for its dates and its known covariates to go on in."""
        lengths = np.column_stack([self.stops - self.origins, np.full(len(self.stops), h)])
        is_old = np.repeat(np.tile([True, False], len(self.stops)), lengths.ravel())
        widened = np.full((len(self.buffer), len(is_old)), np.nan)
        for row, values in zip(widened, self.buffer, strict=True):
            row[is_old] = values
        self.buffer = widened
        if self.gaps is not None:
            self.gaps = self.gaps.with_room(np.repeat(self.stops, h))
        self._room = h

        # These may share memory, so none is changed in place.
        shift = h * np.arange(len(self.stops))
        self.origins = self.origins + shift
        self.starts = self.starts + shift
        self.stops = self.stops + shift

    def _rows_for(self, covariates: list[str]) -> int:
        return sum(len(self.levels[name]) or 1 for name in covariates)

    def _read_values(self, frame: Any, order: Ints | slice) -> Floats:
        """The target and the covariates, with the frame's rows in this order."""
        covariates = self.layout.covariate_columns
        height = 1 + self._rows_for(covariates)
        if any(self.levels.values()):
            _checks.within_cells(height * len(frame), "the indicators", "use fewer levels")
        buffer = np.empty((height, len(frame)))
        buffer[0] = numbers(frame[self.layout.target_col])[order]
        row = 1
        for name in covariates:
            levels = self.levels[name]
            if levels:
                self.categories[row] = levels
            for values in covariate_rows(frame[name], levels, subject(name)):
                buffer[row] = values[order]
                row += 1
        return buffer

    def _open_gaps(self) -> Flags | None:
        """Give each missing stamp a column; return which columns have a row, unless all do."""
        lengths = self._timetable.lengths()
        if np.array_equal(lengths, self.stops - self.origins):
            return None
        width = int(lengths.sum())
        _checks.within_cells(width, "the filled series", "pass gaps='skip'")

        self.stops = np.cumsum(lengths)
        self.origins = self.stops - lengths
        self.starts = self.origins
        has_row = self._timetable.has_row()
        widened = np.full((len(self.buffer), width), np.nan)
        if self.layout.gaps == "zero":
            widened[0] = 0.0
        widened[:, has_row] = self.buffer
        self.buffer = widened
        return has_row

    def _is_clean(self) -> bool:
        """Whether no value is missing or too large. NaN fails either comparison."""
        limit = _checks.MAX_MAGNITUDE
        return self.buffer.min() >= -limit and self.buffer.max() <= limit

    def _series_with_any(self, flags: Flags) -> Ints:
        """The series in which any of `flags`, shaped like the buffer, is set."""
        return np.flatnonzero(np.logical_or.reduceat(flags.any(axis=0), self.origins))

    def _mark_oversized(self) -> None:
        oversized = np.abs(self.buffer) > _checks.MAX_MAGNITUDE
        for series in self._series_with_any(oversized):
            self.mark_broken(series, OVERSIZED)

    def _fill_gaps(self, has_row: Flags | None) -> None:
        """Estimate what is missing. A series starts at its first value of the target."""
        missing = np.isnan(self.buffer)
        if not missing.any():
            return
        self._report_gaps(missing, has_row)

        present = np.append(np.flatnonzero(~missing[0]), len(self.target))
        self.starts = np.minimum(present[np.searchsorted(present, self.origins)], self.stops)
        for series in np.flatnonzero(self.starts == self.stops).tolist():
            self.mark_broken(series, "it has no values")

        self.gaps = Gaps.of(self.buffer, periods=np.empty(0, np.int64))
        for frequency, own in self.by_frequency().items():
            gaps = self.gaps._replace(periods=periods_for(frequency, self.clock.day))
            gaps.estimate(self.buffer, self.starts[own], self.stops[own])

    def _report_gaps(self, missing: Flags, has_row: Flags | None) -> None:
        """Warn or raise, as the layout says."""
        missing = missing[first_rows(self.categories, range(len(missing)))]
        in_rows = missing if has_row is None else missing & has_row
        missing_stamps = 0
        if has_row is not None and self.layout.gaps != "zero":
            missing_stamps = int((~has_row).sum())
        affected = self._series_with_any(missing if missing_stamps else in_rows)
        if not len(affected):
            return
        finding = (
            f"{gap_finding(missing_stamps, int(in_rows.sum()))} in {len(affected)} series "
            f"(the first is {self.label(affected[0])!r})"
        )
        if self.layout.gaps == "raise":
            raise ValueError(f"{finding}; fill them, or pass gaps='fill'")
        warn(gap_warning(finding, missing_stamps))

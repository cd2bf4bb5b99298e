"""The calendars of a panel's series."""

import contextlib

import numpy as np

from .._checks import Flags, Ints
from ..calendars import Calendar, Frequency, LocalTime, Rules, Timeline
from ._grouping import Grouping
from ._poll import Vote, winner

_FEWEST_TO_STAND_ALONE = 3  # a series with fewer stamps tries the others' frequency first


class Timetable:
    """Series with equal stamps are of one kind, whose timeline is worked out once.

    Attributes
    ----------
    kinds : the kind of each series
    timelines : the timeline of each kind that has one
    problems : why each other kind has none
    votes : for the panel's usual calendar, from these series
    """

    def __init__(
        self,
        grouping: Grouping,
        time: LocalTime,
        rules: Rules,
        all_stamps: Ints | None = None,
        all_votes: list[Vote] | None = None,
    ) -> None:
        """The last two are those of the whole panel, if the grouping is of one part of it."""
        self._time = time
        self._rules = rules
        self._fingerprints, examples, self.kinds = np.unique(
            grouping.fingerprints, return_index=True, return_inverse=True
        )
        offsets = grouping.offsets
        self._rows = [grouping.utc[offsets[series] : offsets[series + 1]] for series in examples]
        self.timelines: dict[int, Timeline] = {}
        self.problems: dict[int, str] = {}
        self.votes: list[Vote] = []
        self._steps_by_horizon: dict[int, list[Ints]] = {}
        if rules.gaps == "zero":
            self._find_shared_timelines(all_stamps)
        else:
            self._find_own_timelines(all_votes)

    def has_calendar(self) -> Flags:
        """Whether each series has one."""
        return ~np.isin(self.kinds, list(self.problems))

    def lengths(self) -> Ints:
        """How many steps each series spans, gaps included."""
        lengths = [len(steps) for steps in self._all_steps(h=0)]
        return np.array(lengths)[self.kinds]

    def has_row(self) -> Flags:
        """Whether each step has a row, for all series laid end to end."""
        flags = [np.ones(len(rows), bool) for rows in self._rows]
        for kind, timeline in self.timelines.items():
            flags[kind] = timeline.has_row
        return np.concatenate([flags[kind] for kind in self.kinds.tolist()])

    def stamps(self, series: Ints, positions: Ints, h: int) -> Ints:
        """The UTC stamps at the `positions`, a row for each series. They reach `h` past its end."""
        steps = self._all_steps(h)
        firsts = np.cumsum([0, *map(len, steps[:-1])])
        return np.concatenate(steps)[firsts[self.kinds[series], None] + positions]

    def wall_times(self, h: int) -> Ints:
        """The local time of each step and of `h` more, for all series laid end to end."""
        walls = [self._time.wall(steps) for steps in self._all_steps(h)]
        return np.concatenate([walls[kind] for kind in self.kinds.tolist()])

    def _all_steps(self, h: int) -> list[Ints]:
        """The stamps of each kind's steps, and of `h` more."""
        if h not in self._steps_by_horizon:
            self._steps_by_horizon[h] = [self._steps_of(kind, h) for kind in range(len(self._rows))]
        return self._steps_by_horizon[h]

    def _steps_of(self, kind: int, h: int) -> Ints:
        timeline = self.timelines.get(kind)
        if timeline is None:  # nothing reads these, but they keep their place
            return np.pad(self._rows[kind], (0, h))
        return np.append(timeline.utc, timeline.ahead(h)) if h else timeline.utc

    def _find_own_timelines(self, all_votes: list[Vote] | None) -> None:
        """Each series is read alone. Then a very short one follows the others, if it can."""
        series_counts = np.bincount(self.kinds).tolist()
        for kind, rows in enumerate(self._rows):
            try:
                timeline = self._timeline(rows)
            except ValueError as error:
                self.problems[kind] = str(error)
                continue
            self.timelines[kind] = timeline
            if len(rows) > 1:
                stands_alone = len(rows) >= _FEWEST_TO_STAND_ALONE
                example = (len(rows), -int(self._fingerprints[kind]))
                self.votes.append(
                    Vote(stands_alone, series_counts[kind], example, timeline.calendar)
                )

        short = [kind for kind, rows in enumerate(self._rows) if len(rows) < _FEWEST_TO_STAND_ALONE]
        if not short or self._rules.frequency is not None:
            return
        usual = winner(self.votes if all_votes is None else all_votes)
        if usual is not None:
            for kind in short:
                self._follow(kind, usual)

    def _follow(self, kind: int, usual: Calendar) -> None:
        """Opening times carry over whole, whereas even steps start from the series' own stamp."""
        shared = usual if usual.frequency.opens_and_closes else None
        rules = self._rules._replace(frequency=usual.frequency)
        with contextlib.suppress(ValueError):  # its stamps do not fit, so its own reading stands
            self.timelines[kind] = Timeline.of(self._rows[kind], self._time, rules, shared)
            self.problems.pop(kind, None)

    def _timeline(self, rows: Ints) -> Timeline:
        rules = self._rules
        if rules.frequency is None and self._time.day is None and len(rows) == 1:
            rules = rules._replace(frequency=Frequency("tick", 1))
        return Timeline.of(rows, self._time, rules)

    def _find_shared_timelines(self, all_stamps: Ints | None) -> None:
        """A sparse series does not show its frequency, so all follow that of the whole panel."""
        if all_stamps is None:
            all_stamps = np.concatenate(self._rows)
        all_stamps = np.unique(all_stamps)
        shared = None
        if self._rules.frequency is None:
            try:
                shared = self._timeline(all_stamps).calendar
            except ValueError as error:
                self.problems = dict.fromkeys(range(len(self._rows)), str(error))
                return
        for kind, rows in enumerate(self._rows):
            try:
                timeline = Timeline.of(rows, self._time, self._rules, shared)
                self.timelines[kind] = timeline.until(all_stamps[-1])
            except ValueError as error:
                self.problems[kind] = str(error)

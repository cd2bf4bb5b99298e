"""What `explain` returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from textwrap import indent
from typing import NamedTuple, Self

import numpy as np

from .._checks import Floats, Ints
from .._digits import Ruler, counted, number
from ..ops import Partition, RuleBase
from . import _page
from ._history import History
from ._page import Section
from ._stamps import Stamps
from ._state import State
from ._targets import observed_y

BAND_LEVEL = 80  # percent
LEVEL = "level and trend"  # the first of the parts
MOST_RULES = 3
MOST_PERIODS = 3

_MOST_LINES = 30
_MOST_PARTS = 8  # beyond which the smallest are printed as one
_MOST_VARIABLES = 6  # that the brief text lists as inputs
_SHORTEST_RUN = 3  # of lags that are given by their ends
_MORE = "For all the workings, use --full, or print the explanation's full()."
_LEAST_WEIGHT_SHOWN = 0.01
_ROUNDING = 1e-6  # a smaller relative difference is noise


class Member(NamedTuple):
    """One model of Auto's pool, as an explanation's `members` list it.

    Attributes
    ----------
    name : str
        Its kind, and what it models.
    weight : float
        Its share of this forecast.
    forecast : float
        Its own, before the effects of the calendar and the covariates are put back.
    rules : str
        Its rules in words.

    Examples
    --------
    >>> members = fc.Auto().fit(fc.datasets.sunspots()).explain().members
    >>> round(sum(member.weight for member in members), 6)
    1.0
    """

    name: str
    weight: float
    forecast: float
    rules: str


class Period(NamedTuple):
    """A past stretch like the present, as an explanation's `similar` lists it.

    Attributes
    ----------
    when : str
        Its first and last time stamps, or positions.
    outcome : float
        The value that came as long after its end as the forecast is ahead.
    adjusted : float
        The forecast that it points to, at the present level and with the forecast's season and effects.

    Examples
    --------
    >>> model = fc.LocalNeuroFuzzy(window=3).fit([1, 2, 3, 9] * 10 + [1, 2, 3])
    >>> model.explain().similar[0].outcome
    9.0
    """

    when: str
    outcome: float
    adjusted: float


@dataclass(eq=False, repr=False)
class Explanation:
    """The workings of one forecast, as `Model.explain` returns them.

    Print it for at most 30 lines, or print `full()` for everything. A field that a model has no use
    for is empty or None.

    Attributes
    ----------
    model, target : str
        The names of the model and of the series.
    step : int
        How many steps ahead the forecast is.
    forecast : float
        The last value of `predict(step)`.
    notes : list of str
        The model's findings, one a line.
    lags : list of (str, int)
        The inputs, as variables and lags. Lag 1 is the newest value, and 0 is the forecast's own step.
    rules : RuleBase or None
        The TSK rules, if the model has a rule base.
    query : array or None
        The inputs' values, at which the rules were evaluated.
    neighbors : array or None
        Where a local model's past windows begin in the history, nearest first.
    intervals : Partition or None
        The target's fuzzy sets, in a fuzzy time series model.
    seasons : tuple of int
        The periods that Auto found or was given.
    members : list of Member
        Auto's pool, heaviest first. Each has a `name`, a `weight`, a `forecast` and `rules`.
    when : str or None
        The forecast's time stamp, if the series has stamps.
    band : (float, float) or None
        The 80% interval, unless the history is too short for one.
    parts : dict of str to float
        Named amounts in the series' units, which add up to the forecast. The level is first.
    reasons : list of str
        Up to three rules that matter most, in words.
    similar : list of Period
        Up to three past periods that are most like the present, nearest first. Each has its `when`,
        its `outcome`, and that outcome `adjusted` to the present.
    mended : list of str
        What was filled in or set aside before forecasting, one a line.
    details : list of str
        Those of the notes that only `full()` prints.

    Examples
    --------
    >>> why = fc.SeasonalNaive(2).fit([3, 5, 4, 6]).explain()
    >>> why.forecast, why.parts
    (4.0, {'level and trend': 5.0, 'season of 2 steps': -1.0})
    """

    model: str
    target: str
    step: int
    forecast: float
    notes: list[str] = field(default_factory=list)
    lags: list[tuple[str, int]] = field(default_factory=list)
    rules: RuleBase | None = None
    query: Floats | None = None
    neighbors: Ints | None = None
    intervals: Partition | None = None
    seasons: tuple[int, ...] = ()
    members: list[Member] = field(default_factory=list)
    when: str | None = None
    band: tuple[float, float] | None = None
    parts: dict[str, float] = field(default_factory=dict)
    reasons: list[str] = field(default_factory=list)
    similar: list[Period] = field(default_factory=list)
    mended: list[str] = field(default_factory=list)
    details: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._lead = counted(self.step, "step")  # or in the calendar's unit
        self._deviation = 0.0  # of the series

    def __repr__(self) -> str:
        details = set(self.details)
        notes = [note for note in self.notes if note not in details]
        sections = [
            Section("", self._opening(_MOST_VARIABLES), is_whole=True),
            Section("", notes),
            *self._body(_MOST_PARTS),
            Section("Mended", self.mended),
        ]
        return _page.fitted(sections, _MORE, _MOST_LINES)

    def full(self) -> str:
        """The whole explanation, with every note, part, rule and member.

        Returns
        -------
        str

        Examples
        --------
        >>> why = fc.GFNN().fit(fc.datasets.sunspots()).explain()
        >>> why.full().count("THEN") == len(why.rules)
        True
        """
        parts, reasons, similar = self._body(len(self.parts))
        if self.rules is not None:
            reasons = Section("", [self.rules.describe(self.query)])
        sections = [
            Section("", self._opening(len(self.lags))),
            Section("", [note for note in self.notes if note not in self.mended]),
            parts,
            reasons,
            similar,
            Section("Mended", self.mended),
            *self._member_sections(),
        ]
        return _page.whole(sections)

    # For the models, which fill it in.

    @classmethod
    def _begun(cls, model: str, state: State, forecasts: Floats) -> Self:
        """With what is said alike of every model."""
        history = state.history
        h = len(forecasts)
        explanation = cls(model, state.names[0], h, float(forecasts[-1]))
        stamps = Stamps(history, h)
        explanation._lead = stamps.lasting(h)
        explanation._deviation = float(observed_y(history).std())
        if not stamps.are_positions:
            explanation.when = stamps.at(history.size + h - 1)
        if history.observed is not None and not history.observed.all():
            gaps = np.flatnonzero(~history.observed)
            latest = stamps.at(int(gaps[-1]))
            explanation.mended.append(
                f"Missing values filled in: {len(gaps):,}, the last at {latest}."
            )
        return explanation

    def _add_details(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.notes.append(line)
            self.details.append(line)

    def _note_parts(self, changes: dict[str, float]) -> None:
        """The level is what these changes leave of the forecast."""
        self.parts = {LEVEL: self.forecast - sum(changes.values())}
        for name, amount in changes.items():
            self.parts[f"{name}'" if name == LEVEL else name] = amount

    def _note_similar(self, history: History, windows: Iterable[tuple[int, int, float]]) -> None:
        """Keep the nearest windows that lie apart and have an outcome.

        Each has its first and its last position, and its adjusted outcome.
        """
        stamps = Stamps(history)
        observed = history.observed
        kept: list[int] = []
        for first, last, adjusted in windows:
            then = last + self.step
            if then >= history.size or (observed is not None and not observed[then]):
                continue
            if all(2 * abs(last - other) > last - first for other in kept):
                kept.append(last)
                outcome = float(history.y[then])
                self.similar.append(Period(stamps.between(first, last), outcome, float(adjusted)))
            if len(kept) == MOST_PERIODS:
                return

    def _note_rules(self, rules: RuleBase, query: Floats, used: float) -> bool:
        """Whether the value `used` is the rules' own output. If it is not, a note says so."""
        self.rules = rules
        self.query = query
        self.reasons = rules._leading(query, MOST_RULES, self._deviation)
        output = rules.predict([query])[0]
        if abs(output - used) <= _ROUNDING * (abs(output) + abs(query).max()):
            return True
        self.notes.append(
            f"The rules give {self._number(output)}, too far out of range; "
            f"{self._number(used)} is used."
        )
        return False

    def _number(self, value: float, sign: str = "") -> str:
        """Any value in the series' units."""
        return number(value, self._deviation, sign)

    def _rounded(self, value: float) -> str:
        """A value with the digits of the forecast."""
        return self._ruler().brief(value)

    def _ruler(self) -> Ruler:
        band = self.band or ()
        size = max(map(abs, [self.forecast, *band, *self.parts.values()]))
        return Ruler.of(self._unless_noise(size), self._uncertainty())

    def _uncertainty(self) -> float:
        """The width of the band, or a stand-in where it has none."""
        low, high = self.band or (0.0, 0.0)
        return self._unless_noise(high - low)

    def _unless_noise(self, amount: float) -> float:
        return amount if amount > _ROUNDING * self._deviation else self._deviation

    # The text.

    def _opening(self, most_variables: int) -> list[str]:
        when = f" for {self.when}" if self.when else ""
        forecast = self._rounded(self.forecast)
        lines = [f"{self.model} forecasts {self.target} = {forecast}{when}, {self._lead} ahead."]
        if self.band is not None:
            low, high = map(self._rounded, self.band)
            if low == high:
                lines.append(f"The chance that it is {low} is at least {BAND_LEVEL}%.")
            else:
                lines.append(f"There is an {BAND_LEVEL}% chance that it lies from {low} to {high}.")
        if self.lags:
            inputs = _inputs(self.lags, most_variables)
            lines.append(f"Inputs (lag 1 is the newest value): {inputs}.")
        return lines

    def _body(self, most_parts: int) -> list[Section]:
        periods = [self._period_line(period) for period in self.similar]
        similar = "The most similar past periods"
        if any(map(self._is_adjusted, self.similar)):
            similar += ", and what each points to at the forecast's level and time"
        return [
            Section("How it adds up", self._table(most_parts), is_whole=True),
            Section("The rules that matter most", self.reasons),
            Section(similar, periods),
        ]

    def _table(self, most_parts: int) -> list[str]:
        if not self.parts:
            return []
        rows = self._printed_parts(most_parts)
        if len(rows) <= 2:  # the level alone would only repeat the forecast
            return []
        left = max(len(name) for name, _ in rows)
        right = max(len(amount) for _, amount in rows)
        return [f"{name:<{left}}  {amount:>{right}}" for name, amount in rows]

    def _visible_changes(self) -> list[tuple[str, float]]:
        """The parts after the level, without those that would be printed as zero."""
        ruler = self._ruler()
        _, *changes = self.parts.items()
        return [(name, amount) for name, amount in changes if ruler.units(amount)]

    def _printed_parts(self, most: int) -> list[tuple[str, str]]:
        """The parts and then the forecast, rounded so that they still add up."""
        level_name = next(iter(self.parts))
        changes = self._visible_changes()
        if len(changes) >= most:
            changes.sort(key=lambda change: -abs(change[1]))
            rest = [amount for _, amount in changes[most - 2 :]]
            changes[most - 2 :] = [(f"{len(rest)} smaller parts", sum(rest))]

        ruler = self._ruler()
        total = ruler.units(self.forecast)
        level = total - sum(ruler.units(amount) for _, amount in changes)
        rows = [(level_name, ruler.aligned(level))]
        rows += [(name, ruler.aligned(ruler.units(amount), "+")) for name, amount in changes]
        return [*rows, ("forecast", ruler.aligned(total))]

    def _period_line(self, period: Period) -> str:
        line = f"{period.when}: {self._lead} later it was {self._rounded(period.outcome)}"
        if self._is_adjusted(period):
            line += f", which points to {self._rounded(period.adjusted)}"
        return line

    def _is_adjusted(self, period: Period) -> bool:
        return self._rounded(period.adjusted) != self._rounded(period.outcome)

    def _member_sections(self) -> list[Section]:
        entries = []
        for member in self.members:
            if member.weight >= _LEAST_WEIGHT_SHOWN:
                heading = f"{member.weight:.0%} {member.name}: {self._rounded(member.forecast)}"
                entries.append(f"{heading}\n{indent(member.rules, '    ')}")
        if hidden := len(self.members) - len(entries):
            entries.append(f"Members with under {_LEAST_WEIGHT_SHOWN:.0%} each: {hidden}.")
        return [Section("", [entry]) for entry in entries]


def labels(lags: list[tuple[str, int]]) -> list[str]:
    return [f"{name}[lag {lag}]" if lag else f"{name}[at the time]" for name, lag in lags]


def _inputs(lags: list[tuple[str, int]], most_variables: int) -> str:
    """Such as "load at lags 1 to 4, 24; wind at the time"."""
    by_variable: dict[str, set[int]] = {}
    for name, lag in lags:
        by_variable.setdefault(name, set()).add(lag)
    phrases = [f"{name} at {_times(own)}" for name, own in by_variable.items()]
    if len(phrases) > most_variables:
        phrases[most_variables:] = [f"and {len(phrases) - most_variables} more"]
    return "; ".join(phrases)


def _times(lags: set[int]) -> str:
    past = sorted(lags - {0})
    if not past:
        return "the time"
    runs: list[str] = []
    for _, pairs in groupby(enumerate(past), lambda pair: pair[1] - pair[0]):
        run = [str(lag) for _, lag in pairs]
        runs += [f"{run[0]} to {run[-1]}"] if len(run) >= _SHORTEST_RUN else run
    text = f"{'lag' if len(past) == 1 else 'lags'} {', '.join(runs)}"
    return f"the time and {text}" if 0 in lags else text

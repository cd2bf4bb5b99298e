"""What `explain` returns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from textwrap import indent, shorten, wrap
from typing import NamedTuple

import numpy as np

from .._checks import Floats, Ints
from .._digits import decimals_for, number
from ..ops import Partition, RuleBase
from ._history import History
from ._stamps import Stamps

BAND_LEVEL = 80  # percent
MOST_RULES = 3
MOST_PERIODS = 3

_MOST_LINES = 30
_LONGEST_LINE = 120  # characters
_MOST_PARTS = 8  # beyond which the smallest are printed as one
_MORE = "For all the workings, use --full, or print the explanation's full()."
_LEAST_WEIGHT_SHOWN = 0.01
_ROUNDING = 1e-6  # a smaller relative difference is no sign that a guard has acted


class Member(NamedTuple):
    """One model of a pool. `weight` is its share of this forecast, and `rules` are in words."""

    name: str
    weight: float
    forecast: float
    rules: str


class Period(NamedTuple):
    """A past stretch like the present, and the value as far after it as the forecast is."""

    when: str
    outcome: float


@dataclass(eq=False, repr=False)
class Explanation:
    """The workings of one forecast. Print it for at most 30 lines, or print `full()` for all.

    Attributes
    ----------
    model, target : names
    step : how many steps ahead the forecast is
    forecast : the forecast
    notes : findings, one a line
    lags : the inputs, as (variable, lag) pairs
    rules : the TSK rules, if the model has any
    query : the inputs' values, at which the rules were evaluated
    neighbors : where the past windows used begin in the history, nearest first
    intervals : the target's fuzzy sets, in a fuzzy time series model
    seasons, members : the periods that Auto used, and its members, heaviest first
    when : the forecast's time stamp, if the series has stamps
    band : Auto's 80% interval
    parts : Auto's forecast as named amounts in the series' units, which add up to it
    reasons : Auto's rules that matter most, in words
    similar : the past periods that are most like the present, nearest first
    mended : what was filled in or set aside before forecasting, one a line
    details : those of the notes that only `full()` prints, such as all the rule groups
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

    def __repr__(self) -> str:
        opening = _split(self._opening(is_brief=True))
        body = self._part_lines() + _section("The rules that matter most:", self.reasons)
        if self.rules is not None and self.query is not None:
            body += ["", *self.rules._leading(self.query, MOST_RULES)]
        body = _split(body + self._past_lines())
        # Auto's notes are the workings behind its parts and reasons.
        details = set(self.details)
        notes = [] if self.parts else _split([note for note in self.notes if note not in details])
        closing = ["", _MORE]

        room = _MOST_LINES - len(closing)
        notes = _cut(notes, max(room - len(opening) - len(body), 1))
        lines = _cut(opening + notes + body, room)
        return "\n".join(lines + closing)

    def full(self) -> str:
        """The whole explanation as text, with every note, rule and member."""
        lines = self._opening(is_brief=False) + self.notes + self._part_lines(most=len(self.parts))
        lines += _section("The rules that matter most:", self.reasons)
        lines += self._past_lines(told=self.notes)
        if self.rules is not None:
            lines += ["", self.rules.describe(self.query)]
        return "\n".join(lines + self._member_lines())

    def _opening(self, is_brief: bool) -> list[str]:
        ahead = "1 step ahead" if self.step == 1 else f"{self.step} steps ahead"
        when = f" for {self.when}" if self.when else ""
        decimals = self._decimals()
        forecast = number(self.forecast, decimals)
        lines = [f"{self.model} forecasts {self.target} = {forecast}{when}, {ahead}."]
        if self.band is not None:
            low, high = (number(end, decimals) for end in self.band)
            lines.append(f"There is an {BAND_LEVEL}% chance that it lies from {low} to {high}.")
        if self.lags:
            inputs = f"Inputs (lag 1 is the newest value): {', '.join(labels(self.lags))}."
            lines.append(shorten(inputs, _LONGEST_LINE, placeholder=" ...") if is_brief else inputs)
        return lines

    def _decimals(self) -> int | None:
        """Those of the forecast, its band and its parts: enough for the largest, and for the band."""
        if self.band is None or not self.parts:
            return None
        low, high = self.band
        decimals = decimals_for(max(map(abs, [self.forecast, *self.parts.values()])))
        for_band = decimals_for(100 * (high - low))  # which gives its width two digits
        return None if decimals is None else max(decimals, for_band or 0)

    def _part_lines(self, most: int = _MOST_PARTS) -> list[str]:
        if not self.parts:
            return []
        rows = self._printed_parts(most)
        left = max(len(name) for name, _ in rows)
        right = max(len(amount) for _, amount in rows)
        table = [f"{name:<{left}}  {amount:>{right}}" for name, amount in rows]
        return _section("How it adds up:", table)

    def _printed_parts(self, most: int) -> list[tuple[str, str]]:
        """The parts and then the forecast, rounded so that they still add up."""
        (level_name, _), *changes = self.parts.items()
        if len(self.parts) > most:
            changes.sort(key=lambda change: -abs(change[1]))
            rest = [amount for _, amount in changes[most - 2 :]]
            changes[most - 2 :] = [(f"{len(rest)} smaller parts", sum(rest))]

        decimals = self._decimals()

        def rounded(value: float) -> float:
            return value if decimals is None else round(value, decimals)

        level = rounded(self.forecast) - sum(rounded(amount) for _, amount in changes)
        rows = [(level_name, number(level, decimals))]
        rows += [(name, number(amount, decimals, sign="+")) for name, amount in changes]
        return [*rows, ("forecast", number(self.forecast, decimals))]

    def _past_lines(self, told: Sequence[str] = ()) -> list[str]:
        """The similar periods, and the mends that are not `told` already."""
        later = "the next value" if self.step == 1 else f"{self.step} steps later it"
        periods = [f"{when}: {later} was {number(outcome)}" for when, outcome in self.similar]
        mends = [line for line in self.mended if line not in told]
        return _section("The most similar past periods:", periods) + _section("Mended:", mends)

    def _note_similar(self, history: History, windows: Iterable[tuple[int, int]]) -> None:
        """Keep the nearest of these (first, last) positions that lie apart and have an outcome."""
        stamps = Stamps(history)
        observed = history.observed
        kept: list[int] = []
        for first, last in windows:
            then = last + self.step
            if then >= history.size or (observed is not None and not observed[then]):
                continue
            if all(2 * abs(last - other) > last - first for other in kept):
                kept.append(last)
                self.similar.append(Period(stamps.between(first, last), float(history.y[then])))
            if len(kept) == MOST_PERIODS:
                return

    def _note_gaps(self, history: History) -> None:
        if history.observed is not None:
            gaps = np.flatnonzero(~history.observed)
            latest = Stamps(history).at(int(gaps[-1]))
            self.mended.append(f"Missing values filled in: {len(gaps)}, the last at {latest}.")

    def _member_lines(self) -> list[str]:
        lines = []
        shown = [member for member in self.members if member.weight >= _LEAST_WEIGHT_SHOWN]
        for member in shown:
            heading = f"{member.weight:.0%} {member.name}: {number(member.forecast)}"
            lines += ["", heading, indent(member.rules, "    ")]
        hidden = len(self.members) - len(shown)
        if hidden:
            lines += ["", f"{hidden} more members have under {_LEAST_WEIGHT_SHOWN:.0%} each."]
        return lines

    def _note_guard(self, used: float) -> None:
        """Say so if the value `used` is not the rules' own output."""
        if self.rules is not None and self.query is not None:
            output = self.rules.predict([self.query])[0]
            if abs(output - used) > _ROUNDING * (abs(output) + abs(self.query).max()):
                self.notes.append(
                    f"The rules give {output:.6g}, too far out of range; {used:.6g} is used."
                )


def _section(heading: str, lines: list[str]) -> list[str]:
    return ["", heading, *(f"  {line}" for line in lines)] if lines else []


def _split(lines: list[str]) -> list[str]:
    """One entry for each printed line."""
    printed = []
    for line in "\n".join(lines).splitlines():
        printed += wrap(line, _LONGEST_LINE, subsequent_indent=" " * 7) or [""]
    return printed


def _cut(lines: list[str], room: int) -> list[str]:
    if len(lines) <= room:
        return lines
    return [*lines[: room - 1], f"  ... and {len(lines) - room + 1} more lines."]


def labels(lags: list[tuple[str, int]]) -> list[str]:
    return [f"{name}[lag {lag}]" if lag else f"{name}[at the time]" for name, lag in lags]

"""The covariates' part in a forecast, as rules in words."""

from collections.abc import Sequence

import numpy as np

from ..._digits import number
from ...calendars import DAYS_A_WEEK, weekday_of
from ...core import History, Learned, Stamps, word_scale
from ...ops.internal import word_for
from . import _closures, _effects, _matching, _terms
from ._calendar_words import WEEKDAYS
from ._forecasting import Pooled
from ._links import Link
from ._terms import ALWAYS, MOST_SETS, PHASE, WEEKEND, Term, Timeframe
from ._wording import listed

_RULES_SHOWN = 5  # those that add the most
_LEAST_SHOWN = 0.01  # of what the first adds
_LEAST_STRENGTH = 0.005  # a weaker rule would be printed with 0%
_TIMES_OF_DAY = ("night", "early morning", "late morning", "afternoon", "evening", "late evening")


def notes(
    given: History, history: History, learned: Learned, pooled: Pooled, names: Sequence[str]
) -> list[str]:
    """About the last step of `pooled`. `given` is the `history` with the user's own dates."""
    if len(names) == 1:
        return []
    rows = sorted(
        {*_effects.used_rows(learned), *_matching.past_rows(learned), *_closures.rows(learned)}
    )
    lines = [f"Covariates that helped: {listed([names[row] for row in rows])}."]

    if pooled.is_closed[-1]:
        return [*lines, f"  {_closing_rule(learned, names)}"]

    if _effects.terms_of(learned):
        lines.append(f"Their rules add {number(pooled.amounts[-1])}, against their medians.")
        lines += [f"  {rule}" for _, rule in rules(given, history, learned, pooled, names)]
    if pooled.opinion is not None:
        share = pooled.opinion.shares[0, -1]
        lines.append(f"A rule fitted to past times like this step has {share:.0%} of the forecast.")
    return lines


def rules(
    given: History, history: History, learned: Learned, pooled: Pooled, names: Sequence[str]
) -> list[tuple[float, str]]:
    """The rules that act on the last step, each after about how far it moves the forecast."""
    if pooled.is_closed[-1]:
        return [(np.inf, _closing_rule(learned, names))]
    link = pooled.effect.link
    level = pooled.own[-1:]
    h = len(pooled.own)
    frame = Timeframe(history, pooled.seasons, first=history.size + h - 1, h=h)
    found = []
    for strength, term, own, context in _leading_rules(_effects.terms_of(learned), frame):
        premises = _premises(term, own, context, names, given, frame)
        conclusion = term.conclusions[own, context]
        moved = link.put_into(level, strength * conclusion) - link.put_into(level, 0.0)
        change = _change(link, conclusion, level)
        rule = f"IF {premises} THEN {names[0]} {change} (strength {strength:.0%})"
        found.append((abs(float(moved[0])), rule))
    return found


def _closing_rule(learned: Learned, names: Sequence[str]) -> str:
    flags = listed([names[row] for row in _closures.rows(learned)])
    return f"IF a flag says closed ({flags}) THEN {names[0]} is zero, as it always was"


def _leading_rules(terms: list[Term], frame: Timeframe) -> list[tuple[float, Term, int, int]]:
    """The strength, the term and the two sets of each rule that adds much at the frame's one time."""
    rules = []
    for term in terms:
        own_grades, context_grades = _terms.grades_of(term, frame)
        for (own, context), strength in np.ndenumerate(own_grades @ context_grades.T):
            size = abs(strength * term.conclusions[own, context])
            if size and abs(strength) >= _LEAST_STRENGTH:
                rules.append((size, (float(strength), term, own, context)))
    rules.sort(key=lambda rule: -rule[0])
    return [rule for size, rule in rules[:_RULES_SHOWN] if size >= _LEAST_SHOWN * rules[0][0]]


def _premises(
    term: Term, own: int, context: int, names: Sequence[str], given: History, frame: Timeframe
) -> str:
    subject = names[term.row]
    if term.span > 1:
        subject = f"the mean {subject} of the last {Stamps(given).lasting(term.span)}"
    first = _is(subject, term.centers, own, word_scale(given, term.row))
    if term.context == ALWAYS:
        return first
    if term.context == PHASE:
        second = _phase(context, given, frame)
    elif term.context == WEEKEND:
        second = f"it is {'' if context else 'not '}{_weekend(term, given, frame)}"
    else:
        scale = word_scale(given, term.context)
        second = _is(names[term.context], term.context_centers, context, scale)
    return f"{first} AND {second}"


def _is(subject: str, centers: np.ndarray, which: int, scale: tuple[float, float]) -> str:
    if centers.tolist() == [0, 1]:
        return f"{subject} is {'on' if which else 'off'}"
    mean, deviation = scale
    score = (centers[which] - mean) / deviation if deviation else 0.0
    return f"{subject} is {word_for(score)} ({number(centers[which], spread=deviation)})"


def _wall_time(position: float, period: int, given: History, frame: Timeframe) -> int | None:
    """When a position of the even steps falls, up to whole periods; None without an even clock."""
    dates = given.dates
    if dates is None or dates.frequency.unit != "tick":
        return None
    after_last = (position - (frame.history.size - 1)) % period
    return int(dates.wall[given.stop - 1] + after_last * dates.frequency.step)


def _phase(which: int, given: History, frame: Timeframe) -> str:
    period = frame.seasons[0]
    position = which * period / MOST_SETS
    wall = _wall_time(position, period, given, frame)
    if wall is None or given.dates is None or given.dates.duration(period) != given.dates.day:
        return f"it is near step {round(position) + 1} of the season of {period}"
    day = given.dates.day
    return f"it is {_TIMES_OF_DAY[wall % day * len(_TIMES_OF_DAY) // day]}"


def _weekend(term: Term, given: History, frame: Timeframe) -> str:
    week = frame.week
    assert week is not None
    steps_a_day = week // DAYS_A_WEEK
    middles = np.flatnonzero(term.context_centers) * steps_a_day + steps_a_day // 2
    walls = [_wall_time(middle, week, given, frame) for middle in middles.tolist()]
    dates = given.dates
    if None in walls or dates is None or dates.duration(week) != DAYS_A_WEEK * dates.day:
        return "one of the two quietest parts in seven of the season"
    days = sorted(weekday_of(np.array(walls) // dates.day))
    return " or ".join(WEEKDAYS[day] for day in days)


def _change(link: Link, conclusion: float, level: np.ndarray) -> str:
    """What a conclusion does to a forecast at this `level`."""
    before = float(link.put_into(level, 0.0)[0])
    change = float(link.put_into(level, conclusion)[0]) - before
    verb = "rises" if conclusion > 0 else "falls"
    if link.is_relative and before > 0:
        return f"{verb} by {min(abs(change) / before, np.inf if conclusion > 0 else 1):.1%}"
    return f"{verb} by {number(abs(change))}"

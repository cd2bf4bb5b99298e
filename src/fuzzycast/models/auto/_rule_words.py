"""The covariates' part in a forecast, as rules in words."""

from collections.abc import Sequence

import numpy as np

from ..._checks import Floats
from ..._digits import number
from ...calendars import DAYS_A_WEEK, weekday_of
from ...core import History, Learned, Stamps, State, columns_of, word_scale
from ...ops.internal import word_for
from . import _closures, _effects, _matching, _terms
from ._calendar_words import WEEKDAYS
from ._forecasting import Pooled
from ._terms import ALWAYS, MOST_SETS, PHASE, WEEKEND, Term, Timeframe
from ._wording import listed, movement

_RULES_SHOWN = 5  # those that add the most
_LEAST_SHOWN = 0.01  # of what the first adds
_LEAST_STRENGTH = 0.005  # a weaker rule would be printed with 0%
_TIMES_OF_DAY = ("night", "early morning", "late morning", "afternoon", "evening", "late evening")


def notes(state: State, history: History, pooled: Pooled) -> list[str]:
    """About the last step of `pooled`. The `history` is that of the `state` on even steps."""
    _, learned, names = state
    if len(names) == 1:
        return []
    rows = sorted(
        {*_effects.used_rows(learned), *_matching.past_rows(learned), *_closures.rows(learned)}
    )
    lines = [f"Covariates that helped: {listed(list(columns_of(state, rows)))}."]

    if pooled.is_closed[-1]:
        return [*lines, f"  {_closing_rule(learned, names)}"]

    if _effects.terms_of(learned):
        lines.append(f"Their rules add {number(pooled.amounts[-1])}, against their medians.")
        lines += [f"  {rule}" for _, rule in rules(state, history, pooled)]
    if pooled.opinion is not None:
        share = pooled.opinion.shares[0, -1]
        lines.append(f"A rule fitted to past times like this step has {share:.0%} of the forecast.")
    return lines


def rules(state: State, history: History, pooled: Pooled) -> list[tuple[float, str]]:
    """The rules that act on the last step, each after about how far it moves the forecast."""
    _, learned, names = state
    if pooled.is_closed[-1]:
        return [(np.inf, _closing_rule(learned, names))]
    link = pooled.effect.link
    h = len(pooled.own)
    frame = Timeframe(history, pooled.seasons, first=history.size + h - 1, h=h)
    terms = [_stretched(term, frame) for term in _effects.terms_of(learned)]
    found = []
    for strength, term, own, context in _leading_rules(terms, frame):
        # As with the parts, a covariate acts on what those before it have left.
        earlier = _terms.total([other for other in terms if other.row < term.row], frame)[0]
        conclusion = term.conclusions[own, context]
        before, partly, fully = (
            float(link.put_into(pooled.own[-1:], earlier + share * conclusion)[0])
            for share in (0, strength, 1)
        )
        if link.is_relative and before > 0:
            change = movement(fully / before - 1, before)
        else:
            change = movement(fully - before, level=None)
        premises = _premises(term, own, context, state, frame)
        rule = f"IF {premises} THEN {names[0]} {change} (strength {strength:.0%})"
        found.append((abs(partly - before), rule))
    return found


def _closing_rule(learned: Learned, names: Sequence[str]) -> str:
    flags = " or ".join(names[row] for row in _closures.rows(learned))
    if not flags:
        return f"IF {names[0]} has long been zero at this point of its season THEN it is zero again"
    return f"IF {flags} marks a closure THEN {names[0]} is zero, as it always was"


def _stretched(term: Term, frame: Timeframe) -> Term:
    """The same surface, with the outermost sets moved out to any input that lies past them.

    Otherwise the strengths, which carry a slope on, would leave the range from 0 to 100%.
    """
    x = frame.covariate(term.row, term.span)
    centers, conclusions = _reaching(x, term.centers, term.conclusions)
    term = term._replace(centers=centers, conclusions=conclusions)
    if term.context in (ALWAYS, PHASE, WEEKEND):
        return term
    x = frame.covariate(term.context)
    centers, conclusions = _reaching(x, term.context_centers, term.conclusions.T)
    return term._replace(context_centers=centers, conclusions=conclusions.T)


def _reaching(x: Floats, centers: Floats, conclusions: Floats) -> tuple[Floats, Floats]:
    """Centres that reach the one value in `x`, and a row of conclusions for each."""
    (value,) = x
    if centers[0] <= value <= centers[-1]:
        return centers, conclusions
    is_moved = centers == (centers[0] if value < centers[0] else centers[-1])
    there = _terms.memberships(x, centers).T @ conclusions
    return np.where(is_moved, value, centers), np.where(is_moved[:, None], there, conclusions)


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


def _premises(term: Term, own: int, context: int, state: State, frame: Timeframe) -> str:
    given = state.history
    first = _is(state, term.row, term.centers, own, term.span)
    if term.context == ALWAYS:
        return first
    if term.context == PHASE:
        return f"{first} AND {_phase(context, given, frame)}"
    if term.context == WEEKEND:
        return f"{first} AND it is {'' if context else 'not '}{_weekend(term, given, frame)}"
    second = _is(state, term.context, term.context_centers, context)
    is_one_column = len(columns_of(state, [term.row, term.context])) == 1
    if is_one_column and term.span == 1 and own != context:  # one level rules out the others
        return first if own else second
    return f"{first} AND {second}"


def _is(state: State, row: int, centers: Floats, which: int, span: int = 1) -> str:
    """That a row of the history, or its mean over a `span`, lies in one of its sets."""
    name = state.names[row]
    if span > 1:
        name = f"the mean {name} of the last {Stamps(state.history).lasting(span)}"
    if centers.tolist() == [0, 1]:
        (column,) = columns_of(state, [row])
        if span == 1 and name != column:
            return f"{column} is {'' if which else 'not '}{name.removeprefix(f'{column}=')}"
        return f"{name} is {'on' if which else 'off'}"
    mean, deviation = word_scale(state.history, row)
    score = (centers[which] - mean) / deviation if deviation else 0.0
    return f"{name} is {word_for(score)} ({number(centers[which], spread=deviation)})"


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

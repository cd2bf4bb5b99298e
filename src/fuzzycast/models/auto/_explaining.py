"""Auto's explanation, put together from the words for each of its stages."""

import numpy as np

from fuzzycast_kernels.calendar.effects import FACTOR

from ..._checks import Floats, Ints
from ...core import MOST_RULES, Explanation, History, Member, Stamps, State, limited, word_scale
from . import _calendar_words, _effects, _mend_words, _parts, _pool_rules, _rule_words, _wording
from ._calendar_words import CalendarRule
from ._forecasting import Pooled
from ._pool_rules import Vocabulary
from ._timing import Undated
from ._wording import Described, Subject

_LEAST_EFFECT = 0.1  # of the band's width; a rule that moves the forecast less does not matter


def fill_in(explanation: Explanation, state: State, undated: Undated, pooled: Pooled) -> None:
    given, learned, names = state
    stamps = Stamps(given, explanation.step)
    columns = _columns_of(pooled, undated, given)
    subject = Subject(
        pooled.clean.series, names[0], stamps, lambda position: stamps.at(int(columns[position]))
    )
    pool = _wording.described(subject, learned, pooled.blended.by_member[0], pooled.shares)
    explanation.members = [each.member for each in pool]
    explanation.seasons = pooled.seasons

    level = float(pooled.forecasts[-1])
    calendar = _calendar_words.rules(given, undated, learned, explanation.step, names[0], level)
    if pooled.settled.stopped[0]:  # so no member and no effect has a say
        explanation._note_parts({})
    else:
        _note_effects(explanation, state, undated, pooled, subject, calendar)

    if not (pooled.is_closed[-1] or pooled.settled.stopped[0]):  # or the members have no say
        vocabulary = _vocabulary(explanation, state, undated, pooled)
        voters = _with_opinion(pool, state, pooled)
        explanation.reasons += _pool_rules.rules(voters, subject, vocabulary)
        explanation._note_similar(given, _windows(pool, columns, given, undated, pooled))
    del explanation.reasons[MOST_RULES:]

    mends = _mend_words.lines(pooled, undated.history, subject)
    explanation.mended += mends
    explanation._add_details(
        [
            f"Seasons: {_wording.listed([str(period) for period in pooled.seasons])}.",
            *_calendar_words.notes(calendar),
            *mends,
            *_rule_words.notes(state, undated.history, pooled),
        ]
    )


def _note_effects(
    explanation: Explanation,
    state: State,
    undated: Undated,
    pooled: Pooled,
    subject: Subject,
    calendar: dict[int, CalendarRule],
) -> None:
    """The parts, and the rules of those that matter."""
    running = _parts.of_members(pooled, state.learned, subject.stamps)
    effects = _season_rules(running, subject, pooled)
    _parts.add_covariates(running, state, undated, pooled)
    _parts.add_calendar(running, calendar)
    running.move("kept within limits", explanation.forecast)
    explanation._note_parts({cause: each.amount for cause, each in running.changes.items()})

    # The calendar may scale what comes before it, as when a holiday closes a shop.
    factor = 1.0 if undated.effects is None else undated.effects.table[FACTOR, -1]
    effects += _rule_words.rules(state, undated.history, pooled)
    effects = [(factor * size if np.isfinite(size) else size, rule) for size, rule in effects]
    effects += _calendar_words.sized(calendar, float(pooled.forecasts[-1]))
    least = _LEAST_EFFECT * explanation._uncertainty()
    explanation.reasons = [rule for size, rule in sorted(effects, reverse=True) if size > least]


def _season_rules(running: _parts.Sum, subject: Subject, pooled: Pooled) -> list[tuple[float, str]]:
    """Those of the seasons that have names, each after how far it moves the forecast."""
    # Past-only covariates narrow the band by taking the members' place, seasons and all.
    kept = 1.0 if pooled.opinion is None else float(pooled.opinion.narrowing[0, -1])
    found = []
    for season, (amount, level) in running.changes.items():
        if rule := _calendar_words.season_rule(season, amount, level, subject):
            found.append((kept * abs(amount), rule))
    return found


def _with_opinion(pool: list[Described], state: State, pooled: Pooled) -> list[Described]:
    """The members and any second opinion, with their shares of the two's blend."""
    if pooled.opinion is None:
        return pool
    share = float(pooled.opinion.shares[0, -1])
    opinion = Member("", share, float(pooled.opinion.forecasts[0, -1]), "")
    voters = [Described(opinion, gist=f"it goes as at {_parts.like_times(state)}")]
    for each in pool:
        member = each.member._replace(weight=(1 - share) * each.member.weight)
        voters.append(each._replace(member=member))
    return voters


def _vocabulary(
    explanation: Explanation, state: State, undated: Undated, pooled: Pooled
) -> Vocabulary:
    given, learned, _ = state

    def conclusion(own: float) -> str:
        return explanation._rounded(_as_forecasts(np.array([own]), given, undated, pooled)[0])

    return Vocabulary(
        *word_scale(given, 0),
        is_adjusted=undated.effects is not None or bool(_effects.terms_of(learned)),
        in_units=lambda values: pooled.effect.link.put_into(values, 0.0),
        conclusion=conclusion,
    )


def _as_forecasts(own: Floats, given: History, undated: Undated, pooled: Pooled) -> Floats:
    """What some values in the members' units come to, with the effects of the last step."""
    values = pooled.effect.link.put_into(own, pooled.effect.ahead[-1])
    if pooled.clean.has_orders:
        values = values + pooled.forecasts[-1] - pooled.effect.put_into(pooled.own)[-1]
    if undated.effects is not None:
        values = undated.effects.at(slice(-1, None)).put_into(values)
    return limited(values, given.y)


def _windows(
    pool: list[Described], columns: Ints, given: History, undated: Undated, pooled: Pooled
) -> list[tuple[int, int, float]]:
    """The first and last columns and the adjusted outcomes, of the heaviest member that has any.

    A window is left out if what followed it was mended, since the member never saw that value.
    """
    mended = np.flatnonzero(_mend_words.are_replaced(pooled.clean))
    for each in pool:
        if each.like_now is not None and each.member.weight > 0:
            found = each.like_now
            is_real = ~np.isin(found.lasts + found.lead, mended)
            lasts = found.lasts[is_real]
            firsts = columns[lasts - found.window + 1].tolist()
            adjusted = _as_forecasts(found.outcomes[is_real], given, undated, pooled).tolist()
            return list(zip(firsts, columns[lasts].tolist(), adjusted, strict=True))
    return []


def _columns_of(pooled: Pooled, undated: Undated, given: History) -> Ints:
    """For each value that the members see, the position of the user's step at or before it."""
    size = undated.history.size
    seen = np.arange(size - len(pooled.y), size)
    if undated.steps is None:
        return seen
    places = undated.steps.on_columns(np.arange(size, dtype=np.float64))
    rising = np.maximum.accumulate(np.nan_to_num(places, nan=-1))
    return (np.searchsorted(rising, seen, "right") - 1).clip(0, given.size - 1)

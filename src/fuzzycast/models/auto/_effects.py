"""The rules of the known covariates, whose effect Auto takes out and puts back into the forecasts."""

from typing import NamedTuple

import numpy as np

from ... import _checks
from ..._checks import Flags, Floats
from ...calendars import DAYS_A_WEEK
from ...core import History, Learned
from . import _candidates, _links, _stepwise, _terms
from ._batches import first_of
from ._links import Link
from ._terms import ALWAYS, MOST_SETS, PHASE, WEEKEND, Term, Timeframe

_SAMPLES = 20_000  # the latest, to learn from
_FEWEST_SAMPLES = 24
_DOUBT_OF_ADDING = 1.02  # where errors cannot tell, effects multiply, so a closed day is near zero
_STAND_IN_STEPS = 28  # the latest open ones, whose mean stands in for a closed step
_STAND_IN_CYCLES = 4  # the fewest that this mean covers

# Saved terms have a row of these whole numbers each. Their centres and conclusions are padded.
_LAYOUT = ("row", "span", "context", "sets", "context centres", "context sets")


class Effect(NamedTuple):
    """What the rules do to some latest values, and to the steps after them."""

    link: Link
    past: Floats
    ahead: Floats

    def taken_out(self, y: Floats, seasons: tuple[int, ...]) -> Floats:
        """The latest values without the effect, and estimates where it hides them."""
        values = self.link.taken_out(y, self.past)
        hidden = self.link.hides_level(y, self.past)
        if hidden.any():
            period = min(seasons, default=1)
            span = max(_STAND_IN_STEPS // period, _STAND_IN_CYCLES)
            for phase in range(period):
                _estimate(values[phase::period], hidden[phase::period], span)
        return values

    def put_into(self, forecasts: Floats) -> Floats:
        return self.link.put_into(forecasts, self.ahead)

    def amounts(self, modelled: Floats) -> Floats:
        """In the series' units, on the values and the forecasts that members have for both parts."""
        whole = np.append(self.past, self.ahead)
        return self.link.put_into(modelled, whole) - self.link.put_into(modelled, 0.0)


def _estimate(values: Floats, hidden: Flags, span: int) -> None:
    """Overwrite the hidden values with the mean of the last `span` others before each."""
    if hidden.all():
        return
    means = _terms.trailing_mean(values[~hidden], span)
    latest = np.cumsum(~hidden)[hidden] - 1
    values[hidden] = means[latest.clip(min=0)]


def learn(history: History, seasons: tuple[int, ...]) -> Learned:
    """The link and the terms. A series that needs neither has no entries."""
    first = first_of(history.y, _SAMPLES)
    y = history.y[first:]
    link = _links.squeezing(y, seasons) or Link()
    terms: list[Term] = []
    confidence = 0.0
    if history.known and len(y) >= _FEWEST_SAMPLES and np.ptp(y) > 0:
        links = [link] if link.kind == _links.SQUEEZES else _links.candidates(y, seasons)
        link, terms, confidence = _best_rules(links, Timeframe(history, seasons, first, h=0))
    if not terms and link.kind != _links.SQUEEZES:
        return {}
    return {
        "link": np.array(link, np.float64),
        "confidence": np.array(confidence),
        **_packed(terms),
    }


def _best_rules(links: list[Link], frame: Timeframe) -> tuple[Link, list[Term], float]:
    """The link under which simple rules leave the least error, and all the rules under it."""
    history = frame.history
    y = history.y[frame.first :]
    candidates = _candidates.of(y, frame)
    if not candidates:
        return links[0], [], 0.0
    observed = history.observed
    observed = np.ones(len(y), bool) if observed is None else observed[frame.first :]
    blocks = {i: candidate.regressors for i, candidate in enumerate(candidates)}
    simple = {i: blocks[i] for i in blocks if candidates[i].is_simple}

    samples = {link: _sample(link, y, observed, frame.seasons) for link in links}
    rough = {link: _stepwise.choose(simple, samples[link]) for link in links}

    def rank(link: Link) -> tuple[bool, float]:
        handicap = 1.0 if link.is_relative else _DOUBT_OF_ADDING
        return not rough[link].slopes, handicap * rough[link].error

    best = min(links, key=rank)
    found, _, confidence = _stepwise.choose(blocks, samples[best], rough[best])
    terms = [candidates[i].concluded(confidence * found[i]) for i in found]
    if best.kind == _links.SCALES_RATE:  # the series has its mean where the effect has its own
        best = best._replace(center=float(_terms.total(terms, frame).mean()))
    return best, _merged(terms), confidence


def _sample(link: Link, y: Floats, observed: Flags, seasons: tuple[int, ...]) -> _stepwise.Sample:
    units = y + link.unit if link.kind == _links.MULTIPLIES else np.ones(len(y))
    has_outliers = link.kind != _links.SCALES_RATE
    return _stepwise.Sample(link.scaled(y), observed, seasons, units, has_outliers)


def _merged(terms: list[Term]) -> list[Term]:
    """A line and its bends have the same rules, so their conclusions add."""
    merged: dict[tuple[int, int, int], Term] = {}
    for term in terms:
        key = (term.row, term.span, term.context)
        if key in merged:
            term = term._replace(conclusions=term.conclusions + merged[key].conclusions)
        merged[key] = term
    return list(merged.values())


def effect(
    history: History, learned: Learned, seasons: tuple[int, ...], first: int, h: int
) -> Effect:
    """The effect from position `first` to `h` past the end."""
    length = history.size - first
    if "link" not in learned:
        return Effect(Link(), np.zeros(length), np.zeros(h))
    total = _terms.total(terms_of(learned), Timeframe(history, seasons, first, h))
    return Effect(link_of(learned), total[:length], total[length:])


def link_of(learned: Learned) -> Link:
    if "link" not in learned:
        return Link()
    kind, center, unit = learned["link"].tolist()
    return Link(int(kind), center, unit)


def used_rows(learned: Learned) -> list[int]:
    """The covariates that have rules."""
    terms = terms_of(learned)
    contexts = {term.context for term in terms if term.context > 0}
    return sorted({term.row for term in terms} | contexts)


def _packed(terms: list[Term]) -> Learned:
    layout = np.zeros((len(terms), len(_LAYOUT)), np.int64)
    centers = np.zeros((len(terms), MOST_SETS))
    context_centers = np.zeros((len(terms), DAYS_A_WEEK))
    conclusions = np.zeros((len(terms), MOST_SETS, MOST_SETS))
    for i, term in enumerate(terms):
        sets, context_sets = term.conclusions.shape
        count = len(term.context_centers)
        layout[i] = (term.row, term.span, term.context, sets, count, context_sets)
        centers[i, :sets] = term.centers
        context_centers[i, :count] = term.context_centers
        conclusions[i, :sets, :context_sets] = term.conclusions
    return {
        "terms": layout,
        "term_centers": centers,
        "term_contexts": context_centers,
        "term_conclusions": conclusions,
    }


def terms_of(learned: Learned) -> list[Term]:
    if "terms" not in learned:
        return []
    return [
        Term(
            row,
            span,
            context,
            learned["term_centers"][i, :sets],
            learned["term_contexts"][i, :count],
            learned["term_conclusions"][i, :sets, :context_sets],
        )
        for i, (row, span, context, sets, count, context_sets) in enumerate(
            learned["terms"].tolist()
        )
    ]


def verify(history: History, learned: Learned, seasons: tuple[int, ...]) -> None:
    """Check loaded rules."""
    if "link" not in learned:
        return
    count = len(learned["terms"])
    _checks.layout(learned, np.int64, terms=(count, len(_LAYOUT)))
    _checks.layout(
        learned,
        link=(len(Link._fields),),
        confidence=(),
        term_centers=(count, MOST_SETS),
        term_contexts=(count, DAYS_A_WEEK),
        term_conclusions=(count, MOST_SETS, MOST_SETS),
    )
    _checks.indices("link", learned["link"][:1], 0, _links.KINDS)
    frame = Timeframe(history, seasons, first=history.size - 1, h=0)
    contexts = [ALWAYS, PHASE, WEEKEND, *history.known_rows]
    for term in terms_of(learned):
        is_known = term.row in history.known_rows and term.context in contexts
        rises = len(term.centers) > 1 and (np.diff(term.centers) > 0).all()
        if not (is_known and rises and 1 <= term.span <= history.size):
            raise ValueError("array terms does not suit the covariates")
        _terms.total([term], frame)  # which fails if its arrays do not fit together

"""Zero-order TSK rules on the covariates that are known in advance.

A term is a grid of rules: each fuzzy set of one input, AND each set of a context. The sets are
triangles that add up to one, so a term is a piecewise-linear surface through its rules' conclusions.
Past the outermost centres it goes on straight. The terms add up.
"""

from typing import NamedTuple

import numpy as np

from ..._checks import Floats
from ...calendars import DAYS_A_WEEK
from ...core import History

# The contexts, as saved models hold them. A positive number is the row of another covariate.
ALWAYS = 0
PHASE = -1  # of the shortest season, such as the time of day
WEEKEND = -2  # the two quietest days of a season of seven

MOST_SETS = 6
_CENTER_QUANTILES = (0.02, 0.2, 0.5, 0.8, 0.95, 0.995)  # of the input's distinct values
_FEW_LEVELS = 3  # an input with no more, such as a flag, has a set for each
_FARTHEST = 1e3  # times the span of the centres, at which an input is cut off
_WEEKEND_DAYS = 2


class Term(NamedTuple):
    row: int  # of the covariate
    span: int  # the input is its mean over so many steps
    context: int
    centers: Floats
    # For a covariate, the centres of its sets; for the weekend, a 1 for each of its days.
    context_centers: Floats
    conclusions: Floats  # (sets, context sets)


class Timeframe(NamedTuple):
    """The positions of a history from `first` to `h` past its end, and its seasons."""

    history: History
    seasons: tuple[int, ...]
    first: int
    h: int

    @property
    def times(self) -> np.ndarray:
        return np.arange(self.first, self.history.size + self.h)

    @property
    def week(self) -> int | None:
        """The season that consists of seven days, if any."""
        days = (1, *self.seasons)
        weeks = [period for period in self.seasons if period / DAYS_A_WEEK in days]
        return weeks[0] if weeks else None

    def weekdays(self) -> np.ndarray:
        """The day of the week at each time, counted from the history's start."""
        assert self.week is not None
        return self.times // (self.week // DAYS_A_WEEK) % DAYS_A_WEEK

    def covariate(self, row: int, span: int = 1) -> Floats:
        """The mean of a known covariate's last `span` values at each time."""
        history = self.history
        lead = min(span - 1, self.first)
        values = history.buffer[row, history.start + self.first - lead : history.stop + self.h]
        return trailing_mean(values, span)[lead:]


def trailing_mean(x: Floats, span: int) -> Floats:
    """The mean of the `span` values up to each one. The first value stands in for earlier ones."""
    if span == 1:
        return x
    sums = np.cumsum(np.append(np.zeros(span), x - x[0]))
    return x[0] + (sums[span:] - sums[:-span]) / span


def centers_of(x: Floats) -> Floats:
    """The rising centres of an input's sets; just one if it is constant."""
    levels = np.unique(x)
    if len(levels) <= _FEW_LEVELS:
        return levels
    return np.unique(np.quantile(levels, _CENTER_QUANTILES, method="nearest"))


def weekend_of(y: Floats, frame: Timeframe) -> Floats:
    days = frame.weekdays()[: len(y)]
    means = np.bincount(days, y, DAYS_A_WEEK) / np.bincount(days, None, DAYS_A_WEEK).clip(min=1)
    weekend = np.zeros(DAYS_A_WEEK)
    weekend[np.argsort(means, kind="stable")[:_WEEKEND_DAYS]] = 1.0
    return weekend


def memberships(x: Floats, centers: Floats) -> Floats:
    """The (sets, times) grades. Past the ends they leave 0 to 1, which carries a slope on."""
    reach = _FARTHEST * (centers[-1] - centers[0])
    x = x.clip(centers[0] - reach, centers[-1] + reach)
    left = np.searchsorted(centers[1:-1], x)
    toward_right = (x - centers[left]) / np.diff(centers)[left]
    grades = np.zeros((len(centers), len(x)))
    times = np.arange(len(x))
    grades[left, times] = 1 - toward_right
    grades[left + 1, times] = toward_right
    return grades


def context_grades(context: int, centers: Floats, frame: Timeframe) -> Floats:
    """The (sets, times) grades of a context."""
    if context == ALWAYS:
        return np.ones((1, len(frame.times)))
    if context == PHASE:
        period = frame.seasons[0]
        places = np.arange(period) * MOST_SETS / period
        gaps = np.abs(places - np.arange(MOST_SETS)[:, None])
        grades = np.maximum(1 - np.minimum(gaps, MOST_SETS - gaps), 0)
        return grades[:, frame.times % period]
    if context == WEEKEND:
        is_weekend = centers[frame.weekdays()]
        return np.array([1 - is_weekend, is_weekend])
    return memberships(frame.covariate(context), centers)


def grades_of(term: Term, frame: Timeframe) -> tuple[Floats, Floats]:
    """The grades of the term's input and of its context. A rule's strength is their product."""
    own = memberships(frame.covariate(term.row, term.span), term.centers)
    return own, context_grades(term.context, term.context_centers, frame)


def total(terms: list[Term], frame: Timeframe) -> Floats:
    """The sum of the terms at each time."""
    effect = np.zeros(len(frame.times))
    for term in terms:
        own, context = grades_of(term, frame)
        effect += np.einsum("st,sc,ct->t", own, term.conclusions, context)
    return effect

"""The terms that the known covariates might have, each as a block of regressors."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..._checks import Floats
from . import _terms
from ._terms import ALWAYS, MOST_SETS, PHASE, WEEKEND, Term, Timeframe

MOST_REGRESSORS = 400  # bounds the cost; the simplest candidates come first
_NOISE = 1e-12  # an input that varies by less than this share of its size is constant
_DIGITS = 9
_FAINTEST = 1e-150  # the square of a much smaller number underflows

# These are tuned.
_SHORT_SPAN = 3  # of the recent mean, without a long season
_DAY_LIKE = 20  # a season of so many steps has recent means of its own, and phases
_PHASE_CYCLES = 10  # that show how an effect varies with the phase
_SAMPLES_PER_REGRESSOR = 8  # of one block
_FEWEST_OCCASIONS = 2  # on which a regressor is not zero

_NO_CENTERS = np.empty(0)


class Candidate(NamedTuple):
    """A term whose conclusions are `shapes.T @ slopes @ context_shapes`, for slopes yet to be found."""

    term: Term
    shapes: Floats  # (own regressors, sets)
    context_shapes: Floats  # (context regressors, context sets)
    regressors: Floats  # (own times context regressors, times)

    @property
    def is_simple(self) -> bool:
        return self.term.span == 1 and self.term.context == ALWAYS

    def concluded(self, slopes: Floats) -> Term:
        grid = slopes.reshape(len(self.shapes), len(self.context_shapes))
        return self.term._replace(conclusions=self.shapes.T @ grid @ self.context_shapes)


class _Input(NamedTuple):
    """A line through an input's sets, or the bends of that line. Both are zero at its median."""

    row: int
    span: int
    centers: Floats
    shapes: Floats
    values: Floats  # (shapes, times)


class _Context(NamedTuple):
    code: int
    centers: Floats
    shapes: Floats
    values: Floats


def of(y: Floats, frame: Timeframe) -> list[Candidate]:
    candidates = []
    room = MOST_REGRESSORS
    for own, context in _pairs(y, frame):
        regressors = (own.values[:, None] * context.values).reshape(-1, len(y))
        if len(regressors) * _SAMPLES_PER_REGRESSOR > len(y):
            continue
        if _occasions(own, context) < _FEWEST_OCCASIONS:
            continue
        room -= len(regressors)
        if room < 0:
            break
        term = Term(own.row, own.span, context.code, own.centers, context.centers, _NO_CENTERS)
        candidates.append(Candidate(term, own.shapes, context.shapes, regressors))
    return candidates


def spans(seasons: tuple[int, ...]) -> tuple[int, ...]:
    """The steps over which an input may be a covariate's mean."""
    period = min(seasons, default=1)
    return (period // MOST_SETS, period) if period >= _DAY_LIKE else (_SHORT_SPAN,)


def _occasions(own: _Input, context: _Context) -> int:
    acts = own.values.any(axis=0) & context.values.any(axis=0)
    return int(np.count_nonzero(acts)) - (own.span - 1)  # a mean draws one occasion out


def _pairs(y: Floats, frame: Timeframe) -> Iterator[tuple[_Input, _Context]]:
    rows = frame.history.known_rows
    always = _context(ALWAYS, _NO_CENTERS, np.ones((1, 1)), frame)
    present = _distinct([inputs for row in rows if (inputs := _inputs(row, 1, frame))])
    lines = [inputs[0] for inputs in present]
    plain = lines + [bends for inputs in present for bends in inputs[1:]]
    yield from ((own, always) for own in plain)

    means = []
    for span in spans(frame.seasons):
        for line in lines:
            inputs = _inputs(line.row, span, frame)
            means += inputs
            yield from ((own, always) for own in inputs)
    for one, other in combinations(lines, 2):
        ends = [0, -1]
        yield one, _Context(other.row, other.centers[ends], other.shapes[:, ends], other.values)
    contexts = _calendar_contexts(y, frame)
    yield from ((own, context) for own in plain + means for context in contexts)


def _distinct(covariates: list[list[_Input]]) -> list[list[_Input]]:
    """Without copies. Of a flag and its opposite, the one that is mostly off stays."""
    kept: dict[bytes, list[_Input]] = {}
    for inputs in sorted(covariates, key=lambda inputs: bool(inputs[0].values.min() < 0)):
        line = inputs[0].values[0]
        changes = np.round(line - line[0], _DIGITS)
        direction = np.sign(changes[np.flatnonzero(changes)[0]])
        kept.setdefault((direction * changes + 0.0).tobytes(), inputs)  # adding drops a zero's sign
    return sorted(kept.values(), key=lambda inputs: inputs[0].row)


def _inputs(row: int, span: int, frame: Timeframe) -> list[_Input]:
    """The line and, with more than two sets, the bends; neither for a constant."""
    x = frame.covariate(row, span)
    deviation = x.std()
    if deviation <= _NOISE * abs(x.mean()) + _FAINTEST:
        return []
    median = np.quantile(x, 0.5, method="lower")
    if span > 1:  # rounding in a mean of flags must not make levels of its own
        x = median + np.round((x - median) / deviation, _DIGITS) * deviation
    centers = _terms.centers_of(x)
    knots = centers[1:-1, None]

    def line(at: Floats) -> Floats:
        return (at[None] - median) / deviation

    def bends(at: Floats) -> Floats:
        return (np.maximum(at, knots) - np.maximum(median, knots)) / deviation

    forms = [line, bends] if len(knots) else [line]
    return [_Input(row, span, centers, form(centers), form(x)) for form in forms]


def _calendar_contexts(y: Floats, frame: Timeframe) -> list[_Context]:
    contexts = []
    period = min(frame.seasons, default=1)
    if period >= _DAY_LIKE and len(y) >= _PHASE_CYCLES * period:
        contexts.append(_context(PHASE, _NO_CENTERS, np.eye(MOST_SETS) - 1 / MOST_SETS, frame))
    if frame.week is not None:
        weekend = _terms.weekend_of(y, frame)
        contexts.append(_context(WEEKEND, weekend, np.array([[0.0, 1.0]]), frame))
    return contexts


def _context(code: int, centers: Floats, shapes: Floats, frame: Timeframe) -> _Context:
    return _Context(code, centers, shapes, shapes @ _terms.context_grades(code, centers, frame))

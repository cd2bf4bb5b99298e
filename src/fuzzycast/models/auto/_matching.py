"""A second opinion from past times with like covariates, which also reads the past-only ones.

The kernel fits one rule for each step. This module says what its inputs are, and how far the pool's
forecast moves toward it.
"""

from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.ensemble import matching
from fuzzycast_kernels.numerics.filling import OBSERVED

from ... import _checks
from ..._checks import Floats, Ints
from ...core import History, Learned
from . import _candidates, _effects, _stepwise
from ._batches import Series
from ._cleaning import Cleaned
from ._terms import Timeframe, centers_of, trailing_mean

_MOST_KNOWN = 8  # covariates, which bounds the cost
_FARTHEST = 10.0  # deviations from its mean at which a covariate is cut off
_FEWEST_VALUES = 24
_NO_ROWS = np.empty(0, np.int64)

# These are tuned.
_LAGS = 8  # of a past-only covariate
_FEW_LAGS = 3  # on a series of under _AMPLE_LENGTH values
_AMPLE_LENGTH = 100
_AMPLE_CYCLES = 150  # with so many, a rule learns from its own phase alone
_SHORTEST_MEAN = 4  # steps
_MEANS_IN_LONG = 4
_KNOWN_SHARE = 0.5  # of the forecast, given ample samples
_SAMPLES_PER_INPUT = 3  # that earn half of that
_HALF_GAIN = 0.1  # past-only covariates that remove so much of the error earn half of the rest


class Opinion(NamedTuple):
    """Each field is (origins, steps)."""

    forecasts: Floats
    shares: Floats
    gains: Floats  # the share of the squared error that past-only covariates remove

    def blended(self, forecasts: Floats) -> Floats:
        return forecasts + self.shares * (self.forecasts - forecasts)

    @property
    def narrowing(self) -> Floats:
        """The blend's error over that of a forecast that lacks the past-only covariates."""
        return np.sqrt(1 - self.shares * (2 - self.shares) * self.gains)


class _Table:
    """Rows over time, and the cells of them that are a rule's inputs."""

    def __init__(self, width: int, h: int) -> None:
        self._width = width
        self._h = h
        self.rows: list[Floats] = []
        self.input_rows: list[int] = []
        self.offsets: list[Ints] = []

    def add(self, values: Floats, *offsets: Ints | int) -> None:
        """A row, which is an input at each offset from the origin: one for all steps, or for each."""
        self.input_rows += [len(self.rows)] * len(offsets)
        self.offsets += [np.broadcast_to(offset, self._h) for offset in offsets]
        self.rows.append(np.pad(values, (0, self._width - len(values))))


def learn(history: History, clean: Cleaned, seasons: tuple[int, ...]) -> Learned:
    """The past-only covariates whose lags say something that the series' own lags do not."""
    y = clean.batch.values
    if not history.past_rows or len(y) < _FEWEST_VALUES or np.ptp(y) == 0:
        return {}
    lags = _past_lags(len(y))

    def lagged(values: Floats) -> Floats:
        padded = np.pad(_standardised(values, len(y)), (lags, 0), "edge")
        return np.array([padded[lags - lag : -lag] for lag in range(1, lags + 1)])

    # Each lag competes alone, so a covariate that acts at one delay needs little evidence.
    owners = [0, *history.past_rows]
    columns = [y, *(_latest(history, row, len(y)) for row in history.past_rows)]
    regressors = np.vstack([lagged(values) for values in columns])
    blocks = dict(enumerate(regressors[:, None]))
    observed = clean.batch.status == OBSERVED
    sample = _stepwise.Sample(y, observed, seasons, np.ones(len(y)), has_outliers=False)
    rows = {owners[block // lags] for block in _stepwise.choose(blocks, sample).slopes} - {0}
    return {"past_rows": np.array(sorted(rows), np.int64)} if rows else {}


def past_rows(learned: Learned) -> list[int]:
    return learned.get("past_rows", _NO_ROWS).tolist()


def verify(history: History, learned: Learned) -> None:
    if "past_rows" in learned:
        _checks.layout(learned, np.int64, past_rows=(len(learned["past_rows"]),))
        _checks.indices("past_rows", learned["past_rows"], 1, history.variables)


def opinion(
    history: History, clean: Cleaned, learned: Learned, origins: Ints, h: int
) -> Opinion | None:
    """From some origins in `clean`, the latest values of the history; None without covariates."""
    if "terms" not in learned and "past_rows" not in learned:
        return None
    series = clean.series
    y = series.y
    known = _effects.used_rows(learned)[:_MOST_KNOWN]
    past = past_rows(learned)
    if not (known or past) or np.ptp(y) == 0:
        return None

    seasons = tuple(learned["seasons"].tolist())
    frame = Timeframe(history, seasons, history.size - len(y), h=int(origins[-1]) + h - len(y))
    table = _known_inputs(series, frame, known, h)
    required = len(table.input_rows)
    for row in past:
        x = _standardised(_latest(history, row, len(y)), len(y))
        table.add(x, *range(-_past_lags(len(y)), 0))

    period = min(seasons, default=1)
    inputs = matching.Inputs(
        rows=np.array(table.input_rows),
        offsets=np.column_stack(table.offsets),
        required=required,
        matched=len(known),
        stride=period if len(y) > _AMPLE_CYCLES * period else 1,
    )
    results = matching.forecast(np.array(table.rows), inputs, origins)
    samples = results[..., matching.SAMPLES]
    gains = results[..., matching.GAIN]
    shares = np.zeros(samples.shape)
    if known:
        most = _KNOWN_SHARE * learned["confidence"] ** 2
        shares = most * samples / (samples + _SAMPLES_PER_INPUT * len(inputs.rows))
    shares += (1 - shares) * gains / (gains + _HALF_GAIN * (1 - gains))
    return Opinion(y.mean() + y.std() * results[..., matching.FORECAST], shares, gains)


def _known_inputs(series: Series, frame: Timeframe, known: list[int], h: int) -> _Table:
    """The series' own past, and the known covariates then and at the step."""
    y = series.y
    periods = _stepwise.lags_of(frame.seasons, len(y))
    short = periods[0]
    cycle = max(short, _SHORTEST_MEAN)
    long_cycle = max(periods[-1], _MEANS_IN_LONG * cycle)
    steps = np.arange(h)
    same_phase = [steps % period - period for period in periods]  # the latest before the origin
    last = -1

    z = (y - y.mean()) / y.std()
    own_offsets: list[Ints | int] = [last, last - 1, same_phase[0] - short]
    if short > 1:
        neighbors = [same_phase[0] - 1, np.minimum(same_phase[0] + 1, last)]
        own_offsets += [*same_phase, *neighbors]
    table = _Table(len(y) + frame.h, h)
    table.add(z, *own_offsets)
    table.add(np.ones(len(y)) if series.observed is None else series.observed.astype(float))
    covariates = [_standardised(_tamed(frame.covariate(row), len(y)), len(y)) for row in known]
    for x in covariates:
        table.add(x, steps, last, *(same_phase if short > 1 else []))

    table.add(trailing_mean(z, cycle), last)
    table.add(trailing_mean(z, long_cycle), last)
    for x in covariates:
        table.add(trailing_mean(x, _candidates.spans(frame.seasons)[0]), steps)
        table.add(trailing_mean(x, cycle), steps, last)
        table.add(trailing_mean(x, long_cycle), last)
    if frame.week is not None and frame.week > short:
        weekdays = frame.weekdays()
        for day in range(frame.week // short):
            table.add((weekdays == day).astype(float), steps)
    return table


def _past_lags(length: int) -> int:
    return _LAGS if length >= _AMPLE_LENGTH else _FEW_LAGS


def _latest(history: History, row: int, count: int) -> Floats:
    return history.buffer[row, history.stop - count : history.stop]


def _tamed(x: Floats, seen: int) -> Floats:
    """Cut off far outside the usual range of the first `seen` values, which one typo would swamp."""
    centers = centers_of(x[:seen])
    reach = centers[-1] - centers[0]
    return x.clip(centers[0] - reach, centers[-1] + reach)


def _standardised(x: Floats, seen: int) -> Floats:
    """By the mean and the deviation of the first `seen` values."""
    deviation = x[:seen].std()
    if deviation == 0:
        return np.zeros(len(x))
    return ((x - x[:seen].mean()) / deviation).clip(-_FARTHEST, _FARTHEST)

"""Conformal quantiles, from a model's own past errors."""

import math
from itertools import pairwise

import numpy as np

from .._checks import Floats, Ints
from .._notices import warn
from .._runtime import Run, finish
from ._history import History
from ._past_errors import ERRORS_WANTED, Forecaster, PastErrors, past_errors
from ._spans import Spans
from ._widths import ROUNDING, half_widths, unseen_widths

_ERRORS_AT_A_TIME = 2_000_000
_MOST_NEEDED = 999  # errors, for a 99.9% interval; a further quantile is extrapolated
_FEW_ORIGINS = 8  # with fewer, a model that has never missed may just have been lucky
_BLIND_SHARE = 0.3  # of a value, by which one that has never changed may be off


class IntervalWarning(UserWarning):
    """A history yields too few past errors for the level or the quantile asked.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     bounds = fc.Naive().fit([3, 5, 4, 6]).predict_interval(level=95)
    >>> caught[0].category is fc.IntervalWarning
    True
    """


def errors_needed(probabilities: tuple[float, ...]) -> int:
    """The fewest errors among which the farthest of these quantiles has a rank."""
    share = max(abs(2 * probability - 1) for probability in probabilities)
    return math.ceil(share / (1 - share) - ROUNDING)


def calibrate(
    model: Forecaster,
    data: History,
    spans: Spans,
    forecasts: Floats,
    probabilities: tuple[float, ...],
    quantiles: Floats,
    counts: Ints,
    most_needed: int = _MOST_NEEDED,
) -> Run:
    """Fill the (probabilities, spans, h) quantiles, and the fewest errors behind each span's."""
    h = forecasts.shape[1]
    needed = min(errors_needed(probabilities), most_needed)
    shares = 2 * np.array(probabilities) - 1
    mean_levels = _mean_levels(data, spans)
    lowest = np.where(np.isnan(mean_levels), -np.inf, 0.0)
    block_size = max(1, _ERRORS_AT_A_TIME // ((max(ERRORS_WANTED, needed) + h) * h))
    for low in range(0, len(spans), block_size):
        rows = slice(low, low + block_size)
        block = spans[rows]
        past = yield from past_errors(model, data, block, h, needed)
        by_step = np.count_nonzero(~np.isnan(past.errors), axis=0)
        counts[rows] = by_step.min(axis=1)
        widths = half_widths(past, forecasts[rows], mean_levels[rows], np.abs(shares))
        for i in _untested(past, by_step):  # the history's own changes stand in
            y = data.as_known(int(block.start[i]), int(block.stop[i]), h=0).y
            change = np.abs(np.diff(y)).max(initial=0) or _BLIND_SHARE * abs(y[-1])
            widths[:, i] = unseen_widths(change, h, np.abs(shares))
        centers = np.maximum(forecasts[rows], lowest[rows, None])  # or a band could be all zero
        unlimited = centers + np.sign(shares)[:, None, None] * widths
        quantiles[:, rows] = np.maximum(unlimited, lowest[rows, None])


def calibrated(
    model: Forecaster,
    history: History,
    forecasts: Floats,
    probabilities: tuple[float, ...],
    *,
    for_paths: bool,
) -> Floats:
    """The (probabilities, h) quantiles about the forecasts from the end of one history.

    Paths need the farthest tails, which are extrapolated from the usual errors without a warning.
    """
    whole = Spans.refitted(history.start, np.array([history.stop]))
    quantiles = np.empty((len(probabilities), 1, len(forecasts)))
    counts = np.empty(1, np.int64)
    needed = 0 if for_paths else _MOST_NEEDED
    finish(
        calibrate(model, history, whole, forecasts[None], probabilities, quantiles, counts, needed)
    )
    if not for_paths:
        warn_if_short(model, counts, probabilities)
    return quantiles[:, 0]


def limited(quantiles: Floats, y: Floats) -> Floats:
    """Never negative, if the series never is."""
    return np.maximum(quantiles, 0.0) if y.min() >= 0 else quantiles


def warn_if_short(model: Forecaster, counts: Ints, probabilities: tuple[float, ...]) -> None:
    if not probabilities:
        return
    needed = errors_needed(probabilities)
    short = counts < needed
    if short.any():
        level = 100 * max(abs(2 * probability - 1) for probability in probabilities)
        warn(
            IntervalWarning(
                f"{model.name}: {short.sum()} of {len(counts)} forecasts have too few past errors "
                f"for a {level:g}% interval ({counts.min()} at some step; it needs {needed}). Their "
                "bounds are extrapolated. Use a lower level, a longer history, or fc.Auto()."
            )
        )


def _untested(past: PastErrors, by_step: Ints) -> Ints:
    """The spans in which the model has had few chances to miss, and has not."""
    few = np.flatnonzero(by_step.max(axis=1) < _FEW_ORIGINS)
    return few[~np.nan_to_num(past.errors[:, few]).any(axis=(0, 2))]


def _mean_levels(data: History, spans: Spans) -> Floats:
    """The mean of the values observed in each span; NaN if any is negative."""
    first = int(spans.start.min())
    columns = slice(first, int(spans.stop.max()))
    y = data.buffer[0, columns]
    observed = np.ones(len(y), bool) if data.gaps is None else data.gaps.observed(columns)
    terms = np.where(observed, np.where(y < 0, np.nan, y), 0.0)
    starts = spans.start - first
    stops = spans.stop - first

    # Each sum runs from its own start, so that no earlier value can round it.
    sums = np.empty(len(spans))
    edges = np.flatnonzero(np.diff(starts, prepend=-1, append=-1))
    ends = np.maximum.reduceat(stops, edges[:-1])
    lasts = spans.sizes - 1
    for (low, high), end in zip(pairwise(edges.tolist()), ends.tolist(), strict=True):
        sums[low:high] = terms[starts[low] : end].cumsum()[lasts[low:high]]
    seen = np.append(0, observed.cumsum())
    return sums / np.maximum(seen[stops] - seen[starts], 1)

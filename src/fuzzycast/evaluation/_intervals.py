"""Conformal prediction intervals, from a model's own past errors at each horizon."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Floats, Ints
from .._notices import warn
from .._runtime import Run
from ..models._base import Model
from ..models._history import History

ERRORS = 99  # wanted at each horizon
_STRIDES = np.array([1, 5, 11, 23, 47, 101, 211, 431])  # primes, so that origins visit all seasons
_CELLS = 2_000_000  # errors held at a time


class IntervalWarning(UserWarning):
    """A history yields too few past errors for the level asked."""


def errors_needed(level: float) -> int:
    return math.ceil(level / (100 - level) - 1e-9)


def _past_origins(model: Model, spans: Ints, h: int, needed: int) -> tuple[Ints, NDArray[np.bool_]]:
    """For each span, earlier origins to score, newest first, and which of them exist.

    They lie in the newer half of the history if that is enough. Long horizons space them out, on a
    grid that nearby spans share.
    """
    start, size = spans[:, :1], spans[:, 2:] - spans[:, :1]
    wanted = max(ERRORS, needed)
    first = np.maximum(model._min_length(h), np.minimum(size // 2, size - h - max(needed, 19) + 1))
    longest = np.minimum(h // 2, (size - h - first) // max(wanted // 2, needed))
    stride = _STRIDES[np.maximum(np.searchsorted(_STRIDES, longest, "right") - 1, 0)]
    counts = wanted + (h - 1) // stride
    turns = np.arange(max(np.minimum(counts, (size - first) // stride + 1).max(), 1))
    _checks.within_cells(10 * len(turns) * h, "the past errors", "lower h, or the level")
    origins = ((size - 1) // stride - turns) * stride
    return start + origins, (origins >= first) & (turns < counts)


def calibrate(
    model: Model,
    data: History,
    spans: Ints,
    levels: Sequence[float],
    observed: Any,
    widths: Floats,
    counts: Ints,
) -> Run:
    """Fill the (levels, spans, h) half-widths, and the fewest errors behind each span's.

    A width is the ``ceil((n + 1) level)``-th smallest of n absolute errors; with too few, the
    largest; with none, NaN. Values that `observed` marks False are not scored.
    """
    h = widths.shape[2]
    block = max(1, _CELLS // ((ERRORS + h) * h))
    for low in range(0, len(spans), block):
        part = spans[low : low + block]
        origins, exist = _past_origins(model, part, h, errors_needed(max(levels)))
        starts = np.broadcast_to(part[:, :1], origins.shape)
        keys, where = np.unique((starts << 32 | origins)[exist], return_inverse=True)
        past = np.column_stack([keys >> 32, keys & 0xFFFFFFFF, keys & 0xFFFFFFFF])
        forecasts, done, counted = np.empty((len(past), h)), 0, 0
        for more in model._run(data, past, forecasts) if len(past) else ():
            done += more
            share = done * len(part) // len(past)
            yield share - counted
            counted = share
        yield len(part) - counted

        targets = np.minimum(past[:, 2:] + np.arange(h), data.buffer.shape[1] - 1)
        misses = np.abs(forecasts - data.buffer[0, targets])
        errors = np.full((*origins.shape, h), np.nan)
        errors[exist] = (
            misses if observed is None else np.where(observed[targets], misses, np.nan)
        )[where]
        errors[origins[:, :, None] + np.arange(h) >= part[:, 2, None, None]] = (
            np.nan
        )  # not yet seen
        errors.sort(axis=1)
        found = (~np.isnan(errors)).sum(axis=1, keepdims=True)
        counts[low : low + block] = found.min(axis=(1, 2))
        for width, level in zip(widths, levels, strict=True):
            rank = np.minimum(np.ceil((found + 1) * level / 100 - 1e-9).astype(np.int64), found)
            width[low : low + block] = np.take_along_axis(errors, rank - 1, axis=1)[:, 0]


def warn_if_short(model: Model, counts: Ints, levels: Sequence[float]) -> None:
    for level in levels:
        short = counts < errors_needed(level)
        if short.any():
            warn(
                IntervalWarning(
                    f"{model.name}: {short.sum()} of {len(counts)} forecasts have too few past "
                    f"errors for a {level:g}% interval ({counts.min()} at some step; it needs "
                    f"{errors_needed(level)}). They use the largest error seen, if any, and will "
                    "cover less. Use a lower level or a longer history."
                )
            )


def half_width(model: Model, history: History, h: int, level: float) -> Floats:
    """For the `h` steps after one history."""
    widths, counts = np.empty((1, 1, h)), np.empty(1, np.int64)
    sum(
        calibrate(
            model,
            history,
            np.array([(history.start, history.stop, history.stop)]),
            [level],
            None,
            widths,
            counts,
        )
    )
    if not counts[0]:
        raise ValueError(
            f"the series is too short for an interval: {model!r} needs at least "
            f"{model._min_length(h) + h} values to have one past error at h={h}, got {history.size}"
        )
    warn_if_short(model, counts, [level])
    return widths[0, 0]

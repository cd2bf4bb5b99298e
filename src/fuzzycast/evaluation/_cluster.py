"""Splitting a job over a Dask cluster."""

import math
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from fuzzycast_kernels.compiler import threads

from .._checks import Floats
from .._notices import collecting, warn
from .._runtime import Run, finish
from ..core import Spans
from ._jobs import Job, Outcome, blank_outcome, fill
from ._workers import Versioned

_TASKS_PER_THREAD = 4  # so that a thread that finishes early finds more to do
_THREADS_TO_COME = 16  # assumed of a cluster whose workers have yet to start


def distribute(job: Job, outcome: Outcome, client: Any) -> Run:
    """Fill `outcome` from the cluster's workers."""
    from distributed import as_completed

    pieces = _split(job.spans, _task_count(job.spans, sum(client.nthreads().values())))
    piece_of = _submit(job, pieces, client)
    told = set()
    try:
        for future in as_completed(piece_of):
            piece = piece_of[future]
            part, warnings = future.result()
            _copy_into(outcome, piece, part)
            for warning in warnings:
                if repr(warning) not in told:
                    told.add(repr(warning))
                    warn(warning)
            yield (piece.stop - piece.start) * job.work_per_span
    finally:
        client.cancel(list(piece_of))


def _task_count(spans: Spans, thread_count: int) -> int:
    """Enough for the threads, and more for a large job: an adaptive cluster grows with its queue.

    By the square root, tasks grow in size as they do in number, so their overhead fades.
    """
    for_threads = _TASKS_PER_THREAD * (thread_count or _THREADS_TO_COME)
    return max(for_threads, math.isqrt(len(spans.new_fits())))


def _split(spans: Spans, tasks: int) -> list[slice]:
    """At most `tasks` runs of spans, of about equal length."""
    cuts = np.unique(np.linspace(0, len(spans), tasks + 1).astype(np.int64))
    fits = spans.new_fits()
    if len(fits) >= tasks:  # cut only between fits; with fewer, a fit is worth repeating
        allowed = np.append(fits, len(spans))
        cuts = np.unique(allowed[np.searchsorted(fits, cuts)])
    return [slice(low, high) for low, high in pairwise(cuts.tolist())]


def _submit(job: Job, pieces: list[slice], client: Any) -> dict[Any, slice]:
    """Start a task for each piece of the spans, and return each future's piece.

    Data travels as task arguments, because what is scattered dies with its worker.
    """
    one_start = job.spans.start[0] == job.spans.start[-1]
    shares_buffer = one_start or job.data.donors is not None
    whole = client.submit(np.asarray, job.data.buffer, pure=False) if shares_buffer else None

    piece_of = {}
    for piece in pieces:
        spans = job.spans[piece]
        if shares_buffer:
            columns = slice(0, None)
            buffer = whole
        else:
            columns = slice(job.data.last_observed(spans.start.min()), spans.stop.max() + job.h)
            buffer = job.data.buffer[:, columns]
        task = Versioned(partial(_on_worker, _portable(job, spans, columns)), "fuzzycast_on_worker")
        piece_of[client.submit(task, buffer, pure=False)] = piece
    return piece_of


def _portable(job: Job, spans: Spans, columns: slice) -> Job:
    """The job for these spans alone, without its buffer, of which it will be given `columns`."""
    return job._replace(
        model=job.model.clone(),
        data=job.data.columns(columns)._replace(buffer=np.empty((0, 0))),
        spans=spans.shifted(-columns.start),
    )


def _on_worker(job: Job, buffer: Floats) -> tuple[Outcome, list[Warning]]:
    buffer = np.require(buffer, requirements=["C", "W", "A"])  # it may arrive read-only
    job = job._replace(data=job.data._replace(buffer=buffer))
    outcome = blank_outcome(job)
    warnings: list[Warning] = []
    with threads.alone(), collecting(warnings.append):  # the worker's own threads fill its cores
        finish(fill(job, outcome, 0, len(job.spans)))
    return outcome, list({repr(warning): warning for warning in warnings}.values())


def _copy_into(outcome: Outcome, piece: slice, part: Outcome) -> None:
    outcome.forecasts[piece] = part.forecasts
    outcome.quantiles[:, piece] = part.quantiles
    outcome.counts[piece] = part.counts
    for span, reason in part.failures.items():
        outcome.failures[piece.start + span] = reason

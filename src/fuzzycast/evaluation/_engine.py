"""Running a job to its end, here or on a Dask cluster, under a progress bar."""

from contextlib import closing
from typing import Any

from .._progress import Progress
from ._cluster import distribute
from ._jobs import Job, Outcome, blank_outcome, fill
from ._workers import check_client


def execute(job: Job, client: Any, progress: bool | None) -> Outcome:
    """Run the job on the cluster of `client`, or in this process if that is None."""
    check_client(client)
    outcome = blank_outcome(job)
    size = len(job.spans)
    if not size:
        return outcome

    run = fill(job, outcome, 0, size) if client is None else distribute(job, outcome, client)
    # Closing the run stops its threads or tasks at once, after Ctrl-C or an error.
    with Progress(job.model.name, size * job.work_per_span, progress) as bar, closing(run):
        for done in run:
            bar.advance(done)
    return outcome

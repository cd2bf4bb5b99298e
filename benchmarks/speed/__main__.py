"""python -m benchmarks.speed [SECTION ...]"""

from itertools import chain

from ..common import chosen, print_table
from . import duration, files, fts, learners, local

results = chain.from_iterable(
    section.rows()
    for section in chosen({"local": local, "learners": learners, "fts": fts, "files": files})
)
print_table(
    ["Job", "Ours", "Peer", "Peer's time", "Ratio"],
    (
        (
            job,
            duration(ours),
            peer,
            duration(theirs),
            f"{theirs / ours:,.{int(theirs < 10 * ours)}f}",
        )
        for job, ours, peer, theirs in results
    ),
)

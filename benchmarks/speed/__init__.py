"""Side-by-side timings. Each section yields (job, our seconds, peer, the peer's seconds)."""

import time


def best_times(*functions, rounds=5, spell=0.2):
    """Each function's best time. They take turns, so that a slow spell of the machine hits all."""
    times = [[] for _ in functions]
    for function in functions:
        function()
    for _ in range(rounds):
        for function, own in zip(functions, times, strict=True):
            ended = time.perf_counter()
            deadline = ended + spell
            while ended < deadline:
                began = time.perf_counter()
                function()
                ended = time.perf_counter()
                own.append(ended - began)
    return [min(own) for own in times]


def race(job, ours, peers, our_count=1, their_count=1):
    """One row, against the fastest of `peers`, a dict of functions. Times are divided by counts."""
    own, *others = best_times(ours, *peers.values())
    peer_time, peer = min(zip(others, peers, strict=True))
    return job, own / our_count, peer, peer_time / their_count


def duration(time):
    unit, factor = ("µs", 1e6) if time < 1e-3 else ("ms", 1e3) if time < 1 else ("s", 1)
    return f"{time * factor:.3g} {unit}"

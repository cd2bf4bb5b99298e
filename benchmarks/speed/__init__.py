"""Side-by-side timings. Each section yields (job, our seconds, peer, the peer's seconds)."""

import time


def seconds(function, budget=1.5):
    """The best time of at least three calls, after one to warm up."""
    function()
    times, deadline = [], time.perf_counter() + budget
    while len(times) < 3 or time.perf_counter() < deadline:
        began = time.perf_counter()
        function()
        times.append(time.perf_counter() - began)
    return min(times)


def race(job, ours, peers):
    """One row, against the fastest of `peers`, a dict of functions."""
    peer_time, peer = min((seconds(function), name) for name, function in peers.items())
    return job, seconds(ours), peer, peer_time


def duration(time):
    unit, factor = ("µs", 1e6) if time < 1e-3 else ("ms", 1e3) if time < 1 else ("s", 1)
    return f"{time * factor:.3g} {unit}"

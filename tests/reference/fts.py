"""Fuzzy time series with dictionaries, and NumPy fitnesses for the swarm."""

import numpy as np


def partition(values, cuts, by_members=False):
    """(fuzzify, centers, counts) of the occupied intervals between `cuts`."""
    tie = 1e-9 * (cuts[-1] - cuts[0])
    cells = np.searchsorted(cuts[1:-1] + tie, values).ravel()
    counts = np.bincount(cells, minlength=len(cuts) - 1)
    kept = np.flatnonzero(counts)
    lows, highs = cuts[kept], cuts[kept + 1]
    centers = (
        np.bincount(cells, values.ravel())[kept] / counts[kept]
        if by_members
        else (lows + highs) / 2
    )
    return lambda y: np.searchsorted((highs[:-1] + lows[1:]) / 2 + tie, y), centers, counts[kept]


def value(labels, state, order, ahead, centers, counts, weights):
    """What followed `state` (factors, order), dropping its oldest parts; None with no rule."""

    def newest_first(block):
        return block[:, ::-1].T.ravel().tolist()

    for depth in range(state.size, 0, -1):
        after = [
            labels[0, t + ahead]
            for t in range(order, labels.shape[1] - ahead)
            if newest_first(labels[:, t - order : t])[:depth] == newest_first(state)[:depth]
        ]
        if after:
            after = np.unique(after) if weights in ("chen", "frequency") else np.array(after)
            shares = {
                "chen": None,
                "frequency": counts[after],
                "index": after + 1,
                "recency": 1 + np.arange(len(after)),
            }
            return np.average(centers[after], weights=shares[weights])
    return None


def type2_values(series, cuts, union, known=None):
    """The value computed from each day of (factors, times), learned from the first `known` days."""
    fuzzify, centers, counts = partition(series[:, :known], cuts)
    labels, size, rows = fuzzify(series), len(centers), np.arange(len(series))[:, None]
    table = np.full((len(series), size), -1 if union else size)
    (np.maximum if union else np.minimum).at(
        table, (rows, labels[:, :known][:, :-1]), labels[:, 1:known]
    )
    present = np.zeros((2, series.shape[1], size + 1))  # the last column stands for "no rule"
    days = np.arange(series.shape[1])
    present[0, days, labels] = present[1, days, table[rows, labels]] = 1
    total, mass = present[..., :-1] @ (counts * centers), present[..., :-1] @ counts
    return (total / np.maximum(mass, 1)).sum(axis=0) / (mass > 0).sum(axis=0)


def chen_values(y, cuts):
    """First-order in-sample values, from time 1 on."""
    fuzzify, centers, _ = partition(y, cuts)
    labels, follows = fuzzify(y), np.zeros((len(centers), len(centers)))
    follows[labels[:-1], labels[1:]] = 1
    return (follows @ centers / np.maximum(follows.sum(axis=1), 1))[labels[:-1]]


def _draws(key, particles, points):
    bits = (key + np.arange(particles * points)).astype(np.uint64) * 0x9E3779B97F4A7C15
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB
    bits = (bits ^ bits >> 31).reshape(particles, points)
    return np.stack(np.divmod(bits, 2**32), axis=1) / 2**32


def swarm(fitness, cuts, pso):
    """The best fitness at the start and after each iteration."""
    rng, length, inner = (
        np.random.default_rng(pso.seed),
        np.ptp(cuts) / (len(cuts) - 1),
        (pso.particles, len(cuts) - 2),
    )
    positions = (
        cuts[1:-1]
        + length * rng.uniform(-0.5, 0.5, inner) * (np.arange(pso.particles) > 0)[:, None]
    )
    speed = length * pso.max_speed
    velocities = speed * rng.uniform(-1, 1, inner)

    def score():
        return np.array([fitness(np.concatenate([cuts[:1], row, cuts[-1:]])) for row in positions])

    bests, scores = positions.copy(), score()
    history = [scores.min()]
    for inertia in np.linspace(pso.inertia_start, pso.inertia_end, pso.iterations):
        draws = _draws(rng.integers(2**62), pso.particles, len(cuts))[:, :, 1:-1]
        leader = bests[np.argmax(scores <= scores.min() + 1e-9)]
        velocities = inertia * velocities + pso.cognitive * draws[:, 0] * (bests - positions)
        velocities = np.clip(
            velocities + pso.social * draws[:, 1] * (leader - positions), -speed, speed
        )
        positions = np.sort(np.clip(positions + velocities, cuts[0], cuts[-1]))
        better = (new := score()) < scores - 1e-9
        bests[better], scores[better] = positions[better], new[better]
        history.append(scores.min())
    return history

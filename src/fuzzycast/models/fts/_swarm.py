"""Particle swarm tuning of cut points."""

import numpy as np

from fuzzycast_kernels.compiler.simd import padded
from fuzzycast_kernels.fts import swarm as kernels

from ... import _checks
from ..._checks import Floats
from ...core import Settings, setting

_LEAST_GAIN = 1e-9  # of the universe's length: a smaller gain in fitness is rounding noise
_COPIES = 5  # matrices as large as the positions: those, velocities, two of bests, random draws
_KEY_LIMIT = 2**62  # leaves room in 64 bits for the counter that is added to a random key
_NANOSECONDS_A_LABEL = 40  # the rough cost of scoring one label at one lag
_NANOSECONDS_A_BURST = 10**8  # Python gets control this often, so that Ctrl-C works


class PSO(Settings):
    """A particle swarm that tunes a model's cut points: pass it as the model's `tuner`.

    A particle is a sorted list of cut points. One starts on the untuned partition, so tuning never
    worsens the fitness. Results depend on `seed`, and not on the thread count.

    Parameters
    ----------
    particles, iterations : int
        How many particles the swarm has, and how often each moves.
    metric : "mae", "rmse" or "afer"
        The error that the swarm lowers, which is its fitness.
    holdout : float
        With 0 the fitness is the in-sample error, which overfits. Otherwise it is the one-step
        error on this share of the newest values, of rules learned from the older ones.
    inertia_start, inertia_end : float
        The inertia falls linearly from one to the other.
    cognitive, social : float
        The pull of a particle's own best position, and of the swarm's.
    max_speed : float
        The most that a cut point moves in a step, in mean interval lengths.
    seed : int
        The same seed gives the same cut points.

    Examples
    --------
    >>> model = fc.FuzzyTimeSeries(tuner=fc.PSO(iterations=5))
    >>> model.fit(fc.datasets.enrollments()).predict(1).shape
    (1,)
    """

    particles: int = setting(_checks.whole(1, 100_000), default=30)
    iterations: int = setting(_checks.whole(0, 1_000_000), default=100)
    metric: str = setting(_checks.one_of("mae", "rmse", "afer"), default="mae")
    holdout: float = setting(_checks.real(0, 0.9), default=0.0)
    inertia_start: float = setting(_checks.real(0, 10), default=1.4)
    inertia_end: float = setting(_checks.real(0, 10), default=0.4)
    cognitive: float = setting(_checks.real(0, 10), default=1.5)
    social: float = setting(_checks.real(0, 10), default=1.5)
    max_speed: float = setting(_checks.real(0, 1e6), default=0.3)
    seed: int = setting(_checks.seed, default=0)

    def _ignored(self) -> dict[str, str]:
        pulls = ["inertia_start", "inertia_end", "cognitive", "social"]
        if self.iterations == 0:
            return dict.fromkeys([*pulls, "max_speed"], "with iterations=0")
        if self.max_speed == 0:
            return dict.fromkeys(pulls, "with max_speed=0")
        if self.iterations == 1:  # at the first move, every particle is at its own best
            return dict.fromkeys(["inertia_end", "cognitive"], "with iterations=1")
        return {}

    def _launch(self, cuts: Floats, tolerance: float, rng: np.random.Generator) -> kernels.Swarm:
        """A swarm whose first particle is on `cuts`, with the others scattered around it."""
        points = len(cuts)
        width = padded(points)
        cells = _COPIES * self.particles * width
        _checks.within_cells(cells, "the swarm", "use fewer particles or intervals")

        interval = (cuts[-1] - cuts[0]) / (points - 1)
        movable = slice(1, points - 1)  # the universe's ends stay where they are
        draws = (self.particles, points - 2)

        offsets = interval * rng.uniform(-0.5, 0.5, draws)
        positions = np.zeros((self.particles, width))
        positions[:, :points] = cuts
        positions[1:, movable] += offsets[1:]

        max_speed = interval * self.max_speed
        velocities = np.zeros((self.particles, width))
        velocities[:, movable] = max_speed * rng.uniform(-1, 1, draws)

        return kernels.Swarm(
            positions=positions,
            velocities=velocities,
            bests=np.array([positions, positions]),
            scores=np.full((2, self.particles), np.inf),
            points=points,
            low=float(cuts[0]),
            high=float(cuts[-1]),
            max_speed=float(max_speed),
            cognitive=float(self.cognitive),
            social=float(self.social),
            tolerance=float(tolerance),
        )

    def _schedule(self, rng: np.random.Generator) -> kernels.Schedule:
        """A move for each iteration, after one that only scores the start."""
        inertias = np.linspace(self.inertia_start, self.inertia_end, self.iterations)
        keys = rng.integers(_KEY_LIMIT, size=self.iterations)
        return kernels.Schedule(
            inertias=np.append(0, inertias),
            keys=np.append(0, keys),
            history=np.empty(1 + self.iterations),
        )

    def _search(self, problem: kernels.Problem, cuts: Floats) -> tuple[Floats, Floats]:
        """The best cuts, and the best fitness at the start and after each iteration."""
        rng = np.random.default_rng(self.seed)
        tolerance = _LEAST_GAIN * (cuts[-1] - cuts[0]) * problem.error_weights.max()
        swarm = self._launch(cuts, tolerance, rng)
        schedule = self._schedule(rng)

        most_sets = max(len(cuts), int(problem.labels.max()) + 1)
        work = _NANOSECONDS_A_LABEL * self.particles * problem.labels.size * problem.order
        burst = 1 + _NANOSECONDS_A_BURST // work
        moves = len(schedule.inertias)
        for done in range(0, moves, burst):
            rounds = min(burst, moves - done)
            kernels.advance(
                work, self.particles, problem, swarm, schedule, done, most_sets, rounds=rounds
            )

        half = moves % 2  # the one that the last move wrote
        leader = kernels.elect(swarm.scores[half], swarm.tolerance)
        best_cuts = swarm.bests[half, leader, : len(cuts)].copy()
        convergence = np.append(schedule.history[1:], swarm.scores[half, leader])
        return best_cuts, convergence

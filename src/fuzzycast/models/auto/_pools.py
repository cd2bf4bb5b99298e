"""Fitted pools: the members of each series in a batch, and their weights."""

from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.ensemble import blending, orbits, settling, signs, trials
from fuzzycast_kernels.ensemble.quantiles import Settled
from fuzzycast_kernels.ensemble.runs import Runs, Tables
from fuzzycast_kernels.ensemble.spread import Blended
from fuzzycast_kernels.ensemble.trials import Weighed
from fuzzycast_kernels.traits.batch import Batch

from ... import _checks
from ..._checks import Floats, Ints
from ...core import Learned
from . import _orbits, _preparation, _running, _selection, _trials
from ._batches import for_each, sizes_of
from ._cleaning import Cleaned

_ORBIT_PRIOR = 1.0  # that of a member with one rule; more lets a chance winner do harm
_COST_OF_A_BLEND = 200  # rough nanoseconds for one step


class Pools(NamedTuple):
    """In each series' weights and forecasts, the one-rule members come first."""

    members: Tables
    orbits: Tables
    weighed: Weighed

    @property
    def counts(self) -> Ints:
        return self.members.counts + self.orbits.counts

    def of_series(self, which: Ints) -> "Pools":
        members, nonlinear = (
            Tables(rows, *(column[which] for column in columns))
            for rows, *columns in (self.members, self.orbits)
        )
        weights, errors, tried = self.weighed
        return Pools(members, nonlinear, Weighed(weights[which], errors[which], tried[which]))


def fit(batch: Batch) -> Pools:
    """Choose the members of clean series, and weigh them by their errors on the recent past."""
    count = len(batch.starts)
    traits = _preparation.traits(batch)
    members, one_rule_priors = _selection.choose(batch, traits)
    planned = _trials.plan(batch)
    runs = _trials.runs_of(planned)
    most = one_rule_priors.shape[1] + (_orbits.KEPT if traits.delays.any() else 0)
    forecasts = _running.new_forecasts(runs, most)
    _running.run_members(batch, members, runs, forecasts)

    nonlinear = _orbits.choose(batch, traits, planned, members.counts, forecasts)
    _running.run_orbits(batch, nonlinear, runs, forecasts)

    counts = members.counts + nonlinear.counts
    priors = np.full((count, counts.max()), _ORBIT_PRIOR)
    np.copyto(priors[:, : one_rule_priors.shape[1]], one_rule_priors, where=one_rule_priors > 0)
    steps = max(forecasts.shape[2], 1)
    weighed = Weighed(
        weights=np.zeros((*priors.shape, steps)),
        errors=np.zeros((count, steps, signs.TRIAL_COLUMNS)),
        tried=np.zeros(count, np.int64),
    )
    for_each(trials.weigh, batch, traits, planned, counts, priors, forecasts, weighed)
    return Pools(members, nonlinear, weighed)


def forecast(batch: Batch, pools: Pools, runs: Runs) -> tuple[Blended, Floats]:
    """The pools' forecasts from runs of like steps, and the members' shares of the last step."""
    counts = pools.counts
    weights = pools.weighed.weights
    by_member = _running.new_forecasts(runs, weights.shape[1])
    _running.run_members(batch, pools.members, runs, by_member)
    _running.run_orbits(batch, pools.orbits, runs, by_member)

    cases, most, h = by_member.shape
    own = np.empty((cases, h))
    shares = np.empty((cases, most))
    work = own.size * _COST_OF_A_BLEND
    blending.blend(work, cases, runs.series, counts, by_member, weights, shares, own)
    return Blended(own, by_member, counts, pools.weighed), shares


def forecast_ends(batch: Batch, pools: Pools, h: int) -> tuple[Blended, Floats]:
    """The same for `h` steps from the end of each series."""
    sizes = sizes_of(batch)
    return forecast(batch, pools, Runs(np.arange(len(sizes)), sizes, np.full(len(sizes), h)))


def settled(forecasts: Floats, clean: Cleaned, given: Batch) -> Settled:
    """Keep forecasts near the range of the `given` series, and add any bulk orders, in place."""
    stopped = np.empty_like(given.starts)
    is_shut = np.zeros(forecasts.shape, bool)
    out = Settled(given, clean.uncleaned, clean.removed, forecasts, stopped, is_shut)
    for_each(settling.settle, *out)
    return out


def as_learned(pools: Pools) -> Learned:
    """The pool of a batch of one, as a model keeps it."""
    weights, errors, tried = pools.weighed
    return {
        "members": pools.members.rows,
        "orbits": pools.orbits.rows,
        "weights": weights[0].T.copy(),
        "trial_errors": errors[0, : tried[0]].T.copy(),
    }


def from_learned(learned: Learned) -> Pools:
    errors = learned["trial_errors"]
    zero, members, nonlinear, tried = np.array(
        [[0], [len(learned["members"])], [len(learned["orbits"])], [errors.shape[1]]]
    )
    return Pools(
        Tables(learned["members"], firsts=zero, counts=members, places=zero),
        Tables(learned["orbits"], firsts=zero, counts=nonlinear, places=members),
        Weighed(learned["weights"].T[None].copy(), errors.T[None].copy(), tried),
    )


def verify(learned: Learned) -> None:
    """Check loaded weights, and the members and trials that come with them."""
    nonlinear = learned["orbits"]
    _checks.layout(learned, orbits=(len(nonlinear), orbits.COLUMNS))
    _orbits.verify(nonlinear)
    weights = learned["weights"]
    steps = max(len(weights), 1)
    _checks.layout(learned, weights=(steps, len(learned["members"]) + len(nonlinear)))
    _checks.layout(learned, trial_errors=(signs.TRIAL_COLUMNS, learned["trial_errors"].shape[-1]))
    if not ((weights >= 0).all() and np.allclose(weights.sum(axis=1), 1)):
        raise ValueError("array weights should hold shares that add up to 1 at each step")

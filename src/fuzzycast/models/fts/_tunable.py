"""The base of the models whose cut points a swarm can tune."""

from typing import Any

import numpy as np

from fuzzycast_kernels.fts import groups, swarm

from ... import _checks
from ..._checks import Flags, Floats, Ints
from ...core import Learned, only, setting
from ...ops.internal import partitions
from ._fuzzy_sets import FuzzySetModel
from ._swarm import PSO


def _check_tuner(name: str, value: Any) -> PSO | None:
    if value is not None and not isinstance(value, PSO):
        raise ValueError(f"{name} must be None or fc.PSO(...), got {value!r}")
    return value


class TunableModel(FuzzySetModel):
    """A model whose target's cut points a swarm can tune."""

    tuner: PSO | None = setting(_check_tuner, default=None)

    def convergence(self) -> Floats:
        """The swarm's best fitness at the start and after each iteration.

        Returns
        -------
        (iterations + 1,) array
            The tuner's `metric`, which never rises.

        Examples
        --------
        >>> model = fc.FuzzyTimeSeries(tuner=fc.PSO(iterations=5)).fit(fc.datasets.enrollments())
        >>> model.convergence().shape
        (6,)
        """
        if self.tuner is None:
            raise ValueError(f"{self.name} was not tuned; pass tuner=fc.PSO()")
        return self._fitted_state().learned["convergence"].copy()

    def _refuse_tuner(self, inference: str) -> None:
        """Raise if there is a tuner, for an inference that the swarm cannot score."""
        if self.tuner is not None:
            raise ValueError(
                f"a tuner cannot tune inference={inference!r}; leave out one or the other"
            )

    def _tuned_sets(
        self,
        series: Floats,
        observed: Flags | None,
        labels: Ints,
        actuals: Floats,
        kind: int,
        weighting: int = groups.CHEN,
        same_day: bool = False,
    ) -> Learned:
        """The `sets` of `series` and, if a tuner has moved them, its `convergence`.

        `observed` is shaped like `series`, and `actuals` is y at the same times. `swarm.Problem`
        describes `labels`, `kind` and `weighting`.
        """
        if self.tuner is None:
            return {"sets": self._sets(series, observed)}
        values = only(series, observed)
        sample = partitions.Sample.of(values)
        cuts = partitions.cut_points(values, sample, self._scheme())
        by_members = partitions.centred_on_members(self.partition)

        order = self._reach()
        times = series.shape[1]
        flags = np.ones(series.shape, bool) if observed is None else observed
        known = _times_known(flags[0], order, self.tuner.holdout)
        if known < times:
            learned_from = partitions.Sample.of(series[:, :known][flags[:, :known]])
            first_scored = known
        else:
            learned_from = sample
            first_scored = 0 if same_day else order
        is_scored = flags[0].copy()
        is_scored[:first_scored] = False

        problem = swarm.Problem(
            kind=kind,
            series=series,
            labels=labels,
            observed=flags[:0] if observed is None else observed,
            ordered=learned_from.ordered,
            totals=learned_from.totals,
            by_members=by_members,
            order=order,
            weighting=weighting,
            known=known,
            first_scored=first_scored,
            delay=0 if same_day else 1,
            targets=mean_reading(series, observed) if same_day else series[0].copy(),
            error_weights=_error_weights(self.tuner.metric, actuals, is_scored),
            squared=self.tuner.metric == "rmse",
        )
        cuts, convergence = self.tuner._search(problem, cuts)
        return {"sets": sample.sets(cuts, by_members), "convergence": convergence}


def mean_reading(factors: Floats, observed: Flags | None) -> Floats:
    """The mean at each time of the target and of the other factors that were observed."""
    if observed is None:
        return factors.mean(axis=0)
    counted = observed.copy()
    counted[0] = True
    return factors.mean(axis=0, where=counted)


def _times_known(observed: Flags, order: int, holdout: float) -> int:
    """How many times come before the share of the observations that is held out."""
    times = np.flatnonzero(observed)
    held_out = int(np.ceil(holdout * len(times)))
    if held_out == 0:
        return len(observed)
    first_target = times[times >= order][0]
    return int(max(times[-held_out], first_target + 1))


def _error_weights(metric: str, actuals: Floats, is_scored: Flags) -> Floats:
    """What the error at each time is multiplied by. For "afer" that makes it a percentage."""
    if metric != "afer":
        return is_scored.astype(float)
    sizes = np.abs(actuals[is_scored])
    if sizes.min() < 1 / _checks.MAX_MAGNITUDE:
        raise ValueError(
            "the tuner's metric 'afer' is undefined where y is zero; use 'mae' or 'rmse'"
        )
    weights = np.zeros(len(actuals))
    weights[is_scored] = 100 / sizes
    return weights

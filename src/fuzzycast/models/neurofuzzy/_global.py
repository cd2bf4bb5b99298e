"""The global neuro-fuzzy model."""

from fuzzycast_kernels.neurofuzzy.tsk_threads import learn_rules

from ... import _checks
from ...core import (
    History,
    Lags,
    Learned,
    RuleModel,
    expand,
    input_table,
    lagged_patterns,
    observed_y,
    require_targets,
    setting,
    span_of,
)
from ...ops.internal import in_units, tsk
from ._hybrid import HybridLearner


class NeuroFuzzy(HybridLearner, RuleModel):
    """One TSK rule base learned from the whole history.

    It forecasts one step, and feeds its forecasts back for more. `update` leaves the rules alone.

    Parameters
    ----------
    lags : int or list of int
        The inputs: lags 1 to `lags`, or those listed, of the target and of each covariate.
    max_rules : int
        The most rules there may be.
    epochs : int
        Rounds of least squares and a gradient step. One more least squares ends the learning.
    ridge : float
        The penalty on squared coefficients, on standardised patterns. 0 is plain least squares.
    shrinkage : float
        Draws the rules toward one shared linear model, with a penalty of
        ``ridge * (1 + shrinkage * u**4)``. u is the share of that model's error variance
        which a trial fit of the rules fails to remove.
    solver : "auto", "svd" or "cholesky"
        "auto" takes Cholesky where the ridge keeps the system well conditioned.
    rho, tau, sigma0 : float
        The clustering's thresholds: see `ops.cluster`.
    learning_rate : float
        The gradient step on the logarithm of the error.
    tolerance : float
        Learning ends before `epochs` once the mean squared training error is under this share of
        the target's variance. 0 runs every epoch.
    alias : str, optional
        The model's name in tables; by default its class name.

    Examples
    --------
    >>> fc.NeuroFuzzy().fit(fc.datasets.sunspots()).predict(3).shape
    (3,)
    """

    lags: Lags = setting(_checks.lag_list, default=8)

    def _reads_covariates(self) -> bool:
        return True

    def _admit(self, data: History) -> None:
        inputs = len(expand(self.lags)) * data.variables
        tsk.check_size(self.max_rules, inputs)
        super()._admit(data)

    def _min_length(self, h: int) -> int:
        return max(expand(self.lags)) + tsk.MIN_PATTERNS

    def _learn(self, history: History) -> Learned:
        require_targets(self, history.observed, max(expand(self.lags)), tsk.MIN_PATTERNS)
        inputs = input_table(self.lags, x_lags=self.lags, variables=history.variables)
        patterns, count, scales = lagged_patterns(history, inputs)
        rules, size = learn_rules(patterns, count, self._learning)
        return {
            **in_units(rules, size, scales)._asdict(),
            "inputs": inputs,
            "scales": scales,
            "limits": span_of(observed_y(history)),
        }

"""The online fuzzy neural network."""

from functools import cached_property

import numpy as np

from fuzzycast_kernels.neurofuzzy.gfnn import Growth
from fuzzycast_kernels.neurofuzzy.layout import LAG
from fuzzycast_kernels.numerics.columns import MEAN

from ... import _checks
from ..._checks import Floats, Ints
from ...core import (
    Explanation,
    History,
    Lags,
    Learned,
    RuleModel,
    State,
    by_row,
    expand,
    input_table,
    not_started,
    observed_y,
    only,
    require_targets,
    samples,
    setting,
    span_of,
)
from ...ops.internal import gfnn, tsk


class GFNN(RuleModel):
    """A NARX model whose rules are grown, pruned and narrowed one sample at a time.

    `update` keeps learning, at a cost that does not grow with the stream. Scales and input ranges
    stay those of the data given to `fit`.

    Parameters
    ----------
    lags, x_lags : int or list of int
        Lags 1 to n, or those listed, of the target and of each covariate. `x_lags` defaults
        to `lags`.
    max_rules : int
        The most rules there may be.
    e_max, e_min : float
        The error, in the target's standard deviations, above which the rules change. It falls from
        one to the other over the middle third of the training data.
    noise : float
        The error must also be this many times the recent mean error.
    d_max, d_min : float
        Likewise, the distance from the nearest rule, in its widths, past which a large error adds
        a rule, or at `max_rules` replaces one. Nearer than that, it narrows the nearest rule.
    penalty : float
        A change stands only if it improves the BIC on the samples kept, with the price of a
        coefficient scaled by this. With 0, any fall in the error will do.
    prune : float
        The error reduction ratio under which a rule is dropped.
    merge : float
        A new rule shares a fuzzy set whose centre is within this share of the input's range.
    shrink : float
        The factor by which widths are narrowed.
    ridge : float
        The penalty on squared coefficients, on standardised patterns.
    memory : int
        How many of the latest samples the conclusions are refitted on when the rules change.
    alias : str, optional
        The model's name in tables; by default its class name.

    Examples
    --------
    >>> fc.GFNN().fit(fc.datasets.sunspots()).predict(3).shape
    (3,)
    """

    lags: Lags = setting(_checks.lag_list, default=4)
    x_lags: Lags | None = setting(_checks.optional(_checks.lag_list), default=None)
    max_rules: int = setting(gfnn.CHECKS["max_rules"], default=gfnn.DEFAULTS.max_rules)
    e_max: float = setting(gfnn.CHECKS["e_max"], default=gfnn.DEFAULTS.e_max)
    e_min: float = setting(gfnn.CHECKS["e_min"], default=gfnn.DEFAULTS.e_min)
    noise: float = setting(gfnn.CHECKS["noise"], default=gfnn.DEFAULTS.noise)
    penalty: float = setting(gfnn.CHECKS["penalty"], default=gfnn.DEFAULTS.penalty)
    d_max: float = setting(gfnn.CHECKS["d_max"], default=gfnn.DEFAULTS.d_max)
    d_min: float = setting(gfnn.CHECKS["d_min"], default=gfnn.DEFAULTS.d_min)
    prune: float = setting(gfnn.CHECKS["prune"], default=gfnn.DEFAULTS.prune)
    merge: float = setting(gfnn.CHECKS["merge"], default=gfnn.DEFAULTS.merge)
    shrink: float = setting(gfnn.CHECKS["shrink"], default=gfnn.DEFAULTS.shrink)
    ridge: float = setting(gfnn.CHECKS["ridge"], default=gfnn.DEFAULTS.ridge)
    memory: int = setting(gfnn.CHECKS["memory"], default=gfnn.DEFAULTS.memory)

    def __post_init__(self) -> None:
        super().__post_init__()
        gfnn.check_order(self._growth)

    def rule_counts(self) -> Ints:
        """How many rules there were after each row.

        Returns
        -------
        (n,) array of int
            It is 0 until a row has all its lags.

        Examples
        --------
        >>> fc.GFNN(lags=2).fit(fc.datasets.sunspots()).rule_counts()[:3].tolist()
        [0, 0, 1]
        """
        history, learned, _ = self._fitted_state()
        moments, sizes = learned["changes"].T
        first_target = learned["inputs"][:, LAG].max()
        times = only(np.arange(history.size), history.observed)
        sample_times = times[times >= first_target]
        edges = [0, *sample_times[moments], history.size]
        return by_row(history, np.repeat([0, *sizes], np.diff(edges)), dropped=0)

    def _ignored(self) -> dict[str, str]:
        if self.max_rules > 1:
            return {}
        # A lone rule fires fully wherever it lies, so no change to it can lower the error.
        return dict.fromkeys(["penalty", "prune", "merge", "shrink"], "with max_rules=1")

    @cached_property
    def _growth(self) -> Growth:
        """The learner's settings as the kernel takes them."""
        settings = {name: getattr(self, name) for name in gfnn.CHECKS}
        return Growth(**settings)

    @property
    def _covariate_lags(self) -> Lags:
        return self.lags if self.x_lags is None else self.x_lags

    def _reads_covariates(self) -> bool:
        return True

    def _admit(self, data: History) -> None:
        if self.x_lags is not None and data.variables == 1:
            raise ValueError(f"x_lags={self.x_lags} needs covariates; pass X, or leave x_lags out")
        super()._admit(data)

    def _verify(self, history: History, learned: Learned) -> None:
        super()._verify(history, learned)
        gfnn.verify(learned, len(learned["inputs"]), self._growth)

    def _min_length(self, h: int) -> int:
        reach = max(*expand(self.lags), *expand(self._covariate_lags))
        return reach + tsk.MIN_PATTERNS

    def _learn(self, history: History) -> Learned:
        inputs = input_table(self.lags, self._covariate_lags, history.variables)
        require_targets(self, history.observed, inputs[:, LAG].max(), tsk.MIN_PATTERNS)
        X, y = samples(history.values, inputs, observed=history.observed)
        network = gfnn.start(X, y, self._growth)
        return {**network, "inputs": inputs, "limits": span_of(observed_y(history))}

    def _absorb(self, history: History, learned: Learned, count: int) -> Learned:
        X, y = _new_samples(history, learned, count)
        if len(y) == 0:
            return learned
        learned = super()._absorb(history, learned, count)
        return gfnn.absorb(learned, X, y, self._growth)

    def _explain(self, state: State, forecasts: Floats, explanation: Explanation) -> None:
        super()._explain(state, forecasts, explanation)
        changes = len(state.learned["changes"])
        explanation._add_details([f"The rule count changed {changes} times while learning."])


def _new_samples(history: History, learned: Learned, count: int) -> tuple[Floats, Floats]:
    """The samples of the observations among the last `count` values."""
    waiting = not_started(history)
    if waiting is None:
        return samples(history.values, learned["inputs"], count)

    # What stands in for a late covariate changes when it starts, but its mean in `fit` does not.
    values = np.where(waiting, np.nan, history.values)
    X, y = samples(values, learned["inputs"], count, history.observed)
    input_means = learned["scales"][MEAN, :-1]
    return np.where(np.isnan(X), input_means, X), y

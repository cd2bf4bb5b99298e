"""Learning TSK rules by expectation maximisation."""

import numpy as np
from numpy.typing import ArrayLike

from fuzzycast_kernels.neurofuzzy import em

from .. import _checks
from .._checks import Floats
from ._rules import RuleBase, in_units, rule_base
from ._tsk import CHECKS, check_size, standardised

# The defaults, here and in `ConstructiveFuzzy`.
MIN_WEIGHT = 0.025
MAX_RULES = 8
GROWTH = "bic"

_GROWERS = {"bic": em.grow_by_bic, "coverage": em.grow_by_coverage}

check_growth = _checks.one_of(*_GROWERS)
check_weight = _checks.real(0, 1)
check_max_rules = CHECKS["max_rules"]


def fit_em(
    X: ArrayLike,
    y: ArrayLike,
    *,
    min_weight: float = MIN_WEIGHT,
    max_rules: int = MAX_RULES,
    seed: int = 0,
    growth: str = GROWTH,
) -> tuple[RuleBase, Floats]:
    """Learn rules for y = f(X) by EM, adding and pruning rules.

    Parameters
    ----------
    X : (n, inputs) array
        The inputs, with a row for each sample.
    y : (n,) array
        The target of each sample.
    min_weight : float
        The share of the samples under which a rule is pruned.
    max_rules : int
        Growth ends at this many rules.
    seed : int
        Picks the samples on which rules start.
    growth : "bic" or "coverage"
        "bic" starts with one rule, and keeps another only if the BIC improves and every rule holds
        two samples a coefficient. "coverage" is the paper's way: it starts with two rules, and adds
        one while any sample is far from them all, until pruning undoes the gain.

    Returns
    -------
    rules : RuleBase
        The rules, in the data's units.
    likelihoods : array
        The joint log-likelihood of the standardised samples at each EM step of the final rules.

    References
    ----------
    Luna, Soares and Ballini, "A Constructive-Fuzzy System Modeling for Time Series Forecasting".

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(300, 3))
    >>> y = np.sin(X[:, 1])
    >>> rules, *_ = fc.ops.fit_em(X, y)
    >>> rules.predict(X).shape
    (300,)
    """
    min_weight = check_weight("min_weight", min_weight)
    max_rules = check_max_rules("max_rules", max_rules)
    grow = _GROWERS[check_growth("growth", growth)]
    rng = np.random.default_rng(_checks.seed("seed", seed))
    patterns, count, scales = standardised(X, y)
    check_size(max_rules, inputs=len(patterns) - 1)

    draws = rng.random((max_rules, em.ATTEMPTS, em.FIRST_RULES))
    rules, size, trace = grow(patterns, count, min_weight, draws)
    likelihoods = trace[~np.isnan(trace)]
    return rule_base(in_units(rules, size, scales), scales), likelihoods

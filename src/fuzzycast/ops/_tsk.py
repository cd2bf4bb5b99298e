"""Learning TSK rules from samples."""

from numpy.typing import ArrayLike

from fuzzycast_kernels.neurofuzzy import clustering, tsk, tsk_threads
from fuzzycast_kernels.numerics.columns import to_patterns

from .. import _checks
from .._checks import Floats
from ._lstsq import SOLVERS, check_solver
from ._rules import RuleBase, in_units, rule_base

MIN_PATTERNS = tsk.MIN_PATTERNS

DEFAULTS = tsk.Learning(
    max_rules=4,
    epochs=3,
    solver=tsk.AUTO,
    ridge=0.01,
    shrinkage=1000.0,
    rho=0.2,
    tau=1.0,
    sigma0=0.75,
    learning_rate=1.0,
    tolerance=0.0,
)
CHECKS = {
    "max_rules": _checks.whole(1, _checks.MAX_RULES),
    "epochs": _checks.whole(0, 10_000),
    "solver": _checks.one_of(*SOLVERS),
    "ridge": _checks.real(0, 1e12),
    "shrinkage": _checks.real(0, 1e12),
    "rho": _checks.real(0, 1, strict=True),
    "tau": _checks.real(0),
    "sigma0": _checks.real(1e-6, 1e6),
    "learning_rate": _checks.real(0, 1e6),
    "tolerance": _checks.real(0, 1),
}


def learning(**settings: object) -> tsk.Learning:
    """The kernel's settings: the given ones, checked, and the defaults for the rest."""
    checked = _checks.settings(settings, CHECKS)
    solver = checked.pop("solver", "auto")
    ridge = checked.get("ridge", DEFAULTS.ridge)
    check_solver(solver, ridge)
    return DEFAULTS._replace(**checked, solver=SOLVERS.index(solver))


def check_size(rules: int, inputs: int) -> None:
    """Refuse a rule base whose least-squares system would be too large."""
    coefficients = rules * (inputs + 1)
    if coefficients > _checks.MAX_COEFFICIENTS:
        raise ValueError(
            f"max_rules={rules} on {inputs} inputs makes {coefficients:,} coefficients, past "
            f"the limit of {_checks.MAX_COEFFICIENTS:,}; use fewer rules or fewer lags"
        )


def standardised(X: ArrayLike, y: ArrayLike) -> tuple[Floats, int, Floats]:
    """Checked samples as (patterns, count, scales)."""
    y = _checks.vector("y", y)
    X = _checks.matrix("X", X, len(y))
    patterns, scales = to_patterns(X, y)
    return patterns, len(y), scales


def cluster(
    X: ArrayLike,
    y: ArrayLike,
    *,
    rho: float = DEFAULTS.rho,
    tau: float = DEFAULTS.tau,
    sigma0: float = DEFAULTS.sigma0,
    max_rules: int = DEFAULTS.max_rules,
) -> RuleBase:
    """Self-constructing clustering: one rule a cluster, concluding the cluster's mean target.

    In one pass over standardised samples, each joins the most similar cluster whose similarity is
    at least ``rho ** inputs`` and whose mean target is within `tau`. Failing that it starts a
    cluster or, at `max_rules`, joins the nearest. A width is the members' deviation plus `sigma0`.

    Parameters
    ----------
    X : (n, m) array
        The inputs, with a row for each sample.
    y : (n,) array
        The target of each sample.
    rho, tau, sigma0 : float
        The thresholds and the least width, as above.
    max_rules : int
        The most clusters there may be.

    Returns
    -------
    RuleBase
        The rules, in the data's units.

    References
    ----------
    Lee and Ouyang, "A neuro-fuzzy system modeling with self-constructing rule generation and
    hybrid SVD-based learning".

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(300, 3))
    >>> y = np.sin(X[:, 1])
    >>> fc.ops.cluster(X, y, max_rules=2).centers.shape
    (2, 3)
    """
    given = learning(rho=rho, tau=tau, sigma0=sigma0, max_rules=max_rules)
    patterns, count, scales = standardised(X, y)
    rules, size = clustering.cluster_patterns(
        patterns, count, given.rho, given.tau, given.sigma0, given.max_rules
    )
    return rule_base(in_units(rules, size, scales), scales)


def fit_tsk(X: ArrayLike, y: ArrayLike, **settings: object) -> RuleBase:
    """Learn rules for y = f(X): `cluster`, then least squares and gradient steps in turn.

    Parameters
    ----------
    X : (n, m) array
        The inputs, with a row for each sample.
    y : (n,) array
        The target of each sample.
    **settings
        `max_rules`, `epochs`, `ridge`, `shrinkage`, `solver`, `rho`, `tau`, `sigma0`,
        `learning_rate` and `tolerance`. `NeuroFuzzy` describes each, and has the same defaults.

    Returns
    -------
    RuleBase
        The rules, in the data's units.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(300, 3))
    >>> y = np.sin(X[:, 1])
    >>> fc.ops.fit_tsk(X, y, max_rules=3).predict(X).shape
    (300,)
    """
    given = learning(**settings)
    patterns, count, scales = standardised(X, y)
    check_size(given.max_rules, inputs=len(patterns) - 1)
    rules, size = tsk_threads.learn_rules(patterns, count, given)
    return rule_base(in_units(rules, size, scales), scales)


def tsk_gradients(X: ArrayLike, y: ArrayLike, rules: RuleBase) -> tuple[float, Floats, Floats]:
    """The rules' mean squared error, and its gradients by their centres and by their widths.

    Parameters
    ----------
    X : (n, m) array
        The inputs, with a row for each sample.
    y : (n,) array
        The target of each sample.
    rules : RuleBase
        The rules to judge.

    Returns
    -------
    tuple
        The error, and two (rules, m) arrays.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(300, 3))
    >>> y = np.sin(X[:, 1])
    >>> _, by_center, by_width = fc.ops.tsk_gradients(X, y, fc.ops.cluster(X, y, max_rules=2))
    >>> by_center.shape
    (2, 3)
    """
    if not isinstance(rules, RuleBase):
        raise ValueError(f"rules must be a RuleBase, got {type(rules).__name__}")
    y = _checks.vector("y", y, scan=False)
    X = _checks.matrix("X", X, len(y), scan=False)
    rules._check_columns(X)
    check_size(*rules.centers.shape)

    error, gradients, squares = tsk_threads.sample_gradients(X, y, rules._arrays())
    if not squares < _checks.MAX_MAGNITUDE:  # a smaller sum can hold no unworkable value
        _checks.finite("y", y)
        _checks.finite("X", X)
    return error, gradients[tsk.BY_CENTER], gradients[tsk.BY_WIDTH]

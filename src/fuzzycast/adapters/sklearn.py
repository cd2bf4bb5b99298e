"""The three TSK learners as scikit-learn regressors on plain (X, y).

Each has `rules_`, a `RuleBase`, once fitted. Settings are those of the forecaster of the same name.
"""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from .. import _checks, ops
from .._checks import Floats
from ..ops.internal import em as _em
from ..ops.internal import gfnn as _gfnn
from ..ops.internal import stored_rule_base
from ..ops.internal import tsk as _tsk

__all__ = ["ConstructiveFuzzyRegressor", "GFNNRegressor", "NeuroFuzzyRegressor"]

_SETTLED = 100  # samples from which a stream's scales are trusted


class _RuleRegressor(RegressorMixin, BaseEstimator):
    """What the regressors share: checking samples, and predicting from the fitted rules."""

    def _samples(self, X: ArrayLike, y: ArrayLike, reset: bool = True) -> tuple[Floats, Floats]:
        X, y = validate_data(self, X, y, reset=reset, y_numeric=True)
        return _checks.matrix("X", X), _checks.vector("y", y)

    def _keep(self, rules: ops.RuleBase) -> Self:
        """Hold the rules, with their inputs named after the columns of X if those had names."""
        inputs = getattr(self, "feature_names_in_", rules.inputs)
        self.rules_ = rules._named(inputs, "y")
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The rules' output for each sample.

        Parameters
        ----------
        X : (n, m) array or frame
            With the columns that `fit` was given.

        Returns
        -------
        (n,) array
            The mean of the rules' conclusions, weighted by their strengths.

        Examples
        --------
        >>> from fuzzycast.adapters.sklearn import NeuroFuzzyRegressor
        >>> X = np.arange(100.0)[:, None]
        >>> NeuroFuzzyRegressor().fit(X, 2 * X[:, 0]).predict([[10]]).round().tolist()
        [20.0]
        """
        check_is_fitted(self)
        return self.rules_.predict(validate_data(self, X, reset=False))


class NeuroFuzzyRegressor(_RuleRegressor):
    """Self-constructing clustering and hybrid learning: the nearest thing here to ANFIS.

    Parameters
    ----------
    max_rules, epochs, ridge, shrinkage, solver, rho, tau, sigma0, learning_rate, tolerance
        As for `fc.NeuroFuzzy`.

    Attributes
    ----------
    rules_ : RuleBase
        The rules, once fitted.

    Examples
    --------
    >>> from fuzzycast.adapters.sklearn import NeuroFuzzyRegressor
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 2))
    >>> y = np.abs(X[:, 0]) + X[:, 1]
    >>> NeuroFuzzyRegressor(max_rules=4).fit(X, y).score(X, y) > 0.9
    True
    """

    def __init__(
        self,
        *,
        max_rules: int = _tsk.DEFAULTS.max_rules,
        epochs: int = _tsk.DEFAULTS.epochs,
        ridge: float = _tsk.DEFAULTS.ridge,
        shrinkage: float = _tsk.DEFAULTS.shrinkage,
        solver: str = "auto",
        rho: float = _tsk.DEFAULTS.rho,
        tau: float = _tsk.DEFAULTS.tau,
        sigma0: float = _tsk.DEFAULTS.sigma0,
        learning_rate: float = _tsk.DEFAULTS.learning_rate,
        tolerance: float = _tsk.DEFAULTS.tolerance,
    ) -> None:
        self.max_rules = max_rules
        self.epochs = epochs
        self.ridge = ridge
        self.shrinkage = shrinkage
        self.solver = solver
        self.rho = rho
        self.tau = tau
        self.sigma0 = sigma0
        self.learning_rate = learning_rate
        self.tolerance = tolerance

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn the rules, in place of any earlier ones.

        Parameters
        ----------
        X : (n, m) array or frame
            The inputs. A frame's columns give the rules their names.
        y : (n,) array
            The target of each sample.

        Returns
        -------
        NeuroFuzzyRegressor
            The regressor itself.

        Examples
        --------
        >>> from fuzzycast.adapters.sklearn import NeuroFuzzyRegressor
        >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 2))
        >>> NeuroFuzzyRegressor().fit(X, X[:, 0]).rules_.inputs
        ('x1', 'x2')
        """
        X, y = self._samples(X, y)
        return self._keep(ops.fit_tsk(X, y, **self.get_params()))


class ConstructiveFuzzyRegressor(_RuleRegressor):
    """EM with rules added and pruned.

    Parameters
    ----------
    min_weight, max_rules, seed, growth
        As for `fc.ops.fit_em`.

    Attributes
    ----------
    rules_ : RuleBase
        The rules, once fitted.

    Examples
    --------
    >>> from fuzzycast.adapters.sklearn import ConstructiveFuzzyRegressor
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 2))
    >>> y = np.abs(X[:, 0]) + X[:, 1]
    >>> ConstructiveFuzzyRegressor(max_rules=4).fit(X, y).score(X, y) > 0.9
    True
    """

    def __init__(
        self,
        *,
        min_weight: float = _em.MIN_WEIGHT,
        max_rules: int = _em.MAX_RULES,
        seed: int = 0,
        growth: str = _em.GROWTH,
    ) -> None:
        self.min_weight = min_weight
        self.max_rules = max_rules
        self.seed = seed
        self.growth = growth

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn the rules, in place of any earlier ones.

        Parameters
        ----------
        X : (n, m) array or frame
            The inputs. A frame's columns give the rules their names.
        y : (n,) array
            The target of each sample.

        Returns
        -------
        ConstructiveFuzzyRegressor
            The regressor itself.

        Examples
        --------
        >>> from fuzzycast.adapters.sklearn import ConstructiveFuzzyRegressor
        >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 2))
        >>> ConstructiveFuzzyRegressor().fit(X, X[:, 0]).rules_.inputs
        ('x1', 'x2')
        """
        X, y = self._samples(X, y)
        rules, _ = ops.fit_em(X, y, **self.get_params())
        return self._keep(rules)


class GFNNRegressor(_RuleRegressor):
    """The one-pass fuzzy neural network. `partial_fit` goes on learning.

    Parameters
    ----------
    max_rules, e_max, e_min, noise, penalty, d_max, d_min, prune, merge, shrink, ridge, memory
        As for `fc.GFNN`.

    Attributes
    ----------
    rules_ : RuleBase
        The rules, once fitted.

    Examples
    --------
    >>> from fuzzycast.adapters.sklearn import GFNNRegressor
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 2))
    >>> y = np.abs(X[:, 0]) + X[:, 1]
    >>> GFNNRegressor(max_rules=4).fit(X, y).score(X, y) > 0.9
    True
    """

    def __init__(
        self,
        *,
        max_rules: int = _gfnn.DEFAULTS.max_rules,
        e_max: float = _gfnn.DEFAULTS.e_max,
        e_min: float = _gfnn.DEFAULTS.e_min,
        noise: float = _gfnn.DEFAULTS.noise,
        penalty: float = _gfnn.DEFAULTS.penalty,
        d_max: float = _gfnn.DEFAULTS.d_max,
        d_min: float = _gfnn.DEFAULTS.d_min,
        prune: float = _gfnn.DEFAULTS.prune,
        merge: float = _gfnn.DEFAULTS.merge,
        shrink: float = _gfnn.DEFAULTS.shrink,
        ridge: float = _gfnn.DEFAULTS.ridge,
        memory: int = _gfnn.DEFAULTS.memory,
    ) -> None:
        self.max_rules = max_rules
        self.e_max = e_max
        self.e_min = e_min
        self.noise = noise
        self.penalty = penalty
        self.d_max = d_max
        self.d_min = d_min
        self.prune = prune
        self.merge = merge
        self.shrink = shrink
        self.ridge = ridge
        self.memory = memory

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn the rules, in place of any earlier ones.

        Parameters
        ----------
        X : (n, m) array or frame
            The inputs. A frame's columns give the rules their names.
        y : (n,) array
            The target of each sample.

        Returns
        -------
        GFNNRegressor
            The regressor itself.

        Examples
        --------
        >>> from fuzzycast.adapters.sklearn import GFNNRegressor
        >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 2))
        >>> GFNNRegressor().fit(X, X[:, 0]).rules_.inputs
        ('x1', 'x2')
        """
        X, y = self._samples(X, y)
        return self._start(X, y)

    def partial_fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn from more samples. Until there are 100, it starts over to find better scales.

        Parameters
        ----------
        X : (n, m) array or frame
            The inputs of the new samples.
        y : (n,) array
            Their targets.

        Returns
        -------
        GFNNRegressor
            The regressor itself.

        Examples
        --------
        >>> from fuzzycast.adapters.sklearn import GFNNRegressor
        >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 2))
        >>> y = np.abs(X[:, 0]) + X[:, 1]
        >>> regressor = GFNNRegressor().fit(X[:200], y[:200])
        >>> regressor.partial_fit(X[200:], y[200:]).predict(X).shape
        (300,)
        """
        if not hasattr(self, "rules_"):
            return self.fit(X, y)
        X, y = self._samples(X, y, reset=False)
        if self._early is not None:
            early_X, early_y = self._early
            return self._start(np.vstack([early_X, X]), np.append(early_y, y))
        room_for_rules = len(self._network["raw_priors"])
        if self.max_rules != room_for_rules:
            raise ValueError("max_rules has changed since fit; call fit again")
        growth = _gfnn.growth(**self.get_params())
        return self._hold(_gfnn.absorb(self._network, X, y, growth))

    def _start(self, X: Floats, y: Floats) -> Self:
        """Learn from nothing. Samples too few to settle the scales are kept, to start over on."""
        growth = _gfnn.growth(**self.get_params())
        network = _gfnn.start(X, y, growth)
        self._early = (X.copy(), y.copy()) if len(y) < _SETTLED else None
        return self._hold(network)

    def _hold(self, network: _gfnn.Arrays) -> Self:
        self._network = network
        return self._keep(stored_rule_base(network))

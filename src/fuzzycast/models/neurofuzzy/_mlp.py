"""The network ensemble."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fuzzycast_kernels.neurofuzzy import mlp
from fuzzycast_kernels.neurofuzzy.recurrence import guard_all

from ... import _checks
from ..._checks import Floats, Ints
from ...core import (
    Explanation,
    History,
    LaggedModel,
    Learned,
    Model,
    State,
    input_table,
    observed_y,
    require_targets,
    samples,
    setting,
    span_of,
)
from ...ops.internal import networks

_MOST_LAGS = 1000
_MOST_NETWORKS = 100
_NETWORKS_OF_ONE_SIZE = 5  # as many as the default ensemble has
_PATIENCE = 50
_FEWEST_SAMPLES = 5  # so that the default holdout is at least one


class NetworkLearner(Model):
    """The settings of batch back-propagation with momentum."""

    epochs: int = setting(_checks.whole(0, 1_000_000), default=1000)
    patience: int = setting(_checks.whole(1), default=_PATIENCE)
    holdout: float = setting(_checks.real(0, 0.9), default=0.2)
    learning_rate: float = setting(_checks.real(0, 100, strict=True), default=0.5)
    momentum: float = setting(_checks.real(0, 0.999), default=0.6)
    seed: int = setting(_checks.seed, default=0)

    def _ignored(self) -> dict[str, str]:
        idle = []
        # In a run longer than the default patience, a large one counts: it turns stopping off.
        if self.epochs <= min(self.patience, _PATIENCE):
            idle.append("patience")
        if self.epochs <= 1:  # the first step has none before it to carry on
            idle.append("momentum")
        if self.epochs == 0:  # an untrained network gives the mean, whatever its hidden weights
            idle += ["holdout", "learning_rate", "seed"]
        return super()._ignored() | dict.fromkeys(idle, f"with epochs={self.epochs}")

    def _train(self, X: Floats, y: Floats, shapes: Ints) -> Learned:
        """Train a network for each (inputs, hidden) row of `shapes`."""
        schedule = mlp.Schedule(self.epochs, self.patience, self.learning_rate, self.momentum)
        return networks.train(X, y, shapes, schedule, self.holdout, self.seed)


def _check_sizes(name: str, value: Any) -> tuple[int, ...]:
    """How many lags each network sees."""
    if not _checks.is_list(value):
        value = [value] * _NETWORKS_OF_ONE_SIZE
    check_size = _checks.whole(1, _MOST_LAGS)
    sizes = tuple(check_size(name, size) for size in value)
    if not 1 <= len(sizes) <= _MOST_NETWORKS:
        raise ValueError(f"{name} must list 1 to {_MOST_NETWORKS} networks, got {len(sizes)}")
    return sizes


class MLPEnsemble(NetworkLearner, LaggedModel):
    """The mean of small networks on different numbers of lags, fed its own forecasts.

    Each has one tanh layer, with one unit more than it has lags. `update` does not train.

    Parameters
    ----------
    lags : list of int, or int
        How many lags each network sees. One number makes five networks of that size.
    epochs : int
        The most passes of batch back-propagation.
    patience : int
        Stop after this many passes without a better held-out error, and keep the best weights.
    holdout : float
        The share of the newest patterns that is held out. With 0 the training error decides.
    learning_rate : float
        The size of a gradient step. It is halved whenever the training error rises.
    momentum : float
        The share of the last step that is added to the next.
    seed : int
        Picks the first weights.
    alias : str, optional
        The model's name in tables; by default its class name.

    References
    ----------
    Singh, "Applications of Soft Computing in Time Series Forecasting", chapter 7.

    Examples
    --------
    >>> fc.MLPEnsemble().fit(fc.datasets.sunspots()).predict(3).shape
    (3,)
    """

    lags: int | Sequence[int] = setting(_check_sizes, default=(5, 6, 7, 8, 9))

    def _min_length(self, h: int) -> int:
        return int(np.max(self.lags)) + _FEWEST_SAMPLES

    def _learn(self, history: History) -> Learned:
        lags = np.array(self.lags, np.int64)
        hidden = lags + 1
        inputs = input_table(int(lags.max()))
        require_targets(self, history.observed, len(inputs), _FEWEST_SAMPLES)
        X, y = samples(history.values, inputs, observed=history.observed)
        trained = self._train(X, y, shapes=np.column_stack([lags, hidden]))
        return {**trained, "inputs": inputs, "limits": span_of(observed_y(history))}

    def _forecast(self, history: History, learned: Learned, h: int) -> Floats:
        forecasts = networks.forecast(history.buffer, history.stop, learned, h)
        guard_all(forecasts, learned["limits"], history.size)
        return forecasts

    def _verify(self, history: History, learned: Learned) -> None:
        super()._verify(history, learned)
        most_lags = len(learned["inputs"])
        networks.verify(learned, most_lags)
        _checks.indices("inputs", np.array(most_lags), 1, history.size)

    def _outputs(self, X: Floats, learned: Learned) -> Floats:
        return networks.outputs(X, learned).mean(axis=0)

    def _explain(self, state: State, forecasts: Floats, explanation: Explanation) -> None:
        super()._explain(state, forecasts, explanation)
        query = np.atleast_2d(np.asarray(explanation.query))
        outputs = networks.outputs(query, state.learned).ravel()
        explanation.notes.append("It has no rules. The forecast is the mean of these networks:")
        for k, output in enumerate(outputs):
            lags, hidden = state.learned["shapes"][k]
            epochs = state.learned["epochs"][k]
            network = f"{lags} lags, {hidden} hidden units, best after {epochs} epochs"
            explanation.notes.append(f"  {network}: {explanation._rounded(output)}")

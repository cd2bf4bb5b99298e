"""The fuzzy time series model with a network in place of rule groups."""

import numpy as np

from fuzzycast_kernels.fts.partitions import CENTER

from ... import _checks
from ..._checks import Floats
from ..._digits import number
from ...core import (
    History,
    Learned,
    State,
    input_table,
    observed_y,
    only,
    samples,
    setting,
    span_of,
)
from ...ops.internal import networks, partitions
from ..neurofuzzy import NetworkLearner
from ._fuzzy_sets import MAX_ORDER, FuzzySetModel


class NeuralFTS(NetworkLearner, FuzzySetModel):
    """A network from the centres of the last `order` fuzzy sets to the next value.

    It has ``order - 1`` hidden units. Forecasts are fuzzified and fed back.

    Parameters
    ----------
    order : int
        How many past values the network sees.
    partition, n_intervals, bounds, som_epochs, som_rate, som_radius, som_start, difference
        As for `FuzzyTimeSeries`.
    epochs, patience, holdout, learning_rate, momentum, seed
        As for `MLPEnsemble`.
    alias : str, optional
        The model's name in tables; by default its class name.

    References
    ----------
    Singh, "Applications of Soft Computing in Time Series Forecasting", chapter 4.

    Examples
    --------
    >>> fc.NeuralFTS().fit(fc.datasets.sunspots()).predict(3).shape
    (3,)
    """

    partition: str = setting(partitions.check_method, default="repartition")
    order: int = setting(_checks.whole(1, MAX_ORDER), default=5)

    def _reach(self) -> int:
        return self.order

    def _verify(self, history: History, learned: Learned) -> None:
        super()._verify(history, learned)
        networks.verify(learned, self.order)

    def _inputs(self, series: Floats, sets: Floats) -> Floats:
        """The centres of the `order` sets before each time, newest first."""
        centers = sets[CENTER][partitions.labels_of(series, sets)]
        X, _ = samples(centers, input_table(self.order))
        return X

    def _learn(self, history: History) -> Learned:
        series = self._series(history)
        observed = self._observed(history)
        sets = self._sets(series, observed)
        is_target = None if observed is None else observed[0, self.order :]
        X = only(self._inputs(series, sets), is_target)
        y = only(series[0, self.order :], is_target)
        hidden = max(self.order - 1, 1)
        trained = self._train(X, y, shapes=np.array([(self.order, hidden)]))
        return {**trained, "sets": sets, "limits": span_of(observed_y(history))}

    def _continue(self, recent: Floats, learned: Learned, h: int) -> Floats:
        return networks.forecast(recent, self.order, learned, h, learned["sets"])

    def _values(self, series: Floats, learned: Learned) -> Floats:
        X = self._inputs(series, learned["sets"])
        return networks.outputs(X, learned)[0]

    def _describe(self, state: State, recent: Floats, h: int) -> list[str]:
        forecasts = self._continue(recent, state.learned, h)
        path = np.append(recent[0], forecasts[:-1])
        sets = self.intervals()
        notes = ["A network maps the centres of these sets, oldest first, to the next value:"]
        for j in sets.fuzzify(path[-self.order :]):
            center = number(sets.centers[j], spread=sets.highs[j] - sets.lows[j])
            notes.append(f"  {sets.describe(j)}, centre {center}")
        return notes

"""What the fuzzy time series models share: a partition, and optional differencing."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from fuzzycast_kernels.fts.partitions import ROWS, TIE
from fuzzycast_kernels.neurofuzzy.recurrence import guard_all

from ... import _checks
from ..._checks import Flags, Floats
from ..._digits import number
from ...core import (
    Explanation,
    History,
    Learned,
    Model,
    State,
    observed_changes,
    observed_values,
    observed_y,
    only,
    require_targets,
    setting,
    widened,
)
from ...ops import Partition
from ...ops.internal import partitions

MAX_ORDER = 1000
_FEWEST_TARGETS = 2  # to learn from, after the first state

_SOM = partitions.DEFAULT_SOM
_SOM_CHECKS = partitions.SOM_CHECKS


class FuzzySetModel(Model):
    """A model of the fuzzy sets that a series, or its changes, pass through.

    Subclasses see only the `_series`: this class takes differences and adds them up again. They
    must learn `sets`, the target's partition, and `limits`, its range.
    """

    partition: str = setting(partitions.check_method, default="equal")
    n_intervals: int | Sequence[int] | None = setting(partitions.check_count, default=None)
    bounds: tuple[float, float] | None = setting(partitions.check_bounds, default=None)
    som_epochs: int = setting(_SOM_CHECKS["som_epochs"], default=_SOM.som_epochs)
    som_rate: float = setting(_SOM_CHECKS["som_rate"], default=_SOM.som_rate)
    som_radius: int = setting(_SOM_CHECKS["som_radius"], default=_SOM.som_radius)
    som_start: float | None = setting(_SOM_CHECKS["som_start"], default=_SOM.som_start)
    difference: bool = setting(_checks.flag, default=False)

    def intervals(self) -> Partition:
        """The target's fitted partition; of its differences, if those are modelled.

        Returns
        -------
        Partition
            A copy, as from `ops.partition`.

        Examples
        --------
        >>> model = fc.FuzzyTimeSeries(n_intervals=2).fit([1, 9, 1, 2, 9])
        >>> model.intervals().highs.tolist()
        [5.0, 9.0]
        """
        return Partition(*self._fitted_state().learned["sets"].copy())

    @abstractmethod
    def _reach(self) -> int:
        """How many values of the series make a state."""

    @abstractmethod
    def _continue(self, recent: Floats, learned: Learned, h: int) -> Floats:
        """Forecasts of the series from its last state."""

    @abstractmethod
    def _values(self, series: Floats, learned: Learned) -> Floats:
        """The series' one-step values from time `_reach` on."""

    @abstractmethod
    def _describe(self, state: State, recent: Floats, h: int) -> list[str]:
        """Lines that say how step `h` follows from the last state."""

    def _ignored(self) -> dict[str, str]:
        unread = partitions.unread_settings(self.partition)
        return super()._ignored() | dict.fromkeys(unread, f"with partition={self.partition!r}")

    def _keeps_empty(self) -> bool:
        """Whether the model has a use for equal intervals that hold no value."""
        return False

    def _skipped(self) -> int:
        """How many values at the start of the history have no counterpart in the series."""
        return 1 if self.difference else 0

    def _min_length(self, h: int) -> int:
        return self._skipped() + self._reach() + _FEWEST_TARGETS

    def _factors(self, history: History) -> Floats:
        """The variables that are read: (factors, times)."""
        return history.values if self._reads_covariates() else history.values[:1]

    def _series(self, history: History, count: int | None = None) -> Floats:
        """What is modelled, or its last `count` values: (factors, times)."""
        values = self._factors(history)
        if count is not None:
            values = values[:, -(count + self._skipped()) :]
        if self.difference:
            return np.diff(values)
        return np.ascontiguousarray(values)

    def _observed(self, history: History) -> Flags | None:
        """Where `_series` was observed, or None if everywhere. It refuses too few targets."""
        observed = observed_changes(observed_values(history), self._skipped())
        if observed is None:
            return None
        require_targets(self, observed[0], self._reach(), _FEWEST_TARGETS, self._skipped())
        return observed if self._reads_covariates() else observed[:1]

    def _scheme(self, factor: int = 0) -> partitions.Scheme:
        """How the settings partition a factor. The target is factor 0."""
        count = self.n_intervals
        if isinstance(count, Sequence):
            count = count[min(factor, len(count) - 1)]
        return partitions.Scheme(
            method=self.partition,
            n_intervals=count,
            bounds=self.bounds if factor == 0 else None,
            som=partitions.Som(self.som_epochs, self.som_rate, self.som_radius, self.som_start),
            keeps_empty=self._keeps_empty(),
        )

    def _sets(self, values: Floats, observed: Flags | None, factor: int = 0) -> Floats:
        """The partition matrix that the settings give for a factor's observed `values`."""
        if observed is not None and not observed.any():  # a covariate that has yet to start
            return partitions.fit_sets(values, self._scheme(factor))
        return partitions.fit_sets(only(values, observed), self._scheme(factor))

    def _verify(self, history: History, learned: Learned) -> None:
        _checks.layout(learned, limits=(2,))
        of_covariates = [name for name in learned if name.startswith("sets") and name != "sets"]
        for name in ["sets", *of_covariates]:
            size = max(learned[name].shape[-1], 1)  # so that an empty partition fails
            _checks.layout(learned, np.float64, **{name: (ROWS, size)})

    def _absorb(self, history: History, learned: Learned, count: int) -> Learned:
        return {**learned, "limits": widened(learned["limits"], observed_y(history, count))}

    def _forecast(self, history: History, learned: Learned, h: int) -> Floats:
        recent = self._series(history, self._reach())
        forecasts = self._continue(recent, learned, h)
        if self.difference:
            forecasts = history.y[-1] + np.cumsum(forecasts)
        guard_all(forecasts, learned["limits"], history.size)
        return forecasts

    def _in_sample(self, history: History, learned: Learned) -> Floats:
        values = self._values(self._series(history), learned)
        first = history.size - len(values)
        if self.difference:
            values = values + history.y[first - 1 : -1]
        return np.append(np.full(first, np.nan), values)

    def _explain(self, state: State, forecasts: Floats, explanation: Explanation) -> None:
        recent = self._series(state.history, self._reach())
        names = state.names[: len(recent)]
        lags = range(1, self._reach() + 1)
        explanation.lags = [(name, lag) for lag in lags for name in names]
        explanation.intervals = self.intervals()
        if self.difference:
            explanation.notes.append("The sets describe changes from one value to the next.")
        explanation.notes += _stray_notes(recent[0], explanation.intervals)
        explanation.notes += self._describe(state, recent, len(forecasts))


def _stray_notes(values: Floats, sets: Partition) -> list[str]:
    """A line for each value that lies outside the interval of its set."""
    notes = []
    for value, j in zip(values, sets.fuzzify(values), strict=True):
        slack = TIE * abs(value)
        if not sets.lows[j] - slack <= value <= sets.highs[j] + slack:
            shown = number(value, spread=max(sets.lows[j] - value, value - sets.highs[j]))
            notes.append(
                f"Fallback: {shown} lies in no interval; the nearest is {sets.describe(j)}."
            )
    return notes

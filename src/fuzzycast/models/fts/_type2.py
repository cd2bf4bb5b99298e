"""The Type-2 fuzzy time series model."""

import numpy as np

from fuzzycast_kernels.fts import swarm, type2

from ... import _checks
from ..._checks import Floats, Ints
from ..._notices import warn
from ...core import (
    History,
    Learned,
    State,
    not_started,
    observed_values,
    observed_y,
    only,
    setting,
    span_of,
)
from ...ops.internal import partitions
from . import _huarng_yu, _outcomes
from ._tunable import TunableModel, mean_reading

_FOREIGN_RANGE = 10  # a universe this many times the target's range suggests other units


class Type2FTS(TunableModel):
    """First-order rule groups of several readings of one quantity, joined by an operator.

    The covariates must be in the target's units, such as the open, high and low beside the close:
    one partition serves all. Step s is forecast from the groups s steps apart.

    Parameters
    ----------
    inference : "singh" or "huarng_yu"
        With "singh" each factor has groups of its own. With "huarng_yu" all factors look up the
        target's groups, and the value is the mean of the centres of their union and intersection.
        That keeps the empty ones among equal intervals, and takes no `operator` or `tuner`.
    operator : "union" or "intersection"
        Keep the highest set of each factor's group, or the lowest.
    partition, n_intervals, bounds, som_epochs, som_rate, som_radius, som_start, difference, tuner
        As for `FuzzyTimeSeries`, but with one count of intervals.
    tune_on : "next_day" or "same_day"
        What the tuner scores a day's value against: the next y or, as in the book, the mean of the
        factors on that same day.
    alias : str, optional
        The model's name in tables; by default its class name.

    References
    ----------
    Singh, "Applications of Soft Computing in Time Series Forecasting", chapter 6.

    Examples
    --------
    >>> y = fc.datasets.sunspots()
    >>> fc.Type2FTS().fit(y, X=np.column_stack([y + 5, y - 5])).predict(1).shape
    (1,)
    """

    inference: str = setting(_checks.one_of("singh", "huarng_yu"), default="singh")
    operator: str = setting(_checks.one_of("union", "intersection"), default="union")
    n_intervals: int | None = setting(partitions.check_count, default=30)
    tune_on: str = setting(_checks.one_of("next_day", "same_day"), default="next_day")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.inference == "huarng_yu":
            self._refuse_tuner(self.inference)

    def same_day(self) -> Floats:
        """The value computed from each day, set against that day as in the book. Not a forecast.

        Returns
        -------
        (n,) array
            One value for each row that was given.

        Examples
        --------
        >>> y = fc.datasets.enrollments()
        >>> fc.Type2FTS().fit(y, X=np.column_stack([y + 50, y - 50])).same_day().shape
        (22,)
        """
        return np.append(self.fitted()[1:], self.predict(1))

    def _ignored(self) -> dict[str, str]:
        ignored = super()._ignored()
        if self.tuner is None:
            ignored["tune_on"] = "without a tuner"
        if self.inference == "huarng_yu":
            ignored["operator"] = "with inference='huarng_yu'"
        return ignored

    def _keeps_empty(self) -> bool:
        return self.inference == "huarng_yu"

    def _reads_covariates(self) -> bool:
        return True

    def _reach(self) -> int:
        return 1

    def _factors(self, history: History) -> Floats:
        """Until a covariate starts, the target is the best reading of it."""
        waiting = not_started(history)
        if waiting is None:
            return history.values
        return np.where(waiting, history.y, history.values)

    def _learn(self, history: History) -> Learned:
        observed = self._observed(history)
        _warn_of_foreign_units(history)
        series = self._series(history)
        same_day = self.tune_on == "same_day"
        actuals = mean_reading(history.values, observed_values(history)) if same_day else history.y
        learned = self._tuned_sets(
            series,
            observed,
            labels=np.zeros(series.shape, np.int64),  # no factor has a partition of its own
            actuals=actuals[self._skipped() :],
            kind=swarm.UNION if self.operator == "union" else swarm.INTERSECTION,
            same_day=same_day,
        )
        if self.inference == "huarng_yu":
            _huarng_yu.check_size(learned["sets"])
        labels = partitions.labels_of(series, learned["sets"])
        learned |= _outcomes.learn(labels, observed)
        return {**learned, "limits": span_of(observed_y(history))}

    def _verify(self, history: History, learned: Learned) -> None:
        super()._verify(history, learned)
        days = learned["labels"].shape[-1]
        _checks.layout(learned, np.int64, labels=(history.variables, days))
        _checks.indices("labels", learned["labels"], 0, learned["sets"].shape[1])
        _outcomes.verify(learned)
        if self.inference == "huarng_yu":
            _huarng_yu.check_size(learned["sets"])

    def _trace(self, recent: Floats, learned: Learned, h: int) -> tuple[Floats, Ints]:
        """The forecasts, and the table of the sets that the last step kept."""
        sets = learned["sets"]
        query = partitions.labels_of(recent, sets)
        table = _new_table(learned)
        forecasts = np.empty(h)
        union = self.operator == "union"
        type2.forecast(
            learned["labels"], _outcomes.of(learned), union, sets, query, table, forecasts
        )
        return forecasts, table

    def _continue(self, recent: Floats, learned: Learned, h: int) -> Floats:
        if self.inference == "huarng_yu":
            values, _ = _huarng_yu.infer(recent, learned, h)
            return values.ravel()
        forecasts, _ = self._trace(recent, learned, h)
        return forecasts

    def _values(self, series: Floats, learned: Learned) -> Floats:
        if self.inference == "huarng_yu":
            after_each_day, _ = _huarng_yu.infer(series, learned, h=1)
            return after_each_day[0, :-1]
        sets = learned["sets"]
        query = partitions.labels_of(series, sets)
        table = _new_table(learned)
        values = np.empty(series.shape[1] - 1)
        union = self.operator == "union"
        type2.day_values(
            learned["labels"], _outcomes.of(learned), union, sets, query, table, values
        )
        return values

    def _describe(self, state: State, recent: Floats, h: int) -> list[str]:
        if self.inference == "huarng_yu":
            return _huarng_yu.notes(recent, state.learned, h, state.names[: len(recent)])
        sets = self.intervals()
        _, kept = self._trace(recent, state.learned, h)
        notes = [
            "It is the mean of the centre of the present sets "
            f"and that of their groups' {self.operator}:"
        ]
        for factor, present in enumerate(sets.fuzzify(recent[:, 0])):
            labels = state.learned["labels"][factor]
            later = _outcomes.of(state.learned)[factor, h:]
            followers = np.unique(_outcomes.without_estimates(later[labels[:-h] == present]))
            if len(followers):
                group = ", ".join(map(partitions.set_name, followers))
                result = f"{group}; keeps {sets.describe(kept[factor, present])}"
            else:
                result = "no rule (Fallback: left out)"
            notes.append(f"  {state.names[factor]} is {sets.describe(present)} -> {result}")
        return notes


def _warn_of_foreign_units(history: History) -> None:
    target_range = np.ptp(observed_y(history))
    whole_range = np.ptp(only(history.values, observed_values(history)))
    if target_range > 0 and whole_range > _FOREIGN_RANGE * target_range:
        message = "Type2FTS puts y and X on one partition, but X does not seem to be in y's units"
        warn(UserWarning(message))


def _new_table(learned: Learned) -> Ints:
    """Room for the kernels to note which set each group keeps."""
    rows = len(learned["labels"]) + type2.SPARE_ROWS
    return np.empty((rows, learned["sets"].shape[1]), np.int64)

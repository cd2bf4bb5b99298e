"""The fuzzy time series model."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzycast_kernels.fts import groups, swarm

from ... import _checks
from ..._checks import Floats, Ints
from ..._notices import warn_ignored
from ...core import Explanation, History, Learned, State, by_row, observed_y, setting, span_of
from ...ops import Partition
from ...ops.internal import partitions
from . import _max_min, _outcomes
from ._fuzzy_sets import MAX_ORDER
from ._rule_notes import FuzzyState, Premise, fallback_notes, group_notes, rule_notes, weighing_note
from ._tunable import TunableModel

_WEIGHTINGS = {
    "chen": groups.CHEN,
    "recency": groups.RECENCY,
    "index": groups.INDEX,
    "frequency": groups.FREQUENCY,
}


def _check_counts(name: str, value: Any) -> int | tuple[int, ...] | None:
    """One count of intervals for all factors, or one for each."""
    if not _checks.is_list(value):
        return partitions.check_count(name, value)
    if len(value) == 0:
        raise ValueError(f"{name} must hold a count for the target at least, got {value!r}")
    return tuple(partitions.check_given_count(f"each of {name}", count) for count in value)


class _Trace(NamedTuple):
    """Forecasts, and how the last of them was reached."""

    forecasts: Floats
    query: Ints  # (factors, order + h) the sets of the last state, and then of the forecasts
    depth: int  # how many parts of the state had a rule
    anchor: int  # how many forecasts had moved the state on


class FuzzyTimeSeries(TunableModel):
    """Forecasts the weighted centre of the fuzzy sets that followed the present state before.

    A state is the sets of the last `order` values of the target and of each covariate. Step s is
    forecast from what came s steps later. A state without a rule drops its oldest parts until it
    has one. `update` moves the state on and leaves the rules alone.

    Parameters
    ----------
    partition : "equal", "mean", "repartition" or "som"
        How the range is cut into intervals, one for each fuzzy set: see `ops.partition`.
    n_intervals : int or list of int, optional
        A list has the target's count and then each covariate's. Its last serves any further ones.
    bounds : (low, high), optional
        The range that "equal" cuts up; by default that of the data.
    som_epochs, som_rate, som_radius, som_start
        See `ops.partition`. Each covariate gets a partition of its own, without `bounds`.
    order : int
        How many past values of each factor make a state.
    inference : "groups" or "max_min"
        "max_min" is Song and Chissom's: the rules of nearby states fire too, by half. It keeps
        the empty ones among equal intervals, and takes neither `weights` nor a `tuner`.
    weights : str
        "chen": each distinct set counts once. "frequency": once, weighted by the values it holds.
        "recency": the i-th occurrence has weight i. "index": each occurrence of Aj has weight j.
    difference : bool
        Model changes instead of levels, for series with a trend.
    tuner : PSO, optional
        A swarm that tunes the target's cut points.
    alias : str, optional
        The model's name in tables; by default its class name.

    References
    ----------
    Singh, "Applications of Soft Computing in Time Series Forecasting", chapters 2, 3 and 5.

    Examples
    --------
    >>> fc.FuzzyTimeSeries().fit(fc.datasets.sunspots()).predict(3).shape
    (3,)
    """

    n_intervals: int | Sequence[int] | None = setting(_check_counts, default=None)
    order: int = setting(_checks.whole(1, MAX_ORDER), default=1)
    inference: str = setting(_checks.one_of("groups", "max_min"), default="groups")
    weights: str = setting(_checks.one_of(*_WEIGHTINGS), default="chen")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.inference == "max_min":
            self._refuse_tuner(self.inference)

    def rule_groups(self) -> dict[FuzzyState, list[int]]:
        """The sets that followed each state in the training data.

        Returns
        -------
        dict
            From each state to the numbers of the sets that followed it, in order of time. A state
            lists its steps, the oldest first, and a step has one set for each factor.

        Examples
        --------
        >>> model = fc.FuzzyTimeSeries(n_intervals=2).fit([1, 9, 1, 2, 9])
        >>> model.rule_groups()
        {((0,),): [1, 0, 1], ((1,),): [0]}
        """
        return dict(self._rule_groups(self._fitted_state().learned))

    def fallbacks(self) -> NDArray[np.bool_]:
        """Where `fitted` had no rule for the whole state. That takes an `update` or a gap.

        Returns
        -------
        (n,) array of bool
            One for each row that was given.

        Examples
        --------
        >>> model = fc.FuzzyTimeSeries(n_intervals=2).fit([1, 2, 1, 9])
        >>> model.update(1).fallbacks().tolist()
        [False, False, False, False, True]
        """
        history, learned, _ = self._fitted_state()
        _, depths = self._follow(self._series(history), learned, first=self.order)
        before_a_state = np.zeros(history.size - len(depths), bool)
        by_step = np.append(before_a_state, depths < self.order * history.variables)
        return by_row(history, by_step, dropped=False)

    def _ignored(self) -> dict[str, str]:
        ignored = super()._ignored()
        if self.inference == "max_min":
            ignored["weights"] = "with inference='max_min'"
        return ignored

    def _admit(self, data: History) -> None:
        counts = self.n_intervals
        factors = data.variables
        heeded = "n_intervals" not in self._ignored()
        if heeded and isinstance(counts, tuple) and len(counts) > factors:
            reason = f"as y and X have only {factors} of the {len(counts)} columns that it lists"
            warn_ignored(f"n_intervals[{factors}:]", counts[factors:], reason)
        super()._admit(data)

    def _keeps_empty(self) -> bool:
        return self.inference == "max_min"

    def _reads_covariates(self) -> bool:
        return True

    def _reach(self) -> int:
        return self.order

    def _learn(self, history: History) -> Learned:
        series = self._series(history)
        observed = self._observed(history)
        learned: Learned = {"limits": span_of(observed_y(history))}

        # The covariates come first, because the tuner needs their labels.
        labels = np.zeros(series.shape, np.int64)
        for row in range(1, len(series)):
            sets = self._sets(series[row], None if observed is None else observed[row], factor=row)
            learned[_sets_key(row)] = sets
            labels[row] = partitions.labels_of(series[row], sets)
        actuals = history.y[self._skipped() :]
        weighting = _WEIGHTINGS[self.weights]
        of_target = None if observed is None else observed[:1]
        learned |= self._tuned_sets(series[:1], of_target, labels, actuals, swarm.GROUPS, weighting)
        labels[0] = partitions.labels_of(series[0], learned["sets"])

        learned |= _outcomes.learn(labels, observed)
        learned["times"] = np.empty(len(actuals) - self.order, np.int64)
        learned["values"] = np.zeros(len(actuals))
        groups.learn(self._groups(learned), self._scratch(learned))  # fills the last two
        if observed is not None:  # a state that only estimates followed has no rule of its own
            learned["values"][self.order :], _ = self._follow(series, learned, first=self.order)
        return learned

    def _verify(self, history: History, learned: Learned) -> None:
        super()._verify(history, learned)
        size = min(len(learned["values"]), history.size - self._skipped())
        _checks.layout(learned, values=(size,))
        _checks.layout(learned, np.int64, labels=(history.variables, size))
        _checks.layout(learned, np.int64, times=(size - self.order,))
        _checks.indices("times", learned["times"], self.order, size)
        for labels, sets in zip(learned["labels"], _factor_sets(learned), strict=True):
            _checks.indices("labels", labels, 0, sets.shape[1])
        _outcomes.verify(learned)

    def _groups(self, learned: Learned) -> groups.Groups:
        return groups.Groups(
            labels=learned["labels"],
            outcomes=_outcomes.of(learned),
            times=learned["times"],
            values=learned["values"],
            sets=learned["sets"],
            order=self.order,
            weighting=_WEIGHTINGS[self.weights],
        )

    def _scratch(self, learned: Learned) -> groups.Scratch:
        most_sets = max(sets.shape[1] for sets in _factor_sets(learned))
        full_depth = self.order * len(learned["labels"])
        return groups.new_scratch(most_sets, len(learned["times"]), full_depth)

    def _trace(self, recent: Floats, learned: Learned, h: int) -> _Trace:
        labels = _labels(recent, learned)
        query = np.empty((len(recent), self.order + h), np.int64)
        query[:, : self.order] = labels
        query[:, self.order :] = labels[:, -1:]  # covariates stay in their last set
        out = np.empty(h)
        depth, anchor = groups.forecast(self._groups(learned), query, self._scratch(learned), out)
        return _Trace(out, query, depth, anchor)

    def _continue(self, recent: Floats, learned: Learned, h: int) -> Floats:
        if self.inference == "max_min":
            forecasts, _ = _max_min.forecast(self._groups(learned), _labels(recent, learned), h)
            return forecasts
        return self._trace(recent, learned, h).forecasts

    def _follow(self, series: Floats, learned: Learned, first: int) -> tuple[Floats, Ints]:
        """The values, and the lengths of state matched, at the times from `first` on."""
        count = series.shape[1] - first
        values = np.empty(count)
        depths = np.empty(count, np.int64)
        if count:
            query = _labels(series[:, -(count + self.order) :], learned)
            groups.follow(self._groups(learned), query, self._scratch(learned), values, depths)
        return values, depths

    def _values(self, series: Floats, learned: Learned) -> Floats:
        if self.inference == "max_min":
            return _max_min.one_step_values(self._groups(learned), _labels(series, learned))
        since_fit, _ = self._follow(series, learned, first=len(learned["values"]))
        return np.append(learned["values"][self.order :], since_fit)

    def _rule_groups(self, learned: Learned) -> Iterator[tuple[FuzzyState, list[int]]]:
        labels = learned["labels"]

        def state_before(t: int) -> list[list[int]]:
            return labels[:, t - self.order : t].T.tolist()

        is_observed = _outcomes.of(learned)[0, learned["times"]] != groups.ESTIMATE
        for state, times in groupby(learned["times"][is_observed], state_before):
            followers = labels[0, list(times)].tolist()
            yield tuple(map(tuple, state)), followers

    def _explain(self, state: State, forecasts: Floats, explanation: Explanation) -> None:
        super()._explain(state, forecasts, explanation)
        reading = (
            "max-min composition" if self.inference == "max_min" else f"{self.weights} weights"
        )
        rule_groups = self._rule_groups(state.learned)
        explanation._add_details(group_notes(rule_groups, reading, self.intervals()))

    def _describe(self, state: State, recent: Floats, h: int) -> list[str]:
        if self.inference != "max_min":
            return self._describe_rule(state, recent, h)
        learned = state.learned
        _, grades = _max_min.forecast(self._groups(learned), _labels(recent, learned), h)
        return _max_min.notes(grades, self.intervals())

    def _describe_rule(self, state: State, recent: Floats, h: int) -> list[str]:
        learned = state.learned
        intervals = [Partition(*sets) for sets in _factor_sets(learned)]
        trace = self._trace(recent, learned, h)
        notes = fallback_notes(trace.anchor, trace.depth, full_depth=self.order * len(intervals))
        if trace.depth:
            premises = self._premises(trace)
            followers = self._followers(learned, premises, ahead=h - 1 - trace.anchor)
            names = [f"change in {name}" if self.difference else name for name in state.names]
            notes += rule_notes(premises, followers, names, intervals)
            notes.append(weighing_note(self.weights))
        return notes

    def _premises(self, trace: _Trace) -> list[Premise]:
        """The parts of the state that the last forecast's rule matched, newest first."""
        factors = len(trace.query)
        now = self.order + trace.anchor
        premises = []
        for part in range(trace.depth):
            factor = part % factors
            lag = part // factors + 1
            premises.append(Premise(factor, lag, label=trace.query[factor, now - lag]))
        return premises

    def _followers(self, learned: Learned, premises: list[Premise], ahead: int) -> Ints:
        """The target's sets `ahead` steps past each time before which all the premises held."""
        labels = learned["labels"]
        times = np.arange(self.order, labels.shape[1] - ahead)
        for premise in premises:
            holds = labels[premise.factor, times - premise.lag] == premise.label
            times = times[holds]
        return _outcomes.without_estimates(_outcomes.of(learned)[0, times + ahead])


def _sets_key(factor: int) -> str:
    """The name under which a factor's partition is learned and saved."""
    return "sets" if factor == 0 else f"sets{factor}"


def _factor_sets(learned: Learned) -> list[Floats]:
    """The partition matrix of each factor, the target's first."""
    return [learned[_sets_key(factor)] for factor in range(len(learned["labels"]))]


def _labels(series: Floats, learned: Learned) -> Ints:
    """The sets of each factor's values, in that factor's own partition."""
    pairs = zip(series, _factor_sets(learned), strict=True)
    return np.array([partitions.labels_of(values.copy(), sets) for values, sets in pairs])

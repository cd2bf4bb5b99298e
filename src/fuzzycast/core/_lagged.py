"""Global models: one function from lagged values to the next, fed its own forecasts."""

from abc import abstractmethod
from collections.abc import Sequence
from copy import deepcopy

import numpy as np

from fuzzycast_kernels.neurofuzzy.layout import HIGH, LAG, LOW, ROW
from fuzzycast_kernels.neurofuzzy.recurrence import iterate
from fuzzycast_kernels.numerics.columns import spans_to_patterns, to_patterns

from .. import _checks
from .._checks import Flags, Floats, Ints
from ..ops import RuleBase
from ..ops.internal import stored_rule_base, stored_rules
from ._explanation import Explanation, labels
from ._history import History
from ._input_parts import covariate_parts
from ._model import Model
from ._state import Learned, State
from ._targets import observed_y

Lags = int | Sequence[int]


def expand(lags: Lags) -> Sequence[int]:
    """The lags that a setting stands for. A number n means 1 to n."""
    return range(1, lags + 1) if isinstance(lags, int) else lags


def input_table(lags: Lags, x_lags: Lags = (), variables: int = 1) -> Ints:
    """A table with columns ROW and LAG: `lags` of the target, then `x_lags` of each covariate."""
    pairs = [(0, lag) for lag in expand(lags)]
    for row in range(1, variables):
        pairs += [(row, lag) for lag in expand(x_lags)]
    return np.array(pairs, np.int64)


def _check_cells(count: int, inputs: Ints) -> None:
    _checks.within_cells(count * len(inputs), "the lagged inputs", "use fewer lags")


def samples(
    values: Floats, inputs: Ints, count: int | None = None, observed: Flags | None = None
) -> tuple[Floats, Floats]:
    """Inputs and targets for the last `count` times; by default for all that have inputs.

    Given where the target was `observed`, the times of its estimates are left out.
    """
    size = values.shape[1]
    if count is None:
        count = size - inputs[:, LAG].max()
    _check_cells(count, inputs)
    first = size - count
    X = np.empty((count, len(inputs)))
    for i, (row, lag) in enumerate(inputs):
        X[:, i] = values[row, first - lag : size - lag]
    y = np.ascontiguousarray(values[0, first:])
    if observed is None:
        return X, y
    is_target = observed[first:]
    return X[is_target], y[is_target]


def lagged_patterns(history: History, inputs: Ints) -> tuple[Floats, int, Floats]:
    """The history's observed `samples`, standardised, as (patterns, count, scales)."""
    observed = history.observed
    if observed is not None:
        X, y = samples(history.values, inputs, observed=observed)
        patterns, scales = to_patterns(X, y)
        return patterns, len(y), scales

    count = history.size - int(inputs[:, LAG].max())
    _check_cells(count, inputs)
    first_target = history.stop - count
    rows = np.append(inputs[:, ROW], 0)
    starts = np.append(first_target - inputs[:, LAG], first_target)
    patterns, scales = spans_to_patterns(history.buffer, rows, starts, count)
    return patterns, count, scales


def _last_query(values: Floats, inputs: Ints, forecasts: Floats) -> Floats:
    """The inputs from which the last of `forecasts` came."""
    reach = inputs[:, LAG].max()
    earlier = forecasts[:-1]
    # Covariates stay at their last value, while the target goes on with the earlier forecasts.
    path = np.pad(values[:, -reach:], [(0, 0), (0, len(earlier))], mode="edge")
    path[0, path.shape[1] - len(earlier) :] = earlier
    return path[inputs[:, ROW], -inputs[:, LAG]]


def span_of(y: Floats) -> Floats:
    """The `limits` of some values: their LOW and HIGH ends."""
    return np.array([y.min(), y.max()])


def widened(limits: Floats, new: Floats) -> Floats:
    """The limits that also hold the `new` values."""
    if len(new) == 0:
        return limits
    low = min(limits[LOW], new.min())
    high = max(limits[HIGH], new.max())
    return np.array([low, high])


class LaggedModel(Model):
    """Learns `inputs`, an `input_table`, and `limits`, the target's range, among the rest."""

    def _absorb(self, history: History, learned: Learned, count: int) -> Learned:
        limits = widened(learned["limits"], observed_y(history, count))
        return {**learned, "limits": limits}

    def _verify(self, history: History, learned: Learned) -> None:
        inputs = learned["inputs"]
        _checks.layout(learned, np.int64, inputs=(len(inputs), 2))
        _checks.layout(learned, limits=(2,), scales=(2, len(inputs) + 1))
        _checks.indices("inputs", inputs[:, ROW], 0, history.variables)
        _checks.indices("inputs", inputs[:, LAG], 1, history.size)

    @abstractmethod
    def _outputs(self, X: Floats, learned: Learned) -> Floats:
        """The one-step function on samples of its inputs."""

    def _in_sample(self, history: History, learned: Learned) -> Floats:
        X, _ = samples(history.values, learned["inputs"])
        undefined = np.full(history.size - len(X), np.nan)
        return np.append(undefined, self._outputs(X, learned))

    def _explain(self, state: State, forecasts: Floats, explanation: Explanation) -> None:
        inputs = state.learned["inputs"]
        explanation.lags = [(state.names[row], int(lag)) for row, lag in inputs]
        explanation.query = _last_query(state.history.values, inputs, forecasts)
        if len(forecasts) > 1:
            note = "Earlier forecasts stand in for the newest values"
            if (inputs[:, ROW] > 0).any():
                note += ", and covariates stay at their last value"
            explanation.notes.append(f"{note}.")


def word_scale(history: History, row: int) -> tuple[float, float]:
    """The mean and the deviation of all of a variable's values, to which words refer."""
    values = history.buffer[row, history.start : history.stop]
    if row == 0 and history.observed is not None:
        values = values[history.observed]
    return float(values.mean()), float(values.std())


def flags_among(history: History, rows: list[int]) -> list[bool]:
    """Whether each row is a covariate that holds only zeros and ones."""
    values = history.buffer[:, history.start : history.stop]
    flags = {row for row in set(rows) - {0} if np.isin(values[row], (0, 1)).all()}
    return [row in flags for row in rows]


class RuleModel(LaggedModel):
    """Also learns the fields of `Rules`, in the data's units, and its patterns' `scales`."""

    @property
    def rules(self) -> RuleBase:
        """A copy of the fitted one-step rules, as an `ops.RuleBase`.

        Examples
        --------
        >>> fc.NeuroFuzzy(lags=2).fit(fc.datasets.sunspots()).rules.inputs
        ('y[lag 1]', 'y[lag 2]')
        """
        state = self._fitted_state()
        names = self._rule_names(state)
        lags = [(names[row], lag) for row, lag in state.learned["inputs"]]
        rules = deepcopy(stored_rule_base(state.learned))
        flags = flags_among(state.history, state.learned["inputs"][:, ROW].tolist())
        return rules._named(labels(lags), names[0])._worded(self._word_scales(state), flags)

    def _word_scales(self, state: State) -> list[tuple[float, float]]:
        """The mean and the deviation that words such as "high" refer to, for each input."""
        return [word_scale(state.history, row) for row, _ in state.learned["inputs"]]

    def _verify(self, history: History, learned: Learned) -> None:
        super()._verify(history, learned)
        size = max(len(learned["priors"]), 1)  # so that a file with no rules fails the check
        inputs = len(learned["inputs"])
        _checks.layout(
            learned,
            centers=(size, inputs),
            widths=(size, inputs),
            priors=(size,),
            coefficients=(size, inputs + 1),
        )

    def _rule_names(self, state: State) -> tuple[str, ...]:
        """What the rules call each row of the history."""
        return state.names

    def _forecast(self, history: History, learned: Learned, h: int) -> Floats:
        out = np.empty(h)
        inputs = learned["inputs"]
        rules = stored_rules(learned)
        iterate(history.buffer, history.start, history.stop, inputs, rules, learned["limits"], out)
        return out

    def _outputs(self, X: Floats, learned: Learned) -> Floats:
        return stored_rule_base(learned).predict(X)

    def _explain(self, state: State, forecasts: Floats, explanation: Explanation) -> None:
        super()._explain(state, forecasts, explanation)
        assert explanation.query is not None
        rules = self.rules
        query = explanation.query
        if explanation._note_rules(rules, query, used=forecasts[-1]):
            rows = state.learned["inputs"][:, ROW].tolist()
            if changes := covariate_parts(state, rules, query, rows):
                explanation._note_parts(changes)

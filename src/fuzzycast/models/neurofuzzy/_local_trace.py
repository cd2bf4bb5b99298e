"""Explains a local forecast from the trace that its kernel leaves."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fuzzycast_kernels.neurofuzzy import local
from fuzzycast_kernels.neurofuzzy.rules import Rules

from ..._checks import Floats, Ints
from ...core import Explanation, Stamps, State, covariate_parts, flags_among, labels, word_scale
from ...ops import RuleBase
from ...ops.internal import in_units, rule_base

NO_START = -1
_AT_TARGET_TIME = 0  # the lag under which an explanation lists such an input


def blank_trace(neighbors: int, features: int, inputs: int, max_rules: int) -> local.Trace:
    """A trace for the kernel to fill. The starts and the rules that it does not use stay blank."""
    return local.Trace(
        starts=np.full(neighbors, NO_START),
        chosen=np.empty(inputs, np.int64),
        scales=np.empty((2, features + 1)),
        rules=np.full((local.RULE_PLANES, max_rules, inputs + 1), np.nan),
    )


NO_TRACE = blank_trace(neighbors=0, features=0, inputs=0, max_rules=0)  # the kernel skips it


@dataclass(frozen=True)
class LocalWorkings:
    """The trace of the last of `forecasts`, with the settings that are needed to read it."""

    state: State
    forecasts: Floats
    trace: local.Trace
    like_now: Ints  # the starts of the windows that were matched with the present
    window: int
    center: bool
    iterative: bool

    def fill_in(self, explanation: Explanation) -> None:
        inputs = self._inputs()
        recent = self._newest_window()
        level = recent.mean() if self.center else 0.0

        explanation.lags = [(self.state.names[row], lag) for row, lag in inputs]
        explanation.neighbors = self.trace.starts
        history = self.state.history
        window = Stamps(history).lasting(self.window)
        explanation.notes.append(
            f"Learned from the {len(self.trace.starts)} past windows most like the last {window}."
        )
        if self.center:
            explanation.notes.append(
                f"The level is the mean of the last {window}: {explanation._number(level)}."
            )

        rows = [row for row, _ in inputs]
        flags = flags_among(history, rows)
        rules = self._named(self._rules(), inputs)._worded(self._scales(inputs), flags)
        query = self._query(inputs, recent - level)
        is_output = explanation._note_rules(rules, query, used=self.forecasts[-1] - level)
        if is_output and (changes := covariate_parts(self.state, rules, query, rows)):
            explanation._note_parts(changes)
        explanation._note_similar(history, self._windows())

    def _windows(self) -> Iterator[tuple[int, int, float]]:
        """The ends of each window that has an outcome, and that outcome at the present level."""
        y = self.state.history.y
        for first in self.like_now.tolist():
            last = first + self.window - 1
            if last + len(self.forecasts) < len(y):
                rise = y[-self.window :].mean() - y[first : last + 1].mean() if self.center else 0.0
                yield first, last, y[last + len(self.forecasts)] + rise

    def _inputs(self) -> list[tuple[int, int]]:
        """The (row, lag) of each chosen feature."""
        history = self.state.history
        variables = 1 if self.iterative else history.variables
        offered = []  # in the order in which the kernel numbers its features
        for lag in range(1, self.window + 1):
            for row in range(variables):
                offered.append((row, lag))
        for row in range(history.variables, len(history.buffer)):
            offered.append((row, _AT_TARGET_TIME))
            offered.append((row, 1))
        return [offered[feature] for feature in self.trace.chosen]

    def _newest_window(self) -> Floats:
        """The values of the target that the rules were applied to."""
        recent = self.state.history.y[-self.window :]
        if self.iterative:
            path = np.concatenate([recent, self.forecasts[:-1]])
            return path[-self.window :]
        return recent

    def _query(self, inputs: list[tuple[int, int]], centred_window: Floats) -> Floats:
        """The value of each input."""
        history = self.state.history
        target_time = history.stop - 1 + len(self.forecasts)
        query = np.empty(len(inputs))
        for i, (row, lag) in enumerate(inputs):
            if row == 0:
                query[i] = centred_window[-lag]
            elif lag == _AT_TARGET_TIME:
                query[i] = history.buffer[row, target_time]
            else:
                query[i] = history.buffer[row, history.stop - lag]
        return query

    def _rules(self) -> RuleBase:
        """The rules that the kernel learned, in the data's units."""
        planes = self.trace.rules
        inputs = len(self.trace.chosen)
        in_use = ~np.isnan(planes[local.CENTERS, :, 0])
        size = int(in_use.sum())
        standardised = Rules(
            centers=planes[local.CENTERS, in_use, :inputs],
            widths=planes[local.WIDTHS, in_use, :inputs],
            priors=np.zeros(size),
            coefficients=planes[local.COEFFICIENTS, in_use],
        )
        target = self.trace.scales.shape[1] - 1
        scales = self.trace.scales[:, [*self.trace.chosen, target]]
        return rule_base(in_units(standardised, size, scales), scales)

    def _named(self, rules: RuleBase, inputs: list[tuple[int, int]]) -> RuleBase:
        """The rules with the user's names, which say so where the level was taken away."""
        names = labels([(self.state.names[row], lag) for row, lag in inputs])
        target = self.state.names[0]
        if self.center:
            target += " - level"
            for i, (row, _) in enumerate(inputs):
                if row == 0:
                    names[i] = f"({names[i]} - level)"
        return rules._named(names, target)

    def _deviation_from_level(self) -> float:
        """How far the series' values lie from their windows' means, in windows without estimates."""
        history = self.state.history
        y = history.y if history.observed is None else np.where(history.observed, history.y, np.nan)
        levels = np.convolve(y, np.full(self.window, 1 / self.window), "valid")
        deviations = y[self.window // 2 :][: len(levels)] - levels
        deviations = deviations[~np.isnan(deviations)]
        return float(deviations.std()) if len(deviations) else word_scale(history, 0)[1]

    def _scales(self, inputs: list[tuple[int, int]]) -> list[tuple[float, float]]:
        """What words refer to: each whole series, not the few windows that were learned from."""
        history = self.state.history
        scales = {row: word_scale(history, row) for row, _ in inputs}
        if self.center:
            scales[0] = (0.0, self._deviation_from_level())
        return [scales[row] for row, _ in inputs]

"""The local neuro-fuzzy model."""

import math

import numpy as np

from fuzzycast_kernels.neurofuzzy import local
from fuzzycast_kernels.selection.neighbors import STRETCH, SeriesSearch

from ... import _checks
from ..._checks import Floats, Ints
from ..._runtime import Run, finish, paced
from ...core import NO_GAPS, Explanation, History, Learned, Spans, State, require_targets, setting
from ...ops.internal import tsk
from ._hybrid import HybridLearner
from ._local_trace import NO_START, NO_TRACE, LocalWorkings, blank_trace

_NANOSECONDS_PER_TASK = 50_000  # roughly; it decides whether a second thread is worth waking
_LONG_HISTORY = 2 * STRETCH  # from here on, the search of one forecast can occupy two threads
_NOT_SEARCHED = local.Found(starts=np.empty((0, 0), np.int64), low=0.0, high=0.0)


class LocalNeuroFuzzy(HybridLearner):
    """TSK rules learned anew for each forecast, from the past windows most like the newest.

    `fit` only stores the history, so `update` is as good as fitting again. `fitted` gives each
    value's one-step forecast from the values before it.

    A window is no neighbour if the value to be learned from it is missing; with "iterative", if any
    of the next `h` is.

    A covariate known in advance counts in the distance at the time being forecast, and offers two
    inputs: its value then, listed as lag 0, and at lag 1.

    Parameters
    ----------
    window : int
        The length of the windows compared, and the greatest lag.
    neighbors : int
        How many windows to learn from; all of them if the history has fewer.
    n_lags : int, optional
        How many inputs to keep, chosen by mutual information from all lags of all variables.
        None keeps all.
    strategy : "direct" or "iterative"
        One rule base for each step ahead, or one for a single step that is fed its own
        forecasts. Prefer "direct". Errors that are fed back compound, and on a chaotic series some
        paths run away. "iterative" also uses no covariates.
    center : bool
        Subtract each window's mean from it and from its target, which lets the model follow a trend.
    max_rules, epochs, ridge, shrinkage, solver, rho, tau, sigma0, learning_rate, tolerance
        The learner's settings: see `NeuroFuzzy`.
    alias : str, optional
        The model's name in tables; by default its class name.

    References
    ----------
    Wei, Chen and Lee, "A k-NN Based Neuro-Fuzzy System for Time Series Prediction".
    "Time series forecasting with a neuro-fuzzy modeling scheme".

    Examples
    --------
    >>> fc.LocalNeuroFuzzy().fit(fc.datasets.sunspots()).predict(3).shape
    (3,)
    """

    window: int = setting(_checks.whole(1, _checks.MAX_WINDOW), default=8)
    neighbors: int = setting(_checks.whole(1, _checks.MAX_NEIGHBORS), default=150)
    n_lags: int | None = setting(_checks.optional(_checks.whole(1)), default=None)
    strategy: str = setting(_checks.one_of("direct", "iterative"), default="direct")
    center: bool = setting(_checks.flag, default=False)

    def _reads_covariates(self) -> bool:
        return self.strategy == "direct"

    def _reads_known(self) -> bool:
        return self.strategy == "direct"

    def _features(self, data: History) -> int:
        """How many inputs are on offer."""
        if self.strategy == "iterative":
            return self.window
        return self.window * data.variables + local.FEATURES_PER_KNOWN * data.known

    def _admit(self, data: History) -> None:
        features = self._features(data)
        if self.n_lags is not None and self.n_lags > features:
            raise ValueError(
                f"n_lags={self.n_lags} is more than the {features} lags that window={self.window} "
                "offers; lower n_lags or widen the window"
            )
        inputs = features if self.n_lags is None else self.n_lags
        tsk.check_size(self.max_rules, inputs)
        super()._admit(data)

    def _min_length(self, h: int) -> int:
        return self.window + h - 1 + tsk.MIN_PATTERNS

    def _require(self, history: History, h: int) -> None:
        super()._require(history, h)
        patterns = min(self.neighbors, history.stop - history.start)
        if self.strategy == "iterative":
            patterns *= h
        cells = patterns * self._features(history)
        _checks.within_cells(cells, "the training patterns", "lower neighbors, window or h")

    def _learn(self, history: History) -> Learned:
        require_targets(self, history.observed, self.window, tsk.MIN_PATTERNS)
        return {}

    def _launch(self, history: History, tasks: Ints, out: Floats, trace: local.Trace) -> None:
        """Run the kernel on a table of tasks, whose columns are named in `local`."""
        iterative = self.strategy == "iterative"
        if iterative:
            data = history.buffer[:1]
            known = 0
        else:
            data = history.buffer
            known = history.known

        # Threads share out the tasks. A lone task leaves them idle, unless they share its search.
        found = _NOT_SEARCHED
        if len(tasks) == 1 and tasks[0, local.STOP] - tasks[0, local.START] >= _LONG_HISTORY:
            span = history.between(tasks[0, local.START], tasks[0, local.STOP])
            if span.observed is None:  # the shared search cannot pass over windows
                found = self._search(data, known, tasks[0])

        inputs = self._features(history) if self.n_lags is None else self.n_lags
        context = local.Context(self.window, self.neighbors, inputs, known, self.center, iterative)
        work = len(tasks) * _NANOSECONDS_PER_TASK
        status = NO_GAPS if history.gaps is None else history.gaps.status[0]
        local.forecast(
            work, len(tasks), data, status, tasks, context, self._learning, found, out, trace
        )

    def _require_neighbors(self, forecasts: Floats) -> None:
        """Refuse forecasts that the kernel could not make, because gaps left too few windows."""
        if not np.isnan(forecasts).any():
            return
        h = forecasts.shape[1]
        if self.strategy == "iterative":
            wanted = f"that {h} observed values follow; lower h, or use strategy='direct'"
        else:
            wanted = f"with an observed value at each step up to h={h}; lower h or window"
        raise ValueError(
            f"the series is too short: {self!r} needs at least {tsk.MIN_PATTERNS} windows {wanted}"
        )

    def _search(self, data: Floats, known: int, task: Ints) -> local.Found:
        """Find the neighbours for each rule base of a task, on all threads."""
        start = int(task[local.START])
        stop = int(task[local.STOP])
        last_step = int(task[local.LAST_STEP])
        if self.strategy == "iterative":
            steps = range(last_step, last_step + 1)
        else:
            steps = range(task[local.FIRST_STEP] + 1, last_step + 1)

        search = SeriesSearch(data, start, stop, self.window, self.center, known)
        starts = np.empty((len(steps), min(self.neighbors, stop - start)), np.int64)
        for row, step in enumerate(steps):
            nearest = search.nearest(step, self.neighbors)
            starts[row, : len(nearest)] = nearest
        return local.Found(starts, search.low, search.high)

    def _forecast(self, history: History, learned: Learned, h: int) -> Floats:
        out = np.empty((1, h))
        if h <= local.STEPS_PER_TASK:
            # A service waits on this route, so its one task is built without further calls.
            out_row = 0
            first_step = 0
            task = (out_row, history.start, history.stop, first_step, h)
            self._launch(history, np.array([task]), out, NO_TRACE)
            if history.gaps is not None:
                self._require_neighbors(out)
        else:
            spans = Spans.refitted(history.start, np.array([history.stop]))
            finish(self._run(history, spans, out))
        return out[0]

    def _run(self, data: History, spans: Spans, out: Floats) -> Run:
        h = out.shape[1]
        steps = h if self.strategy == "iterative" else local.STEPS_PER_TASK
        blocks = math.ceil(h / steps)  # of steps; each block of each span is one task
        for part in paced(len(spans) * blocks):
            rows, block = np.divmod(np.arange(part.start, part.stop), blocks)
            block = (block + rows) % blocks  # so that no thread gets all the short last blocks
            tasks = np.empty((len(rows), local.TASK_COLUMNS), np.int64)
            tasks[:, local.OUT_ROW] = rows
            tasks[:, local.START] = spans.start[rows]
            tasks[:, local.STOP] = spans.stop[rows]
            tasks[:, local.FIRST_STEP] = block * steps
            tasks[:, local.LAST_STEP] = np.minimum((block + 1) * steps, h)
            self._launch(data, tasks, out, NO_TRACE)
            rows_finished = part.stop // blocks - part.start // blocks
            yield rows_finished
        if data.gaps is not None:
            self._require_neighbors(out)

    def _in_sample(self, history: History, learned: Learned) -> Floats:
        first = self._min_length(1)
        if history.observed is not None:
            targets = self.window + np.flatnonzero(history.observed[self.window :])
            first = targets[tsk.MIN_PATTERNS - 1] + 1
        stops = np.arange(history.start + first, history.stop)
        spans = Spans.refitted(history.start, stops)
        out = np.full((history.size, 1), np.nan)
        finish(self._run_as_known(history, spans, out[first:]))
        return out[:, 0]

    def _explain(self, state: State, forecasts: Floats, explanation: Explanation) -> None:
        iterative = self.strategy == "iterative"
        trace = self._trace(state.history, len(forecasts))
        workings = LocalWorkings(
            state=state,
            forecasts=forecasts,
            trace=trace,
            like_now=self._trace(state.history, 1).starts if iterative else trace.starts,
            window=self.window,
            center=self.center,
            iterative=iterative,
        )
        workings.fill_in(explanation)

    def _trace(self, history: History, h: int) -> local.Trace:
        """Make the forecast `h` steps ahead once more, and keep its workings."""
        features = self._features(history)
        windows = history.size - self.window - h + 1
        trace = blank_trace(
            neighbors=min(self.neighbors, windows),
            features=features,
            inputs=features if self.n_lags is None else self.n_lags,
            max_rules=self.max_rules,
        )
        out_row = 0
        first_step = 0 if self.strategy == "iterative" else h - 1
        task = (out_row, history.start, history.stop, first_step, h)
        self._launch(history, np.array([task]), np.empty((1, h)), trace)
        return trace._replace(starts=trace.starts[trace.starts != NO_START])

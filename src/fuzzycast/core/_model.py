"""The base class: settings, checks and state. A model adds only its mathematics."""

import inspect
import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from .._notices import collecting, warn
from .._runtime import Run
from ..calendars import Frequency
from . import _intake, _paths
from ._dated import TimeOptions, continued, take
from ._explanation import BAND_LEVEL, Explanation
from ._history import History
from ._intervals import IntervalWarning, calibrated
from ._origins import at_each_origin
from ._past_errors import errors_of
from ._quantiles import check_quantiles, interval_ends
from ._saving import write_saved
from ._settings import Settings, setting
from ._spans import Spans
from ._state import Learned, State
from ._targets import by_row
from ._text import encode_as_fitted

_MODELS_PACKAGE = "fuzzycast.models."
_NUMBER = float | int
_CLASSES: dict[str, type["Model"]] = {}


class Model(Settings, ABC):
    """What every model offers. Settings change only through `clone` and `set_params`.

    Parameters
    ----------
    alias : str, optional
        The model's name in tables; by default its class name.

    Examples
    --------
    >>> [isinstance(model, fc.Model) for model in (fc.Auto(), fc.Naive())]
    [True, True]
    """

    alias: str | None = setting(_checks.optional(_checks.text), default=None)

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.__module__.startswith(_MODELS_PACKAGE):
            _CLASSES[cls.__name__] = cls

    @property
    def name(self) -> str:
        """The alias, or else the class name.

        Examples
        --------
        >>> fc.Naive().name, fc.Naive(alias="Last").name
        ('Naive', 'Last')
        """
        return self.alias or type(self).__name__

    def set_params(self, **params: Any) -> Self:
        """Change settings in place, as scikit-learn does, and forget any fit.

        If one is refused, the model stays as it was. A tuner is replaced by a changed copy, since
        models may share it.

        Parameters
        ----------
        **params
            New values, named as in `get_params` and checked as by the constructor.

        Returns
        -------
        Model
            The model itself.

        Examples
        --------
        >>> fc.NeuroFuzzy().set_params(max_rules=2)
        NeuroFuzzy(max_rules=2)
        """
        if params:
            # Whatever was derived from the old settings goes with them.
            object.__setattr__(self, "__dict__", self._with_params(params).__dict__)
        return self

    def fit(
        self,
        y: ArrayLike,
        X: ArrayLike | None = None,
        *,
        known: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        holidays: Any = None,
        freq: str | None = None,
        gaps: str = "fill",
    ) -> Self:
        """Learn from a series.

        Parameters
        ----------
        y : (n,) array or pandas Series
            A Series' dated index is its calendar, and only such a series may have missing values.
        X : (n, m) array or frame, optional
            Covariates that are known only up to now. A frame or a series may hold text.
        known : (n, k) array or frame, optional
            Covariates that are known in advance. `predict` then needs their next values.
        names : list of str, optional
            Labels for the target and all covariates; by default those of a series or a frame.
        holidays, freq, gaps
            As in `fc.forecast`, for a dated series.

        Returns
        -------
        Model
            The model itself.

        Examples
        --------
        >>> fc.Naive().fit([3, 5, 4]).predict(1).tolist()
        [4.0]
        """
        data = take(y, X, known, TimeOptions(freq, gaps, holidays))
        labels = _intake.variable_names(y, X, known, data, names)
        self._admit(data)
        if holidays is not None:
            self._admit_holidays()
        self._require(data, 1)
        history = data.roomy()
        learned = self._learn(self._with_dates(history, h=0))
        self.__dict__["_state"] = State(history, learned, labels)
        return self

    def update(
        self,
        y_new: ArrayLike,
        X_new: ArrayLike | None = None,
        *,
        known_new: ArrayLike | None = None,
    ) -> Self:
        """Take one or more new observations without fitting again.

        After a fit on dated data, a dated `y_new` is aligned by its stamps: steps that it skips are
        gaps, rows seen before are passed over, and revised ones are refused. Values without stamps
        go on the next steps.

        Parameters
        ----------
        y_new : number, array or pandas Series
            The new values.
        X_new, known_new : array or frame, optional
            Their rows of the covariates that `fit` was given.

        Returns
        -------
        Model
            The model itself.

        Examples
        --------
        >>> fc.Naive().fit([3, 5, 4]).update(7).predict(1).tolist()
        [7.0]
        """
        history, learned, names = self._fitted_state()
        alone = X_new is None and known_new is None and len(names) == 1 and history.gaps is None
        if alone and isinstance(y_new, _NUMBER) and abs(y_new) <= _checks.MAX_MAGNITUDE:
            longer = history.extended(y_new, 1)  # one plain number needs no array
        else:
            longer = continued(history, y_new, X_new, known_new, names)
        count = longer.stop - history.stop
        if count:
            self.__dict__["_state"] = State(longer, self._absorb(longer, learned, count), names)
        return self

    def predict(self, h: int = 1, *, known: ArrayLike | None = None) -> Floats:
        """The next `h` values.

        Parameters
        ----------
        h : int
            How many steps to forecast.
        known : (h, k) array, optional
            The next values of the covariates known in advance.

        Returns
        -------
        (h,) array
            The forecasts, the nearest first.

        Examples
        --------
        >>> fc.Naive().fit([3, 5, 4]).predict(2).tolist()
        [4.0, 4.0]
        """
        history, learned, _ = self._ready(h, known)
        return self._forecast(history, learned, int(h))

    def predict_interval(
        self, h: int = 1, level: float = 90, *, known: ArrayLike | None = None
    ) -> tuple[Floats, Floats]:
        """Lower and upper bounds that should hold `level` percent of the next `h` values.

        They are the matching pair of `predict_quantiles`.

        Parameters
        ----------
        h : int
            How many steps to forecast.
        level : float
            The percentage to hold.
        known : (h, k) array, optional
            The next values of the covariates known in advance.

        Returns
        -------
        lower, upper : (h,) arrays
            The bounds at each step.

        Examples
        --------
        >>> lower, upper = fc.Auto().fit(fc.datasets.sunspots()).predict_interval(3, level=80)
        >>> bool((lower < upper).all())
        True
        """
        ends = interval_ends(_checks.level("level", level))
        lower, upper = self._quantiles(self._ready(h, known), int(h), ends)
        return lower, upper

    def predict_quantiles(
        self,
        h: int = 1,
        quantiles: float | Sequence[float] = (0.1, 0.5, 0.9),
        *,
        known: ArrayLike | None = None,
    ) -> Floats:
        """Quantiles of the next `h` values. They never cross.

        `Auto` has them from its fit. Any other model is backtested on its own history, which costs
        about a hundred forecasts, and warns if that yields too few errors.

        Parameters
        ----------
        h : int
            How many steps to forecast.
        quantiles : number or list of numbers
            Each above 0 and below 1.
        known : (h, k) array, optional
            The next values of the covariates known in advance.

        Returns
        -------
        (h, quantiles) array
            The quantiles are in the order given.

        Examples
        --------
        >>> fc.Auto().fit(fc.datasets.sunspots()).predict_quantiles(2, [0.1, 0.5, 0.9]).shape
        (2, 3)
        """
        probabilities = check_quantiles(quantiles)
        return self._quantiles(self._ready(h, known), int(h), probabilities).T

    def simulate(
        self, h: int = 1, n_paths: int = 1000, seed: int = 0, *, known: ArrayLike | None = None
    ) -> Floats:
        """Sample paths of the next `h` values, for questions such as the total over a lead time.

        Each step follows `predict_quantiles`, and the steps move together as the model's past errors
        did. Finding those costs about a hundred forecasts.

        Parameters
        ----------
        h : int
            How many steps to forecast.
        n_paths : int
            How many paths to draw, up to a million.
        seed : int
            The same seed gives the same paths.
        known : (h, k) array, optional
            The next values of the covariates known in advance.

        Returns
        -------
        (n_paths, h) array
            Each row is one possible future.

        Examples
        --------
        >>> paths = fc.Naive().fit(fc.datasets.sunspots()).simulate(3, n_paths=200)
        >>> paths.sum(axis=1).shape
        (200,)
        """
        n_paths = _checks.whole(1, _paths.MOST_PATHS)("n_paths", n_paths)
        seed = _checks.seed("seed", seed)
        state = self._ready(h, known)
        h = int(h)
        _checks.within_cells(n_paths * h, "the paths", "lower n_paths or h")
        quantiles = self._quantiles(state, h, _paths.PROBABILITIES, for_paths=True)
        errors = errors_of(self, state.history, min(h, _paths.STEPS_COMPARED))
        return _paths.draw(quantiles, _paths.memory_of(errors), n_paths, seed)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the settings and any fitted state to a file, atomically. `fc.load` reads it.

        Parameters
        ----------
        path : str or path
            The file, which is replaced if it exists.

        Examples
        --------
        >>> fc.Naive().fit([3, 5, 4]).save("model.fzc")
        >>> fc.load("model.fzc").predict(1).tolist()
        [4.0]
        """
        self._save(path, {})

    def fitted(self) -> Floats:
        """The in-sample one-step value of each row that was given; NaN where undefined.

        Returns
        -------
        (n,) array
            These flatter a model that has learned from the same rows.

        Examples
        --------
        >>> fc.Naive().fit([3, 5, 4]).fitted().tolist()
        [nan, 3.0, 5.0]
        """
        history, learned, _ = self._fitted_state()
        values = self._in_sample(self._with_dates(history, h=0), learned)
        return by_row(history, values, np.nan)

    def explain(self, h: int = 1, *, known: ArrayLike | None = None) -> Explanation:
        """The workings of the forecast `h` steps ahead, in the user's units and names.

        Its band is that of `predict_interval`, so for any model but `Auto` it costs about a hundred
        forecasts. A history that is too short for a band gives none.

        Parameters
        ----------
        h : int
            The step to explain.
        known : (h, k) array, optional
            The next values of the covariates known in advance.

        Returns
        -------
        Explanation
            Printing it gives at most 30 lines, and its `full()` gives everything.

        Examples
        --------
        >>> print(fc.Naive().fit([3, 5, 4]).explain(2))  # doctest: +ELLIPSIS
        Naive forecasts y = 4, 2 steps ahead.
        ...
        """
        return self._explained(h, known, with_band=True)

    def __getstate__(self) -> dict[str, Any]:
        """Copies and pickles get a history of their own, without its spare room."""
        state = self.__dict__.get("_state")
        if state is None:
            return self.settings()
        return {**self.settings(), "_state": state._replace(history=state.history.copied())}

    def __setstate__(self, fields: dict[str, Any]) -> None:
        self.__dict__.update(fields)
        if "_state" in fields:
            # Dask, Ray and joblib may unpickle arrays into memory that is read-only.
            self.__dict__["_state"] = self._migrated(fields["_state"].writable())

    def _save(self, path: str | os.PathLike[str], extra: dict[str, Any]) -> None:
        """`save`, with `extra` entries in the file's header."""
        name = type(self).__name__
        if model_classes().get(name) is not type(self):
            raise ValueError(f"only fuzzycast's own models can be saved, not {name}; use pickle")
        write_saved(path, self, self.__dict__.get("_state"), extra)

    def _restore(self, state: State) -> None:
        """Take on a state that was read from a file, once it is found to suit this model."""
        self._require(state.history, 1)
        state = self._migrated(state)
        self._verify(state.history, state.learned)
        self.__dict__["_state"] = state

    def _fitted_state(self) -> State:
        try:
            return self.__dict__["_state"]
        except KeyError:
            raise ValueError(f"{self.name} is not fitted; call fit(y) first") from None

    def _ready(self, h: Any, known: Any) -> State:
        """The state to forecast `h` steps from."""
        state = self._fitted_state()
        history = state.history
        self._require(history, _checks.horizon("h", h))
        if known is not None or (history.known and self._reads_known()):
            if history.categories:
                rows = history.known_rows
                known = encode_as_fitted("known", known, state.names, history.categories, rows)
            labels = state.names[history.variables :]
            future = _intake.covariate_rows("known", known, h, "the horizon", labels)
            history = history.looking_ahead(future)
        elif history.timeline is None:
            return state
        return state._replace(history=self._with_dates(history, int(h)))

    def _quantiles(
        self, state: State, h: int, probabilities: tuple[float, ...], *, for_paths: bool = False
    ) -> Floats:
        """The (probabilities, h) quantiles from a state that is ready."""
        history, learned, _ = state
        _checks.within_cells(len(probabilities) * h, "the quantiles", "ask for fewer, or lower h")
        if self._has_distribution():
            _, quantiles = self._distribution(history, learned, h, probabilities)
            return quantiles
        forecasts = self._forecast(history, learned, h)
        return calibrated(self, history, forecasts, probabilities, for_paths=for_paths)

    def _explained(self, h: Any, known: Any, *, with_band: bool) -> Explanation:
        """`explain`, which pictures need without a backtest for its band."""
        state = self._ready(h, known)
        forecasts = self._forecast(state.history, state.learned, int(h))
        explanation = Explanation._begun(self.name, state, forecasts)
        if with_band or self._has_distribution():
            explanation.band = self._band(state, int(h))
        self._explain(state, forecasts, explanation)
        return explanation

    def _band(self, state: State, h: int) -> tuple[float, float] | None:
        """That of step `h`, or None if the history cannot give one."""
        warnings: list[Warning] = []
        try:
            with collecting(warnings.append):
                low, high = self._quantiles(state, h, interval_ends(BAND_LEVEL))[:, -1]
        except ValueError:  # the backtest is refused, as for a very long horizon
            return None
        if any(isinstance(warning, IntervalWarning) for warning in warnings):
            return None
        return float(low), float(high)

    def _with_dates(self, history: History, h: int) -> History:
        return history.with_dates(h) if self._reads_dates() else history

    def _require(self, history: History, h: int) -> None:
        """Refuse to forecast `h` steps from this many observations, if that cannot be done."""
        if history.size < self._min_length(h):
            raise ValueError(
                f"the series is too short: {self!r} needs at least {self._min_length(h)} values "
                f"for h={h}, got {history.size}"
            )

    def _admit(self, data: History) -> None:
        """Refuse, or warn about, data with these covariates."""
        if data.variables > 1 and not self._reads_covariates():
            warn(UserWarning(f"{self!r} uses the series' own lags only; X is ignored"))
        if data.known and not self._reads_known():
            warn(UserWarning(f"{self!r} cannot use covariates known in advance; they are ignored"))

    def _admit_holidays(self) -> None:
        """Warn if the holidays that were given will not be learned from."""
        warn(UserWarning(f"{self!r} learns no effects of holidays; fc.Auto() does"))

    # What a model defines. These change neither `self` nor their arguments, so threads share them.

    def _reads_covariates(self) -> bool:
        return False

    def _reads_known(self) -> bool:
        return False

    def _reads_dates(self) -> bool:
        """Whether its histories should come with `dates`, if their series have any."""
        return False

    def _reads_panel(self) -> bool:
        """Whether its histories should come with `donors`."""
        return False

    def _has_distribution(self) -> bool:
        """Whether it has `_distribution`. Other models are calibrated on their past errors."""
        return False

    def _distribution(
        self, history: History, learned: Learned, h: int, probabilities: tuple[float, ...]
    ) -> tuple[Floats, Floats]:
        """The forecasts, and their (probabilities, h) quantiles."""
        raise NotImplementedError

    def _for_calendar(self, frequency: Frequency, day: int | None) -> Self:
        """The model to use on a panel's series of this frequency."""
        return self

    def _migrated(self, state: State) -> State:
        """A loaded state as this release holds it, whichever release saved it."""
        return state

    def _verify(self, history: History, learned: Learned) -> None:
        """Raise ValueError or KeyError unless kernels can safely run on these loaded arrays."""

    @abstractmethod
    def _min_length(self, h: int) -> int:
        """The fewest observations from which `h` steps can be forecast."""

    def _learn(self, history: History) -> Learned:
        """Everything fitted, as named arrays."""
        return {}

    def _absorb(self, history: History, learned: Learned, count: int) -> Learned:
        """What is learned once the last `count` observations are in."""
        return learned

    @abstractmethod
    def _forecast(self, history: History, learned: Learned, h: int) -> Floats: ...

    @abstractmethod
    def _in_sample(self, history: History, learned: Learned) -> Floats: ...

    @abstractmethod
    def _explain(self, state: State, forecasts: Floats, explanation: Explanation) -> None:
        """Fill in the explanation of the last of `forecasts`."""

    def _run_as_known(self, data: History, spans: Spans, out: Floats) -> Run:
        """`_run`, which a model's own version cannot do from an origin that lies inside a hole."""
        if data.gaps is None:
            yield from self._run(data, spans, out)
            return
        in_a_hole = data.gaps.bridged(spans.stop - 1)
        for run, chosen in [(type(self)._run, ~in_a_hole), (Model._run, in_a_hole)]:
            if chosen.any():
                forecasts = np.empty((np.count_nonzero(chosen), out.shape[1]))
                yield from run(self, data, spans[chosen], forecasts)
                out[chosen] = forecasts

    def _run(self, data: History, spans: Spans, out: Floats) -> Run:
        """Fill each row of `out` from its span, yielding how many more rows are done.

        Backtests and panels both come down to this, and a model may override it to be faster.
        """

        def forecast(row: int, history: History, learned: Learned) -> None:
            out[row] = self._forecast(history, learned, out.shape[1])

        return at_each_origin(self, data, spans, out.shape[1], forecast)

    def _run_distribution(
        self,
        data: History,
        spans: Spans,
        probabilities: tuple[float, ...],
        out: Floats,
        quantiles: Floats,
    ) -> Run:
        """As `_run`, and fill the (probabilities, spans, h) `quantiles` too."""
        h = out.shape[1]

        def forecast(row: int, history: History, learned: Learned) -> None:
            out[row], quantiles[:, row] = self._distribution(history, learned, h, probabilities)

        return at_each_origin(self, data, spans, h, forecast)


def model_classes() -> dict[str, type[Model]]:
    """The library's own models, by name. Import it from `models`, which fills the list."""
    return {name: kind for name, kind in sorted(_CLASSES.items()) if not inspect.isabstract(kind)}


def check_model(model: Any, name: str = "model") -> Model:
    if not isinstance(model, Model):
        raise ValueError(f"{name} must be a fuzzycast model such as fc.Naive(), got {model!r:.80}")
    return model

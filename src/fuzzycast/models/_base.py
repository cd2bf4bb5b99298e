"""The base class: settings, checks and state. A model adds only its mathematics."""

import dataclasses
import inspect
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, NamedTuple, Self, dataclass_transform

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import Floats, Ints
from .._runtime import Run, run_jobs
from . import _history
from ._explanation import Explanation
from ._history import History

Learned = dict[str, NDArray[Any]]
_CLASSES: dict[str, type["Model"]] = {}


def setting(check: _checks.Check, *, default: Any, kw_only: bool = True) -> Any:
    """Declare a setting. `check(name, value)` returns the value to store, or raises."""
    return dataclasses.field(default=default, kw_only=kw_only, metadata={"check": check})


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(setting,))
class Settings:
    """Checked, read-only keyword settings, declared with `setting`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(cls, frozen=True, eq=False, repr=False)

    def __post_init__(self) -> None:
        for name, value in self.settings().items():
            self.__dict__[name] = self.__dataclass_fields__[name].metadata["check"](name, value)

    def settings(self) -> dict[str, Any]:
        """The constructor's arguments."""
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def clone(self, **changes: Any) -> Self:
        """An unfitted copy, with any settings changed."""
        return type(self)(**{**self.settings(), **changes})

    def __repr__(self) -> str:
        changed = [
            f"{name}={value!r}"
            for name, value in self.settings().items()
            if value != self.__dataclass_fields__[name].default
        ]
        return f"{type(self).__name__}({', '.join(changed)})"


class State(NamedTuple):
    """All that a fitted model knows."""

    history: History
    learned: Learned
    names: tuple[str, ...]


class Model(Settings, ABC):
    """What every model offers. Settings are read-only; `clone` changes them.

    Parameters
    ----------
    alias : str, optional
        The model's name in tables; by default its class name.
    """

    alias: str | None = setting(_checks.optional(_checks.text), default=None)

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.__module__.startswith(f"{__package__}."):
            _CLASSES[cls.__name__] = cls

    @property
    def name(self) -> str:
        """The alias, or else the class name."""
        return self.alias or type(self).__name__

    def fit(
        self, y: ArrayLike, X: ArrayLike | None = None, *, names: Sequence[str] | None = None
    ) -> Self:
        """Learn from `y` (n,) and from covariates `X` (n, m), which are known only up to now.

        `names` labels the target and the covariates in explanations; by default they are taken
        from a series or a frame.
        """
        values = _history.stack(y, X)
        labels = _history.variable_names(y, X, len(values), names)
        self._admit(len(values))
        self._require(values.shape[1], 1, len(values))
        history = _history.roomy(values)
        self.__dict__["_state"] = State(history, self._learn(history), labels)
        return self

    def update(self, y_new: ArrayLike, X_new: ArrayLike | None = None) -> Self:
        """Take one or more new observations without fitting again."""
        history, learned, names = self._fitted_state()
        alone = X_new is None and len(names) == 1
        if alone and isinstance(y_new, float | int) and abs(y_new) <= _checks.MAX_MAGNITUDE:
            history, count = history.extended(y_new, 1), 1
        else:
            columns = _history.stack_new(y_new, X_new, names)
            count = columns.shape[1]
            history = history.extended(columns, count)
        self.__dict__["_state"] = State(history, self._absorb(history, learned, count), names)
        return self

    def predict(self, h: int = 1) -> Floats:
        """The next `h` values."""
        history, learned, _ = self._fitted_state()
        return self._forecast(history, learned, self._horizon(history, h))

    def fitted(self) -> Floats:
        """The in-sample one-step values, aligned with the history; NaN where undefined."""
        history, learned, _ = self._fitted_state()
        return self._in_sample(history, learned)

    def explain(self, h: int = 1) -> Explanation:
        """The workings of the forecast `h` steps ahead, in the user's units and names."""
        state = self._fitted_state()
        forecasts = self.predict(h)
        explanation = Explanation(self.name, state.names[0], int(h), float(forecasts[-1]))
        self._explain(state, forecasts, explanation)
        return explanation

    def __getstate__(self) -> dict[str, Any]:
        """Copies and pickles get a history of their own, without its spare room."""
        contents = dict(self.__dict__)
        if state := contents.get("_state"):
            history = History(state.history.values.copy(), 0, state.history.size)
            contents["_state"] = state._replace(history=history)
        return contents

    def _fitted_state(self) -> State:
        try:
            return self.__dict__["_state"]
        except KeyError:
            raise ValueError(f"{self.name} is not fitted; call fit(y) first") from None

    def _horizon(self, history: History, h: Any) -> int:
        h = _checks.horizon("h", h)
        self._require(history.size, h, len(history.buffer))
        return h

    def _require(self, size: int, h: int, variables: int) -> None:
        """Refuse to forecast `h` steps from `size` observations, if that cannot be done."""
        if size < self._min_length(h):
            raise ValueError(
                f"the series is too short: {self!r} needs at least {self._min_length(h)} values "
                f"for h={h}, got {size}"
            )

    def _admit(self, variables: int) -> None:
        """Refuse, or warn about, data with this many variables."""
        if variables > 1 and not self._reads_covariates():
            warnings.warn(f"{self!r} uses the series' own lags only; X is ignored", stacklevel=3)

    # What a model defines. These change neither `self` nor their arguments, so threads share them.

    def _reads_covariates(self) -> bool:
        return False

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

    def _run(self, buffer: Floats, spans: Ints, out: Floats) -> Run:
        """Fill each row of `out` from its span, yielding how many more rows are done.

        A span (start, fitted, stop) means: fit on start..fitted-1, update to stop-1, predict.
        Backtests and panels both come down to this, and a model may override it to be faster.
        """
        refits = np.flatnonzero((spans[1:, :2] != spans[:-1, :2]).any(axis=1)) + 1
        edges = [0, *refits.tolist(), len(spans)]

        def steps(job: int) -> Iterator[None]:
            start, seen, _ = spans[edges[job]].tolist()
            learned = self._learn(History(buffer, start, seen))
            for row in range(edges[job], edges[job + 1]):
                history = History(buffer, start, int(spans[row, 2]))
                if history.stop > seen:
                    learned, seen = (
                        self._absorb(history, learned, history.stop - seen),
                        history.stop,
                    )
                out[row] = self._forecast(history, learned, out.shape[1])
                yield

        return run_jobs(range(len(edges) - 1), steps)


def model_classes() -> dict[str, type[Model]]:
    """The library's own models, by name."""
    return {name: kind for name, kind in _CLASSES.items() if not inspect.isabstract(kind)}


def check_model(model: Any, name: str = "model") -> Model:
    if not isinstance(model, Model):
        raise ValueError(f"{name} must be a fuzzycast model such as fc.Naive(), got {model!r:.80}")
    return model

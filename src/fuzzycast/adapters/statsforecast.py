"""Any fuzzycast model inside ``StatsForecast(models=[...])``."""

import contextlib
import copy
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from .. import _checks
from .._checks import Floats
from .._notices import warn
from ..calendars import TICKS_A_DAY, is_step_count, likely_seasons, parse_frequency, read_index
from ..core import Model, by_row, check_model, interval_ends
from ._bridge import known_for
from ._conformal import conformal_quantiles, conformity_scores
from ._windows import overlap

__all__ = ["StatsForecastModel"]


class StatsForecastModel:
    """Wraps `model`. Levels use its own quantiles, unless there are `prediction_intervals`.

    Exogenous columns are passed as `known` covariates to the models that take them.

    StatsForecast hands its models bare arrays, so inside it only `freq` can tell them of the
    calendar. A dated pandas Series that is passed to this object directly brings its own.

    Parameters
    ----------
    model : Model
        The model to wrap. It is copied, and never fitted itself.
    alias : str, optional
        The name of its column; by default the model's name.
    freq : str, optional
        The frequency that StatsForecast was given, whose seasons the model then expects.
    holidays, gaps
        As in `fc.forecast`. They need a dated Series.
    prediction_intervals : ConformalIntervals, optional
        As for StatsForecast's own models. StatsForecast sets it when it is given some.

    Examples
    --------
    >>> from statsforecast import StatsForecast
    >>> from fuzzycast.adapters.statsforecast import StatsForecastModel
    >>> models = [StatsForecastModel(fc.Auto(), freq="D")]
    >>> StatsForecast(models, freq="1d").forecast(df=fc.datasets.sales(), h=7).columns
    ['unique_id', 'ds', 'Auto']
    """

    # Defaults, which the pickles of earlier releases lack.
    prediction_intervals: Any = None
    _scores: Floats | None = None  # for the `prediction_intervals`
    _latest: Model | None = None  # the fitted model, as far as `forward` last moved it

    def __init__(
        self,
        model: Model,
        alias: str | None = None,
        *,
        freq: str | int | None = None,
        holidays: Any = None,
        gaps: str = "fill",
        prediction_intervals: Any = None,
    ) -> None:
        self.model = check_model(model).clone()
        self.freq = freq
        self.holidays = holidays
        self.gaps = gaps
        self.prediction_intervals = prediction_intervals
        self._for_dates = self.model
        self._for_arrays = _expecting_seasons(self.model, freq)
        self.alias = alias or model.name
        self.uses_exog = model._reads_known()

    def __repr__(self) -> str:
        return self.alias

    def new(self) -> Self:
        """A copy, which StatsForecast makes for each series.

        Returns
        -------
        StatsForecastModel
            It shares nothing with this one.

        Examples
        --------
        >>> from fuzzycast.adapters.statsforecast import StatsForecastModel
        >>> StatsForecastModel(fc.Naive(), alias="Last").new()
        Last
        """
        return copy.deepcopy(self)

    def fit(self, y: Floats, X: Any = None) -> Self:
        """Fit a copy of the model, and keep it as `model`.

        Parameters
        ----------
        y : (n,) array or dated pandas Series
            The series.
        X : (n, k) array, optional
            The exogenous columns.

        Returns
        -------
        StatsForecastModel
            This object.

        Examples
        --------
        >>> from fuzzycast.adapters.statsforecast import StatsForecastModel
        >>> model = StatsForecastModel(fc.Naive()).fit(np.array([3.0, 5.0, 4.0]))
        >>> model.model.predict(1).tolist()
        [4.0]
        """
        model = self._fitted_copy(y, X)
        self._scores = self._conformity_scores(model, y, X)
        self.model = model
        self._latest = None
        return self

    def predict(
        self, h: int, X: Any = None, level: Sequence[float] | None = None
    ) -> dict[str, Floats]:
        """Forecast from the end of the series that was fitted.

        Parameters
        ----------
        h : int
            How many steps to forecast.
        X : (h, k) array, optional
            The next values of the exogenous columns.
        level : list of numbers, optional
            The percentages that the intervals should hold.

        Returns
        -------
        dict
            An (h,) array under "mean", and bounds under keys such as "lo-80" and "hi-80".

        Examples
        --------
        >>> from fuzzycast.adapters.statsforecast import StatsForecastModel
        >>> model = StatsForecastModel(fc.Naive()).fit(np.array([3.0, 5.0, 4.0]))
        >>> model.predict(2)["mean"].tolist()
        [4.0, 4.0]
        """
        return self._ahead(self.model, h, X, level, self._scores)

    def predict_in_sample(self, level: Sequence[float] | None = None) -> dict[str, Floats]:
        """The fitted values. Their bounds are the quantiles of the in-sample errors.

        Parameters
        ----------
        level : list of numbers, optional
            The percentages that the intervals should hold.

        Returns
        -------
        dict
            An (n,) array under "fitted", and bounds under keys such as "fitted-lo-80".

        Examples
        --------
        >>> from fuzzycast.adapters.statsforecast import StatsForecastModel
        >>> model = StatsForecastModel(fc.Naive()).fit(np.array([3.0, 5.0, 4.0]))
        >>> model.predict_in_sample()["fitted"].tolist()
        [nan, 3.0, 5.0]
        """
        return _in_sample(self.model, level)

    def forecast(
        self,
        y: Floats,
        h: int,
        X: Any = None,
        X_future: Any = None,
        level: Sequence[float] | None = None,
        fitted: bool = False,
    ) -> dict[str, Floats]:
        """Fit on `y` and forecast, leaving this object as it is.

        Parameters
        ----------
        y : (n,) array or dated pandas Series
            The series.
        h : int
            How many steps to forecast.
        X, X_future : (n, k) and (h, k) arrays, optional
            The exogenous columns, and their next values.
        level : list of numbers, optional
            The percentages that the intervals should hold.
        fitted : bool
            Add the in-sample values.

        Returns
        -------
        dict
            What `predict` returns and, with `fitted`, what `predict_in_sample` does.

        Examples
        --------
        >>> from fuzzycast.adapters.statsforecast import StatsForecastModel
        >>> StatsForecastModel(fc.Naive()).forecast(np.array([3.0, 5.0]), h=2)["mean"].tolist()
        [5.0, 5.0]
        """
        return self._answer(self._fitted_copy(y, X), y, h, X, X_future, level, fitted)

    def forward(
        self,
        y: Floats,
        h: int,
        X: Any = None,
        X_future: Any = None,
        level: Sequence[float] | None = None,
        fitted: bool = False,
    ) -> dict[str, Floats]:
        """Forecast from `y` without fitting again.

        `y` must overlap the end of the series that was fitted, or of the one that was last passed
        here. Any other is fitted, with a warning.

        Parameters
        ----------
        y, h, X, X_future, level, fitted
            As in `forecast`.

        Returns
        -------
        dict
            As from `forecast`.

        Examples
        --------
        >>> from fuzzycast.adapters.statsforecast import StatsForecastModel
        >>> model = StatsForecastModel(fc.Naive()).fit(np.array([3.0, 5.0, 4.0]))
        >>> model.forward(np.array([3.0, 5.0, 4.0, 7.0]), h=1)["mean"].tolist()
        [7.0]
        """
        known = known_for(self.model, X)
        starts = [model for model in (self.model, self._latest) if model is not None]
        after = _after_array if read_index(y) is None else _after_dated
        moved = after(starts, y, known)
        if moved is None:
            warn(
                UserWarning(
                    f"{self.alias} is fitted again, since the values do not clearly continue those "
                    "that it has seen; with refit=False, keep step_size under half of input_size, "
                    "or use fc.cross_validation"
                )
            )
            moved = self._fitted_copy(y, X)
        else:
            self._latest = moved
        return self._answer(moved, y, h, X, X_future, level, fitted)

    def _time_options(self, y: Any) -> dict[str, Any]:
        if read_index(y) is not None:
            return {"holidays": self.holidays, "freq": self.freq, "gaps": self.gaps}
        if self.holidays is not None or self.gaps != "fill":
            raise ValueError(
                "holidays and gaps need dates, which StatsForecast does not pass to its models; "
                "use fc.forecast, or give the holidays as exogenous columns"
            )
        return {}

    def _fitted_copy(self, y: Any, X: Any) -> Model:
        model = self._for_arrays if read_index(y) is None else self._for_dates
        return model.clone().fit(y, known=known_for(model, X), **self._time_options(y))

    def _conformity_scores(self, model: Model, y: Any, X: Any) -> Floats | None:
        if self.prediction_intervals is None:
            return None
        options = self._time_options(y) | {"known": known_for(model, X)}
        return conformity_scores(model, y, self.prediction_intervals, **options)

    def _answer(
        self, model: Model, y: Any, h: int, X: Any, X_future: Any, level: Any, fitted: bool
    ) -> dict[str, Floats]:
        """What `forecast` and `forward` return, from a model that has seen `y`."""
        scores = self._conformity_scores(model, y, X) if _checks.levels(level) else None
        out = self._ahead(model, h, X_future, level, scores)
        if fitted:
            out |= {key: values[-len(y) :] for key, values in _in_sample(model, level).items()}
        return out

    def _ahead(
        self, model: Model, h: int, X: Any, level: Any, scores: Floats | None
    ) -> dict[str, Floats]:
        known = known_for(model, X)
        mean = model.predict(h, known=known)
        bounds = _bounds(level)
        if not bounds:
            return {"mean": mean}
        ends = list(bounds.values())
        if self.prediction_intervals is None:
            values = model.predict_quantiles(h, ends, known=known).T
        elif scores is None:
            raise ValueError("prediction_intervals were set after the fit; call fit again")
        else:
            values = conformal_quantiles(mean, scores, ends, self.prediction_intervals.method)
        return {"mean": mean} | dict(zip(bounds, values, strict=True))


def _bounds(level: Any) -> dict[str, float]:
    """The probability of each bound, in StatsForecast's order.

    The keys spell each level as it was given, so that 80 and 80.0 differ.
    """
    if not _checks.levels(level):
        return {}
    lower = {}
    upper = {}
    for each in sorted(level):
        lower[f"lo-{each}"], upper[f"hi-{each}"] = interval_ends(float(each))
    return dict(reversed(lower.items())) | upper


def _in_sample(model: Model, level: Any) -> dict[str, Floats]:
    fitted = model.fitted()
    history = model._fitted_state().history
    errors = by_row(history, history.y, np.nan) - fitted
    errors = errors[~np.isnan(errors)]
    out = {"fitted": fitted}
    for key, probability in _bounds(level).items():
        shift = np.quantile(errors, probability) if len(errors) else np.nan
        out[f"fitted-{key}"] = fitted + shift
    return out


def _expecting_seasons(model: Model, freq: Any) -> Model:
    """The model, told of the seasons that dated data at this frequency would propose."""
    day = None if is_step_count(freq) else TICKS_A_DAY["ns"]
    frequency = parse_frequency(freq, day)
    if frequency is None or day is None:
        return model
    settings = model.settings()
    if "season_hints" in settings and settings["season_hints"] is None:
        return model.clone(season_hints=likely_seasons(frequency, day))
    return model._for_calendar(frequency, day)


def _after_array(starts: list[Model], y: Any, known: Any) -> Model | None:
    """An updated copy of the model whose series `y` overlaps most; None if it continues none."""
    overlaps = [overlap(model._fitted_state().history.y, np.asarray(y)) for model in starts]
    shared = max(overlaps)
    if not shared:
        return None
    moved = copy.deepcopy(starts[overlaps.index(shared)])
    if shared < len(y):
        moved.update(y[shared:], known_new=None if known is None else known[shared:])
    return moved


def _after_dated(starts: list[Model], y: Any, known: Any) -> Model | None:
    """The same by the stamps: `y` must hold the last one seen, and revise nothing."""
    for model in starts:
        if _holds_last_stamp(y, model):
            # A fit then takes the revised series, or says what is wrong with it.
            with contextlib.suppress(ValueError):
                return copy.deepcopy(model).update(y, known_new=known)
    return None


def _holds_last_stamp(y: Any, model: Model) -> bool:
    timeline = model._fitted_state().history.timeline
    index = read_index(y)
    if timeline is None or index is None:
        return False
    last_seen = timeline.utc[-1:].view(f"M8[{timeline.time.unit}]")
    return bool((index.utc.view(f"M8[{index.time.unit}]") == last_seen).any())

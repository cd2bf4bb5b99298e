"""Any fuzzycast model as an sktime forecaster."""

from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd
from sktime.forecasting.base import BaseForecaster, ForecastingHorizon

from .. import _checks
from .._checks import Floats, Ints
from .._notices import warn
from ..calendars import Timeline, read_index
from ..core import Model, check_model, interval_ends
from ..models import Naive, NeuroFuzzy
from ._bridge import known_for
from ._exogenous import in_zone_of, merged, on_steps, rows_at

__all__ = ["FuzzycastForecaster"]

_NO_STEP = -1  # as a place, it picks the NaN that is appended to the forecasts


class _Query(NamedTuple):
    """What sktime asks for, in a model's terms."""

    model: Model  # as it stood at the cutoff
    h: int
    places: Ints  # which of the `h` forecasts are wanted
    known: Any

    def wanted(self, values: Floats) -> Floats:
        return np.append(values, np.nan)[self.places]


class FuzzycastForecaster(BaseForecaster):
    """Wraps `model`. The fitted copy is `model_`.

    `X` is passed as `known` covariates to the models that take them. Its rows are matched by their
    index and remembered, so it may reach past `y`. Each value of `y` needs a row.

    A DatetimeIndex or a PeriodIndex is the model's calendar, and each stamp of the horizon gets the
    forecast for that very stamp. One that the calendar skips, such as a holiday on which the series
    has no rows, gets NaN and a warning. A step on the way for which `X` has no row takes its
    neighbour's, with a warning. Where the index has gaps, and so no frequency, sktime itself needs
    to be told one, as in ``ForecastingHorizon([1, 2], freq="B")``.

    Parameters
    ----------
    model : Model
        The model to wrap. It is copied, and never fitted itself.
    holidays, freq, gaps
        As in `fc.forecast`, for a dated series.

    Examples
    --------
    >>> import pandas as pd
    >>> import fuzzycast as fc
    >>> from fuzzycast.adapters.sktime import FuzzycastForecaster
    >>> FuzzycastForecaster(fc.Naive()).fit(pd.Series([1.0, 2.0, 4.0])).predict(fh=[1, 2]).tolist()
    [4.0, 4.0]
    """

    _tags: ClassVar[dict[str, Any]] = {
        "authors": "fuzzycast",
        "maintainers": "fuzzycast",
        "requires-fh-in-fit": False,
        "capability:insample": False,
        "capability:pred_int": True,
        "capability:pred_int:insample": False,
        "capability:non_contiguous_X": False,
        "capability:categorical_in_X": False,
        "capability:update": True,
    }

    def __init__(
        self, model: Model, *, holidays: Any = None, freq: str | None = None, gaps: str = "fill"
    ) -> None:
        self.model = model
        self.holidays = holidays
        self.freq = freq
        self.gaps = gaps
        super().__init__()
        self.set_tags(**{"capability:exogenous": check_model(model)._reads_known()})

    def set_params(self, **params: Any) -> Self:
        """Change settings, as in sktime. The tags then follow the model's new settings.

        Parameters
        ----------
        **params
            New values by name. Those of the model start with "model__".

        Returns
        -------
        FuzzycastForecaster
            The forecaster itself, no longer fitted if anything was given.

        Examples
        --------
        >>> from fuzzycast.adapters.sktime import FuzzycastForecaster
        >>> FuzzycastForecaster(fc.NeuroFuzzy()).set_params(model__max_rules=2).model
        NeuroFuzzy(max_rules=2)
        """
        super().set_params(**params)
        return self.reset() if params else self

    def _fit(self, y: Any, X: Any, fh: Any) -> Self:
        exogenous = known_for(self.model, X)
        self.model_ = self._fitted_copy(y, exogenous)
        self._seen = y.copy()
        self._exogenous = None if exogenous is None else exogenous.copy()
        return self

    def _fitted_copy(self, y: Any, exogenous: Any) -> Model:
        known = rows_at(exogenous, y.index)
        model = self.model.clone()
        return model.fit(y, known=known, holidays=self.holidays, freq=self.freq, gaps=self.gaps)

    def _update(self, y: Any, X: Any = None, update_params: bool = True) -> Self:
        local = in_zone_of(self._seen, y)
        if local is not y:
            self._set_cutoff_from_y(local)  # so that the horizon follows the series' own clock
        try:
            return self._take_in(local, X, update_params)
        except Exception:
            self._set_cutoff_from_y(self._seen)  # sktime has already moved it to the end of `y`
            raise

    def _take_in(self, y: Any, X: Any, update_params: bool) -> Self:
        """`y` and `X` may overlap the values seen. If they revise any, the model is fitted again."""
        seen = y.combine_first(self._seen).rename(self._seen.name)
        _require_no_new_gap(self._seen.index, seen.index)
        exogenous = merged(self._exogenous, known_for(self.model, X))
        if update_params or self._is_revised_by(seen, exogenous):
            return self._fit(seen, exogenous, fh=None)

        y_new = y[y.index > self._seen.index[-1]]
        if len(y_new):
            self.model_.update(y_new, known_new=rows_at(exogenous, y_new.index))
        self._seen = seen
        self._exogenous = exogenous
        return self

    def _is_revised_by(self, seen: Any, exogenous: Any) -> bool:
        """Only values count: whole numbers that have become floats revise nothing."""
        index = self._seen.index
        if seen.index[len(index) - 1] != index[-1]:
            return True
        if not np.array_equal(seen.iloc[: len(index)], self._seen):
            return True
        if exogenous is None:
            return False
        return not np.array_equal(rows_at(exogenous, index), rows_at(self._exogenous, index))

    def _predict(self, fh: Any, X: Any) -> Any:
        query = self._query(fh, X)
        forecasts = query.model.predict(query.h, known=query.known)
        index = fh.to_absolute_index(self.cutoff)
        return pd.Series(query.wanted(forecasts), index=index, name=self._seen.name)

    def _predict_interval(self, fh: Any, X: Any, coverage: list[float]) -> Any:
        ends = [end for share in coverage for end in interval_ends(100 * share)]
        columns = self._get_columns("predict_interval", coverage=coverage)
        return self._quantile_frame(fh, X, ends, columns)

    def _predict_quantiles(self, fh: Any, X: Any, alpha: list[float]) -> Any:
        columns = self._get_columns("predict_quantiles", alpha=alpha)
        return self._quantile_frame(fh, X, alpha, columns)

    def _quantile_frame(self, fh: Any, X: Any, quantiles: list[float], columns: Any) -> Any:
        query = self._query(fh, X)
        values = query.model.predict_quantiles(query.h, quantiles, known=query.known)
        return pd.DataFrame(
            np.column_stack([query.wanted(each) for each in values.T]),
            index=fh.to_absolute_index(self.cutoff),
            columns=columns,
        )

    def _query(self, fh: Any, X: Any) -> _Query:
        model = self._model_at_cutoff()
        exogenous = merged(self._exogenous, known_for(self.model, X))
        history = model._fitted_state().history
        if history.timeline is None:
            return self._undated_query(model, fh, exogenous)
        timeline = history.timeline.reaching(history.size)
        known = None if exogenous is None else exogenous[exogenous.index > self.cutoff[0]]
        return _dated_query(model, timeline, fh.to_absolute_index(self.cutoff), known)

    def _undated_query(self, model: Model, fh: Any, exogenous: Any) -> _Query:
        """sktime counts whole numbers one by one, even where the index takes longer steps."""
        stride = _even_step(self._seen.index) or 1
        steps = np.asarray(fh.to_relative(self.cutoff))
        if not fh.is_relative and not (steps % stride).any():
            steps = steps // stride
        h = _checks.horizon("fh", steps.max())
        places = steps - 1
        if exogenous is None:
            return _Query(model, h, places, known=None)
        ahead = ForecastingHorizon(stride * np.arange(1, h + 1), freq=fh.freq)
        stamps = ahead.to_absolute_index(self.cutoff)
        known = on_steps(exogenous.reindex(stamps), places, horizon=stamps[places])
        return _Query(model, h, places, known)

    def _model_at_cutoff(self) -> Model:
        """The fitted model or, if sktime has moved the cutoff back, one fitted up to there."""
        past = self._seen.index <= self.cutoff[0]
        if past.all():
            return self.model_
        return self._fitted_copy(self._seen[past], self._exogenous)

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Model]]:
        """The arguments with which sktime's own checks build this forecaster.

        Parameters
        ----------
        parameter_set : str
            sktime's name for a set of arguments. Every name gives the same.

        Returns
        -------
        list of dict
            The arguments of each instance to check.

        Examples
        --------
        >>> from fuzzycast.adapters.sktime import FuzzycastForecaster
        >>> FuzzycastForecaster.get_test_params()[0]
        {'model': Naive()}
        """
        return [{"model": Naive()}, {"model": NeuroFuzzy(lags=1)}]


def _even_step(index: Any) -> int | None:
    """The one distance between the whole numbers of an index, if it has such."""
    if not pd.api.types.is_integer_dtype(index):
        return None
    steps = np.unique(np.diff(index))
    return int(steps[0]) if len(steps) == 1 else None


def _require_no_new_gap(before: Any, after: Any) -> None:
    """Whole numbers give a model no calendar to align by, so even ones must stay even."""
    step = _even_step(before)
    if step is not None and _even_step(after) != step:
        raise ValueError(
            f"y does not continue the index, which ends on {before[-1]} in steps of {step}; "
            "pass the values in between too, or use a dated index"
        )


def _ticks(rows: Any, timeline: Timeline) -> Ints:
    """The stamps of a series or a frame, as the timeline counts them."""
    index = read_index(rows)
    if index is None or (index.time.zone is None) != (timeline.time.zone is None):
        raise ValueError("fh and X must have time stamps of the same kind as y")
    stamps = index.utc.view(f"M8[{index.time.unit}]")
    return stamps.astype(f"M8[{timeline.time.unit}]").view(np.int64)


def _places(utc: Ints, ahead: Ints, timeline: Timeline) -> Ints:
    """Where each stamp is among the steps `ahead`. In monthly data any day stands for its month."""
    calendar = timeline.calendar
    if calendar.frequency.unit in ("month", "halfmonth"):
        utc = calendar.stamps(calendar.slots(utc, timeline.time), timeline.time)
    return np.where(np.isin(utc, ahead), np.searchsorted(ahead, utc), _NO_STEP)


def _by_wall_clock(wanted: Ints, timeline: Timeline) -> Ints:
    """The stamps that sktime means: it counts 24 hours a day, even across a clock change."""
    time = timeline.time
    if time.zone is None or time.day is None:
        return wanted
    recent = time.wall(timeline.utc[-2:])
    if (np.diff(recent) % time.day).any():  # steps within a day are rightly counted in hours
        return wanted
    elapsed = wanted - timeline.utc[-1]
    return np.where(elapsed % time.day == 0, time.from_wall(recent[-1] + elapsed), wanted)


def _dated_query(model: Model, timeline: Timeline, horizon: Any, known: Any) -> _Query:
    """The query for the stamps `horizon`, which sktime counts by a calendar of its own."""
    wanted = _ticks(horizon.to_series(), timeline)
    by_clock = _by_wall_clock(wanted, timeline)
    ends = np.array([timeline.utc[-1], max(wanted.max(), by_clock.max())])
    last_seen, last_wanted = timeline.calendar.slots(ends, timeline.time)
    ahead = timeline.ahead(_checks.horizon("fh", max(last_wanted - last_seen, 1)))
    places = _places(wanted, ahead, timeline)
    places = np.where(places == _NO_STEP, _places(by_clock, ahead, timeline), places)
    skipped = horizon[places == _NO_STEP]
    if len(skipped):
        warn(
            UserWarning(
                f"the series' calendar has no step at {len(skipped)} of the stamps in fh, such as "
                f"{skipped[0]}, so their forecasts are NaN"
            )
        )
    h = max(int(places.max()) + 1, 1)
    if known is not None:
        known = on_steps(_by_step(known, ahead, timeline).reindex(range(h)), places, horizon)
    return _Query(model, h, places, known)


def _by_step(known: Any, ahead: Ints, timeline: Timeline) -> Any:
    """The rows of `known` that fall on the steps `ahead`, indexed by their places there."""
    if not len(known):
        return known.reset_index(drop=True)
    ticks = _ticks(known, timeline)
    places = _places(ticks, ahead, timeline)
    # Of several rows in one month, the one on the series' own stamp counts, as in the fit.
    is_alone = ~pd.Index(places).duplicated(keep=False)
    return known.set_axis(places)[(places != _NO_STEP) & (is_alone | np.isin(ticks, ahead))]

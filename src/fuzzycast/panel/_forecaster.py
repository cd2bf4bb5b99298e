"""`fc.Forecaster`: a panel that is fitted once, and then takes new rows."""

import copy
import os
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from .. import _checks
from .._checks import Ints
from .._notices import silenced
from ..core import Explanation, Model, Slot, check_wanted
from . import _inspection, _saving
from ._answer import answer_panel, make_ready
from ._fits import Fit, Fits, FittedRequest, stamps_at, still_fitting, without_replaced_zeros
from ._future import Future
from ._growth import grown
from ._options import Options, check_options, require_distinct_columns, require_future
from ._panel import Panel
from ._reports import OnError
from ._rows import own_rows, with_every_step, with_new_rows


class _State(NamedTuple):
    """It is replaced whole, so that a call that fails changes nothing."""

    rows: Any  # a narwhals frame, as from `own_rows`
    panel: Panel  # of those rows. Work is done on a copy.
    fits: Fits


class Forecaster:
    """Models that are fitted once to every series of a long frame, and then take new rows.

    Parameters
    ----------
    models : Model or list of Model
        Each is copied, and fitted on every series.
    covariates, known : list of str
        Columns known only up to now, and columns known in advance.
    freq, gaps, holidays
        How time is read, as in `fc.forecast`.
    fallback, on_error
        What becomes of a series that fails, as in `fc.forecast`.
    id_col, time_col, target_col : str
        The columns that hold the series' names, the time stamps and the values to forecast.
    progress : bool, optional
        Show a bar during a long run; by default only on a terminal.

    Examples
    --------
    >>> sales = fc.datasets.sales().sort("ds")
    >>> stores = fc.Forecaster(fc.SeasonalNaive()).fit(sales[:-3])
    >>> stores.update(sales[-3:]).predict(7).shape
    (21, 3)
    """

    def __init__(
        self,
        models: Model | Sequence[Model],
        *,
        covariates: Sequence[str] = (),
        known: Sequence[str] = (),
        freq: Any = None,
        gaps: str = "fill",
        holidays: Any = None,
        fallback: Model | None = None,
        on_error: OnError = "warn",
        id_col: str = "unique_id",
        time_col: str = "ds",
        target_col: str = "y",
        progress: bool | None = None,
    ) -> None:
        self._options = check_options(
            models=models,
            h=1,
            level=None,
            quantiles=None,
            covariates=covariates,
            known=known,
            freq=freq,
            gaps=gaps,
            holidays=holidays,
            fallback=fallback,
            on_error=on_error,
            id_col=id_col,
            time_col=time_col,
            target_col=target_col,
            progress=progress,
            windows=None,
        )
        self._state: _State | None = None

    def fit(self, df: Any) -> Self:
        """Fit every model to every series, in place of any earlier fits.

        Parameters
        ----------
        df : pandas, polars or Arrow frame
            One row for each series and time stamp, in any order.

        Returns
        -------
        Forecaster
            The forecaster itself.

        Examples
        --------
        >>> fc.Forecaster([fc.Auto(), fc.Naive()]).fit(fc.datasets.sales()).predict(1).columns
        ['unique_id', 'ds', 'Auto', 'Naive']
        """
        rows = own_rows("df", df, self._options.layout)
        panel = Panel(rows, self._options.layout)
        self._state = _State(
            rows, panel, _with_missing_fits(panel, panel.dated(), self._options, {})
        )
        return self

    def update(self, new_rows: Any) -> Self:
        """Take rows for any of the series without fitting again, and fit any new series.

        Rows that were seen before are passed over if they are equal, and otherwise refused. An
        update that fails changes nothing.

        Parameters
        ----------
        new_rows : frame
            With the columns that `fit` was given. It may be empty.

        Returns
        -------
        Forecaster
            The forecaster itself.

        Examples
        --------
        >>> sales = fc.datasets.sales().sort("ds")
        >>> stores = fc.Forecaster(fc.Naive()).fit(sales[:-3])
        >>> print(stores.update(sales[-6:]).predict(1)["ds"][0])
        2025-12-01
        """
        state = self._fitted_state()
        before = state.panel
        rows = with_new_rows(state.rows, before, new_rows)
        if rows is state.rows:
            return self
        panel = grown(before, rows)
        fits = without_replaced_zeros(still_fitting(state.fits, panel), before, panel)
        series = panel.usable()
        labels = panel.ids[series].to_list()
        fitted_by_all = set(labels).intersection(*fits.values())
        lacks_a_fit = [label not in fitted_by_all for label in labels]
        if any(lacks_a_fit):
            # A series that is still too short is reported by `predict`.
            patient = self._options._replace(on_error=lambda failures: None)
            fits = _with_missing_fits(panel, series[lacks_a_fit], patient, fits)
        self._state = _State(rows, panel, fits)
        return self

    def predict(
        self,
        h: int = 1,
        level: float | Sequence[float] | None = None,
        *,
        quantiles: float | Sequence[float] | None = None,
        future: Any = None,
    ) -> Any:
        """Forecast the next `h` steps of every series.

        Parameters
        ----------
        h : int
            How many steps to forecast.
        level, quantiles : number or list of numbers, optional
            Add bounds and quantiles, as in `fc.forecast`.
        future : frame, optional
            The next `h` values of the `known` columns, for each series.

        Returns
        -------
        frame
            The one that `fc.forecast` returns.

        Examples
        --------
        >>> fc.Forecaster(fc.Auto()).fit(fc.datasets.sales()).predict(7, level=80).columns
        ['unique_id', 'ds', 'Auto', 'Auto-lo-80', 'Auto-hi-80']
        """
        state = self._fitted_state()
        options = self._asking(h, future)._replace(wanted=check_wanted(level, quantiles))
        require_distinct_columns(options)
        ahead = None if future is None else Future(future, options.layout)
        request = partial(FittedRequest, fits=state.fits)
        return answer_panel(state.panel.copy(), options, ahead, request).to_native()

    def fitted(self) -> Any:
        """The in-sample one-step values, which reconciliation needs.

        Returns
        -------
        frame
            The id, the time, the target and a column for each model, with a row for each value
            that was observed. A model's value is missing where it has none.

        Examples
        --------
        >>> fc.Forecaster(fc.Naive()).fit(fc.datasets.sales()).fitted().columns
        ['unique_id', 'ds', 'y', 'Naive']
        """
        state = self._fitted_state()
        return _inspection.in_sample(state.panel.copy(), self._options, state.fits).to_native()

    def explain(
        self, series: Any, h: int = 1, *, model: str | None = None, future: Any = None
    ) -> Explanation:
        """The workings of one series' forecast.

        Parameters
        ----------
        series
            Its id.
        h : int
            How many steps ahead the forecast is.
        model : str, optional
            The name of one of the models; by default the first.
        future : frame, optional
            The next `h` values of the `known` columns.

        Returns
        -------
        Explanation
            Print it to read it.

        Examples
        --------
        >>> stores = fc.Forecaster(fc.Auto(), holidays="US").fit(fc.datasets.sales())
        >>> stores.explain("Harbor", h=25).when
        '2025-12-25'
        """
        alone, known = self._ready_to_explain(series, h, model, future)
        return alone.explain(h, known=known)

    def model_for(self, series: Any, model: str | None = None) -> Model:
        """One series' fitted model, such as `fc.plot` draws. Changing it leaves the panel as it is.

        Parameters
        ----------
        series
            Its id.
        model : str, optional
            The name of one of the models; by default the first.

        Returns
        -------
        Model
            It has seen all the rows of the series.

        Examples
        --------
        >>> stores = fc.Forecaster(fc.Naive()).fit(fc.datasets.sales())
        >>> stores.model_for("Harbor").simulate(7, n_paths=100).shape
        (100, 7)
        """
        state = self._fitted_state()
        return self._model_in(state.panel.copy(), state.fits, series, model)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the options, the rows and the fits to one file, atomically. `fc.load` reads it.

        Parameters
        ----------
        path : str or path
            The file, which is replaced if it exists.

        Examples
        --------
        >>> fc.Forecaster(fc.Naive()).fit(fc.datasets.sales()).save("stores.fzc")
        >>> fc.load("stores.fzc").predict(7).shape
        (21, 3)
        """
        self._save(path, {})

    def _save(self, path: str | os.PathLike[str], extra: dict[str, Any]) -> None:
        """`save`, with `extra` entries in the file's header."""
        state = self._fitted_state()
        _saving.write(path, self._options, state.rows, state.fits, extra)

    def _restore(self, rows: Any, fits: Fits) -> None:
        """Take on rows from elsewhere, and those of the fits that suit them."""
        panel = self._panel_of(rows)
        self._state = _State(rows, panel, still_fitting(fits, panel))

    def _adopt(self, df: Any, model: Model) -> bool:
        """Take the rows of one series and its model's fit, if the two have the same steps."""
        history, learned, _ = model._fitted_state()
        layout = self._options.layout
        rows = own_rows("df", df, layout)
        panel = self._panel_of(rows)
        if panel.broken or panel.stops[0] - panel.starts[0] != history.size:
            return False
        (last,) = stamps_at(panel, panel.usable(), panel.stops - 1)
        fit = Fit(history.size, last, Slot((learned, None)))
        self._state = _State(rows, panel, {model.name: {panel.label(0): fit}})
        return True

    def _changed(self, options: Options) -> Self:
        """A forecaster with these fits and other options. Earlier gaps stay what they were."""
        state = self._fitted_state()
        changed = copy.copy(self)
        changed._options = options
        if options.layout.gaps != self._options.layout.gaps:
            changed._restore(with_every_step(state.rows, state.panel), state.fits)
        elif options.layout != self._options.layout:
            changed._restore(state.rows, state.fits)
        return changed

    def _ready_to_explain(
        self, series: Any, h: int, model: str | None, future: Any
    ) -> tuple[Model, Any]:
        """The series' model, and the `known` that it needs for `h` steps."""
        state = self._fitted_state()
        options = self._asking(h, future)
        panel = state.panel.copy()
        number = _number_of(series, panel)
        ahead = None if future is None else Future(future, options.layout)
        make_ready(panel, np.array([number]), options, ahead)
        alone = self._model_in(panel, state.fits, series, model)
        return alone, _inspection.known_ahead(panel, number, options.h)

    def _model_in(self, panel: Panel, fits: Fits, series: Any, name: str | None) -> Model:
        by_name = {each.name: each for each in self._options.models}
        name = _checks.one_of(*by_name)("model", next(iter(by_name)) if name is None else name)
        if by_name[name]._reads_panel() and len(panel.ids) > 1:
            raise ValueError(
                "a model that borrows cannot be explained or used apart from its panel; "
                "use borrow=False"
            )
        number = _number_of(series, panel)
        if series not in fits[name]:
            raise ValueError(f"{name} has no fit for series {series!r}; `predict` reports why")
        return _inspection.model_of(panel, number, by_name[name], fits[name][series])

    def _asking(self, h: Any, future: Any) -> Options:
        require_future(self._options.layout, future)
        return self._options._replace(h=_checks.horizon("h", h))

    def _fitted_state(self) -> _State:
        if self._state is None:
            raise ValueError("the Forecaster is not fitted; call fit(df) first")
        return self._state

    def _panel_of(self, rows: Any) -> Panel:
        with silenced():
            return Panel(rows, self._options.layout)


def _number_of(series: Any, panel: Panel) -> int:
    labels = panel.ids.to_list()
    if series not in labels:
        raise ValueError(f"there is no series {series!r}; the ids are such as {labels[0]!r}")
    return labels.index(series)


def _with_missing_fits(panel: Panel, series: Ints, options: Options, fits: Fits) -> Fits:
    """Fit by forecasting one step, on which the covariates known in advance stay as they are."""
    panel = panel.copy()
    panel.make_room(1)
    known = slice(panel.outline().variables, None)
    panel.buffer[known, panel.stops] = panel.buffer[known, panel.stops - 1]
    request = FittedRequest(panel, series, options, fits)
    request.run()
    return {name: fits.get(name, {}) | new for name, new in request.new_fits.items()}

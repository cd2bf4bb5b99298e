"""`fc.Forecaster`: a panel that is fitted once, and then takes new rows."""

import os
import threading
from collections.abc import Sequence
from typing import Any, Self

from ..core import Explanation, Model, check_wanted
from ._fitted import FittedPanel
from ._options import fitting_options
from ._reports import OnError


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
        self._options = fitting_options(
            models=models,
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
        )
        self._state: FittedPanel | None = None
        self._changing = threading.RLock()  # or one thread's update would undo another's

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
        with self._changing:
            self._state = FittedPanel.fit(self._options, df)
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
        with self._changing:
            self._state = self._fitted_state().updated(new_rows)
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
        return self._fitted_state().predict(h, check_wanted(level, quantiles), future).to_native()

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
        return self._fitted_state().in_sample().to_native()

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
        alone, known = self._fitted_state().ready_to_explain(series, h, model, future)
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
        return self._fitted_state().model_for(series, model)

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
        self._fitted_state().save(path, {})

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_changing"}

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        vars(self).update(attributes, _changing=threading.RLock())

    @classmethod
    def _of(cls, state: FittedPanel) -> Self:
        forecaster = cls(state.options.models)
        forecaster._options = state.options
        forecaster._state = state
        return forecaster

    def _fitted_state(self) -> FittedPanel:
        if self._state is None:
            raise ValueError("the Forecaster is not fitted; call fit(df) first")
        return self._state

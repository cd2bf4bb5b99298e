"""`fc.forecast` and `fc.cross_validation`."""

from collections.abc import Sequence
from typing import Any

from ..core import Model
from ..evaluation import check_client
from ._answer import answer
from ._dask import answer_lazily
from ._future import Future
from ._options import Options, check_options, check_windows, require_future
from ._reports import OnError


def forecast(
    df: Any,
    models: Model | Sequence[Model],
    h: int = 1,
    level: float | Sequence[float] | None = None,
    *,
    quantiles: float | Sequence[float] | None = None,
    covariates: Sequence[str] = (),
    known: Sequence[str] = (),
    future: Any = None,
    freq: str | int | None = None,
    gaps: str = "fill",
    holidays: Any = None,
    fallback: Model | None = None,
    on_error: OnError = "warn",
    id_col: str = "unique_id",
    time_col: str = "ds",
    target_col: str = "y",
    client: Any = None,
    progress: bool | None = None,
) -> Any:
    """Forecast the next `h` steps of every series in a long frame.

    Parameters
    ----------
    df : pandas, polars, Arrow or Dask frame
        One row for each series and time stamp, in any order. A named level of the index may stand
        for a column.
    models : Model or list of Model
        Each is copied, and fitted on every series.
    h : int
        How many steps to forecast.
    level : number or list of numbers, optional
        Add bounds, such as ``<Model>-lo-80`` and ``<Model>-hi-80``.
    quantiles : number or list of numbers, optional
        Add quantiles, such as ``<Model>-q-10`` for 0.1 and ``<Model>-q-2.5`` for 0.025.
    covariates : list of str
        Columns known only up to each origin. Columns that are not named are not used. One of text
        or categories becomes an indicator for each of its levels.
    known : list of str
        Columns known in advance, which may be text too.
    future : frame, optional
        The next `h` values of the `known` columns, for each series.
    freq : str, int, pandas offset or timedelta, optional
        By default each series' frequency is inferred.
    gaps : "fill", "zero", "skip" or "raise"
        "fill" estimates missing stamps and values, with a warning. "zero" takes an absent row for
        a zero, up to the panel's last stamp, and "skip" takes the rows as consecutive; both still
        estimate missing values.
    holidays : str, frame or list of dates, optional
        A country's code such as "US", a subdivision's such as "GB-ENG", or a frame of `ds` and
        `name`. `Auto` learns their effects, and working days skip those on which they had no row.
    fallback : Model, optional
        Stands in for a model on the series where that fails.
    on_error : "warn", "raise" or a function
        How failed series are reported. A function receives the list of `SeriesFailure`; for a
        Dask frame, one list for each partition that has any, as it is computed.
    id_col, time_col, target_col : str
        The columns that hold the series' names, the time stamps and the values to forecast.
    client : dask.distributed.Client, optional
        Split the series over a cluster. A Dask frame starts on it at once, unless it is Dask's
        default client.
    progress : bool, optional
        Show a bar during a long run; by default only on a terminal.

    Returns
    -------
    frame
        It is of the kind given, sorted by id and time, with a column for each model.

    Examples
    --------
    >>> fc.forecast(fc.datasets.sales(), fc.SeasonalNaive(), h=7, level=80).columns
    ['unique_id', 'ds', 'SeasonalNaive', 'SeasonalNaive-lo-80', 'SeasonalNaive-hi-80']
    """
    options = check_options(
        models=models,
        h=h,
        level=level,
        quantiles=quantiles,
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
    require_future(options.layout, future)
    return _run(df, options, future=future, client=client)


def cross_validation(
    df: Any,
    models: Model | Sequence[Model],
    h: int = 1,
    n_windows: int = 1,
    step_size: int = 1,
    level: float | Sequence[float] | None = None,
    *,
    quantiles: float | Sequence[float] | None = None,
    refit: bool | int = True,
    input_size: int | None = None,
    covariates: Sequence[str] = (),
    known: Sequence[str] = (),
    freq: str | int | None = None,
    gaps: str = "fill",
    holidays: Any = None,
    fallback: Model | None = None,
    on_error: OnError = "warn",
    id_col: str = "unique_id",
    time_col: str = "ds",
    target_col: str = "y",
    client: Any = None,
    progress: bool | None = None,
) -> Any:
    """Backtest every series on `n_windows` windows of `h` steps, `step_size` apart.

    Parameters
    ----------
    df : pandas, polars, Arrow or Dask frame
        One row for each series and time stamp, in any order.
    models : Model or list of Model
        Each is copied, and fitted on every series.
    h : int
        How many steps each window forecasts.
    n_windows : int
        How many windows each series gets. The last one ends with its series.
    step_size : int
        The steps from one window to the next.
    level, quantiles
        Add bounds and quantiles, as in `forecast`.
    refit : bool or int
        Fit at every window, only at the first, or at every `refit`-th. Between fits the model
        is updated.
    input_size : int, optional
        Fit on at most this many of the latest values, not on all of them.
    covariates, known : list of str
        Columns known only up to each cutoff, and columns known in advance.
    freq, gaps, holidays
        How time is read, as in `forecast`.
    fallback, on_error
        What becomes of a series that fails, as in `forecast`.
    id_col, time_col, target_col : str
        The columns that hold the series' names, the time stamps and the values to forecast.
    client : dask.distributed.Client, optional
        Split the series over a cluster.
    progress : bool, optional
        Show a bar during a long run; by default only on a terminal.

    Returns
    -------
    frame
        What `forecast` returns, with ``cutoff`` (the last stamp seen) and the actual values. Values
        that were estimated have no row.

    Examples
    --------
    >>> fc.cross_validation(fc.datasets.sales(), fc.Naive(), h=7, n_windows=2, step_size=7).columns
    ['unique_id', 'ds', 'cutoff', 'y', 'Naive']
    """
    windows = check_windows(
        n_windows=n_windows, step_size=step_size, refit=refit, input_size=input_size
    )
    options = check_options(
        models=models,
        h=h,
        level=level,
        quantiles=quantiles,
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
        windows=windows,
    )
    return _run(df, options, future=None, client=client)


def _run(df: Any, options: Options, *, future: Any, client: Any) -> Any:
    check_client(client)
    if _is_dask_frame(future):
        raise ValueError("future must be a frame in memory; compute it first")
    indexed = None if future is None else Future(future, options.layout)
    if not _is_dask_frame(df):
        return answer(df, options, indexed, client)
    return answer_lazily(df, options, indexed, client)


def _is_dask_frame(frame: Any) -> bool:
    return hasattr(frame, "map_partitions")

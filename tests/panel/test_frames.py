"""Frames of every kind go in and come out, with the numbers that plain arrays give."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal
from utilsforecast.evaluation import evaluate
from utilsforecast.losses import mae
from utilsforecast.plotting import plot_series

import fuzzycast as fc
from tests.models.cases import every_model, ignoring_x
from tests.panel.frames import long_frame

DF = long_frame()
MODELS = [fc.LocalNeuroFuzzy(), fc.Naive()]


@every_model
@ignoring_x
def test_forecasts_equal_those_of_arrays(model):
    out = fc.forecast(DF, model, h=3, covariates=["x"])
    for name, rows in DF.groupby("unique_id"):
        expected = model.clone().fit(rows.y, rows.x).predict(3)
        assert_array_equal(out[out.unique_id == name][model.name], expected)


@every_model
@ignoring_x
def test_cross_validation_equals_backtests_of_arrays(model):
    folds = fc.cross_validation(
        DF, model, h=3, n_windows=3, step_size=2, refit=2, input_size=70, covariates=["x"]
    )
    for name, rows in DF.groupby("unique_id"):
        start = len(rows) - 7  # two steps of 2 before the last origin, which leaves 3 values
        result = fc.backtest(
            model, rows.y, rows.x, h=3, start=start, step=2, refit=2, train_size=70
        )
        own = folds[folds.unique_id == name]
        assert_array_equal(own[model.name], result.forecasts.ravel())
        assert_array_equal(own.y, result.actuals.ravel())
        cutoffs = rows.ds.to_numpy()[result.origins - 1]
        assert_array_equal(own.cutoff, np.repeat(cutoffs, 3))


@every_model
@ignoring_x
@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
def test_forecasts_with_gaps_equal_those_of_dated_series(model):
    df = DF.drop([30, 31, 117, 170])
    df.loc[[0, 60, 209], "y"] = np.nan
    df.loc[[*range(120, 150), 309], "x"] = np.nan
    out = fc.forecast(df, model, h=3, covariates=["x"])
    for name, rows in df.set_index("ds").groupby("unique_id"):
        expected = model.clone().fit(rows.y, rows.x).predict(3)
        assert_array_equal(out[out.unique_id == name][model.name], expected)


def test_a_late_covariate_costs_no_history():
    df = DF.assign(x=DF.x.where(DF.ds >= "2017-01-01"))
    with pytest.warns(fc.GapWarning, match="252 missing values in 3 series"):
        out = fc.cross_validation(df, fc.Auto(), n_windows=12, covariates=["x"], on_error="raise")
    assert len(out) == 3 * 12
    assert out.Auto.notna().all()


def lazy_polars(df):
    return pl.from_pandas(df).lazy()


def column_type(column):
    return column.type if isinstance(column, pa.ChunkedArray) else column.dtype


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.from_pandas, pa.Table.from_pandas, lazy_polars])
@pytest.mark.parametrize("ids", ["object", "category", "string[pyarrow]"])
@pytest.mark.parametrize(
    "rows",
    [
        DF,
        DF.sample(frac=1, random_state=0),
        DF.sort_values(["unique_id", "ds"], ascending=[False, True]),
    ],
    ids=["sorted", "shuffled", "ids falling"],
)
def test_any_kind_and_order(kind, ids, rows):
    given = kind(rows.astype({"unique_id": ids}))
    out = fc.cross_validation(given, MODELS, h=2, n_windows=2, level=80)
    assert type(out) is type(given)
    if isinstance(out, pl.LazyFrame):
        given = given.collect()
        out = out.collect()
    for name in ("unique_id", "ds"):
        assert column_type(out[name]) == column_type(given[name])

    if not isinstance(out, pd.DataFrame):
        out = out.to_pandas()
    expected = fc.cross_validation(DF, MODELS, h=2, n_windows=2, level=80)
    assert_frame_equal(out.astype({"unique_id": DF["unique_id"].dtype}), expected)


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.from_pandas])
def test_utilsforecast_reads_the_output(kind):
    df = kind(DF)
    out = fc.forecast(df, fc.LocalNeuroFuzzy(), h=6, level=[95, 80])
    suffixes = ["", "-lo-95", "-lo-80", "-hi-80", "-hi-95"]
    assert list(out.columns)[2:] == [f"LocalNeuroFuzzy{suffix}" for suffix in suffixes]
    assert plot_series(df, out, level=[80, 95]).axes[0].lines
    scores = evaluate(fc.cross_validation(df, MODELS, h=6, n_windows=3), [mae])
    assert scores["LocalNeuroFuzzy"].mean() < scores["Naive"].mean()


def test_other_column_names():
    names = {"unique_id": "shop", "ds": "month", "y": "sales"}
    out = fc.cross_validation(
        DF.rename(columns=names),
        fc.Naive(alias="last"),
        id_col="shop",
        time_col="month",
        target_col="sales",
    )
    assert list(out.columns) == ["shop", "month", "cutoff", "sales", "last"]


@pytest.mark.parametrize(
    ("df", "options", "cause"),
    [
        (pd.concat([DF, DF[130:131]]), {}, "'s1' has the duplicate time stamp 2010-11-01"),
        (DF.drop(columns="y"), {}, "no column 'y'"),
        (DF[:0], {}, "empty"),
        (DF.astype({"ds": str}), {}, "'ds' must hold"),
        (DF.astype({"y": str}), {}, "numeric"),
        (DF.assign(unique_id=None), {}, "missing"),
        (DF.to_numpy(), {}, "frame"),
        (DF, {"models": [fc.Naive(), fc.Naive()]}, "alias"),
        (DF, {"models": [fc.Naive]}, "fuzzycast model"),
        (DF, {"level": 0.9}, "percentage"),
        (DF, {"freq": "fortnightly"}, "freq"),
        (DF, {"covariates": ["y"]}, "two roles"),
        (DF, {"known": ["x"]}, "future"),
    ],
)
def test_bad_input(df, options, cause):
    with pytest.raises(ValueError, match=cause):
        fc.forecast(df, **{"models": MODELS, **options})


@pytest.mark.parametrize("null", [None, np.nan, pd.NA])
@pytest.mark.parametrize("dtype", [object, "string", "category"])
@pytest.mark.parametrize("rows", [[0, 1], [7, 8], [5, 200]])
def test_missing_ids_are_refused_wherever_they_lie(null, dtype, rows):
    df = long_frame()
    df.loc[rows, "unique_id"] = null
    with pytest.raises(ValueError, match="'unique_id' has 2 missing values"):
        fc.forecast(df.astype({"unique_id": dtype}), fc.Naive())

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
def test_frames_equal_arrays(model):
    out = fc.forecast(DF, model, 3, covariates=["x"])
    folds = fc.cross_validation(
        DF, model, 3, n_windows=3, step_size=2, refit=2, input_size=70, covariates=["x"]
    )
    for name, rows in DF.groupby("unique_id"):
        assert_array_equal(
            out[out.unique_id == name][model.name], model.clone().fit(rows.y, rows.x).predict(3)
        )
        result = fc.backtest(model, rows.y, rows.x, 3, len(rows) - 7, 2, 2, 70)
        own = folds[folds.unique_id == name]
        assert_array_equal(own[model.name], result.forecasts.ravel())
        assert_array_equal(own.y, result.actuals.ravel())
        assert_array_equal(own.cutoff, np.repeat(rows.ds.to_numpy()[result.origins - 1], 3))


@pytest.mark.parametrize(
    "kind",
    [pd.DataFrame, pl.from_pandas, pa.Table.from_pandas, lambda df: pl.from_pandas(df).lazy()],
)
@pytest.mark.parametrize("ids", ["object", "category", "string[pyarrow]"])
@pytest.mark.parametrize(
    "rows",
    [
        DF,
        DF.sample(frac=1, random_state=0),
        DF.sort_values(["unique_id", "ds"], ascending=[False, True]),
    ],
)
def test_any_kind_and_order(kind, ids, rows):
    given = kind(rows.astype({"unique_id": ids}))
    out = fc.cross_validation(given, MODELS, 2, n_windows=2, level=80)
    assert type(out) is type(given)
    if isinstance(out, pl.LazyFrame):
        given, out = given.collect(), out.collect()
    for name in ("unique_id", "ds"):
        assert getattr(out[name], "dtype", None) == getattr(given[name], "dtype", None)
    out = out if isinstance(out, pd.DataFrame) else out.to_pandas()
    assert_frame_equal(
        out.astype({"unique_id": DF["unique_id"].dtype}),
        fc.cross_validation(DF, MODELS, 2, n_windows=2, level=80),
    )


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.from_pandas])
def test_utilsforecast_reads_the_output(kind):
    df = kind(DF)
    out = fc.forecast(df, MODELS[:1], 6, level=[95, 80])
    assert list(out.columns)[2:] == [
        f"LocalNeuroFuzzy{end}" for end in ("", "-lo-95", "-lo-80", "-hi-80", "-hi-95")
    ]
    assert plot_series(df, out, level=[80, 95]).axes[0].lines
    scores = evaluate(fc.cross_validation(df, MODELS, 6, n_windows=3), [mae])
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


def test_gaps_are_filled_from_the_past_and_never_scored():
    df = pd.DataFrame({"unique_id": 7, "ds": [0, 1, 2, 4, 5, 6], "y": [np.nan, 1, 2, 4, np.nan, 6]})
    with pytest.warns(
        fc.GapWarning, match="1 missing time stamps and 2 missing values in 1 series"
    ):
        out = fc.cross_validation(df, fc.Naive(), n_windows=5)
    assert out[["ds", "cutoff", "y", "Naive"]].to_numpy().tolist() == [
        [2, 1, 2, 1],
        [4, 3, 4, 2],
        [6, 5, 6, 4],
    ]
    with pytest.raises(ValueError, match="1 missing time stamps"):
        fc.forecast(df, fc.Naive(), gaps="raise")


@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
def test_filled_values_do_not_narrow_intervals():
    df = pd.DataFrame(
        {
            "unique_id": 7,
            "ds": range(200),
            "y": np.where(np.arange(200) % 4, np.nan, np.arange(200)),
        }
    )
    assert fc.forecast(df, fc.Naive(), level=50)["Naive-hi-50"][0] == 196 + 4


@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
def test_broken_series_stop_nothing_and_are_named():
    df = long_frame((120, 5, 60, 60, 60, 60))
    for name, value in [("s2", np.inf), ("s3", np.nan), ("s4", 1e6)]:
        df.loc[df.unique_id == name, "y"] = value
    model = fc.FuzzyTimeSeries(order=9, bounds=(0, 100))
    with pytest.warns(fc.SeriesWarning, match="4 of 6 series") as caught:
        out = fc.forecast(df, model)
    reasons = {
        failure.series: failure.reason for failure in caught.pop(fc.SeriesWarning).message.failures
    }
    for name, cause in {
        "s1": "too short",
        "s2": "infinite",
        "s3": "no values",
        "s4": "bounds",
    }.items():
        assert cause in reasons[name]
    assert out.FuzzyTimeSeries.notna().tolist() == [True, False, False, False, False, True]

    failures = []
    out = fc.forecast(df, model, fallback=fc.Naive(), on_error=failures.extend)
    assert len(failures) == 4
    assert out.FuzzyTimeSeries.notna().tolist() == [True, True, False, False, True, True]
    with pytest.raises(ValueError, match="'s1'"):
        fc.forecast(df[df.unique_id < "s2"], model, on_error="raise")


def test_windows_before_a_series_starts_are_reported():
    with pytest.warns(fc.SeriesWarning, match="'s1'"):
        out = fc.cross_validation(long_frame((30, 3)), fc.Naive(), 2, n_windows=4)
    assert out.unique_id.value_counts().to_dict() == {"s0": 8, "s1": 2}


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

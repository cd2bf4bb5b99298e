"""Indexes, Arrow types, zones, offsets and time units change nothing in the forecasts."""

import datetime as dt

import dask.dataframe as dd
import dateutil.tz
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import fuzzycast as fc
from tests.panel.frames import following, long_frame, one_series

ALL = long_frame((62, 72)).sample(frac=1, random_state=0)
ALL["kind"] = np.where(ALL.x > 0, "up", "down")
IS_AHEAD = ALL.groupby("unique_id").ds.rank(ascending=False) <= 2
DF = ALL[~IS_AHEAD]
FUTURE = ALL[IS_AHEAD]
MODEL = fc.LocalNeuroFuzzy(strategy="direct")
KNOWN = ["x", "kind"]


def forecast(df, future):
    return fc.forecast(df, MODEL, 2, known=KNOWN, future=future)


def validation(df):
    return fc.cross_validation(df, MODEL, 2, 2, known=KNOWN)


INDEXED = {
    "named id": lambda df: df.rename_axis("id"),
    "named row": lambda df: df.rename_axis("row"),
    "named y": lambda df: df.rename_axis("y"),
    "id": lambda df: df.set_index("unique_id"),
    "id twice": lambda df: df.set_index("unique_id", drop=False),
    "time": lambda df: df.set_index("ds"),
    "both": lambda df: df.set_index(["unique_id", "ds"]),
}


@pytest.mark.parametrize("form", INDEXED)
def test_an_index(form):
    df = INDEXED[form](DF)
    before = df.copy()
    assert_frame_equal(forecast(df, INDEXED[form](FUTURE)), forecast(DF, FUTURE))
    assert_frame_equal(validation(df), validation(DF))
    assert_frame_equal(df, before)


@pytest.mark.parametrize("form", ["named id", "id", "id twice", "time"])
def test_the_index_of_a_dask_frame(form):
    out = validation(dd.from_pandas(INDEXED[form](DF), npartitions=2)).compute()
    assert_array_equal(
        out.sort_values(["unique_id", "cutoff", "ds"])[MODEL.name], validation(DF)[MODEL.name]
    )


def in_arrow(df, text, time):
    table = pa.Table.from_pandas(df, preserve_index=False)
    columns = {name: table[name] for name in table.column_names}
    columns["ds"] = table["ds"].cast(time)
    for name in "unique_id", "kind":
        column = table[name].dictionary_encode() if pa.types.is_dictionary(text) else table[name]
        columns[name] = column.cast(text)
    return pa.table(columns)


@pytest.mark.parametrize(
    "text", [pa.string_view(), pa.dictionary(pa.uint32(), pa.string_view())], ids=str
)
@pytest.mark.parametrize("time", [pa.date64(), pa.date32(), pa.timestamp("ms", "UTC")], ids=str)
@pytest.mark.parametrize("in_pandas", [False, True])
def test_arrow_types(text, time, in_pandas):
    def convert(df):
        table = in_arrow(df, text, time)
        return table.to_pandas(types_mapper=pd.ArrowDtype) if in_pandas else table

    pairs = [
        (forecast(convert(DF), convert(FUTURE)), forecast(DF, FUTURE)),
        (validation(convert(DF)), validation(DF)),
    ]
    for out, expected in pairs:
        out = pa.table(out)
        assert (out["unique_id"].type, out["ds"].type) == (text, time)
        assert out["unique_id"].to_pylist() == expected.unique_id.tolist()
        assert_array_equal(out["ds"].to_numpy(), expected.ds)
        assert_array_equal(out[MODEL.name], expected[MODEL.name])


@pytest.mark.parametrize("history", [pl.Date, pl.Datetime("ms"), pl.Datetime("ns")])
@pytest.mark.parametrize("future", [pl.Date, pl.Datetime("us"), pl.Datetime("ns")])
def test_a_future_in_another_unit(history, future):
    out = forecast(
        pl.from_pandas(DF).cast({"ds": history}), pl.from_pandas(FUTURE).cast({"ds": future})
    )
    assert_array_equal(out[MODEL.name], forecast(DF, FUTURE)[MODEL.name])


def test_a_date_in_the_future_is_not_every_hour_of_it():
    df = one_series(pd.date_range("2020-01-01", periods=60, freq="h")).assign(x=1.0)
    future = pd.DataFrame({"unique_id": ["a"], "ds": dt.date(2020, 1, 3), "x": 1.0})
    with pytest.raises(ValueError, match="no usable value"):
        fc.forecast(df, MODEL, known=["x"], future=future, on_error="raise")


def test_a_future_without_the_zone_is_refused():
    with pytest.raises(ValueError, match="time zone in only one"):
        forecast(DF.assign(ds=DF.ds.dt.tz_localize("Asia/Tokyo")), FUTURE)
    with pytest.raises(ValueError, match="time zone in only one"):
        forecast(DF, FUTURE.assign(ds=FUTURE.ds.dt.tz_localize("Asia/Tokyo")))


def test_stamps_without_a_zone_match_utc():
    def in_utc(df):
        return df.assign(ds=df.ds.dt.tz_localize("UTC"))

    expected = forecast(DF, FUTURE)[MODEL.name]
    assert_array_equal(forecast(in_utc(DF), FUTURE)[MODEL.name], expected)
    assert_array_equal(forecast(DF, in_utc(FUTURE))[MODEL.name], expected)


@pytest.mark.parametrize(
    "zone",
    [
        dateutil.tz.tzutc(),
        dateutil.tz.gettz("UTC"),
        dateutil.tz.tzoffset(None, -12600),
        dateutil.tz.tzlocal(),
    ],
    ids=repr,
)
def test_a_dateutil_zone(zone, tmp_path):
    stamps = pd.date_range("2024-02-01", "2024-04-02", tz=zone)
    assert following(stamps[:-3], 3) == list(stamps[-3:])
    assert list(fc.cross_validation(one_series(stamps), fc.Naive(), 3).ds) == list(stamps[-3:])
    y = pd.Series(np.arange(len(stamps)), stamps)
    fc.Naive().fit(y[:-3], gaps="raise").save(tmp_path / "model")
    assert fc.load(tmp_path / "model").update(y).predict() == y.iloc[-1]


@pytest.mark.parametrize(
    "freq",
    [
        pd.offsets.Day(2),
        pd.offsets.Minute(15),
        pd.offsets.Milli(250),
        pd.offsets.BDay(),
        pd.offsets.Week(weekday=2),
        pd.offsets.SemiMonthBegin(),
        pd.offsets.MonthEnd(),
        pd.offsets.BMonthEnd(),
        pd.offsets.QuarterBegin(),
        pd.offsets.YearEnd(),
        pd.DateOffset(months=3),
        pd.DateOffset(years=1, months=6),
        pd.DateOffset(hours=1, minutes=30),
        pd.DateOffset(2),
        pd.Timedelta("90min"),
        pd.Timedelta(1500, "ns"),
        dt.timedelta(days=7),
    ],
    ids=repr,
)
def test_an_offset_as_freq(freq):
    stamps = pd.date_range("2001-01-01", periods=32, freq=freq)
    assert following(stamps[:30], 2, freq=freq) == list(stamps[30:])
    y = pd.Series(np.arange(32.0), stamps)
    assert fc.Naive().fit(y, freq=freq, gaps="raise").predict() == 31
    assert fc.backtest(fc.Naive(), y, start=31, freq=freq).forecasts == 30


@pytest.mark.parametrize(
    "freq",
    [pd.offsets.Day(-1), pd.DateOffset(month=3), pd.offsets.Easter(), dt.timedelta(0), 1.5],
    ids=repr,
)
def test_an_offset_that_is_no_frequency(freq):
    with pytest.raises(ValueError, match="not understood"):
        fc.forecast(DF, fc.Naive(), freq=freq)


@pytest.mark.parametrize("unit", ["h", "15m", "s", "us", "ns"])
def test_a_numpy_length_as_freq(unit):
    stamps = pd.date_range("2001-01-01", periods=32, freq="h")
    freq = np.timedelta64(1, "h").astype(f"m8[{unit}]")
    assert following(stamps[:30], 2, freq=freq) == list(stamps[30:])


def test_a_numpy_length_is_no_whole_number():
    day = np.timedelta64(1, "D")
    dates = DF[:30].assign(unique_id="a", ds=20240102 + np.arange(30))
    assert fc.forecast(dates, fc.Naive(), freq=day).ds.tolist() == [20240201]
    with pytest.raises(ValueError, match="whole number"):
        fc.forecast(dates.assign(ds=np.arange(30)), fc.Naive(), freq=day)


def test_a_series_keeps_its_calendar_beside_an_id():
    y = long_frame((30, 30)).set_index(["unique_id", "ds"]).y
    assert fc.SeasonalNaive().fit(y[:30], freq="MS").predict() == y.iloc[18]
    assert fc.backtest(fc.SeasonalNaive(), y[:30], start=29, freq="MS").forecasts == y.iloc[17]
    with pytest.warns(fc.GapWarning, match="must rise"):
        fc.Naive().fit(y)


@pytest.mark.parametrize("time", [pa.date64(), pa.timestamp("s", "Asia/Tokyo")], ids=str)
def test_a_model_takes_arrow_types(time):
    own = DF[DF.unique_id == "s0"].sort_values("ds")
    table = in_arrow(own, pa.string_view(), time)
    df = table.to_pandas(types_mapper=pd.ArrowDtype).set_index("ds")
    own = own.set_index("ds")
    expected = fc.backtest(MODEL, own.y, known=own[KNOWN]).forecasts
    for known in df[KNOWN], table.select(KNOWN):
        assert_array_equal(fc.backtest(MODEL, df.y, known=known, freq="MS").forecasts, expected)
    model = MODEL.clone().fit(df.y, known=table.select(KNOWN))
    assert model.predict(known=table.select(KNOWN)[:1]) == model.predict(known=own[KNOWN][:1])
    with pytest.raises(ValueError, match="has columns"):
        model.predict(known=table.select(KNOWN[::-1])[:1])

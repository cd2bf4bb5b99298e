"""Repeated stamps: aggregating, time zones, and the advice on them."""

import datetime as dt
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

from tests.tables.reading import read

BERLIN = "Europe/Berlin"


def orders(rng, days=130, count=400):
    """Orders of two shops at random times, with a fortnight in which there were none."""
    minutes = rng.integers(0, days * 1440, count)
    minutes = minutes[(minutes < 30 * 1440) | (minutes > 45 * 1440)]
    stamps = pd.Timestamp("2024-01-03") + pd.to_timedelta(np.unique(minutes), "min")
    shops = rng.choice(["north", "south"], len(stamps))
    return pd.DataFrame({"time": stamps, "shop": shops, "y": rng.integers(1, 99, len(stamps))})


@pytest.mark.filterwarnings("ignore:the last period")
@pytest.mark.parametrize("how", ["sum", "mean", "last", "count"])
@pytest.mark.parametrize("freq", ["6h", "D", "B", "W-MON", "W-THU", "MS", "QS", "QS-FEB"])
def test_periods_equal_pandas(rng, how, freq):
    table = orders(rng)
    frame = read(table.sample(frac=1, random_state=0).to_csv(index=False), aggregate=how, freq=freq)
    periods = table.set_index("time")["y"].resample(freq, closed="left", label="left")
    expected = periods.agg(how).dropna()
    assert pd.DatetimeIndex(frame["ds"].to_numpy()).tolist() == expected.index.tolist()
    assert_allclose(frame["y"], expected)


def test_each_series_sums_to_zero_from_its_start_to_the_files_end():
    text = "date,shop,y\n2024-01-01,a,1\n2024-01-01,a,2\n2024-01-02,b,4\n2024-01-04,b,5\n"
    frame = read(text, id="shop", aggregate="sum", freq="D")
    assert frame["unique_id"].to_list() == [*"aaaabbb"]
    assert frame["y"].to_list() == [3, 0, 0, 0, 4, 0, 5]


def test_missing_values_are_no_zeros_and_covariates_are_averaged():
    rows = [
        "2024-01-01,1,10",
        "2024-01-01,,20",
        "2024-01-02,,30",
        "2024-01-03,2,40",
        "2024-01-06,,50",
    ]
    frame = read("\n".join(["date,y,price", *rows]), aggregate="sum", freq="D")
    assert frame["y"].to_list() == [1, None, 2, None]
    assert frame["price"].to_list() == [15, 30, 40, 50]


def test_rows_are_counted_without_a_column_of_numbers():
    text = "ticket,opened\nA,2024-01-01\nB,2024-01-01\nC,2024-01-03\n"
    frame = read(text, aggregate="count", freq="D")
    assert frame.select("unique_id", "y").rows() == [("count", 2), ("count", 0), ("count", 1)]


@pytest.mark.parametrize("order", [1, -1])
def test_the_last_of_equal_stamps_follows_the_files_direction(order):
    rows = ["2024-01-01,1", "2024-01-01,2", "2024-01-02,3", "2024-01-02,4"][::order]
    assert read("\n".join(["date,y", *rows]), aggregate="last")["y"].to_list() == [2, 4]


def daily(last):
    days = pd.date_range("2023-01-01", last)
    return pd.DataFrame({"date": days, "y": 1}).to_csv(index=False)


@pytest.mark.parametrize(("freq", "whole"), [("MS", "2024-02-29"), ("W", "2024-03-03")])
def test_a_partial_last_period_is_pointed_out(freq, whole, capsys, recwarn):
    read(daily(whole), aggregate="sum", freq=freq)
    assert "last period" not in capsys.readouterr().err
    assert not recwarn.list
    with pytest.warns(UserWarning, match="the last period, 2024-02-.., looks partial"):
        read(daily("2024-02-28"), aggregate="sum", freq=freq)
    assert "looks partial" in capsys.readouterr().err


def local_times(freq="h", start="2023-10-28", days=3):
    """True stamps across a change of the clocks, and a table of what the clocks showed."""
    stamps = pd.date_range(start, pd.Timestamp(start) + dt.timedelta(days), freq=freq, tz=BERLIN)
    stamps = stamps[:-1]
    return stamps, pd.DataFrame({"time": stamps.tz_localize(None), "y": np.arange(len(stamps))})


@pytest.mark.parametrize("freq", ["h", "15min", "25min"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_zone_settles_the_repeated_hour(freq, order):
    stamps, table = local_times(freq)
    both = pd.concat([table.assign(meter="a"), table.assign(meter="b")]).sort_index(kind="stable")
    frame = read(both[::order].to_csv(index=False), timezone=BERLIN)
    for series in frame.partition_by("unique_id"):
        assert series["y"].to_list() == table["y"].tolist()
        assert series["ds"].dt.epoch("s").to_list() == [stamp.timestamp() for stamp in stamps]
    assert frame["ds"].dtype == pl.Datetime("us", BERLIN)


def test_sorted_local_times_are_settled_too():
    _, table = local_times("15min")
    frame = read(table.sort_values("time", kind="stable").to_csv(index=False), timezone=BERLIN)
    assert frame["y"].to_list() == table["y"].tolist()


@pytest.mark.parametrize(("start", "hours"), [("2023-10-28", 25), ("2023-03-25", 23)])
def test_periods_follow_the_local_clock(start, hours):
    stamps, table = local_times("15min", start)
    for text in (table.to_csv(index=False), table.assign(time=stamps).to_csv(index=False)):
        days = read(text, aggregate="count", freq="D", timezone=BERLIN)
        assert days["y"].to_list() == [96, 4 * hours, 96]
        by_hour = read(text, aggregate="count", freq="h", timezone=BERLIN)
        assert by_hour["y"].to_list() == [4] * (48 + hours)


def test_a_time_that_the_zone_skips_is_refused():
    text = "time,y\n2023-03-26 01:00,1\n2023-03-26 02:00,2\n2023-03-26 03:00,3\n"
    with pytest.raises(ValueError, match=r"line 3 has the time .* Europe/Berlin skip"):
        read(text, timezone=BERLIN)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"aggregate": "median"}, "aggregate must be"),
        ({"freq": "D"}, "pass aggregate too"),
        ({"aggregate": "sum", "freq": "h"}, "no times of day"),
        ({"aggregate": "sum", "freq": "SMS"}, "cannot be gathered"),
        ({"aggregate": "sum", "freq": "daily"}, "not understood"),
        ({"aggregate": "sum", "time": False}, "no time stamps"),
        ({"timezone": "Mars/Olympus"}, "timezone must be a name"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        read(daily("2023-01-20"), **options)


def advice_on(text, **options):
    with pytest.raises(ValueError, match="duplicate time stamp") as refusal:
        read(text, **options)
    return str(refusal.value).partition("; ")[2]


def test_the_zone_that_is_advised_works():
    _, table = local_times()
    text = table.to_csv(index=False)
    zone = re.search(r"--timezone (\S+)", advice_on(text))[1]
    assert read(text, timezone=zone).height == len(table)


def test_the_numeric_ids_that_are_advised_work():
    rows = [
        f"2024-01-{day:02},{store},{item},{day % 2},{day / 7}"
        for day in range(1, 15)
        for store in (1, 2)
        for item in (10, 20)
    ]
    text = "\n".join(["date,store,item,promo,y", *rows])
    ids = re.search(r"--id '(.*?)'", advice_on(text))[1]
    assert ids == "store,item"
    assert read(text, id=ids)["unique_id"].n_unique() == 4


def test_transactions_are_first_advised_to_aggregate(rng):
    table = orders(rng).assign(time=lambda table: table["time"].dt.date)
    assert advice_on(table.to_csv(index=False)).startswith("combine the rows with --aggregate")


def test_a_panel_can_be_added_up_into_one_series():
    text = "date,shop,y\n2024-01-01,a,1\n2024-01-01,b,2\n2024-01-02,a,4\n2024-01-02,b,5\n"
    assert read(text, aggregate="sum")["y"].to_list() == [1, 4, 2, 5]
    assert read(text, id=False, aggregate="sum")["y"].to_list() == [3, 9]


def test_commas_split_lists_but_neither_names_nor_numbers():
    text = 'date;"shop, town";y\n2024-01-01;a;1,5\n2024-01-02;a;-99,9\n2024-01-03;a;9\n2024-01-04;a;?1\n'
    frame = read(text, id="shop, town", missing=["-99,9", "?1,?2"])
    assert frame["y"].to_list() == [1.5, None, 9, None]

"""`fit`, `predict` and `explain` on files of many series."""

import datetime as dt
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal

import fuzzycast as fc
from tests.cli.sales import table

DAYS = 90
STORES = fc.datasets.sales().group_by("unique_id", maintain_order=True).tail(DAYS)
IS_NEW = pl.col("ds") > dt.date(2025, 11, 23)
OLD = STORES.filter(~IS_NEW)
NEW = STORES.filter(IS_NEW)


@pytest.fixture
def files(run):
    for name, rows in {"old": OLD, "new": NEW, "all": STORES}.items():
        rows.rename({"unique_id": "store", "ds": "date", "y": "units"}).write_csv(f"{name}.csv")


pytestmark = pytest.mark.usefixtures("files")


def test_fit_and_predict_give_what_forecast_gives(run):
    options = "-m auto,gfnn --holidays US"
    asked = "-H 5 --level 80 --quantiles 0.5"
    assert "Saved Auto, GFNN for 3 series" in run(f"fit all.csv -o m.fzc {options}").err
    expected = table(run(f"forecast all.csv {options} {asked}"))
    assert_frame_equal(table(run(f"predict m.fzc {asked}")), expected)


@pytest.mark.parametrize("source", ["new.csv", "all.csv"])
def test_new_rows_are_taken_as_python_takes_them(run, source):
    expected = fc.Forecaster(fc.Auto()).fit(OLD).update(NEW).predict(4)
    run("fit old.csv -o m.fzc")
    assert_frame_equal(table(run(f"predict m.fzc {source} -H 4 --save m.fzc")), expected)
    assert_frame_equal(table(run("predict m.fzc -H 4")), expected)
    assert_frame_equal(fc.load("m.fzc").predict(4), expected)


@pytest.mark.parametrize("first", ["old.csv", "harbor.csv --id store"])
def test_rows_of_another_name_start_a_new_series(run, first):
    rows = pl.read_csv("old.csv")
    rows.filter(store="Harbor").write_csv("harbor.csv")
    rows.filter(store="Market").with_columns(store=pl.lit("Pier")).write_csv("pier.csv")
    run(f"fit {first} -m naive -o m.fzc")
    out = table(run("predict m.fzc pier.csv -H 1 --save m.fzc"))
    last = dict(OLD.group_by("unique_id").last().select("unique_id", "y").iter_rows())
    assert out.filter(unique_id="Pier")["Naive"].item() == last["Market"]
    assert out.filter(unique_id="Harbor")["Naive"].item() == last["Harbor"]
    assert isinstance(fc.load("m.fzc"), fc.Forecaster)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("store,date,units\nHarbor,2025-11-24,1\nMarket,2025-10-01,1\n", "'Market' has a revised"),
        ("date,units\n2025-11-24,1\n2025-11-25,1\n", "store"),
        ("store,units\nHarbor,1\nHarbor,2\nMarket,3\n", "date"),
    ],
)
def test_rows_that_are_refused_leave_the_file_as_it_was(run, text, message):
    run("fit old.csv -m naive -o m.fzc")
    before = Path("m.fzc").read_bytes()
    Path("bad.csv").write_text(text)
    assert message in run("predict m.fzc bad.csv --save m.fzc", code=1).err
    assert Path("m.fzc").read_bytes() == before


def test_one_new_row_for_each_series_is_read_by_the_first_columns(run):
    run("fit old.csv -m naive -o m.fzc")
    Path("day.csv").write_text("store,date,units\nHarbor,2025-11-24,1\nMarket,2025-11-25,2\n")
    assert table(run("predict m.fzc day.csv -H 1"))["Naive"].to_list()[:2] == [1, 2]


def test_one_series_can_be_picked(run):
    run("fit all.csv -m auto,naive -o m.fzc")
    expected = table(run("predict m.fzc -H 2")).filter(unique_id="Market")
    assert_frame_equal(table(run("predict m.fzc -H 2 --series market")), expected)
    assert "Auto forecasts Market" in run("explain m.fzc --series market").out
    assert "Naive forecasts Market" in run("explain m.fzc --series market -m naive").out
    assert "--series" in run("explain m.fzc", code=1).err
    assert "no single series 'Pier'" in run("predict m.fzc --series Pier", code=1).err


def test_a_short_series_is_a_warning_and_may_have_a_fallback(run):
    rows = pl.read_csv("all.csv")
    pl.concat([rows, rows.tail(2).with_columns(store=pl.lit("Pier"))]).write_csv("f.csv")
    assert "1 of 4 series failed" in run("fit f.csv -m gfnn -o m.fzc").err
    assert table(run("predict m.fzc -H 1"))["GFNN"].null_count() == 1
    assert "too short" in run("predict m.fzc --series Pier", code=1).err
    run("fit f.csv -m gfnn --fallback naive -o m.fzc")
    assert table(run("predict m.fzc -H 1 --series Pier"))["GFNN"].item() == rows["units"][-1]


def test_a_series_may_bring_only_the_next_values_of_its_known_columns(run):
    rows = STORES.with_columns(promo=pl.when(pl.col("ds").dt.day() % 5 == 0).then(pl.lit("yes")))
    rows = rows.fill_null("no")
    rows.filter(~IS_NEW).write_csv("old.csv")
    has_a_value = (pl.col("unique_id") == "Harbor") & (pl.col("ds") == dt.date(2025, 11, 24))
    new = rows.filter(IS_NEW).with_columns(y=pl.when(has_a_value).then("y"))
    new.write_csv("new.csv")

    fitted = fc.Forecaster(fc.Auto(), known=["promo"]).fit(rows.filter(~IS_NEW))
    expected = fitted.update(new.filter(has_a_value)).predict(3, future=new)
    run("fit old.csv --known promo -o m.fzc")
    assert_frame_equal(table(run("predict m.fzc new.csv -H 3")), expected)


def test_undated_rows_follow_the_last_of_their_own_series(run):
    Path("f.csv").write_text("item,y\na,1\na,2\na,3\nb,4\nb,5\n")
    Path("g.csv").write_text("item,y\nb,6\nb,7\nc,8\nc,9\n")
    run("fit f.csv --id item -m naive -o m.fzc")
    expected = [("a", 4, 3.0), ("b", 5, 7.0), ("c", 3, 9.0)]
    assert table(run("predict m.fzc g.csv -H 1")).rows() == expected


@pytest.mark.parametrize(("first", "then", "last"), [("fill", "zero", 0), ("zero", "skip", 6)])
def test_another_gap_policy_leaves_earlier_gaps_as_they_were(run, first, then, last):
    Path("f.csv").write_text("id,t,y\n" + "".join(f"a,{t},{t}\n" for t in (1, 2, 3, 5, 6)))
    Path("g.csv").write_text("id,t,y\na,8,8\n")
    run(f"fit f.csv --time t -m seasonalnaive --season-length 5 --gaps {first} -o m.fzc")
    out = table(run(f"predict m.fzc g.csv -H 5 --gaps {then} --save m.fzc"))["SeasonalNaive"]
    assert out.to_list()[-2:] == [last, 8]
    assert (0 in out.to_list()[:-2]) == (first == "zero")
    assert table(run("predict m.fzc -H 5"))["SeasonalNaive"].equals(out)


@pytest.mark.parametrize("stamps", [pd.to_datetime, lambda ds: ds.dt.date])
def test_a_panel_from_pandas_takes_new_rows_and_stays_one(run, stamps):
    def own(rows):
        df = rows.to_pandas()
        numbers = df["unique_id"].map({"Harbor": 7, "Market": 8, "Station": 10})
        return pd.DataFrame({"shop": numbers, "day": stamps(df["ds"]), "sold": df["y"], "n": 1})

    fitted = fc.Forecaster(fc.Auto(), id_col="shop", time_col="day", target_col="sold")
    fitted.fit(own(OLD)).save("m.fzc")
    own(NEW).to_csv("new.csv", index=False)
    expected = fitted.update(own(NEW)).predict(2)

    out = table(run("predict m.fzc new.csv -H 2 --save m.fzc --plot p.png"))
    assert_allclose(out["Auto"], expected["Auto"])
    pd.testing.assert_frame_equal(fc.load("m.fzc").predict(2), expected)
    assert "sold of 8" in run("explain m.fzc --series 8").out

    own(NEW).assign(shop="Pier")[:3].to_csv("new.csv", index=False)
    assert "numbered" in run("predict m.fzc new.csv", code=1).err


def test_a_panel_of_periods_is_refused(run):
    months = pd.period_range("2020-01", periods=9, freq="M")
    df = pd.DataFrame({"unique_id": "a", "ds": months, "y": range(9)})
    fc.Forecaster(fc.Naive()).fit(df).save("m.fzc")
    assert "pandas periods" in run("predict m.fzc", code=1).err

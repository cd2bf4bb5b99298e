"""A day's or an hour's rows for `predict`, which are too few to show how they are to be read."""

import datetime as dt
from pathlib import Path

import pandas as pd
import pytest

import fuzzycast as fc
from tests.cli.sales import table

DAYS = [dt.date(2025, 1, 1) + dt.timedelta(day) for day in range(40)]  # up to 9 February


def write(name, header, *rows):
    Path(name).write_text("\n".join([header, *rows, ""]))


def last_values(run, options=""):
    out = table(run(f"predict m.fzc new.csv -H 1 {options}"))
    return dict(out.select("unique_id", "Naive").iter_rows())


@pytest.mark.parametrize(
    ("offset", "options", "midnight"),
    [
        ("+01:00", "", "2025-01-02 00:00:00+01:00"),
        ("Z", "", "2025-01-02T00:00:00Z"),
        ("", "--timezone Europe/Berlin", "2025-01-02"),
    ],
)
def test_the_row_of_midnight_continues_times_with_a_zone(run, offset, options, midnight):
    write("old.csv", "time,kw", *(f"2025-01-01 {hour:02}:00:00{offset},1" for hour in range(24)))
    run(f"fit old.csv -m naive -o m.fzc {options}")
    write("new.csv", "time,kw", f"{midnight},7")
    assert last_values(run, "--gaps raise") == {"kw": 7}


@pytest.mark.parametrize("stamp", ["2025-01-02", "2025-01-02 01:00"])
def test_times_that_lack_the_zone_of_the_model_are_told_the_way_out(run, stamp):
    hours = pd.date_range("2025-01-01", periods=24, freq="h", tz="Europe/Berlin")
    fc.Naive().fit(pd.Series(range(24), hours)).save("m.fzc")
    write("new.csv", "time,kw", f"{stamp},7")
    assert "--timezone" in run("predict m.fzc new.csv", code=1).err
    assert last_values(run, "--timezone Europe/Berlin") == {"y": 7}


@pytest.fixture
def offers(run):
    kinds = ["no", "no", "no", "flyer", "none"]
    rows = [f"{day},{i},{kinds[i % 5]},{i % 3}" for i, day in enumerate(DAYS)]
    write("old.csv", "date,units,offer,price", *rows)


@pytest.mark.parametrize("cells", ["no,1", "none,1", ",1", "flyer,", "flyer,NA"])
def test_a_covariate_keeps_its_kind_whatever_one_row_holds(run, offers, cells):
    run("fit old.csv --target units --covariates offer,price -m naive -o m.fzc")
    write("new.csv", "date,units,offer,price", f"2025-02-10,7,{cells}")
    assert last_values(run) == {"units": 7}


def test_a_file_may_bring_nothing_but_the_next_known_values(run, offers):
    options = "--target units --known offer --covariates price"
    plan = ["2025-02-10,,no,", "2025-02-11,,flyer,"]
    run(f"fit old.csv {options} -o m.fzc")
    write("new.csv", "date,units,offer,price", *plan)
    write("all.csv", Path("old.csv").read_text().strip(), *plan)
    assert run("predict m.fzc new.csv -H 2").out == run(f"forecast all.csv {options} -H 2").out
    assert "explain the file of data" in run("explain m.fzc", code=1).err


@pytest.fixture
def wide(run):
    values = ",1" * len(DAYS)
    header = ",".join(["region", "store", *map(str, DAYS)])
    write("old.csv", header, f"West,A{values}", f"West,B{values}")
    run("fit old.csv -m naive -o m.fzc")


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_wide_file_may_have_few_periods_and_one_series(run, wide, count):
    days = "".join(f",2025-02-{10 + day}" for day in range(count))
    write("new.csv", f"region,store{days}", "West,B" + ",7" * count)
    assert last_values(run) == {"A": 1, "B": 7}


def test_one_year_of_one_series_keeps_its_name(run):
    header = "store,year,Q1,Q2,Q3,Q4"
    write("old.csv", header, *(f"{s},{year},1,1,1,1" for s in "AB" for year in (2022, 2023)))
    run("fit old.csv -m naive -o m.fzc")
    write("new.csv", header, "B,2024,5,7,,")
    assert last_values(run) == {"A": 1, "B": 7}


@pytest.fixture
def stores(run):
    write("old.csv", "store,date,units", *(f"{s},{day},1" for s in "AB" for day in DAYS))


def test_picking_a_series_loses_no_rows_of_the_others(run, stores):
    run("fit old.csv -m naive -o m.fzc")
    write("new.csv", "store,date,units", "A,2025-02-10,5", "B,2025-02-10,7")
    assert last_values(run, "--series A --save m.fzc") == {"A": 5}
    assert table(run("predict m.fzc -H 1"))["Naive"].to_list() == [5, 7]


def test_new_series_are_named(run, stores):
    run("fit old.csv -m naive -o m.fzc")
    write("new.csv", "store,date,units", "A,2025-02-10,5", "b,2025-02-10,7")
    assert "start new series: 'b'." in run("predict m.fzc new.csv").err


@pytest.mark.parametrize(("day", "is_noted"), [(10, False), (12, True)])
def test_days_between_two_files_of_transactions_are_noted(run, stores, day, is_noted):
    run("fit old.csv --aggregate sum --freq D -m naive -o m.fzc")
    write("new.csv", "store,date,units", f"A,2025-02-{day},5", "B,2025-02-13,7")
    assert ("No rows came from 2025-02-10" in run("predict m.fzc new.csv").err) == is_noted


def test_a_lone_series_without_transactions_is_zero(run, stores):
    run("fit old.csv --aggregate sum --freq D --series B -m naive -o m.fzc")
    write("new.csv", "store,date,units", "A,2025-02-10,5")
    assert last_values(run) == {"B": 0}
    assert "no single series 'C'" in run("predict m.fzc new.csv --series C", code=1).err

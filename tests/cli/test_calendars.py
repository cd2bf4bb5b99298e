"""Every command knows the calendar, and `fit` with `predict` gives what `forecast` gives."""

import datetime as dt
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal

import fuzzycast as fc
from tests.cli.sales import table
from tests.support import seasonal

pytestmark = pytest.mark.filterwarnings("always::UserWarning")

CLOSED = pd.to_datetime(["2024-01-01", "2024-01-15", "2024-02-19", "2024-05-27", "2024-06-19"])
WORKING_DAYS = pd.bdate_range("2023-12-27", "2024-07-03").difference(CLOSED)
HOURS = pd.date_range("2024-03-04", "2024-04-05 23:00", freq="h")
OPENING_HOURS = HOURS[(HOURS.hour >= 9) & (HOURS.hour < 17) & (HOURS.weekday < 5)]
FISCAL = pd.Timestamp("2019-01-06") + pd.to_timedelta(np.cumsum([0, *[28, 28, 35] * 14]), "D")
WEEKS = pd.date_range("2019-01-07", "2021-01-11", freq="W-MON")  # 2020 has a week 53
MONTHS = pd.date_range("2019-01-01", "2023-02-01", freq="MS")
DAYS = pd.date_range("2024-01-01", periods=90)

# A time column's name and its stamps, of which the last three are to be forecast.
CALENDARS = {
    "opening hours": ("time", OPENING_HOURS[:-7]),
    "half months": ("date", pd.date_range("2021-01-01", periods=60, freq="SMS")),
    "4-4-5": ("date", FISCAL),
    "YYYYMM": ("ds", MONTHS.strftime("%Y%m").astype(int)),
    "YYYYWW": ("yearweek", WEEKS.strftime("%G%V").astype(int)),
    "YYYYWW under any name": ("bucket", WEEKS.strftime("%G%V").astype(int)),
    "days with gaps": ("date", DAYS.delete([20, 41, 84])),
    "years with gaps": ("year", pd.Index(range(1960, 2020)).delete([20, 54])),
}


def write(path, stamps, values=None, name="date"):
    values = seasonal(len(stamps)).round(3) if values is None else values
    pd.DataFrame({name: stamps, "sales": values}).to_csv(path, index=False)


def stamps_of(captured):
    return pd.Index(table(captured)["ds"].to_numpy()).tolist()


def both_ways(run, flags, asked="-H 3"):
    """What `forecast` gives for f.csv, once `fit` and `predict` are seen to give the same."""
    direct = run(f"forecast f.csv {flags} {asked}")
    run(f"fit f.csv {flags} -o m.fzc")
    saved = table(run(f"predict m.fzc {asked}")).to_pandas()
    # polars has renamed its argument for a tolerance, so pandas compares these.
    pd.testing.assert_frame_equal(saved, table(direct).to_pandas(), rtol=1e-9)
    return direct


@pytest.mark.parametrize("model", ["auto", "seasonalnaive"])
@pytest.mark.parametrize("calendar", CALENDARS)
def test_calendars(run, calendar, model):
    name, stamps = CALENDARS[calendar]
    write("f.csv", stamps[:-3], name=name)
    assert stamps_of(both_ways(run, f"-m {model}", "-H 3 --level 80")) == stamps[-3:].tolist()
    assert "sales" in run(f"explain f.csv -m {model}").out
    run(f"backtest f.csv -m {model} --windows 2")

    out = fc.forecast(fc.read_table("f.csv"), fc.Naive(), h=3)
    assert pd.Index(out["ds"].to_numpy()).tolist() == stamps[-3:].tolist()


@pytest.mark.parametrize("gaps", ["fill", "skip"])
@pytest.mark.parametrize("calendar", CALENDARS)
def test_new_rows_continue_the_calendar(run, calendar, gaps):
    name, stamps = CALENDARS[calendar]
    values = seasonal(len(stamps)).round(3)
    write("f.csv", stamps[:-2], values[:-2], name)
    write("old.csv", stamps[:-9], values[:-9], name)
    write("new.csv", stamps[-11:-2], values[-11:-2], name)
    flags = f"-m seasonalnaive --season-length 8 --gaps {gaps}"
    run(f"fit old.csv {flags} -o m.fzc")
    assert "7 rows are new; 2 are" in run("predict m.fzc new.csv --save m.fzc").err
    expected = table(run(f"forecast f.csv {flags}"))
    assert_frame_equal(table(run("predict m.fzc")), expected)
    assert_frame_equal(table(run("predict m.fzc f.csv")), expected)

    write("revised.csv", stamps[:-2], values[:-2] + 1, name)
    assert "run `fit` again" in run("predict m.fzc revised.csv", code=1).err


def test_new_weeks_that_look_like_months(run):
    write("old.csv", range(202401, 202453), name="period")
    write("new.csv", [202501, 202502], name="period")
    write("bad.csv", [202453, 202454], name="period")
    run("fit old.csv -m naive -o m.fzc")
    assert stamps_of(run("predict m.fzc new.csv -H 1")) == [202503]
    assert "not of the kind" in run("predict m.fzc bad.csv", code=1).err


def test_holidays_by_code(run):
    write("f.csv", WORKING_DAYS, np.where(WORKING_DAYS.weekday == 0, 200.0, 50.0))
    captured = both_ways(run, "--holidays US")
    assert (
        stamps_of(captured) == pd.to_datetime(["2024-07-05", "2024-07-08", "2024-07-09"]).tolist()
    )
    assert_allclose(table(captured)["Auto"], [50, 200, 50], rtol=0.05)


@pytest.mark.parametrize(
    ("header", "line"),
    [("ds,name\n", "%Y-%m-%d,Fair"), ("Anlass;Datum\n", "Messe;%d.%m.%Y"), ("", "%Y-%m-%d")],
)
def test_holidays_from_a_file(run, tmp_path, rng, header, line):
    days = pd.date_range("2023-01-01", periods=302)
    fairs = days[[20, 57, 101, 133, 190, 222, 268, 301]]
    (tmp_path / "fairs.csv").write_text(header + "\n".join(fairs.strftime(line)))
    write("f.csv", days[:300], (100 + 80 * days.isin(fairs) + rng.normal(size=302))[:300])

    forecasts = table(both_ways(run, "--holidays fairs.csv"))["Auto"]
    assert_allclose(forecasts, [100, 180, 100], rtol=0.1)
    assert "IF it is " in run("explain f.csv --holidays fairs.csv -H 2").out
    scores = [
        table(run(f"backtest f.csv --windows 2 --step 31 {flags}"))["mae"][0]
        for flags in ("--holidays fairs.csv", "")
    ]
    assert scores[0] < scores[1] / 3

    # The model holds its holidays, and takes a longer list but not another past.
    (tmp_path / "fairs.csv").write_text(header + "\n".join(fairs.union(days[-2:]).strftime(line)))
    assert table(run("predict m.fzc"))["Auto"][0] < 110
    assert table(run("predict m.fzc --holidays fairs.csv"))["Auto"][0] > 150
    assert "run `fit`" in run("predict m.fzc --holidays US", code=1).err


def test_absent_rows_as_zeros(run, rng):
    sales = rng.poisson(0.5, 90).astype(float)
    sales[[0, 89]] = 1
    write("dense.csv", DAYS, sales)
    write("f.csv", DAYS[sales > 0], sales[sales > 0])
    assert_frame_equal(table(both_ways(run, "--gaps zero")), table(run("forecast dense.csv -H 3")))
    scores = table(run("backtest f.csv -m naive --gaps zero"))
    assert_frame_equal(scores, table(run("backtest dense.csv -m naive")))


@pytest.mark.parametrize("stamps", [DAYS, pd.RangeIndex(90)])
def test_zeros_before_new_rows(run, stamps):
    write("old.csv", stamps[:80])
    write("new.csv", stamps[[82]], [5.0])
    run("fit old.csv -m seasonalnaive --season-length 3 -o m.fzc")
    assert "leave gaps" in run("predict m.fzc new.csv --gaps raise", code=1).err
    assert table(run("predict m.fzc new.csv --gaps zero -H 3"))[:, 2].to_list() == [0, 0, 5]


def test_one_series_has_zeros_up_to_the_files_end(run):
    rows = {"shop": ["a"] * 80 + ["b"] * 90, "date": [*DAYS[:80], *DAYS], "sales": 1.0}
    pd.DataFrame(rows).to_csv("f.csv", index=False)
    out = table(both_ways(run, "-m naive --gaps zero --series a", "-H 1"))
    assert out.rows() == [("a", dt.date(2024, 3, 31), 0.0)]


SPARSE = DAYS[[0, 1, 5, 11, 12, 20, 29, 33, 41, 42, 50, 58, 67, 73, 74, 88]]
JITTERED = pd.date_range("2024-01-01", periods=41, freq="h") + pd.to_timedelta(
    [0, 0, 0, 7] * 10 + [0], "s"
)


@pytest.mark.parametrize("command", ["forecast f.csv", "fit f.csv -o m.fzc"])
@pytest.mark.parametrize(
    ("name", "stamps", "code", "advice", "following"),
    [
        ("date", SPARSE, 1, "--gaps zero", DAYS[89]),
        ("date", SPARSE, 1, "--freq D", DAYS[89]),
        ("date", DAYS[:89].delete(30), 0, "--gaps zero", DAYS[89]),
        ("date", JITTERED, 1, "--gaps skip", JITTERED[-1] + pd.Timedelta("1h")),
        ("week", range(202401, 202413), 0, "--freq W", 202413),
        ("ds", range(202401, 202413), 0, "--freq MS", 202501),
        ("ds", range(202401, 202413), 0, "--freq 1", 202413),
    ],
)
def test_following_the_advice(run, command, name, stamps, code, advice, following):
    write("f.csv", stamps, name=name)
    message = run(f"{command} -m naive", code).err
    assert advice in message
    assert not re.search(r"\w=", message)
    assert stamps_of(both_ways(run, f"-m naive {advice}", "-H 1")) == [following]


def test_a_weekly_frequency_makes_the_numbers_weeks(run):
    write("f.csv", range(202401, 202413), name="period")
    assert stamps_of(both_ways(run, "-m naive --freq W", "-H 1")) == [202413]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("forecast sales.csv --holidays Germani", "--holidays Germani is not a known"),
        ("forecast sales.csv --holidays nowhere.csv", "nowhere.csv: No such file"),
        ("forecast sales.csv --holidays steps.csv", "no column of dates"),
        ("forecast steps.csv --holidays US", "--holidays need dates"),
        ("explain steps.csv --holidays US", "--holidays need dates"),
        ("forecast sales.csv --gaps none", "'zero'"),
        ("explain sales.csv --freq often", "--freq often is not understood"),
        ("predict m.fzc --freq D", "not fitted at --freq D"),
    ],
)
def test_refusals(run, line, cause):
    write("steps.csv", range(30), name="step")
    run("fit sales.csv -m naive -o m.fzc")
    assert cause in run(line, code=1).err


@pytest.mark.parametrize("zone", [None, "Europe/Berlin", "+05:30"])
@pytest.mark.parametrize("unit", ["s", "ns"])
def test_a_model_saved_in_python_keeps_its_stamps(run, unit, zone):
    hours = pd.date_range("2024-03-29", periods=60, freq="h", tz=zone, unit=unit)
    fc.Naive().fit(pd.Series(1.0, hours[:50])).save("m.fzc")
    write("new.csv", hours[50:59], np.arange(9.0))
    run("predict m.fzc new.csv --save m.fzc")
    out = table(run("predict m.fzc -H 1"))
    assert out["ds"].to_list() == [hours[59]]
    assert out["Naive"].to_list() == [8]


@pytest.mark.parametrize("stamps", [DAYS, pd.RangeIndex(90)])
def test_text_covariates(run, rng, stamps):
    offers = [*rng.choice(["none", "flyer", "radio"], 87), "radio", "none", "flyer"]
    rows = pd.DataFrame({"date": stamps, "offer": offers, "sky": rng.choice(["sun", "rain"], 90)})
    rows["y"] = rows.offer.map({"none": 100, "flyer": 130, "radio": 170}) + rng.normal(size=90)
    rows.loc[87:, "y"] = np.nan
    rows.to_csv("f.csv", index=False)
    flags = "--known offer --covariates sky"
    direct = table(run(f"forecast f.csv {flags} -H 3"))
    assert_allclose(direct["Auto"], [170, 100, 130], rtol=0.05)
    run(f"fit f.csv {flags} -o m.fzc")
    assert_frame_equal(table(run("predict m.fzc f.csv -H 3")), direct)
    assert "offer" in run(f"explain f.csv {flags}").out

    rows[:80].to_csv("old.csv", index=False)
    run(f"fit old.csv {flags} -o m.fzc")
    assert_allclose(table(run("predict m.fzc f.csv -H 3"))["Auto"], [170, 100, 130], rtol=0.05)


def test_a_stray_word_among_numbers_is_no_category(run):
    prices = ["1.5", "2.5"] * 45
    prices[40] = "closed"
    pl.DataFrame({"date": DAYS.date.tolist(), "y": 1.0, "price": prices}).write_csv("f.csv")
    assert "line 42, column 'price': 'closed'" in run("forecast f.csv --known price", code=1).err


def test_no_command_needs_pandas(run):
    program = (
        "import sys; sys.modules['pandas'] = None; from fuzzycast.cli._app import run\n"
        "run('fit sales.csv -m seasonalnaive --holidays US -o m.fzc'.split())\n"
        "run('predict m.fzc sales.csv -H 1'.split())"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert "2021-01-01" in done.stdout


def test_many_series_whose_first_rows_are_all_early_weeks(run):
    weeks = np.repeat(range(202401, 202421), 50)
    pl.DataFrame({"period": weeks, "id": [*range(50)] * 20, "y": 1.0}).write_csv("f.csv")
    assert set(stamps_of(run("forecast f.csv -m naive -H 1"))) == {202421}

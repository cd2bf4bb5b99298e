"""`fit` writes a file of one series, and `predict` continues from it or from a model's.

saved/german_sales.fzc was written by fuzzycast 0.1.0, and must never be written again:

    fuzzycast fit german_sales.csv -m seasonalnaive -o german_sales.fzc

Its series is invented, with the day first and decimal commas.
"""

import datetime as dt
import json
import shutil
import zipfile
from pathlib import Path

import polars as pl
import pytest
from numpy.testing import assert_allclose

import fuzzycast as fc
from tests.cli.sales import MONTHS, SALES, Y, table
from tests.core.make_saved import FOLDERS
from tests.models.cases import MODEL_CLASSES

SAVED = Path(__file__).with_name("saved")
# By themselves, these could also be in January and February, and in the thousands.
AMBIGUOUS_ROWS = "Datum;Umsatz\n01/02/2024;1,250\n02/02/2024;2,500\n"


@pytest.fixture
def released(tmp_path):
    """Puts the model file of release 0.1.0 in the commands' folder, with the file it came from."""
    for name in ("german_sales.csv", "german_sales.fzc"):
        shutil.copy(SAVED / name, tmp_path)
    (tmp_path / "new.csv").write_text(AMBIGUOUS_ROWS)


def table_entry(path, header="panel.json"):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read(header))["table"]


def updated_gfnn():
    return fc.GFNN().fit(Y[:60]).update(Y[60:])


def test_fit_then_predict_with_new_rows(run):
    SALES[:60].write_csv("old.csv")
    SALES[58:66].write_csv("new.csv")
    run("fit old.csv -m gfnn -o m.fzc")
    assert table(run("predict m.fzc -H 1"))["ds"][0] == MONTHS[60]
    run("predict m.fzc new.csv --save m.fzc")
    out = table(run("predict m.fzc sales.csv -H 2 --level 80"))
    assert out["ds"].to_list() == MONTHS[72:74].to_list()
    assert_allclose(out["GFNN"], updated_gfnn().predict(2))
    assert "THEN Sales" in run("explain m.fzc").out

    SALES.with_columns(pl.col("Sales") + 1).write_csv("revised.csv")
    assert "at 2015-01-01" in run("predict m.fzc revised.csv", code=1).err

    days = pl.date_range(pl.date(2020, 7, 1), pl.date(2020, 7, 6))
    SALES[66:].with_columns(Month=days).write_csv("daily.csv")
    run("predict m.fzc daily.csv", code=1)


def test_predict_from_a_model_saved_in_python(run, tmp_path):
    fc.Naive().fit([1, 2, 3]).save("m.fzc")
    (tmp_path / "new.csv").write_text("7\n8\n")
    assert table(run("predict m.fzc new.csv -H 1")).rows() == [("y", 6, 8.0)]


@pytest.mark.usefixtures("released")
def test_a_released_file_reads_new_rows_by_its_saved_settings(run):
    assert "--dayfirst" in run("forecast new.csv", code=1).err
    assert "--decimal" in run("forecast new.csv --dayfirst", code=1).err

    out = table(run("predict german_sales.fzc new.csv -H 7"))
    assert out["ds"].to_list() == [dt.date(2024, 2, day) for day in range(3, 10)]
    # The model repeats the last week: five values from the first file, then the two new ones.
    assert out["SeasonalNaive"].to_list() == [2.16, 2.42, 2.68, 2.94, 3.2, 1.25, 2.5]


@pytest.mark.usefixtures("released")
def test_an_option_overrides_the_saved_setting(run):
    out = table(run("predict german_sales.fzc new.csv -H 7 --decimal ."))
    assert out["SeasonalNaive"].to_list()[-2:] == [1250, 2500]


@pytest.mark.usefixtures("released")
def test_fit_remembers_the_options_that_the_release_did(run):
    run("fit german_sales.csv -m seasonalnaive -o again.fzc")
    released_entry = table_entry("german_sales.fzc", "model.json")
    assert table_entry("again.fzc")["options"] == released_entry["options"]


def test_one_model_of_one_series_loads_as_a_model(run):
    SALES[:60].write_csv("old.csv")
    run("fit old.csv -m gfnn -o m.fzc")
    assert_allclose(fc.load("m.fzc").update(Y[60:]).predict(2), updated_gfnn().predict(2))
    run("predict m.fzc sales.csv --save m.fzc")
    assert_allclose(fc.load("m.fzc").predict(2), updated_gfnn().predict(2))


def test_the_fit_in_the_file_of_a_model_is_kept(run):
    model = fc.NeuroFuzzy().fit(Y[:50]).update(Y[50:])
    model.save("m.fzc")
    expected = model.predict(2)
    assert abs(expected - fc.NeuroFuzzy().fit(Y).predict(2)).min() > 0.01
    assert_allclose(table(run("predict m.fzc -H 2 --save m.fzc"))["NeuroFuzzy"], expected)
    assert_allclose(table(run("predict m.fzc -H 2"))["NeuroFuzzy"], expected)
    assert_allclose(fc.load("m.fzc").predict(2), expected)


@pytest.mark.parametrize("version", FOLDERS)
@pytest.mark.parametrize("name", MODEL_CLASSES)
def test_every_saved_model_forecasts_as_it_does_in_python(run, version, name):
    shutil.copy(FOLDERS[version] / f"{name}.fzc", "m.fzc")
    expected = fc.load("m.fzc").predict(3)
    result = run("predict m.fzc -H 3 --save copy.fzc")
    assert "fitted again" not in result.err
    assert_allclose(table(result)[name], expected, rtol=1e-7)
    assert_allclose(fc.load("copy.fzc").predict(3), expected, rtol=1e-7)


def test_a_lone_model_overlooks_revisions_before_its_last_400_rows(run):
    rows = pl.DataFrame({"year": range(1500, 2000), "y": [float(i % 9) for i in range(500)]})
    rows[10:490].write_csv("old.csv")
    run("fit old.csv -m naive -o m.fzc")
    for place, code in [(0, 0), (89, 0), (90, 1)]:
        revised = rows.clone()
        revised[place, "y"] = -1.0
        revised.write_csv("new.csv")
        run("predict m.fzc new.csv", code=code)


@pytest.mark.usefixtures("released")
def test_a_released_file_is_saved_again_with_or_without_new_rows(run):
    before = run("predict german_sales.fzc --save copy.fzc").out
    assert run("predict copy.fzc").out == before
    assert run("predict copy.fzc german_sales.csv").out == before
    after = run("predict copy.fzc new.csv --save copy.fzc").out
    assert run("predict copy.fzc").out == after


@pytest.mark.parametrize(
    ("text", "flags", "dayfirst", "decimal"),
    [
        ("d;v\n13/01/2020;1,5\n14/01/2020;2\n15/01/2020;3\n", "", True, ","),
        ("d,v\n01/13/2020,1.5\n01/14/2020,2\n01/15/2020,3\n", "", False, None),
        ("d,v\n2020-01-13,1\n2020-01-14,2\n2020-01-15,3\n", "", None, None),
        ("d,v\n2020-01-13,1\n2020-01-14,2\n2020-01-15,3\n", "--monthfirst --decimal .", False, "."),
    ],
)
def test_fit_saves_how_the_file_was_read(run, tmp_path, text, flags, dayfirst, decimal):
    (tmp_path / "f.csv").write_text(text)
    run(f"fit f.csv -m naive -o m.fzc {flags}")
    options = table_entry("m.fzc")["options"]
    assert options["dayfirst"] is dayfirst
    assert options["decimal"] == decimal


def test_columns_with_different_decimal_marks_are_read_again(run, tmp_path):
    (tmp_path / "f.csv").write_text("t;v;x\n1;1.5;0,5\n2;2.5;1,5\n3;3.5;2,5\n")
    run("fit f.csv -m naive -o m.fzc --target v --covariates x")
    assert table(run("predict m.fzc f.csv -H 1"))["Naive"].to_list() == [3.5]


def test_a_saved_model_aggregates_new_rows_as_it_did_the_first(run):
    def write(name, days):
        rows = [f"2024-03-{day:02} {hour}:30,{day}" for day in days for hour in (10, 23)]
        with open(name, "w") as file:
            file.write("\n".join(["time,amount", *rows]))

    write("old.csv", range(1, 21))
    write("new.csv", [23, 24])
    write("all.csv", [*range(1, 21), 23, 24])
    options = "--aggregate sum --freq D --timezone Asia/Tokyo -m seasonal-naive --season-length 4"
    run(f"fit old.csv -o orders.fzc {options}")
    updated = run("predict orders.fzc new.csv -H 4").out
    assert updated == run(f"forecast all.csv -H 4 {options}").out
    assert [line.split(",")[-1] for line in updated.split()[1:]] == ["0.0", "0.0", "46.0", "48.0"]

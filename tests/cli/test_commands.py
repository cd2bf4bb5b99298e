"""The commands give what the library gives."""

import io
import subprocess

import polars as pl
import pytest
from numpy.testing import assert_allclose

import fuzzycast as fc
from fuzzycast.models import model_classes
from tests.cli.sales import COMMAND, MONTHS, SALES, Y, table


def test_forecast_through_real_pipes():
    command = [*COMMAND, "forecast", "-", "--horizon", "3", "--level", "80"]
    done = subprocess.run(
        command, input=SALES.write_csv(), capture_output=True, text=True, check=True
    )
    out = pl.read_csv(io.StringIO(done.stdout), try_parse_dates=True)
    assert out.columns == ["unique_id", "ds", "Auto", "Auto-lo-80", "Auto-hi-80"]
    assert out["ds"].to_list() == MONTHS[72:75].to_list()
    assert_allclose(out["Auto"], fc.Auto(12).fit(Y).predict(3))
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize("name", model_classes())
def test_every_model(run, name):
    assert table(run(f"forecast sales.csv -m {name.lower()} -H 2")).height == 2
    assert name in run("models").out
    explanation = run(f"explain sales.csv -m {name}").out
    assert "Sales" in explanation
    assert len(explanation.splitlines()) <= 30


def test_explain_uses_the_files_stamps_and_can_say_more(run):
    brief = run("explain sunspots").out
    assert "for 2009, 1 step ahead" in brief
    assert "position" not in brief
    assert "neighbours" not in brief
    assert "neighbours" in run("explain sunspots --full").out


def test_settings(run):
    line = (
        "forecast --center --window 12 sales.csv -m local,fts "
        "--set n_lags=3 --tuner.iterations=2 --bounds 0,99"
    )
    out = table(run(line))
    for model in (
        fc.LocalNeuroFuzzy(window=12, n_lags=3, center=True),
        fc.FuzzyTimeSeries(bounds=(0, 99), tuner=fc.PSO(iterations=2)),
    ):
        assert_allclose(out[model.name], model.fit(Y).predict(12))


@pytest.mark.parametrize("example", ["sunspots", "enrollments", "mackey-glass"])
def test_backtest_always_has_the_naive_forecast(run, example):
    scores = table(run(f"backtest {example} -m local -m global"))
    assert scores["model"].to_list() == ["LocalNeuroFuzzy", "NeuroFuzzy", "Naive"]


def test_backtest_scores(run):
    out = table(run("backtest sales.csv -m local -H 2 --windows 5 --step 3 --level 80"))
    scores = out.row(0, named=True)
    expected = fc.backtest(fc.LocalNeuroFuzzy(), Y, h=2, start=58, step=3, level=80).metrics()
    assert scores.pop("model") == "LocalNeuroFuzzy"
    assert scores == pytest.approx(
        {name: expected[name] for name in ("mae", "rmse", "smape", "mase", "coverage_80")}
    )


def test_known_covariates_come_from_rows_without_a_target(run, rng):
    price = rng.uniform(size=74).round(3)
    past_price = price[:72]
    next_price = price[72:]
    sales = Y - 30 * past_price
    rows = pl.DataFrame({"Month": MONTHS[:74], "Sales": [*sales, None, None], "Price": price})
    rows.write_csv("p.csv")
    expected = fc.Auto(12).fit(sales, known=past_price).predict(2, known=next_price)

    out = table(run("forecast p.csv --target sales --known price -H 2"))
    assert_allclose(out["Auto"], expected)
    run("fit p.csv --target sales --known price -o m.fzc")
    assert_allclose(table(run("predict m.fzc p.csv -H 2"))["Auto"], expected)
    assert "2021-03-01" in run("forecast p.csv --target sales --known price -H 3", code=1).err


def test_one_bad_series_is_a_warning(run):
    usable = SALES.with_columns(shop=pl.lit("a"))
    too_short = SALES[:2].with_columns(shop=pl.lit("b"))
    pl.concat([usable, too_short]).write_csv("two.csv")
    captured = run("forecast two.csv --id shop -H 1")
    assert table(captured)["Auto"].is_null().to_list() == [False, True]
    assert "warning: 1 of 2 series failed" in captured.err
    assert "--series" in run("explain two.csv --id shop", code=1).err


@pytest.mark.parametrize(
    ("line", "code", "cause"),
    [
        ("forecast", 2, "FILE"),
        ("frobnicate", 2, "frobnicate"),
        ("forecast sales.csv -H x", 2, "--horizon"),
        ("forecast sales.csv -H 0", 1, "--horizon"),
        ("forecast nowhere.csv", 1, "nowhere.csv: No such file"),
        ("forecast .", 1, "directory"),
        ("forecast sales.csv --target costs", 1, "'costs'"),
        ("forecast sales.csv -m arima", 1, "unknown model"),
        ("forecast sales.csv --windo 3", 1, "'windo'"),
        ("forecast sales.csv -m local --window 500", 1, "too short"),
        ("forecast sales.csv --level high", 1, "level"),
        ("forecast sales.csv --threads 0", 1, "threads"),
        ("forecast sales.csv --plot a.gif", 1, ".png"),
        ("predict sales.csv", 1, "not a fuzzycast model"),
    ],
)
def test_errors_are_short_and_spare_the_output_file(run, tmp_path, line, code, cause):
    (tmp_path / "out.csv").write_text("precious")
    captured = run(f"{line} -o out.csv", code)
    assert cause in captured.err.splitlines()[-1]
    assert captured.out == ""
    assert captured.err.count("\n") <= 2
    assert (tmp_path / "out.csv").read_text() == "precious"


def test_the_sales_example_has_three_dated_stores(run):
    rows = run("forecast sales --model naive --horizon 1").out.split()[1:]
    keys = [row.rpartition(",")[0] for row in rows]
    assert keys == [f"{store},2025-12-01" for store in ("Harbor", "Market", "Station")]

"""Runs on a Dask cluster, and on Dask frames, equal those in one process."""

import gc
import importlib
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from functools import partial

import dask
import dask.dataframe as dd
import numba
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, wait
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import fuzzycast as fc
from fuzzycast.evaluation import plan
from fuzzycast.evaluation._cluster import _task_count
from tests.panel.frames import long_frame

DF = long_frame([80 + i for i in range(12)])
MODELS = [fc.LocalNeuroFuzzy(), fc.GFNN()]


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        yield client


def in_pieces(df):
    return dd.from_pandas(df.sample(frac=1, random_state=0), npartitions=20, sort=False)


def gathered(out):
    df = out.compute().astype({"unique_id": object})
    return df.sort_values("unique_id", kind="stable", ignore_index=True)


def on_stamps(stamps):
    """Six series, each with a row at every one of these stamps."""
    df = long_frame([len(stamps)] * 6)
    return df.assign(ds=stamps[np.arange(len(df)) % len(stamps)])


def test_a_panel_on_a_cluster(client):
    options = {"h": 3, "n_windows": 4, "level": 80, "refit": 2}
    there = fc.cross_validation(DF, MODELS, client=client, **options)
    here = fc.cross_validation(DF, MODELS, **options)
    assert_frame_equal(there, here)


@pytest.mark.parametrize(("refit", "train_size"), [(True, None), (False, None), (7, 200)])
def test_one_series_splits_by_origins(client, refit, train_size):
    y = fc.datasets.mackey_glass(500)
    options = {"h": 2, "refit": refit, "train_size": train_size}
    there = fc.backtest(fc.GFNN(), y, client=client, **options)
    here = fc.backtest(fc.GFNN(), y, **options)
    assert_array_equal(there.forecasts, here.forecasts)


@pytest.mark.parametrize("run", [fc.forecast, fc.cross_validation])
def test_a_dask_frame_stays_in_pieces(client, run):
    out = run(in_pieces(DF), MODELS, h=3, level=80)
    assert out.npartitions == 20
    assert_frame_equal(gathered(out), run(DF, MODELS, h=3, level=80))


def sparse_sales():
    """Rows only on days with a sale. Some series stop selling long before the panel ends."""
    df = on_stamps(pd.date_range("2021-01-01", periods=100))
    sold = np.random.default_rng(0).random(len(df)) < 0.4
    return df[sold], {"gaps": "zero"}


def numbered_weeks():
    """Some series end within their first year, where their numbers could be plain steps."""
    weeks = pd.date_range("2020-01-06", periods=100, freq="7D").strftime("%G%V").astype(int)
    df = on_stamps(weeks)
    return df[(df.unique_id > "s3") | (df.ds <= 202053)], {}


def closed_on_holidays():
    days = pd.bdate_range("2020-01-01", "2021-12-22")
    closed = pd.to_datetime(["2020-01-01", "2020-07-03", "2020-12-25", "2021-01-01", "2021-07-05"])
    return on_stamps(days.difference(closed)), {"holidays": "US"}


def hours_with_gaps():
    """Over a change of the clocks, with holes at the start, at origins and at the end."""
    df = on_stamps(pd.date_range("2021-03-20", periods=240, freq="h", tz="Europe/Berlin"))
    chance = np.random.default_rng(0).random(len(df))
    df = df.assign(y=df.y.mask(chance < 0.1), x=df.x.mask(chance > 0.9))
    return df[np.abs(chance - 0.5) > 0.05], {"covariates": ["x"]}


@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
@pytest.mark.parametrize(
    "make", [sparse_sales, numbered_weeks, closed_on_holidays, hours_with_gaps]
)
@pytest.mark.parametrize("run", [fc.forecast, partial(fc.cross_validation, n_windows=6, refit=2)])
def test_calendars_on_a_dask_frame_and_on_a_cluster(client, make, run):
    df, options = make()
    options |= {"models": fc.Auto(), "h": 3, "on_error": "raise"}
    here = run(df, **options)
    assert_frame_equal(gathered(run(in_pieces(df), **options)), here, check_exact=True)
    assert_frame_equal(run(df, client=client, **options), here, check_exact=True)


@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
@pytest.mark.parametrize("model", [fc.Auto(), fc.LocalNeuroFuzzy()], ids=repr)
@pytest.mark.parametrize("train_size", [None, 120])
def test_a_dated_series_with_gaps_splits_by_origins(client, model, train_size):
    df, _ = hours_with_gaps()
    rows = df[df.unique_id == "s0"].set_index("ds")
    options = {"h": 2, "refit": 5, "train_size": train_size, "level": 50}
    there = fc.backtest(model, rows.y, rows.x, client=client, **options)
    here = fc.backtest(model, rows.y, rows.x, **options)
    assert_array_equal(there.forecasts, here.forecasts)
    assert_array_equal(there.upper[50], here.upper[50])


SCHEDULERS = ["threads", "sync", "processes", "distributed"]
WITH_FAILURES = long_frame((50, 4, 60, 3, 5))


@pytest.fixture(params=SCHEDULERS)
def scheduler(request, client):
    settings = {"scheduler": request.param, "dataframe.shuffle.method": "tasks", "num_workers": 2}
    with dask.config.set(settings):
        yield


def test_failures_and_warnings_reach_the_caller(scheduler):
    df = WITH_FAILURES.drop(index=20)
    expected = []
    with pytest.warns(fc.GapWarning):
        fc.forecast(df, fc.SeasonalNaive(), on_error=expected.extend)

    failures = []
    frame = dd.from_pandas(df, npartitions=3)
    collected = fc.forecast(frame, fc.SeasonalNaive(), on_error=failures.extend)
    warned = fc.forecast(frame, fc.SeasonalNaive())
    assert not failures
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        dask.compute(collected.SeasonalNaive.sum(), warned.SeasonalNaive.sum())

    assert sorted(failures) == expected
    about_series = [each.message for each in seen if each.category is fc.SeriesWarning]
    assert sorted(failure for each in about_series for failure in each.failures) == expected
    assert sum(each.category is fc.GapWarning for each in seen) == 2


@pytest.mark.parametrize("scheduler", ["sync", "distributed"], indirect=True)
def test_each_failure_is_handed_over_once_to_each_call(scheduler):
    frame = dd.from_pandas(WITH_FAILURES, npartitions=3)
    for _ in range(2):
        failures = []
        out = fc.forecast(frame, fc.SeasonalNaive(), on_error=failures.extend)
        out.compute()
        out.compute()
        assert sorted(failure.series for failure in failures) == ["s1", "s3", "s4"]


@pytest.mark.parametrize("scheduler", ["threads", "processes"], indirect=True)
def test_the_callers_function_can_stop_a_local_run(scheduler):
    def refuse(failures):
        raise LookupError(failures[0].series)

    out = fc.forecast(dd.from_pandas(long_frame((50, 4)), 1), fc.SeasonalNaive(), on_error=refuse)
    with pytest.raises(LookupError, match="s1"):
        out.compute()


def test_failures_of_a_frame_that_is_persisted_and_dropped(client):
    failures = []
    frame = dd.from_pandas(WITH_FAILURES, npartitions=3)
    kept = fc.forecast(frame, fc.SeasonalNaive(), on_error=failures.extend).persist()
    gc.collect()
    wait(kept)
    assert len(failures) == 3


def test_a_warning_of_a_backtest_on_a_cluster(client):
    y = fc.datasets.sunspots()
    with pytest.warns(UserWarning, match="units"):
        fc.backtest(fc.Type2FTS(), y, X=1e4 * y, start=305, client=client)


@pytest.mark.parametrize("then", ["sync", "distributed"])
def test_a_dask_frame_runs_on_the_client_that_is_named(client, then):
    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        dashboard_address="127.0.0.1:0",
        host="127.0.0.1",
        protocol="tcp://",
    )
    failures = []
    frame = dd.from_pandas(WITH_FAILURES, npartitions=12)
    with cluster, Client(cluster, set_as_default=False) as other:
        out = fc.forecast(frame, fc.SeasonalNaive(), on_error=failures.extend, client=other)
        with dask.config.set(scheduler=then):
            result = gathered(out)
        assert cluster.workers[0].state.executed_count >= frame.npartitions
    assert len(failures) == 3
    assert_frame_equal(result, fc.forecast(WITH_FAILURES, fc.SeasonalNaive(), on_error=len))


def test_a_placed_frame_can_be_computed_on_its_own_cluster(client):
    with Client(client.scheduler.address, loop=client.loop, set_as_default=False) as other:
        out = fc.forecast(in_pieces(DF), fc.Naive(), h=3, client=other)
        assert len(client.compute(out).result(timeout=60)) == 3 * DF.unique_id.nunique()


def test_a_dask_frame_refuses_what_is_no_client():
    with pytest.raises(ValueError, match="client must be"):
        fc.forecast(dd.from_pandas(DF, 2), fc.Naive(), client="tcp://127.0.0.1:8786")


def test_workers_with_another_version_are_refused(client):
    def set_version(version):
        importlib.import_module("fuzzycast").__version__ = version

    client.run(set_version, "0.0.1")
    try:
        with pytest.raises(ValueError, match=r"worker has fuzzycast 0\.0\.1"):
            fc.forecast(DF, fc.Naive(), client=client)
        with pytest.raises(ValueError, match=r"worker has fuzzycast 0\.0\.1"):
            fc.forecast(dd.from_pandas(DF, 2), fc.Naive()).compute()
    finally:
        client.run(set_version, fc.__version__)


def test_tasks_grow_with_the_job_whatever_the_cluster_has_now():
    def tasks(origins, thread_count):
        return _task_count(plan(np.arange(1, origins + 1), 1, None), thread_count)

    assert tasks(100, thread_count=0) == 64
    assert tasks(100, thread_count=50) == 200
    assert tasks(1_000_000, thread_count=0) == tasks(1_000_000, thread_count=1) == 1000


def test_workers_start_no_threads_of_their_own(client):
    def numba_threads_started():
        try:
            numba.threading_layer()
        except ValueError:  # numba chooses a layer only when it starts its threads
            return False
        return True

    fc.backtest(fc.LocalNeuroFuzzy(), fc.datasets.mackey_glass(3000), client=client)
    started = client.run(numba_threads_started)
    assert list(started.values()) == [False, False]


def test_the_command_line(client):
    command = [sys.executable, "-m", "fuzzycast", "backtest", "sunspots", "-m", "local"]
    here = subprocess.check_output(command)
    there = subprocess.check_output([*command, "--scheduler", client.scheduler.address])
    assert there == here


def test_borrowing_on_a_cluster(client):
    model = fc.Auto(borrow=True)
    assert_frame_equal(fc.forecast(DF, model, h=3, client=client), fc.forecast(DF, model, h=3))
    with pytest.raises(ValueError, match="borrow"):
        fc.forecast(dd.from_pandas(DF, npartitions=2), model)


def test_a_worker_killed_part_way(client):
    y = np.random.default_rng(0).normal(size=9000)
    model = fc.LocalNeuroFuzzy(window=24, n_lags=4)
    victim, pid = next(iter(client.run(os.getpid).items()))
    killed = threading.Event()

    def kill_when_busy():
        for _ in range(6000):  # a minute or more
            tasks = client.processing().get(victim, ())
            if any("on_worker" in str(key) for key in tasks):
                os.kill(pid, signal.SIGKILL)
                killed.set()
                return
            time.sleep(0.01)

    killer = threading.Thread(target=kill_when_busy)
    killer.start()
    result = fc.backtest(model, y, start=1000, client=client)
    killer.join()
    assert killed.is_set()
    assert_array_equal(result.forecasts, fc.backtest(model, y, start=1000).forecasts)

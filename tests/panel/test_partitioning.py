"""However a Dask frame is cut, its forecasts and failures are those of the frame in memory."""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import fuzzycast as fc
from fuzzycast.core import Model

pytestmark = pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
H = 3


@pytest.fixture(autouse=True)
def in_this_process():
    with dask.config.set({"scheduler": "sync", "dataframe.shuffle.method": "tasks"}):
        yield


def random_stamps(rng, length, kind):
    if kind == "steps":
        return rng.integers(50) + rng.choice([1, 2, 6]) * np.arange(length)
    start = pd.Timestamp("2021-01-04") + pd.Timedelta(days=rng.integers(40))
    if kind == "coded":
        months = pd.date_range(start, periods=length, freq=rng.choice(["MS", "3MS"]))
        return months.strftime("%Y%m").astype(int)
    return pd.date_range(start, periods=length, freq=rng.choice(["D", "B", "3D", "W", "MS", "h"]))


def random_panel(rng, kind):
    """Mixed frequencies with gaps. Many series are very short, and in some panels all are."""
    lengths = [1, 2] if rng.random() < 0.25 else [1, 1, 2, 2, 3, 4, 30, 45]
    parts = []
    for number in range(18):
        stamps = random_stamps(rng, rng.choice(lengths), kind)
        y = rng.normal(20, 1, len(stamps))
        parts.append(pd.DataFrame({"unique_id": number, "ds": stamps, "y": y}))
    return pd.concat(parts).sample(frac=0.97, random_state=rng).reset_index(drop=True)


def assert_same_in_pieces(run, df, rng, **options):
    def outcome(frame):
        failures = []
        (out,) = dask.compute(run(frame, h=H, on_error=failures.extend, **options))
        return out.sort_values("unique_id", kind="stable", ignore_index=True), set(failures)

    expected, expected_failures = outcome(df)
    for count in rng.integers(1, 20, size=2).tolist():
        out, failures = outcome(dd.from_pandas(df, count))
        assert_frame_equal(out, expected, check_exact=True)
        assert failures == expected_failures


@pytest.mark.filterwarnings("ignore:the time stamps")
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", ["dates", "steps", "coded"])
def test_short_series_and_mixed_frequencies(kind, seed):
    rng = np.random.default_rng(seed)
    df = random_panel(rng, kind)
    models = [fc.Naive(), fc.SeasonalNaive(), fc.Auto()]
    assert_same_in_pieces(fc.forecast, df, rng, models=models)
    assert_same_in_pieces(fc.cross_validation, df, rng, models=models, n_windows=2)


@pytest.mark.parametrize("kind", ["dates", "steps", "coded"])
def test_each_series_finds_its_own_rows_of_the_future(rng, kind, monkeypatch):
    df = random_panel(np.random.default_rng(1), kind).assign(x=1.0)
    ahead = fc.forecast(df, fc.Naive(), H + 1, on_error=len)[["unique_id", "ds"]]
    ahead["x"] = np.arange(len(ahead), dtype=float)
    first, second = ahead.unique_id.unique()[:2]
    future = ahead[ahead.unique_id != first].drop(ahead.index[ahead.unique_id == second][1])
    future = future.sample(frac=1, random_state=0)

    def echo(self, history, learned, h):
        return history.buffer[-1, history.stop : history.stop + h]

    monkeypatch.setattr(fc.Naive, "_forecast", echo)
    monkeypatch.setattr(fc.Naive, "_run", Model._run)
    options = {"models": fc.Naive(), "known": ["x"], "future": future}
    out = fc.forecast(df, h=H, on_error=len, **options).merge(ahead)
    assert_array_equal(out.Naive, out.x.mask(out.unique_id.isin([first, second])))
    assert_same_in_pieces(fc.forecast, df, rng, **options)


def test_a_fallback_that_borrows_is_refused(rng):
    frame = dd.from_pandas(random_panel(rng, "dates"), 2)
    with pytest.raises(ValueError, match="borrow"):
        fc.forecast(frame, fc.Naive(), fallback=fc.Auto(borrow=True))


@pytest.mark.parametrize("kind", ["steps", "dates"])
def test_the_outputs_columns_combine_row_by_row(kind):
    stamps = np.arange(9) if kind == "steps" else pd.date_range("2021-01-04", periods=9)
    df = pd.DataFrame({"unique_id": np.repeat(range(8), 9), "ds": np.tile(stamps, 8)})
    df["y"] = np.arange(len(df)) ** 2.0
    lazy = fc.cross_validation(dd.from_pandas(df, npartitions=4), fc.Naive(), H)
    out = lazy.compute()
    assert_array_equal((lazy.y - lazy.Naive).compute(), out.y - out.Naive)
    assert_frame_equal(lazy[lazy.y > 900].compute(), out[out.y > 900])

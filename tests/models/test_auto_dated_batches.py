"""A batch learns the calendar of each series as if that were alone."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import fuzzycast as fc
from fuzzycast.models.auto import _batched, _timing
from tests.models.test_auto_batches import (
    COLUMNS,
    QUANTILES,
    STEP,
    WINDOWS,
    H,
    assert_alike,
    frame_of,
    origins_of,
    predicted,
)
from tests.support import with_threads

pytestmark = pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")

KINDS = ["usual", "short", "old", "signed", "shifted", "seasonal", "sparse", "holed", "flat"]
CASES = {
    "days": ("D", 800, None, None),
    "days with holidays": ("D", 800, "US", None),
    "days with holidays and a given season": ("D", 500, "DE", 7),
    "working days": ("B", 600, None, None),
    "working days with holidays": ("B", 600, "US", None),
    "weeks": ("W", 160, None, None),
    "weeks with holidays": ("W", 230, "US", None),
    "weeks from Mondays with holidays": ("W-MON", 160, "US", None),
    "hours with holidays": ("3h", 900, "US", None),
}


def shop(kind, freq, size, rng):
    """The last origins lie just before Christmas. The old shop has other holidays than the rest."""
    end = "1970-12-27" if kind == "old" else "2023-12-27"
    index = pd.date_range(end=end, periods=size // 10 + 10 if kind == "short" else size, freq=freq)
    day = index.dayofyear.to_numpy()
    y = 30 + 5 * (index.dayofweek == 4) + 4 * np.sin(index.hour / 4) + rng.normal(size=len(day))
    y = np.array(y)
    if kind != "flat":
        y += 9 * np.sin(day / 58.13) + 5 * (index.day < 4)
        y[np.isin(100 * index.month + index.day, [704, 1111, 1225])] *= 0.4
    if kind == "signed":
        y -= 30
    if kind == "shifted":
        y[-len(y) // 5 :] *= 3
    if kind == "seasonal":
        y[(day > 100) & (day < 170)] = 0
    if kind == "sparse":
        y = rng.poisson(y / 90).astype(float)
    if kind == "holed":
        y[5:-20:11] = np.nan
    return pd.Series(y, index)


@pytest.fixture(params=CASES)
def case(request, rng):
    freq, size, holidays, season = CASES[request.param]
    return fc.Auto(season), {kind: shop(kind, freq, size, rng) for kind in KINDS}, holidays


def cross_validated(model, named, holidays, refit):
    settings = {"quantiles": QUANTILES, "refit": refit, "holidays": holidays, "on_error": "raise"}
    return fc.cross_validation(frame_of(named), model, H, WINDOWS, STEP, **settings)


def test_a_batch_equals_a_loop(case, monkeypatch):
    model, named, holidays = case
    with monkeypatch.context() as patched:
        patched.delattr(fc.Auto, "_prepared")  # which only a series alone goes through
        result = cross_validated(model, named, holidays, refit=3)
    for name, y in named.items():
        expected = []
        for i, origin in enumerate(origins_of(y)):
            if i % 3 == 0:
                live = model.clone().fit(y.iloc[:origin], holidays=holidays)
            else:
                live.update(y.iloc[origin - STEP : origin])
            expected.append(predicted(live))
        assert_alike(result[result["unique_id"] == name][COLUMNS], np.vstack(expected), name)


def test_results_depend_on_neither_the_threads_nor_the_batches(case, monkeypatch):
    def run():
        return cross_validated(*case, refit=3)[COLUMNS]

    expected = with_threads(1, run)
    assert_array_equal(with_threads(2, run), expected)
    monkeypatch.setattr(_batched, "_WORK_OF_A_BATCH", 1)
    assert_array_equal(with_threads(2, run), expected)


def test_weeks_that_are_named_in_two_ways_share_a_frame(rng):
    named = {freq: shop("usual", freq, 230, rng) for freq in ("W-MON", "W-SUN")}
    together = fc.forecast(frame_of(named), fc.Auto(), H, holidays="US")
    for freq, y in named.items():
        alone = fc.Auto().fit(y, holidays="US").predict(H)
        assert_alike(together[together["unique_id"] == freq]["Auto"], alone, freq)


@pytest.mark.parametrize("holidays", [None, "US"])
def test_a_shop_that_closed_on_some_days_shares_a_frame(rng, holidays, monkeypatch):
    whole = shop("usual", "B", 600, rng)
    is_holiday = whole.index.strftime("%m-%d").isin(["01-01", "07-04", "12-25"])
    named = {"open": whole, "closing": whole[~is_holiday], "young": whole[-5:]}
    frame = frame_of(named)
    together = fc.forecast(frame, fc.Auto(), H, holidays=holidays)
    monkeypatch.setattr(_timing, "suit_a_batch", lambda _, spans, h: np.zeros(len(spans), bool))
    singly = fc.forecast(frame, fc.Auto(), H, holidays=holidays)
    assert_alike(together["Auto"], singly["Auto"], "")

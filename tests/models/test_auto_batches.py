"""Auto's runs over many series or origins equal a plain loop of fit, update and predict."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzycast as fc
from fuzzycast.models.auto import _batched
from tests.kernels import series
from tests.reference.auto.spikiness import squeeze
from tests.support import with_threads

pytestmark = pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")

H = 3
STEP = 2
WINDOWS = 5
QUANTILES = (0.05, 0.5, 0.9)
COLUMNS = ["Auto", "Auto-q-5", "Auto-q-50", "Auto-q-90"]
SHORTEST = 3 + H + STEP * (WINDOWS - 1)
LIMIT = 100.0


def chaotic(n=260):
    y = np.full(n, 0.3)
    for t in range(1, n):
        y[t] = 3.9 * y[t - 1] * (1 - y[t - 1])
    return y


def spiky(rng, n=1100):
    y = 40 + np.resize(rng.normal(0, 3, 24), n) + rng.normal(size=n)
    y[rng.choice(n - 3, 8)[:, None] + np.arange(3)] += 50
    return y


def dated(y, freq):
    return pd.Series(y, pd.date_range("2001-01-07", periods=len(y), freq=freq))


def with_holes(y):
    """Old ones, one at a forecast's last value, and one just before another's."""
    if len(y) < 2 * SHORTEST:
        return y
    return np.where(np.isin(np.arange(len(y)), [4, 5, 9, *origins_of(y)[1:3] - [2, 1]]), np.nan, y)


def origins_of(y):
    return np.arange(len(y) - H - STEP * (WINDOWS - 1), len(y) - H + 1, STEP)


def all_series():
    """Each kind, with those that leave the batch or have members of their own in the middle."""
    rng = np.random.default_rng(0)
    usual = [case.y for case in series.draw(*series.KINDS, count=1) if len(case.y) >= SHORTEST]
    special = {
        "spiky": spiky(rng),
        "chaotic": chaotic(),
        "shortest": rng.normal(size=SHORTEST),
        "stopping": np.append(rng.uniform(5, 9, 60), np.zeros(9)),
        "rising": np.linspace(0, LIMIT, 50),
    }
    named = [(f"usual {i}", y) for i, y in enumerate(usual)]
    return dict([*named[:9], *special.items(), *named[9:]])


def each_series(change):
    return {name: change(y) for name, y in all_series().items()}


SERIES = each_series(pd.Series)
CASES = {
    "detected": (fc.Auto(), SERIES),
    "given": (fc.Auto((4, 24)), SERIES),
    "bounded": (
        fc.Auto(season_hints=7, bounds=(0, LIMIT)),
        each_series(lambda y: pd.Series(y.clip(0, LIMIT))),
    ),
    "hours with gaps": (fc.Auto(), each_series(lambda y: dated(with_holes(y), "h"))),
    "weeks": (fc.Auto(), each_series(lambda y: dated(y, "W"))),  # the longer have a time of year
}


@pytest.fixture(params=CASES)
def case(request):
    return CASES[request.param]


def frame_of(named):
    parts = ({"unique_id": name, "ds": y.index, "y": y} for name, y in named.items())
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


def predicted(model):
    """The (H, COLUMNS) forecasts and quantiles."""
    return np.column_stack([model.predict(H), model.predict_quantiles(H, QUANTILES)])


def loop(model, y, refit, train_size=None):
    """The (WINDOWS, H, COLUMNS) results at the origins."""
    live = model.clone()
    every = int(refit) or WINDOWS
    results = []
    for i, origin in enumerate(origins_of(y)):
        if i % every == 0:
            live.fit(y.iloc[:origin].tail(train_size or origin))
        else:
            live.update(y.iloc[origin - STEP : origin])
        results.append(predicted(live))
    return np.array(results)


def cross_validated(model, named, refit):
    frame = frame_of(named)
    return fc.cross_validation(
        frame, model, H, WINDOWS, STEP, quantiles=QUANTILES, refit=refit, on_error="raise"
    )


def assert_alike(found, expected, name):
    assert_allclose(found, expected, rtol=1e-9, atol=1e-9, equal_nan=False, err_msg=name)


def test_the_series_take_both_routes(monkeypatch):
    batched = []
    run = _batched.run

    def counted(*arguments):
        for count in run(*arguments):
            batched.append(count)
            yield count

    monkeypatch.setattr(_batched, "run", counted)
    fc.forecast(frame_of(SERIES), fc.Auto(), H)
    assert squeeze(SERIES["spiky"].to_numpy(), (24,))[1] > 0
    assert sum(batched) == len(SERIES) - 1


def test_a_panel_equals_a_loop(case):
    model, named = case
    frame = frame_of(named)
    result = fc.forecast(frame, model, H, quantiles=QUANTILES, on_error="raise")
    for name, y in named.items():
        own = result[result["unique_id"] == name]
        assert_alike(own[COLUMNS], predicted(model.clone().fit(y)), name)
    assert_array_equal(fc.forecast(frame, model, H)["Auto"], result["Auto"])


@pytest.mark.parametrize("refit", [True, False, 2])
def test_cross_validation_equals_a_loop(case, refit):
    model, named = case
    result = cross_validated(model, named, refit)
    for name, y in named.items():
        has_row = ~np.isnan(y.to_numpy()[origins_of(y)[:, None] + np.arange(H)])
        own = result[result["unique_id"] == name]
        assert_alike(own[COLUMNS], loop(model, y, refit)[has_row], name)


@pytest.mark.parametrize(
    ("case", "refit", "train_size"),
    [
        ("bounded", True, None),
        ("detected", False, None),
        ("given", 3, 40),
        ("hours with gaps", 2, None),
    ],
    indirect=["case"],
)
@pytest.mark.parametrize("name", ["spiky", "chaotic", "stopping", "rising"])
def test_a_backtest_equals_a_loop(case, name, refit, train_size):
    model, named = case
    y = named[name]
    settings = {"refit": refit, "train_size": train_size, "quantiles": QUANTILES}
    result = fc.backtest(model, y, h=H, start=origins_of(y)[0], step=STEP, **settings)
    found = np.dstack([result.forecasts, *result.quantiles.values()])
    assert_alike(found, loop(model, y, refit, train_size), name)


@pytest.mark.parametrize("refit", [True, False, 2])
def test_results_depend_on_neither_the_threads_nor_the_batches(monkeypatch, refit):
    def run():
        return cross_validated(fc.Auto(), SERIES, refit)[COLUMNS]

    expected = with_threads(1, run)
    assert_array_equal(with_threads(2, run), expected)
    for work in (1, 1500, 40_000):  # a span alone, part of a fit's spans, and a few fits
        monkeypatch.setattr(_batched, "_WORK_OF_A_BATCH", work)
        assert_array_equal(with_threads(2, run), expected)

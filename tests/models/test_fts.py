import numpy as np
import pytest
from numpy.testing import assert_allclose

import fuzzycast as fc
from benchmarks.papers import book
from tests.support import seasonal

ENROLLMENTS = fc.datasets.enrollments()


def afer(model):
    return fc.metrics.afer(
        ENROLLMENTS[model.order :], model.fit(ENROLLMENTS).fitted()[model.order :]
    )


def test_chen():
    model = fc.FuzzyTimeSeries(n_intervals=7, bounds=(13000, 20000))
    assert afer(model) == pytest.approx(3.11, abs=0.005)
    assert model.rule_groups()[((0,),)] == [0, 0, 1]
    assert "A1 -> A1 (13000 to 14000), A2 (14000 to 15000)" in str(model.explain())


def test_mean_based():
    model = fc.FuzzyTimeSeries(partition="mean", weights="index").fit(ENROLLMENTS)
    assert model.intervals().lows.tolist() == [
        *(13055, 13545, 13790, 14525, 15015, 15260, 15505, 15750),
        *(16194, 16563, 18039, 18777, 19146),
    ]
    assert round(model.fitted()[1985 - 1971]) == 15627
    assert_allclose(
        [afer(model.clone(order=n)) for n in range(1, 6)],
        [1.19, 0.66, 0.19, 0.20, 0.20],
        atol=0.005,
    )


@pytest.mark.usefixtures("data_folder")
def test_june_intervals():
    sets = fc.ops.partition(book.taipei(6)[0], "repartition")
    assert ((sets.centers < 28.6).sum(), len(sets)) == (6, 17)
    assert_allclose(
        sets.centers[[0, 1, 5, 6, 7, -1]], [26.22, 27.18, 28.38, 28.755, 28.975, 30.845]
    )


@pytest.mark.usefixtures("data_folder")
@pytest.mark.parametrize(
    ("operator", "values", "target"),
    [
        ("union", [574.32, 577.21, 576.28], 0.6733),
        ("intersection", [568.01, 572.43, 569.92], 0.4549),
    ],
)
def test_google(operator, values, target):
    model = fc.Type2FTS(operator=operator, bounds=(555, 637)).fit(*book.google())
    assert len(model.intervals()) == 24
    assert_allclose(model.fitted()[1:4], values, atol=0.006)
    assert model.predict(1)[0] == pytest.approx(622.31, abs=0.006)
    tuned = model.clone(tuner=fc.PSO(metric="afer"), tune_on="same_day")
    assert book.same_day_afer(tuned, *book.google()) <= target


@pytest.mark.parametrize(
    "model",
    [
        fc.FuzzyTimeSeries(order=3, n_intervals=20),
        fc.FuzzyTimeSeries(order=2, n_intervals=20, difference=True),
    ],
    ids=repr,
)
def test_a_periodic_series_keeps_cycling(model):
    y = np.sin(2 * np.pi * np.arange(260) / 12)
    assert_allclose(model.fit(y[:100]).predict(160), y[100:], atol=0.15)


@pytest.mark.parametrize("kind", [fc.FuzzyTimeSeries, fc.Type2FTS, fc.NeuralFTS])
def test_defaults_do_not_go_flat_on_a_cycle(kind):
    y = seasonal(243)
    assert np.ptp(kind().fit(y).predict(36)[-12:]) > 0.2 * np.ptp(y)


@pytest.mark.parametrize("kind", [fc.FuzzyTimeSeries, fc.Type2FTS, fc.NeuralFTS])
def test_differences_follow_a_trend(kind):
    y = 2.5 * np.arange(110)
    assert_allclose(kind(difference=True).fit(y[:100]).predict(10), y[100:])


def test_fallbacks_are_reported():
    model = fc.FuzzyTimeSeries(order=2, n_intervals=3).fit([1, 2, 3] * 5)
    assert "Fallback" not in str(model.explain())
    text = str(model.update([2, 9]).update([1, 9]).explain())
    assert "9 lies in no interval" in text
    assert "newest 1 of 2 parts" in text
    assert np.flatnonzero(model.fallbacks()).tolist() == [16]


def test_degenerate_partitions():
    for partition in ("equal", "som"):
        model = fc.FuzzyTimeSeries(partition=partition, n_intervals=1000).fit([0, 1] * 10)
        assert_allclose(model.predict(2), [0, 1], atol=1e-3)
    assert fc.Type2FTS(tuner=fc.PSO()).fit([4] * 9).predict(1) == 4  # every cut coincides
    with pytest.raises(ValueError, match="zero"):
        fc.FuzzyTimeSeries(tuner=fc.PSO(metric="afer")).fit([0, 1] * 10)
    with pytest.raises(ValueError, match="bounds"):
        fc.FuzzyTimeSeries(bounds=(5, 6)).fit([0, 1] * 10)
    with pytest.warns(UserWarning, match="units"):
        fc.Type2FTS().fit(seasonal(), 1000 * seasonal())

"""The fuzzy time series models, on the book's worked examples and on awkward series."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fuzzycast as fc
from benchmarks.papers import book, book_june
from tests.support import seasonal

ENROLLMENTS = fc.datasets.enrollments()
FIRST_YEAR = 1971  # of the enrollments
MODELS = [fc.FuzzyTimeSeries, fc.Type2FTS, fc.NeuralFTS]


def afer(model):
    """Fit `model` on the enrollments, and return its in-sample error in percent."""
    fitted = model.fit(ENROLLMENTS).fitted()
    return fc.metrics.afer(ENROLLMENTS[model.order :], fitted[model.order :])


def test_chen():
    model = fc.FuzzyTimeSeries(n_intervals=7, bounds=(13000, 20000))
    assert afer(model) == pytest.approx(3.11, abs=0.005)
    in_lowest_set = ((0,),)  # a state of one time and one factor
    assert model.rule_groups()[in_lowest_set] == [0, 0, 1]
    assert "A1 -> A1 (13000 to 14000), A2 (14000 to 15000)" in model.explain().full()


def test_song_and_chissom():
    model = fc.FuzzyTimeSeries(inference="max_min", n_intervals=7, bounds=(13000, 20000))
    fitted = model.fit(ENROLLMENTS).fitted()[1:-1]
    assert model.intervals().counts.tolist() == [3, 1, 9, 4, 0, 3, 2]

    # Table 3.8, from 1972 to 1991. After A4 the book has 16813 or 16789, from grades it omits.
    after_a4 = (0.5 * (14500 + 17500 + 19500) + 15500 + 16500 + 18500) / 4.5
    printed = [14000] * 3 + [15500] + [16000] * 4 + [after_a4] * 3 + [16000] * 5
    printed += [after_a4] + [19000] * 3
    assert_allclose(fitted, printed)
    assert "1: A6 (18000 to 19000), A7 (19000 to 20000)\n" in str(model.explain())


def test_max_min_falls_back_only_far_from_every_rule():
    model = fc.FuzzyTimeSeries(inference="max_min", n_intervals=9, bounds=(0, 9))
    model.fit([0.5, 1.5] * 5)
    assert model.update(3.5).predict(1) == 1  # A4 overlaps A2, whose follower A1 spreads to A2
    assert "Fallback" not in str(model.explain())
    assert model.update(4.5).predict(1) == 4.5
    assert "Fallback: no rule overlaps" in str(model.explain())


def test_huarng_and_yu_explain_both_operators():
    close = [0.5, 1.5, 0.5, 2.5, 3.5, 2.5, 1.5, 0.5]  # A1 -> A2, A3 and A3 -> A2, A4
    high = [*close[:-1], 2.5]
    model = fc.Type2FTS(inference="huarng_yu", n_intervals=4, bounds=(0, 4)).fit(close, high)
    assert model.predict(1) == (2.5 + 1.5) / 2
    assert "The union is A2, A3, A4.\n  The intersection is A2." in str(model.explain())
    assert "intersection is empty (Fallback: A1" in str(model.update(0.5, 1.5).explain())


def test_huarng_and_yu_explain_past_covariates_that_they_ignore():
    with pytest.warns(UserWarning, match="known in advance"):
        model = fc.Type2FTS(inference="huarng_yu").fit(ENROLLMENTS, known=ENROLLMENTS)
    assert "The union is" in str(model.explain(known=[[1]]))


def test_huarng_and_yu_refuse_a_table_that_is_too_large():
    with pytest.raises(ValueError, match="use fewer intervals"):
        fc.Type2FTS(inference="huarng_yu", n_intervals=100_000).fit(ENROLLMENTS)


@pytest.mark.parametrize(
    ("kind", "inference"), [(fc.FuzzyTimeSeries, "max_min"), (fc.Type2FTS, "huarng_yu")]
)
def test_a_tuner_is_refused_where_it_would_tune_another_model(kind, inference):
    with pytest.raises(ValueError, match=f"cannot tune inference='{inference}'"):
        kind(inference=inference, tuner=fc.PSO())


@pytest.mark.parametrize("tuner", [None, fc.PSO(iterations=2)])
def test_each_factor_has_its_own_count_of_intervals(tuner, rng):
    model = fc.FuzzyTimeSeries(n_intervals=[5, 2, 3], tuner=tuner)
    model.fit(rng.uniform(size=300), rng.uniform(size=(300, 3)))
    states = np.array(list(model.rule_groups()))[:, 0]
    assert (states.max(axis=0) + 1).tolist() == [5, 2, 3, 3]


def test_counts_for_absent_covariates_warn():
    with pytest.warns(UserWarning, match=r"n_intervals\[1:\]=\(4,\) is ignored") as caught:
        fc.backtest(fc.FuzzyTimeSeries(n_intervals=[7, 4]), ENROLLMENTS, start=15)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("kind", "counts"),
    [
        (fc.FuzzyTimeSeries, []),
        (fc.FuzzyTimeSeries, [7, 0]),
        (fc.FuzzyTimeSeries, [7, None]),
        (fc.Type2FTS, [7, 4]),
        (fc.NeuralFTS, [7, 4]),
    ],
)
def test_bad_counts_of_intervals(kind, counts):
    with pytest.raises(ValueError, match="n_intervals must"):
        kind(n_intervals=counts)


@pytest.mark.usefixtures("data_folder")
def test_training_on_june_sees_nothing_later():
    july, _ = book.taipei(7)
    last_day = 20
    spoiled = july.copy()
    spoiled[last_day:] = 0
    model = fc.NeuralFTS()
    values = book_june.trained_on_june(model, july)
    assert len(values) == len(july) - model.order
    changed = np.flatnonzero(book_june.trained_on_june(model, spoiled) != values)
    assert changed[0] + model.order == last_day + 1


def test_mean_based():
    model = fc.FuzzyTimeSeries(partition="mean", weights="index").fit(ENROLLMENTS)
    lows_below_mean = [13055, 13545, 13790, 14525, 15015, 15260, 15505, 15750]
    lows_above_mean = [16194, 16563, 18039, 18777, 19146]
    assert model.intervals().lows.tolist() == lows_below_mean + lows_above_mean
    assert round(model.fitted()[1985 - FIRST_YEAR]) == 15627
    errors = [afer(model.clone(order=order)) for order in range(1, 6)]
    assert_allclose(errors, [1.19, 0.66, 0.19, 0.20, 0.20], atol=0.005)


@pytest.mark.usefixtures("data_folder")
def test_june_intervals():
    temperatures = book.taipei(6)[0]
    sets = fc.ops.partition(temperatures, "repartition")
    assert len(sets) == 17
    mid_range = 28.6
    assert (sets.centers < mid_range).sum() == 6
    centers = {0: 26.22, 1: 27.18, 5: 28.38, 6: 28.755, 7: 28.975, 16: 30.845}
    assert_allclose(sets.centers[list(centers)], list(centers.values()))


@pytest.mark.usefixtures("data_folder")
@pytest.mark.parametrize(
    ("operator", "first_values", "tuned_afer"),
    [
        ("union", [574.32, 577.21, 576.28], 0.6733),
        ("intersection", [568.01, 572.43, 569.92], 0.4549),
    ],
)
def test_google(operator, first_values, tuned_afer):
    model = fc.Type2FTS(operator=operator, bounds=(555, 637)).fit(*book.google())
    assert len(model.intervals()) == 24
    assert_allclose(model.fitted()[1:4], first_values, atol=0.006)
    assert model.predict(1)[0] == pytest.approx(622.31, abs=0.006)
    tuned = model.clone(tuner=fc.PSO(metric="afer"), tune_on="same_day")
    assert book.same_day_afer(tuned, *book.google()) <= tuned_afer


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


@pytest.mark.parametrize("kind", MODELS)
def test_defaults_do_not_go_flat_on_a_cycle(kind):
    y = seasonal(243)
    third_cycle = kind().fit(y).predict(36)[-12:]
    assert np.ptp(third_cycle) > 0.2 * np.ptp(y)


@pytest.mark.parametrize("kind", MODELS)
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


@pytest.mark.parametrize("partition", ["equal", "som"])
def test_more_intervals_than_values(partition):
    model = fc.FuzzyTimeSeries(partition=partition, n_intervals=1000).fit([0, 1] * 10)
    assert_allclose(model.predict(2), [0, 1], atol=1e-3)


def test_tuning_when_every_cut_coincides():
    assert fc.Type2FTS(tuner=fc.PSO()).fit([4] * 9).predict(1) == 4


def test_tuning_by_afer_refuses_zeros():
    with pytest.raises(ValueError, match="zero"):
        fc.FuzzyTimeSeries(tuner=fc.PSO(metric="afer")).fit([0, 1] * 10)


def test_bounds_must_hold_some_values():
    with pytest.raises(ValueError, match="bounds"):
        fc.FuzzyTimeSeries(bounds=(5, 6)).fit([0, 1] * 10)


def test_type2_warns_of_covariates_in_other_units():
    with pytest.warns(UserWarning, match="units"):
        fc.Type2FTS().fit(seasonal(), 1000 * seasonal())

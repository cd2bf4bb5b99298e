import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fuzzycast as fc
from tests.reference import fts as reference
from tests.support import generators, seasonal

weightings = st.sampled_from(["chen", "recency", "index", "frequency"])


def equal_cuts(values, n):
    return np.linspace(values.min(), values.max(), n + 1)


@given(generators, st.integers(1, 80), st.integers(1, 4), st.integers(1, 3), weightings)
def test_groups_match_reference(rng, n_intervals, order, factors, weights):
    data, known = rng.normal(size=(factors, 60)).cumsum(axis=1), 45
    X = data[1:].T if factors > 1 else None
    parts = [reference.partition(row[:known], equal_cuts(row[:known], n_intervals)) for row in data]
    labels = np.array([fuzzify(row) for (fuzzify, _, _), row in zip(parts, data, strict=True)])

    def expected(t, ahead=0):
        return reference.value(
            labels[:, :known], labels[:, t - order : t], order, ahead, *parts[0][1:], weights
        )

    model = fc.FuzzyTimeSeries(n_intervals=n_intervals, order=order, weights=weights)
    model.fit(data[0, :known], X if X is None else X[:known]).update(
        data[0, known:], X if X is None else X[known:]
    )
    one_step = [expected(t) or parts[0][1][labels[0, t - 1]] for t in range(order, 60)]
    assert_allclose(model.fitted()[order:], one_step)
    for ahead, forecast in enumerate(model.predict(4)):
        if expected(60, ahead) is None:
            break
        assert forecast == pytest.approx(expected(60, ahead))


@given(generators, st.integers(1, 60), st.integers(1, 4), st.booleans())
def test_type2_matches_reference(rng, n_intervals, factors, union):
    data = rng.normal(size=50).cumsum() + rng.normal(size=(factors + 1, 50))
    model = fc.Type2FTS(n_intervals=n_intervals, operator="union" if union else "intersection")
    model.fit(data[0, :40], data[1:, :40].T).update(data[0, 40:], data[1:, 40:].T)
    expected = reference.type2_values(data, equal_cuts(data[:, :40], n_intervals), union, 40)
    assert_allclose(model.same_day(), expected)


@given(
    generators,
    st.sampled_from(["equal", "mean", "repartition", "som"]),
    st.integers(1, 200),
    st.sampled_from([0, 1, 9]),
)
def test_a_partition_holds_its_values(rng, method, n, decimals):
    y = (3 * rng.standard_t(2, size=n)).round(decimals)
    sets = fc.ops.partition(y, method, 12)
    labels, slack = sets.fuzzify(y), 1e-6 * (np.ptp(y) + 1)
    assert_array_equal(np.bincount(labels), sets.counts)
    assert np.all((sets.lows[labels] - slack <= y) & (y <= sets.highs[labels] + slack))
    assert np.all(sets.highs[:-1] <= sets.lows[1:])
    if method in ("mean", "som"):
        assert_allclose(sets.centers, np.bincount(labels, y) / sets.counts, atol=1e-9)


def test_a_map_finds_separate_clusters(rng):
    y = rng.permutation(np.repeat([0, 10, 50], 40) + rng.uniform(size=120))
    assert_allclose(fc.ops.partition(y, "som", 3).centers, [0.5, 10.5, 50.5], atol=0.15)


@pytest.mark.parametrize("holdout", [0, 0.25])
def test_the_swarm_matches_reference(holdout):
    y, pso = (
        seasonal(80),
        fc.PSO(particles=8, iterations=15, holdout=holdout, metric="rmse", seed=3),
    )
    data, first = np.array([y, y + np.cos(y)]), 60 if holdout else 1

    def fitness(cuts):
        values = reference.type2_values(data, cuts, True, 60 if holdout else None)
        return np.sqrt(np.mean((values[first - 1 : -1] - y[first:]) ** 2))

    model = fc.Type2FTS(n_intervals=9, tuner=pso).fit(y, data[1])
    assert_allclose(model.convergence(), reference.swarm(fitness, equal_cuts(data, 9), pso))


@pytest.mark.parametrize("partition", ["equal", "mean", "repartition", "som"])
@pytest.mark.compiled
def test_the_tuned_model_has_the_swarms_fitness(partition):
    y, x = seasonal(), seasonal(seed=1)
    plain = fc.FuzzyTimeSeries(partition=partition, weights="recency")
    tuned = plain.clone(tuner=fc.PSO(metric="afer"))
    before, after = (
        fc.metrics.afer(y[1:], model.fit(y, x).fitted()[1:]) for model in (plain, tuned)
    )
    assert after == pytest.approx(tuned.convergence()[-1])
    assert after <= before + 1e-9
    assert np.all(np.diff(tuned.convergence()) <= 1e-9)


@pytest.mark.compiled
def test_high_order_groups_are_sparse(rng):
    y = rng.normal(size=50_000)
    assert len(pickle.dumps(fc.FuzzyTimeSeries(order=9, n_intervals=100).fit(y))) < 5 * y.nbytes

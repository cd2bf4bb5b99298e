import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fuzzycast as fc
from fuzzycast import ops
from tests.reference import tsk as reference
from tests.reference.information import standardise
from tests.support import generators


def random_rules(rng, size, inputs):
    shape = (size, inputs)
    return ops.RuleBase(
        rng.normal(size=shape),
        rng.uniform(0.3, 2, shape),
        rng.normal(size=(size, inputs + 1)),
        rng.normal(size=size),
    )


def surface(rng, n, inputs):
    X = standardise(rng.normal(size=(n, inputs)))
    return X, standardise(np.sin(2 * X[:, 0]) * X[:, -1] + 0.1 * rng.normal(size=n))


@given(generators, st.integers(1, 700), st.integers(1, 9), st.integers(1, 6))
def test_inference_matches_reference(rng, n, size, inputs):
    rules, X = random_rules(rng, size, inputs), 2 * rng.normal(size=(n, inputs))
    premises = rules.centers, rules.widths
    assert_allclose(
        ops.firing_strengths(X, *premises),
        reference.firing_strengths(X, *premises),
        rtol=1e-11,
        atol=1e-43,
    )
    assert_allclose(
        rules.predict(X),
        reference.predict(X, *premises, rules.coefficients, rules.priors),
        atol=1e-11,
    )


def test_a_far_sample_goes_to_the_nearest_rule():
    strengths = ops.firing_strengths([[1e6], [-1e6], [1e100]], [[0.0], [1.0]], [[1e-3], [1e-3]])
    assert strengths[:2].tolist() == [[0, 1], [1, 0]]
    assert strengths[2].sum() == 1


@given(generators, st.integers(3, 300), st.integers(1, 4), st.integers(1, 12), st.floats(0.05, 0.9))
def test_clustering_matches_reference(rng, n, inputs, max_rules, rho):
    X, y = surface(rng, n, inputs)
    rules = ops.cluster(X, y, rho=rho, tau=0.8, sigma0=0.3, max_rules=max_rules)
    centers, widths, heights = reference.cluster(X, y, rho, 0.8, 0.3, max_rules)
    assert_allclose(rules.centers, centers, atol=1e-9)
    assert_allclose(rules.widths, widths, atol=1e-7)
    assert_allclose(rules.coefficients[:, 0], heights, atol=1e-9)


def test_clustering_recovers_separate_groups(rng):
    groups = rng.integers(3, size=300)
    x = 100 * groups + rng.normal(size=300)
    rules = ops.cluster(x, groups, rho=0.5, sigma0=0.2, max_rules=10)
    assert_allclose(np.sort(rules.centers[:, 0]), [x[groups == g].mean() for g in range(3)])


@given(generators, st.integers(1, 600))
def test_gradients_match_finite_differences(rng, n):
    rules, X, y = random_rules(rng, 3, 2), rng.normal(size=(n, 2)), rng.normal(size=n)
    error, *slopes = ops.tsk_gradients(X, y, rules)

    def loss(name, change):
        moved = dataclasses.replace(rules, **{name: getattr(rules, name) + change})
        return np.mean(
            (
                reference.predict(X, moved.centers, moved.widths, moved.coefficients, moved.priors)
                - y
            )
            ** 2
        )

    assert error == pytest.approx(loss("centers", 0))
    for name, slope in zip(["centers", "widths"], slopes, strict=True):
        steps = 1e-6 * np.eye(6).reshape(6, 3, 2)
        assert_allclose(
            slope.ravel(),
            [(loss(name, d) - loss(name, -d)) / 2e-6 for d in steps],
            rtol=1e-5,
            atol=1e-6,
        )


@pytest.mark.parametrize(
    "settings", [{}, {"solver": "svd"}, {"ridge": 0}, {"epochs": 0}, {"max_rules": 1}]
)
@given(generators, st.integers(100, 600), st.integers(1, 3))
def test_learning_matches_reference(settings, rng, n, inputs):
    X, y = surface(rng, n, inputs)
    expected = reference.predict(X, *reference.train(X, y, fc.NeuroFuzzy(**settings)))
    assert_allclose(
        ops.fit_tsk(3 * X + 7, 5 * y - 1, **settings).predict(3 * X + 7),
        5 * expected - 1,
        atol=1e-5,
    )


def test_gradient_steps_lower_the_error(rng):
    X, y = surface(rng, 500, 2)
    before, after = (np.mean((ops.fit_tsk(X, y, epochs=n).predict(X) - y) ** 2) for n in (0, 20))
    assert after < 0.7 * before

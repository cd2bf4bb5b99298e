"""The signs of a pool's spread, against their slow twin."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fuzzycast_kernels.ensemble import signs
from tests.reference.signs import read_step

STEPS = 15
MEMBERS = 3


@pytest.mark.parametrize(("n", "period"), [(2, 1), (7, 3), (40, 1), (130, 4), (200, 24)])
@pytest.mark.parametrize("tried", [0, 1, 9])
@pytest.mark.parametrize("level", [-5, 30, 1e4])
def test_signs_equal_their_twin(rng, n, period, tried, level):
    y = level + rng.normal(size=n).cumsum()
    by_member = y[-1] + rng.normal(size=(MEMBERS, STEPS))
    trials = rng.random((tried, signs.TRIAL_COLUMNS))
    trials[:, signs.RELATIVE] *= level > 0
    arguments = (y, period, by_member.mean(axis=0), by_member, rng.random(by_member.shape), trials)

    bases, found = signs.read(*arguments)
    for step in range(STEPS):
        base, named = read_step(*arguments, step + 1)
        columns = [getattr(signs, name) for name in named]
        assert sorted(columns) == list(range(signs.COLUMNS))
        assert_allclose(bases[step], base)
        assert_allclose(found[step, columns], list(named.values()), atol=1e-9)


def test_a_constant_series_has_no_base_and_no_signs():
    ones = np.ones((MEMBERS, STEPS))
    trials = np.zeros((4, signs.TRIAL_COLUMNS))
    bases, found = signs.read(np.ones(20), 1, np.ones(STEPS), ones, ones, trials)
    assert_array_equal(bases, 0)
    assert_array_equal(found, 0)

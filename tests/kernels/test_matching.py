"""The rules fitted to past times with like covariates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fuzzycast_kernels.ensemble import matching
from tests.reference import matching as reference

STEPS = 3


def problem(seed, length):
    """The target follows a known row at its own time, and a past-only row three steps later."""
    rng = np.random.default_rng(seed)
    table = rng.normal(size=(4, length + STEPS))
    table[matching.TARGET] += table[2] + np.roll(table[3], 3)
    table[matching.USABLE] = rng.random(length + STEPS) < 0.9
    offsets = np.array([[-1, -2, step, -1, -2, -3] for step in range(STEPS)])
    rows = np.array([0, 0, 2, 3, 3, 3])
    return table, matching.Inputs(rows, offsets, required=3, matched=seed % 2, stride=1 + seed % 3)


@pytest.mark.parametrize(("seed", "length"), list(enumerate([12, 40, 61, 90, 150, 200, 900])))
def test_against_the_reference(seed, length):
    table, inputs = problem(seed, length)
    origins = np.array([length - 5, length])
    expected = [[reference.forecast(table, inputs, t, s) for s in range(STEPS)] for t in origins]
    assert_allclose(matching.forecast(table, inputs, origins), expected, atol=1e-8)


def test_only_the_known_row_is_read_past_the_origin():
    table, inputs = problem(seed=1, length=80)
    origins = np.array([70])
    expected = matching.forecast(table, inputs, origins)
    assert expected[..., matching.FORECAST].all()
    table[[matching.TARGET, matching.USABLE, 3], 70:] = np.nan
    assert_array_equal(matching.forecast(table, inputs, origins), expected)

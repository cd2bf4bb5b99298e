"""The members that follow orbits, against their twin."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fuzzycast_kernels.ensemble import orbits
from tests.kernels.batches import forecasts_of
from tests.reference import orbits as reference


def run(y, stops, member, h, observed=None):
    return forecasts_of(orbits.forecast, [member], y, stops, h, observed)[:, 0]


@pytest.mark.parametrize("missing", [0, 0.15])
@pytest.mark.parametrize(
    "member",
    [
        (1, 1, 3, 1.0, 1e-2, 0),
        (4, 1, 20, 3.0, 1e-5, 1),
        (7, 3, 8, 1.0, 1e-3, 1),
        (14, 2, 20, 1.0, 1e-2, 0),
    ],
)
def test_forecasts_match_the_reference(rng, member, missing):
    y = 5 + np.sin(np.arange(90) / 3) + 0.3 * rng.normal(size=90)
    observed = rng.uniform(size=90) >= missing
    stops = [17, 61, 90]  # the first cuts both the lags and the rules
    expected = [reference.follow(y[:stop], observed[:stop], 7, *member) for stop in stops]
    assert_allclose(run(y, stops, member, h=7, observed=observed), expected, rtol=1e-7)


@pytest.mark.parametrize("changes", [0, 1])
def test_without_a_rule_the_last_value_stays(changes):
    y = np.array([1.0, 4.0, 2.0])
    assert_allclose(run(y, [3], (4, 5, 20, 1.0, 1e-5, changes), h=6), 2.0)


def test_a_constant_stays():
    assert_array_equal(run(np.full(40, 7.0), [40], (4, 1, 20, 1.0, 1e-8, 1), h=3), 7.0)


def test_rounding_does_not_choose_among_equally_near_states(rng):
    y = rng.integers(0, 4, 120).astype(np.float64)
    member = (2, 1, 5, 1.0, 1e-2, 0)
    stops = list(range(100, 120))
    moved = run(0.1 * y + 0.7, stops, member, h=1)
    assert_allclose(moved, 0.1 * run(y, stops, member, h=1) + 0.7)

"""From a pool's forecasts to the finished ones and their quantiles, against the slow twins."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.league.network import Network
from fuzzycast.models.auto import _cleaning, _first_year, _pools, _spread
from fuzzycast_kernels.ensemble import signs
from fuzzycast_kernels.ensemble.spread import Blended
from fuzzycast_kernels.ensemble.trials import Weighed
from tests.kernels import series
from tests.kernels.batches import batch_of
from tests.reference.auto import cleaning, first_year, lifetime, quantiles, spread

CASES = series.draw(
    series.short,
    series.exact,
    series.counts,
    series.bulk,
    series.gappy,
    series.idle,
    series.disturbed,
)
PROBABILITIES = (0.01, 0.3, 0.5, 0.8, 0.95, 0.995)
STEPS = 8
MEMBERS = 3
TRIED = 4


@pytest.fixture(scope="module")
def clean():
    return _cleaning.cleaned(batch_of(CASES))


@pytest.fixture(scope="module")
def twins():
    return [
        cleaning.cleaned(y, observed, cleaning.spike_limit(y, seasons), seasons)
        for y, seasons, observed in CASES
    ]


def forecasts_for(rng, cases):
    """Most are near the series' mean, and some far outside its range."""
    return np.array([y.mean() + (y.std() + 0.1) * rng.standard_t(1, STEPS) for y, *_ in cases])


def test_holding_after_a_surge_equals_its_twin(rng):
    cases = series.draw(series.surging, series.total, series.short, count=60)
    clean = _cleaning.cleaned(batch_of(cases), np.full(len(cases), np.inf))
    years = np.resize([[12, 52], [12, 52], [0, 52], [4, 0]], (len(cases), 2))
    given = forecasts_for(rng, cases)
    forecasts = given.copy()
    is_held = _first_year.hold(forecasts, clean, years)

    unrepaired = np.split(clean.unrepaired, clean.batch.stops[:-1])
    expected = list(map(first_year.held, given, unrepaired, years))
    assert_array_equal(forecasts, expected)
    assert_array_equal(is_held, (forecasts != given).any(axis=1))
    assert (forecasts < given).any()
    assert (forecasts > given).any()


def test_settled_forecasts_and_their_quantiles_equal_their_twins(rng, clean, twins):
    forecasts = forecasts_for(rng, CASES)
    offsets = np.sort(rng.normal(0, 40, (len(PROBABILITIES), *forecasts.shape)), axis=0)
    settled = _pools.settled(forecasts.copy(), clean, clean.uncleaned)
    found = _spread.to_quantiles(offsets.copy(), settled, PROBABILITIES)

    assert settled.stopped.any()
    assert clean.removed.order_counts.any()
    for i, (y, seasons, _) in enumerate(CASES):
        orders = twins[i].orders
        finished = quantiles.settled(forecasts[i], y, orders)
        assert_allclose(settled.forecasts[i], finished)
        assert settled.stopped[i] == lifetime.stopped_for(y, seasons)
        expected = quantiles.quantiles(finished, offsets[:, i], y, seasons, orders, PROBABILITIES)
        assert_allclose(found[:, i], expected, atol=1e-9)


def test_offsets_equal_those_of_the_network_as_it_is_fitted(rng, clean, twins):
    count = len(CASES)
    own = forecasts_for(rng, CASES)
    by_member = own[:, None] + rng.normal(size=(count, MEMBERS, STEPS))
    counts = rng.integers(1, MEMBERS + 1, count)
    weights = rng.random((count, MEMBERS, TRIED))
    errors = rng.random((count, TRIED, signs.TRIAL_COLUMNS))
    tried = rng.choice([0, 1, TRIED], count)
    blended = Blended(own, by_member, counts, Weighed(weights, errors, tried))
    found = _spread.offsets(clean, blended, PROBABILITIES)

    layers = json.loads(_spread.CONSTANTS.read_text())
    network = Network(**{name: np.array(rows) for name, rows in layers.items()})
    for i, twin in enumerate(twins):
        y, period = spread.series_to_read(twin.y, twin.observed, CASES[i].seasons)
        pool = (own[i], by_member[i, : counts[i]], weights[i], errors[i, : tried[i]])
        bases, readings = signs.read(y, period, *pool)  # which has a twin of its own
        expected = spread.offsets(network, bases, readings, PROBABILITIES, twin.orders)
        assert_allclose(found[:, i], expected, rtol=1e-6, atol=1e-9)

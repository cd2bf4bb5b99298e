"""The members' trials and weights, against their slow twin."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fuzzycast.models.auto import _batches, _preparation, _trials
from fuzzycast_kernels.ensemble import signs, trials
from tests.kernels import series
from tests.kernels.batches import batch_of
from tests.reference.auto import trials as reference

CASES = series.draw(
    series.plain,
    series.short,
    series.exact,
    series.counts,
    series.gappy,
    series.idle,
    series.nested,
)
BATCH = batch_of(CASES)
PLANS = [reference.plan(observed, seasons) for _, seasons, observed in CASES]
MOST_MEMBERS = 4
COUNTS = np.resize(np.arange(1, MOST_MEMBERS + 1), len(CASES))


@pytest.fixture(scope="module")
def planned():
    return _trials.plan(BATCH)


@pytest.fixture
def forecasts(rng, planned):
    """Forecasts near each trial's last value, and NaN where nothing should be read."""
    runs = _trials.runs_of(planned)
    out = np.full((len(runs.series), MOST_MEMBERS, runs.steps.max()), np.nan)
    for run, (i, origin, steps) in enumerate(zip(*runs, strict=True)):
        misses = np.arange(COUNTS[i])[:, None] * rng.normal(size=(COUNTS[i], steps))
        out[run, : COUNTS[i], :steps] = CASES[i].y[origin - 1] + misses
    return out


def errors_of(i, planned, forecasts):
    origins, steps = PLANS[i]
    own = forecasts[planned.bounds[i] : planned.bounds[i + 1], : COUNTS[i], :steps]
    return reference.errors_of(own, CASES[i].y, CASES[i].observed, origins)


def test_the_plan_equals_its_twin(planned):
    assert not _trials.counts_of(planned).all()
    for i, (origins, steps) in enumerate(PLANS):
        assert_array_equal(planned.origins[planned.bounds[i] : planned.bounds[i + 1]], origins)
        assert planned.steps[i] == steps


def test_losses_are_mean_absolute_errors(planned, forecasts):
    losses, naive = _trials.losses(BATCH, planned, COUNTS, forecasts)
    for i, (origins, steps) in enumerate(PLANS):
        expected = np.full(MOST_MEMBERS, np.inf)
        if len(origins):
            expected[: COUNTS[i]] = np.abs(errors_of(i, planned, forecasts)).mean(axis=(0, 2))
            y = CASES[i].y
            changes = y[origins[:, None] + np.arange(steps)] - y[origins[:, None] - 1]
            assert_allclose(naive[i], np.abs(changes).mean())
        assert_allclose(losses[i], expected)


def test_weights_and_the_errors_of_the_pool_equal_their_twin(rng, planned, forecasts):
    priors = rng.uniform(0.2, 3, (len(CASES), MOST_MEMBERS))
    longest = forecasts.shape[2]
    out = trials.Weighed(
        weights=np.zeros((*priors.shape, longest)),
        errors=np.zeros((len(CASES), longest, signs.TRIAL_COLUMNS)),
        tried=np.zeros(len(CASES), np.int64),
    )
    traits = _preparation.traits(BATCH)
    _batches.for_each(trials.weigh, BATCH, traits, planned, COUNTS, priors, forecasts, out)

    for i, (y, seasons, observed) in enumerate(CASES):
        origins, steps = PLANS[i]
        own_priors = priors[i, : COUNTS[i]]
        weights = own_priors[None] / own_priors.sum()
        if len(origins):
            errors = errors_of(i, planned, forecasts)
            weights = reference.weights_of(errors, own_priors, y, seasons, origins)
        extended = np.pad(weights, [(0, longest - len(weights)), (0, 0)], "edge")
        assert_allclose(out.weights[i, : COUNTS[i]].T, extended, atol=1e-12)

        assert out.tried[i] == (steps if len(origins) and np.ptp(y) else 0)
        if out.tried[i]:
            expected = reference.pool_errors(errors, weights, y, observed, origins)
            found = out.errors[i, :steps][:, [signs.ABSOLUTE, signs.RELATIVE]]
            assert_allclose(found, expected, atol=1e-9)

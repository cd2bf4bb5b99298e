"""Sums, order statistics and spectra of one run of values, against NumPy and SciPy."""

import functools
import inspect

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import median_abs_deviation

from fuzzycast_kernels.compiler import uncached
from fuzzycast_kernels.compiler.simd import padded
from fuzzycast_kernels.numerics import spectra, summaries

SHAPES = {
    "noise": lambda rng, n: rng.normal(size=n),
    "ties": lambda rng, n: rng.integers(0, 3, n).astype(np.float64),
    "constant": lambda rng, n: np.full(n, 0.1),
    "rising": lambda rng, n: np.arange(n) - 5.0,
    "falling": lambda rng, n: 1e6 - np.arange(n),
}


@functools.cache
def as_kernel(function):
    return uncached(inspect.unwrap(function))


def call(function, *arguments):
    """Call a function that is otherwise open to kernels alone."""
    return as_kernel(function)(*arguments)


@pytest.fixture(params=SHAPES)
def runs(request, rng):
    """Runs of each length around those of a few vectors, and some longer ones."""
    return [SHAPES[request.param](rng, n) for n in (*range(1, 19), 32, 33, 101)]


def test_sums_and_extremes(runs):
    for values in runs:
        assert_allclose(call(summaries.mean_of, values), values.mean(), atol=1e-12)
        assert call(summaries.limits, values) == (values.min(), values.max())
        assert call(summaries.range_of, values) == np.ptp(values)
        centred = values.copy()
        assert_allclose(call(summaries.center, centred), values.std(), atol=1e-9)
        assert_allclose(centred, values - values.mean(), atol=1e-9)


def test_the_mean_of_a_constant_is_exact():
    assert all(call(summaries.mean_of, np.full(n, 0.1)) == 0.1 for n in range(1, 40))


@pytest.mark.parametrize("lag", [0, 1, 5])
def test_lags(runs, lag):
    for values in runs:
        later = values[lag:]
        earlier = values[: len(later)]
        assert_allclose(call(summaries.lagged_products, values, lag), later @ earlier, atol=1e-12)
        changes = values.copy()
        call(summaries.differences, changes, lag, changes)
        assert_array_equal(changes[: len(later)], later - earlier)


def test_selecting_puts_each_rank_in_its_place(runs):
    for values in runs:
        for rank, expected in enumerate(np.sort(values)):
            moved = values.copy()
            assert call(summaries.select, moved, rank) == expected
            assert moved[: rank + 1].max() == expected
            assert_array_equal(np.sort(moved), np.sort(values))


@pytest.mark.parametrize("share", [0.0, 0.25, 0.5, 0.99, 1.0])
def test_quantiles(runs, share):
    for values in runs:
        found = call(summaries.quantile_in_place, values.copy(), share)
        assert_allclose(found, np.quantile(values, share), atol=1e-12)


def test_medians_leave_the_values_as_they_are(runs):
    for values in runs:
        given = values.copy()
        scratch = np.full(len(values) + 3, np.nan)
        assert call(summaries.median, given, scratch) == np.median(values)
        deviation = median_abs_deviation(values, center=lambda x, axis: 0, scale="normal")
        assert_allclose(call(summaries.typical, given, scratch), deviation, rtol=1e-5)
        assert_array_equal(given, values)


def test_inserting_one_at_a_time_sorts(runs):
    for values in runs:
        rising = np.empty(len(values))
        for count, value in enumerate(values):
            call(summaries.insert, value, rising, count)
        assert_array_equal(rising, np.sort(values))


@pytest.mark.parametrize("spare", [0, 100])
def test_autocovariances(runs, spare):
    for values in runs:
        turns = spectra.turns_for(len(values) + spare)
        waves = np.full(turns.shape, np.nan)
        call(spectra.autocovariances, values, turns, waves)
        expected = np.correlate(values, values, "full")[len(values) - 1 :]
        assert_allclose(waves[spectra.REAL, : len(values)], expected, atol=1e-12 * expected[0])


def test_harmonic_powers(runs):
    for values in runs:
        expected = np.abs(np.fft.rfft(values)) ** 2
        powers = np.empty(padded(len(expected)))
        call(spectra.harmonic_powers, values, powers)
        assert_allclose(powers[: len(expected)], expected, atol=1e-9 * expected.max())
